"""Every measurement that we write. docs/reference/series.md describes them. Their names and types are a promise."""

from collections.abc import Container, Iterator
from dataclasses import asdict
from typing import Protocol

from analyzers.drift.alert import Alert
from collector.influx.protocol import line, milliseconds, real, tag
from collector.model.clients import by_radio, percentile
from collector.model.snapshot import Ap, Snapshot
from collector.model.times import iso
from collector.store.findings import K_FIELDS, Fits, LinkFigures
from collector.store.polls.record import PollRecord


class ApFacts(Protocol):
    """What the config and the site add to a controller's word."""

    def gain_dbi(self, ap: Ap, band: str) -> float: ...

    def floor(self, ap: Ap) -> str | None: ...


def poll_line(record: PollRecord) -> str:
    """Written after a poll's other points, so it tells a reader that they are all there."""
    same = ("error", "model", "software", "partial", "aps", "radios", "links", "clients")
    fields = {name: getattr(record, name) for name in same} | asdict(record.cost)
    fields |= {
        "ok": record.error is None,
        "seconds": real(record.cost.seconds),
        "interval_s": real(record.interval_s),
        "refresh_s": real(record.refresh_s),
    }
    return line("rf_poll", {"controller": record.controller}, fields, record.time_s)


def snapshot_lines(snapshot: Snapshot, facts: ApFacts, clients_with_series: Container[str]) -> Iterator[str]:
    for ap in snapshot.aps:
        tags = {"ap": ap.name, "controller": snapshot.controller, "floor": facts.floor(ap)}
        yield line("rf_ap", tags, ap._asdict(), snapshot.time_s)
    yield from _radio_lines(snapshot)
    yield from _link_lines(snapshot, facts)
    names, bands = snapshot.names(), {radio[:2]: radio.band for radio in snapshot.radios}
    for client in snapshot.clients:
        if client.mac in clients_with_series:
            fields = {
                "rssi_dbm": real(client.rssi_dbm),
                "snr_db": real(client.snr_db),
                "ap": names.get(client.ap_mac, client.ap_mac),
                "slot": client.slot,
                "band": None if client.slot is None else bands.get((client.ap_mac, client.slot)),
            }
            yield line(
                "rf_client",
                {"client": client.mac, "controller": snapshot.controller},
                fields,
                snapshot.time_s,
            )


def _radio_lines(snapshot: Snapshot) -> Iterator[str]:
    names, served = snapshot.names(), by_radio(snapshot.clients)
    for radio in snapshot.radios:
        fields = {
            name: real(getattr(radio, name)) for name in ("tx_power_dbm", "max_power_dbm", "gain_dbi", "noise_dbm")
        }
        fields |= {name: getattr(radio, name) for name in ("channel", "utilization", "clients", "width_mhz", "up")}
        clients = served.get(radio[:2], [])
        fields["clients_measured"] = len(clients)
        rssi_dbm = sorted(client.rssi_dbm for client in clients)
        snr_db = sorted(client.snr_db for client in clients if client.snr_db is not None)
        for percent in (10, 50, 90):
            fields[f"client_rssi_p{percent}"] = real(percentile(rssi_dbm, percent))
            fields[f"client_snr_p{percent}"] = real(percentile(snr_db, percent))
        name = names.get(radio.ap_mac, radio.ap_mac)
        tags = {"ap": name, "band": radio.band, "controller": snapshot.controller, "slot": radio.slot}
        yield line("rf_radio", tags, fields, snapshot.time_s)


