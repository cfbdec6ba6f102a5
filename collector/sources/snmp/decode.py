"""From SNMP values to a Snapshot. Columns are joined on their index, and nonsense counts as unknown."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from analyzers.channels import band_of_channel
from collector.model.snapshot import Ap, Client, Neighbor, Radio, Snapshot, is_rssi
from collector.sources.cisco import mac_aliases
from collector.sources.joining import joined
from collector.sources.snmp import oids
from collector.sources.snmp.transport import Value

_CHANNELS = range(1, 234)
_SLOTS = range(16)
_DBM = range(-126, 61)
_WIDTH_MHZ: dict[Value, int] = {3: 20, 4: 40, 5: 80, 6: 160}
_CURRENT_BAND: dict[Value, str] = {1: "2.4", 2: "5", 3: "6"}
_TYPE_BAND: dict[Value, str] = {1: "2.4", 2: "5", 6: "6"}
_SWITCHABLE_5_6 = 7
_UP: dict[Value, bool] = {1: False, 2: True}
_REPORT_INTERVAL_S = 180  # From AireOS 8.0, APs report no more often than this.


@dataclass
class Tables:
    scalars: dict[str, Value] = field(default_factory=dict)
    #: Each column's values by index, in the order that the agent gave them.
    columns: defaultdict[oids.MibColumn, dict[str, Value]] = field(default_factory=lambda: defaultdict(dict))


def snapshot_of_values(values: Mapping[str, int | bytes], controller: str, time_s: float) -> Snapshot:
    """Decode a saved walk, given by dotted OID."""
    tables = Tables({oid: values.get(f"{oid}.0") for oid in oids.SCALARS})
    columns = {column.oid: column for column in oids.COLUMNS}
    wanted = re.compile(rf"({'|'.join(map(re.escape, columns))})\.(.+)")
    for oid, value in values.items():
        if match := wanted.fullmatch(oid):
            tables.columns[columns[match[1]]][match[2]] = value
    return snapshot_of_tables(tables, controller, time_s)


def snapshot_of_tables(tables: Tables, controller: str, time_s: float) -> Snapshot:
    columns = tables.columns
    links = tuple(_links(tables))
    warnings = []
    neighbor_columns = [columns[c].keys() for c in (oids.NEIGHBOR_RSSI, oids.NEIGHBOR_SLOT, oids.NEIGHBOR_CHANNEL)]
    first, second, third = neighbor_columns
    if not first == second == third:
        incomplete = len(first | second | third) - len(first & second & third)
        warnings.append(f"incomplete neighbor rows: {incomplete} (rows come and go during a walk)")
    if unusable := len(first) - len(links):
        warnings.append(f"neighbor rows without a usable reading: {unusable}")
    software = _software(tables)
    return joined(
        Snapshot(
            controller=controller,
            time_s=time_s,
            model=_text(tables.scalars.get(oids.MODEL)),
            software=software,
            refresh_s=_refresh_s(tables, software),
            aps=tuple(_aps(tables)),
            radios=tuple(_radios(tables, {(link.rx_mac, link.rx_slot) for link in links})),
            links=links,
            clients=tuple(_clients(tables)),
            warnings=tuple(warnings),
        ),
        mac_aliases,
    )


def _index_bytes(index: str, length: int) -> bytes | None:
    try:
        octets = bytes(map(int, index.split(".")))
    except ValueError:
        return None
    return octets if len(octets) == length else None


def _mac(index: str) -> str | None:
    octets = _index_bytes(index, 6)
    return octets.hex(":") if octets else None


def _radio(index: str) -> tuple[str, int] | None:
    octets = _index_bytes(index, 7)
    return (octets[:6].hex(":"), octets[6]) if octets and octets[6] in _SLOTS else None


def _text(value: Value) -> str | None:
    if not isinstance(value, bytes):
        return None
    raw = value.split(b"\0")[0][:255]
    try:
        return raw.decode().strip() or None
    except UnicodeDecodeError:
        return raw.decode("latin-1").strip()


def _among(value: Value, sound: range) -> int | None:
    return value if type(value) is int and value in sound else None


def _software(tables: Tables) -> str | None:
    described = re.search(r"Version (\d[\w.()]*)", _text(tables.scalars.get(oids.DESCRIPTION)) or "")
    return _text(tables.scalars.get(oids.SOFTWARE)) or (described[1] if described else None)


def _refresh_s(tables: Tables, software: str | None) -> float:
    intervals = [_among(tables.scalars.get(oid), range(10, 3601)) for oid in oids.MESSAGE_INTERVALS]
    message_s = min(filter(None, intervals), default=_REPORT_INTERVAL_S)
    return message_s if re.match(r"[1-7]\.", software or "") else max(message_s, _REPORT_INTERVAL_S)


def _aps(tables: Tables) -> Iterator[Ap]:
    names, models, locations = (tables.columns[c] for c in (oids.AP_NAME, oids.AP_MODEL, oids.AP_LOCATION))
    for index, name in names.items():
        if mac := _mac(index):
            yield Ap(mac, _text(name) or mac, _text(models.get(index)), _text(locations.get(index)))


def _radios(tables: Tables, listeners: Container[tuple[str, int]]) -> Iterator[Radio]:
    columns = tables.columns
    for index in columns[oids.CHANNEL] or columns[oids.RADIO_TYPE]:
        key = _radio(index)
        channel = _among(columns[oids.CHANNEL].get(index), _CHANNELS)
        # The Catalyst 9800 lists a slot 2 for APs that have none.
        if key is None or (key[1] >= 2 and channel is None and key not in listeners):
            continue
        powers_dbm = _powers_dbm(columns[oids.POWER_LIST].get(index))
        level = _among(columns[oids.POWER_LEVEL].get(index), range(1, len(powers_dbm) + 1))
        half_db = _among(columns[oids.GAIN].get(index), range(1, 129))  # 0 may mean "not set".
        yield Radio(
            *key,
            band=_band(columns[oids.RADIO_TYPE].get(index), columns[oids.CURRENT_BAND].get(index), channel),
            channel=channel,
            tx_power_dbm=powers_dbm[level - 1] if level else None,
            max_power_dbm=powers_dbm[0] if powers_dbm else None,
            gain_dbi=half_db / 2 if half_db else None,
            noise_dbm=_among(columns[oids.NOISE].get(f"{index}.{channel}"), range(-126, 0)),
            utilization=_among(columns[oids.UTILIZATION].get(index), range(101)),
            clients=_among(columns[oids.CLIENT_COUNT].get(index), range(10_000)),
            width_mhz=_WIDTH_MHZ.get(columns[oids.WIDTH].get(index)),
            up=_UP.get(columns[oids.RADIO_STATUS].get(index)),
        )


def _powers_dbm(value: Value) -> list[int]:
    try:
        powers_dbm = [int(entry) for entry in (_text(value) or "").rstrip(",").split(",")]
    except ValueError:
        return []
    return powers_dbm if all(power in _DBM for power in powers_dbm) else []


def _band(radio_type: Value, current_band: Value, channel: int | None) -> str | None:
    """The slot says nothing of the band, and a switchable radio's type may not follow a switch."""
    if radio_type == 6 or (current_band == 3 and radio_type not in _TYPE_BAND):
        return "6"
    if channel is None:
        return _TYPE_BAND.get(radio_type) or _CURRENT_BAND.get(current_band)
    # 6 GHz channels are 1, 5, 9...; at 5 GHz only 149 to 177 are of that form.
    if radio_type == _SWITCHABLE_5_6 and channel % 4 == 1 and not 149 <= channel <= 177:
        return "6"
    return band_of_channel(channel) or _TYPE_BAND.get(radio_type)


