"""Matches the names and MACs in CLI facts, and makes a Snapshot of them."""

from analyzers.channels import band_of_channel
from collector.model.snapshot import Client, Neighbor, Radio, Snapshot, is_rssi
from collector.sources.cisco import mac_aliases
from collector.sources.cli.ap_index import ApIndex
from collector.sources.cli.facts import Facts, Listener
from collector.sources.cli.rows import RadioRow
from collector.sources.joining import joined

_POWER_STEP_DB = 3
#: For the releases whose radio summary has no Slot column.
_USUAL_SLOT = {"2.4": 0, "5": 1}

RadioKey = tuple[str, int]


def refresh_s(facts: Facts) -> float | None:
    """How often APs report their neighbors: as the controller says, or else its release's default."""
    if facts.report_interval_s:
        return float(facts.report_interval_s)
    if facts.software is None:
        return None
    return 60.0 if facts.software.startswith(("6.", "7.")) else 180.0


def snapshot_of_facts(facts: Facts, controller: str, time_s: float, *, saved: bool = False) -> Snapshot:
    """In a `saved` log the Ethernet MAC may stand in for a missing radio MAC.

    A live poll leaves such an AP out, as its readings would be stored under a second identity.
    """
    aps = ApIndex(facts, saved)
    listeners: dict[RadioKey, Listener] = {}
    lost_rows = facts.lost_rows
    for listener in facts.listeners:
        mac = aps.of_listener(listener)
        if mac is None or listener.slot is None:
            lost_rows += len(listener.neighbors)
        # Of a radio that was shown twice, the later list counts, unless it is the one that was cut.
        elif (key := (mac, listener.slot)) not in listeners or listeners[key].cut or not listener.cut:
            listeners[key] = listener
    radios = _radios(facts, aps, listeners)
    cut_lists = frozenset(key for key, listener in listeners.items() if listener.cut)
    details = [client for client in facts.clients if client.mac and client.rssi_dbm is not None]
    clients = [
        Client(client.mac, ap_mac, client.slot, client.rssi_dbm, client.snr_db)
        for client in details
        if client.mac and client.rssi_dbm and (ap_mac := aps.find(client.ap_name, client.ap_mac))
    ]
    losses = {
        "neighbor rows that were damaged or lacked their listener, and are left out": lost_rows,
        "neighbor lists that are cut short": len(cut_lists),
        "client details that were damaged or cut short, and are left out": len(facts.clients) - len(details),
        "APs that the controller counts but the text does not list": (facts.ap_count or 0) - len(set(facts.aps)),
    }
    notes = {
        "client MACs with stray text after them, of which the first six octets are taken": sum(
            client.garbled for client in details
        ),
        "APs shown by their Ethernet MAC, as the radio summaries are missing": aps.stand_ins,
    }
    return joined(
        Snapshot(
            controller=controller,
            time_s=time_s,
            model=facts.model,
            software=facts.software,
            refresh_s=refresh_s(facts),
            aps=aps.all(),
            radios=tuple(radios.values()),
            links=tuple(
                Neighbor(*key, row.mac, row.slot, row.rssi_dbm, row.channel or None, radios[key].band)
                for key, listener in listeners.items()
                for row in listener.neighbors
            ),
            clients=tuple({client.mac: client for client in clients}.values()),
            warnings=tuple(f"{what}: {count}" for what, count in (losses | notes).items() if count > 0),
            partial=any(count > 0 for count in losses.values()),
            cut_lists=cut_lists,
        ),
        mac_aliases,
    )


def _radios(facts: Facts, aps: ApIndex, listeners: dict[RadioKey, Listener]) -> dict[RadioKey, Radio]:
    heard_slots = {(mac, _band_heard(listener)): slot for (mac, slot), listener in listeners.items()}
    slots: dict[tuple[str, str | None, int | None], int] = {}
    rows: dict[RadioKey, RadioRow] = {}
    # Later rows win. Those with a slot come first, so that a power list finds its radio by band and channel.
    latest_first = facts.radios[::-1]
    for row in sorted(latest_first, key=lambda row: (row.slot is None, row.mac is None)):
        if (mac := aps.find(row.name, row.mac)) is None:
            continue
        guesses = (
            row.slot,
            slots.get((mac, row.band, row.channel)),
            heard_slots.get((mac, row.band)),
            _USUAL_SLOT.get(row.band or ""),
        )
        if (slot := next((guess for guess in guesses if guess is not None), None)) is None:
            continue
        slots.setdefault((mac, row.band, row.channel), slot)
        known = rows.setdefault((mac, slot), row)
        # Power limits go with the channel, so rows from before and after a change are not mixed.
        if known.channel in (None, row.channel):
            gaps = {key: value for key, value in row._asdict().items() if getattr(known, key) is None}
            rows[mac, slot] = known._replace(**gaps)
    order = {mac: place for place, mac in enumerate(aps.names)}
    keys = sorted(rows.keys() | listeners.keys(), key=lambda key: (order[key[0]], key[1]))
    return {key: _radio(key, rows.get(key, RadioRow("")), listeners.get(key, Listener())) for key in keys}


def _band_heard(listener: Listener) -> str | None:
    channels = (row.channel for row in listener.neighbors if row.channel)
    return "6" if listener.band == "6" else band_of_channel(next(channels, 0)) or listener.band


def _radio(key: RadioKey, row: RadioRow, listener: Listener) -> Radio:
    max_power_dbm = row.max_power_dbm
    if max_power_dbm is None and row.tx_power_dbm is not None and row.power_level:
        # The 9800 prints no power list. Each level is half the power of the one before.
        max_power_dbm = row.tx_power_dbm + _POWER_STEP_DB * (row.power_level - 1)
    noise_dbm = listener.noise_dbm.get(row.channel or 0)
    return Radio(
        *key,
        band=row.band or _band_heard(listener),
        channel=row.channel,
        tx_power_dbm=row.tx_power_dbm,
        max_power_dbm=max_power_dbm,
        gain_dbi=row.gain_dbi,
        noise_dbm=noise_dbm if is_rssi(noise_dbm) else None,
        utilization=listener.utilization,
        clients=listener.clients,
        width_mhz=row.width_mhz,
        up=row.up,
    )