def _link_lines(snapshot: Snapshot, facts: ApFacts) -> Iterator[str]:
    """Most of our points are these, so they are put together by hand."""
    aps = {ap.mac: ap for ap in (*snapshot.foreign_aps, *snapshot.aps)}
    own, power_dbm = {ap.mac for ap in snapshot.aps}, snapshot.top_power_dbm()
    # A replaced AP lingers in the lists under the name of its replacement. Two points must not share their tags.
    names = {mac: name for name, mac in {ap.name: mac for mac, ap in aps.items()}.items()}
    bands = {link.band or "" for link in snapshot.links}
    gain_dbi = {(mac, band): facts.gain_dbi(ap, band) for mac, ap in aps.items() for band in bands}
    controller, time_ms = tag("controller", snapshot.controller), milliseconds(snapshot.time_s)
    for rx, rx_slot, tx, tx_slot, rssi_dbm, tx_channel, band, channel in snapshot.links:
        fields = f"rssi_dbm={rssi_dbm}"
        if channel:
            fields += f",channel={channel}i"
        if tx_channel:
            fields += f",tx_channel={tx_channel}i"
        if band and (tx, tx_slot) in power_dbm and tx in aps and rx in aps:
            loss_db = power_dbm[tx, tx_slot] + gain_dbi[tx, band] + gain_dbi[rx, band] - rssi_dbm
            fields += f",path_loss_db={loss_db:g}"
        if tx not in own:
            fields += f',tx_mac="{tx}"'
        if (rx, rx_slot) in snapshot.cut_lists:
            fields += ",partial=true"
        yield (
            f"rf_link{tag('band', band)}{controller}{tag('rx', names.get(rx, rx))}{tag('rx_slot', rx_slot)}"
            f"{tag('tx', names.get(tx, tx))}{tag('tx_slot', tx_slot)} {fields} {time_ms}"
        )


def fit_lines(fits: Fits) -> Iterator[str]:
    for fit in fits.document["fits"]:
        for candidate in fit["candidates"]:
            chosen = candidate["model"] == fit["model"]
            figures = (fit | candidate) if chosen else candidate
            slopes = [*candidate["n"], None]
            low, high = (fit["n_ci"] if chosen else candidate.get("n_ci")) or (None, None)
            fields = {name: real(figures.get(name)) for name in ("c", "sigma_db", "r2", "aic", "weight")}
            fields |= {"n": real(slopes[0]), "n2": real(slopes[1]), "n_low": real(low), "n_high": real(high)}
            tags = {
                "band": fit["band"],
                "class": fit["class"],
                "floor": fit["floor"],
                "model": candidate["model"],
            }
            yield line("rf_fit", tags, fields | {"chosen": chosen, "links": fit["links"]}, fits.time_s)


def fading_lines(figures: LinkFigures, clients_with_series: Container[str] | None = None) -> Iterator[str]:
    """`rf_fading`; or, given the clients that may have a series, `rf_client_fading`."""
    for row, link in enumerate(figures.links):
        fields = {name: figures.columns[name].item(row) for name in K_FIELDS}
        controller, rx = figures.controllers.get(link.rx), figures.names.get(link.rx, link.rx)
        if clients_with_series is None:
            tags = {"band": link.band, "controller": controller, "rx": rx, "rx_slot": link.rx_slot}
            tags |= {"tx": figures.names.get(link.tx, link.tx), "tx_slot": link.tx_slot}
            yield line("rf_fading", tags, fields, figures.time_s)
        elif link.tx in clients_with_series:
            tags = {"client": link.tx, "controller": controller}
            yield line("rf_client_fading", tags, fields | {"ap": rx, "band": link.band}, figures.time_s)


def alert_line(alert: Alert) -> str:
    fields = {
        "state": alert.state,
        "severity": alert.severity,
        "summary": alert.summary,
        "started": iso(alert.started_s),
        "aps": ", ".join(alert.aps),
        "band": alert.band,
        "floor": alert.floor,
        "change_db": real(alert.change_db),
    }
    # One that resolves in the instant that it fires must not overwrite its own firing point.
    time_s = alert.fired_s if alert.resolved_s is None else max(alert.resolved_s, alert.fired_s + 0.001)
    return line("rf_alert", {"id": alert.id, "kind": alert.kind}, fields, time_s)
