"""A poll, as `rfdrift poll --json` gives it."""

import math
from dataclasses import asdict
from typing import Any

from collector.model.snapshot import Snapshot
from collector.model.times import iso

_RADIO_FIELDS = (
    *("slot", "band", "channel", "tx_power_dbm", "max_power_dbm"),
    *("gain_dbi", "noise_dbm", "utilization", "clients", "width_mhz", "up"),
)


def snapshot_json(snapshot: Snapshot) -> dict[str, Any]:
    names = snapshot.names()
    return {
        "name": snapshot.controller,
        "time": None if math.isnan(snapshot.time_s) else iso(snapshot.time_s),
        "model": snapshot.model,
        "software": snapshot.software,
        "refresh_s": snapshot.refresh_s,
        "partial": snapshot.partial,
        "cost": asdict(snapshot.cost),
        "aps": [{"name": ap.name, "mac": ap.mac, "model": ap.model, "location": ap.location} for ap in snapshot.aps],
        "radios": [
            {"ap": names.get(radio.ap_mac, radio.ap_mac)} | {name: getattr(radio, name) for name in _RADIO_FIELDS}
            for radio in snapshot.radios
        ],
        "links": [
            {
                "rx": names.get(link.rx_mac, link.rx_mac),
                "rx_slot": link.rx_slot,
                "tx": names.get(link.tx_mac, link.tx_mac),
                "tx_slot": link.tx_slot,
                "band": link.band,
                "channel": link.channel,
                "tx_channel": link.tx_channel,
                "rssi_dbm": link.rssi_dbm,
            }
            for link in snapshot.links
        ],
        "clients": [
            {
                "client": client.mac or None,
                "ap": names.get(client.ap_mac, client.ap_mac),
                "slot": client.slot,
                "rssi_dbm": client.rssi_dbm,
                "snr_db": client.snr_db,
            }
            for client in snapshot.clients
        ],
        "warnings": list(snapshot.warnings),
    }
