"""Matches the names and MACs in CLI facts, and makes a Snapshot of them."""

from analyzers.channels import band_of_channel
from collector.snapshot import Ap, Client, Neighbor, Radio, Snapshot, base_mac, is_rssi
from collector.sources.cli.facts import Facts, Listener
from collector.sources.cli.rows import RadioRow
from collector.sources.joining import joined

_NO_MAC = "00:00:00:00:00:00"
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
    aps = _Aps(facts, saved)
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
        if client.mac and client.rssi_dbm and (ap_mac := aps.by_name.get(client.ap_name or "", client.ap_mac))
    ]
    losses = {
        "neighbor rows that were damaged or lacked their listener, and are left out": lost_rows,
        "neighbor lists that are cut short": len(cut_lists),
        "client details that were damaged or cut short, and are left out": len(facts.clients) - len(details),
        "APs that the controller counts but the text does not list": (facts.ap_count or 0) - len(aps.listed),
    }
    notes = {
        "client MACs with stray text after them, of which the first six octets are taken": sum(
            client.garbled for client in details
        ),
        "APs shown by their Ethernet MAC, as the radio summaries are missing": len(aps.stand_ins),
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
        )
    )


class _Aps:
    """The base radio MAC of each AP name, from the most trusted table that gives it."""

    def __init__(self, facts: Facts, saved: bool) -> None:
        self.listed = {ap.name: ap for ap in reversed(facts.aps)}
        self.by_name: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self.stand_ins: list[str] = []
        for name, mac in [
            *((ap.name, ap.radio_mac) for ap in facts.aps),
            *((radio.name, radio.mac) for radio in facts.radios),
            *((heard.name, heard.mac) for heard in facts.listeners if heard.radio_mac),
            *((client.ap_name, client.ap_mac) for client in facts.clients),
        ]:
            self._learn(name, mac)
        ethernet = [
            *((heard.name, heard.mac) for heard in facts.listeners if not heard.radio_mac),
            *((ap.name, ap.ethernet_mac) for ap in facts.aps),
        ]
        # An Ethernet MAC ties a name that a narrow column cut short to the name in full.
        self._by_ethernet = {mac: self.by_name[name] for name, mac in ethernet if name in self.by_name}
        self._by_ethernet.pop(None, None)
        for name, mac in ethernet:
            if saved and name and mac and name not in self.by_name and mac not in self._by_ethernet:
                self._learn(name, mac)
                self._by_ethernet[mac] = mac
                self.stand_ins.append(name)
        self._rows = {
            self.by_name.get(ap.name) or self._by_ethernet.get(ap.ethernet_mac): ap
            for ap in self.listed.values()
        }
        self._ethernet_of = {
            ap.ethernet_mac: self.by_name.get(ap.name) for ap in facts.aps if ap.ethernet_mac
        }

    def _learn(self, name: str | None, mac: str | None) -> None:
        if name and mac and mac != _NO_MAC and name not in self.by_name:
            mac = base_mac(mac) if mac not in self._names and base_mac(mac) in self._names else mac
            self.by_name[name] = mac
            self._names.setdefault(mac, name)

    def of_listener(self, listener: Listener) -> str | None:
        """None also where the name is one AP's and the MAC another's: lines between two heads were lost."""
        named = self.by_name.get(listener.name or "")
        if listener.radio_mac:
            owner = listener.mac if listener.mac in self._names else None
        else:
            owner = self._ethernet_of.get(listener.mac or "")
        if named and owner and named != owner:
            return None
        return named or owner or self._by_ethernet.get(listener.mac)

    def all(self) -> tuple[Ap, ...]:
        return tuple(
            Ap(mac, name, row.model, row.location) if (row := self._rows.get(mac)) else Ap(mac, name)
            for mac, name in self._names.items()
        )


def _radios(facts: Facts, aps: _Aps, listeners: dict[RadioKey, Listener]) -> dict[RadioKey, Radio]:
    heard_slots = {(mac, _band_heard(listener)): slot for (mac, slot), listener in listeners.items()}
    slots: dict[tuple[str, str | None, int | None], int] = {}
    rows: dict[RadioKey, RadioRow] = {}
    # Rows with a slot come first, so that a power list finds its radio by band and channel.
    for row in sorted(reversed(facts.radios), key=lambda row: (row.slot is None, row.mac is None)):
        if (mac := aps.by_name.get(row.name)) is None:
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
    order = {mac: place for place, mac in enumerate(aps.by_name.values())}
    keys = sorted(rows.keys() | listeners.keys(), key=lambda key: (order[key[0]], key[1]))
    return {key: _radio(key, rows.get(key, RadioRow("")), listeners.get(key, Listener())) for key in keys}


def _band_heard(listener: Listener) -> str | None:
    channels = (row.channel for row in listener.neighbors if row.channel)
    return listener.band or band_of_channel(next(channels, 0))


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