def _links(tables: Tables) -> Iterator[Neighbor]:
    slots, channels = tables.columns[oids.NEIGHBOR_SLOT], tables.columns[oids.NEIGHBOR_CHANNEL]
    # Each half of an index comes dozens of times, and is parsed once.
    listener_of, sender_of = cache(_radio), cache(_mac)
    for index, rssi_dbm in tables.columns[oids.NEIGHBOR_RSSI].items():
        tail = index.split(".", 7)[-1]
        listener, sender = listener_of(index[: -len(tail) - 1]), sender_of(tail)
        if listener and sender and is_rssi(rssi_dbm):
            slot, channel = _among(slots.get(index), _SLOTS), _among(channels.get(index), _CHANNELS)
            yield Neighbor(listener[0], listener[1], sender, slot, rssi_dbm, channel)


def _clients(tables: Tables) -> Iterator[Client]:
    aps, slots, snrs = (tables.columns[c] for c in (oids.CLIENT_AP, oids.CLIENT_SLOT, oids.CLIENT_SNR))
    for index, rssi_dbm in tables.columns[oids.CLIENT_RSSI].items():
        ap = aps.get(index)
        if (mac := _mac(index)) and isinstance(ap, bytes) and is_rssi(rssi_dbm):
            snr_db = _among(snrs.get(index), range(-128, 128))
            yield Client(mac, ap.hex(":"), _among(slots.get(index), _SLOTS), rssi_dbm, snr_db)
