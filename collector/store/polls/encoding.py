"""A Snapshot as four blobs of columns, and back. A change here needs a new format version."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analyzers.arrays import Ints
from analyzers.channels import BANDS
from analyzers.readings import ApInfo, ClientLevels, Link, Readings
from collector.model.snapshot import Client, Neighbor, Radio, Snapshot
from collector.store.packing import ColumnTypes, pack_columns, unpack_columns
from collector.store.polls.record import PollRecord
from collector.store.polls.roster import Roster

_UNKNOWN = -32768
_RADIO_FIGURES = (
    *("channel", "tx_power_dbm", "max_power_dbm", "noise_dbm", "utilization", "clients", "width_mhz"),
    *("client_median_dbm", "clients_measured"),
)
# Rows are sorted by their number in the roster, and `step` is the difference from the row before.
_APS = {"step": "<i4", "foreign": "?"}
_RADIOS = _APS | dict.fromkeys(("band", "gain_tenths_db", "up", *_RADIO_FIGURES), "<i2")
# A link's channels are stored XORed with those of its radios, which leaves zeros.
_LINKS = {"step": "<i4", "rssi_dbm": "i1", "channel": "u1", "tx_channel": "u1", "cut": "?"}
# RSSI less SNR is the noise floor, which varies less than SNR does.
_CLIENTS = {"step": "<i4", "radio": "<i4", "rssi_dbm": "i1", "noise_dbm": "<i2"}

BlobColumns = dict[str, NDArray[Any]]
#: From rows of a roster's links to every link of the store, and those links' numbers.
Numbering = Callable[[Ints], tuple[tuple[Link, ...], Ints]]


class Blobs(NamedTuple):
    aps: bytes
    radios: bytes
    links: bytes
    clients: bytes


def encode(snapshot: Snapshot, roster: Roster) -> tuple[Blobs, Ints]:
    """Adds to the roster whatever is new to it. Also gives the roster's row for each link."""
    aps = (*snapshot.aps, *snapshot.foreign_aps)
    radios = (*snapshot.radios, *snapshot.foreign_radios)
    links, clients = snapshot.links, snapshot.clients
    radio_numbers = roster.radios.numbers(radio[:2] for radio in radios)
    link_rows = roster.link_rows((n.tx_mac, n.rx_mac, n.band or "", _slot(n.tx_slot), n.rx_slot) for n in links)
    radio_columns: BlobColumns = {name: _small(getattr(r, name) for r in radios) for name in ("up", *_RADIO_FIGURES)}
    radio_columns |= {
        "foreign": np.arange(len(radios)) >= len(snapshot.radios),
        "band": _small(BANDS.index(r.band) if r.band else None for r in radios),
        "gain_tenths_db": _small(None if r.gain_dbi is None else round(10 * r.gain_dbi) for r in radios),
    }
    channels = _by_radio(roster, radio_numbers, radio_columns["channel"], 0)
    listeners, senders = roster.listener[link_rows], roster.sender[link_rows]
    link_columns = {
        "rssi_dbm": [n.rssi_dbm for n in links],
        "channel": (_small(n.channel or 0 for n in links) ^ channels[listeners]).astype(np.uint8),
        "tx_channel": (_small(n.tx_channel or 0 for n in links) ^ channels[senders]).astype(np.uint8),
        "cut": np.isin(listeners, roster.radios.numbers(sorted(snapshot.cut_lists))),
    }
    client_columns = {
        "radio": roster.radios.numbers((c.ap_mac, _slot(c.slot)) for c in clients),
        "rssi_dbm": [c.rssi_dbm for c in clients],
        "noise_dbm": _small(None if c.snr_db is None else c.rssi_dbm - c.snr_db for c in clients),
    }
    return Blobs(
        _pack(_APS, roster.aps.numbers(aps), {"foreign": np.arange(len(aps)) >= len(snapshot.aps)}),
        _pack(_RADIOS, radio_numbers, radio_columns),
        _pack(_LINKS, link_rows, link_columns),
        _pack(_CLIENTS, roster.clients.numbers(c.mac for c in clients), client_columns),
    ), link_rows


class PollData:
    """The readings of one stored poll."""

    def __init__(self, record: PollRecord, blobs: Blobs, roster: Roster, numbering: Numbering) -> None:
        self.record = record
        self._numbering = numbering
        self._roster = roster
        self._aps = _unpack(_APS, blobs.aps)
        self._radios = _unpack(_RADIOS, blobs.radios)
        self._links = _unpack(_LINKS, blobs.links)
        self._clients = _unpack(_CLIENTS, blobs.clients)

    def readings(self) -> Readings:
        """The neighbor readings. Their `links` are the whole store's, by number, so polls join cheaply."""
        return self._readings(*self._numbering(self._links["number"]))

    def _readings(self, every_link: tuple[Link, ...], numbers: Ints) -> Readings:
        roster, links = self._roster, self._links
        listeners, senders = roster.listener[links["number"]], roster.sender[links["number"]]
        channels = self._radio_figure("channel", 0).astype(np.uint8)
        return Readings.of(
            every_link,
            numbers,
            links["rssi_dbm"],
            aps=self.ap_info,
            time_s=self.record.time_s,
            channel=links["channel"] ^ channels[listeners],
            tx_channel=links["tx_channel"] ^ channels[senders],
            tx_power_dbm=self._radio_figure("max_power_dbm", np.nan)[senders],
            partial=links["cut"] if links["cut"].any() else False,
        )

    def client_readings(self) -> Readings:
        """A link from each client to its AP. Empty when clients are kept without identity."""
        clients, identities, radios = self._clients, self._roster.clients.entries, self._roster.radios.entries
        named = np.array([bool(identities[number]) for number in clients["number"].tolist()], bool)
        numbers, served_by = clients["number"][named].tolist(), clients["radio"][named]
        bands = self._radio_figure("band", len(BANDS))[served_by].tolist()
        links = [
            Link(identities[number], radios[radio][0], (*BANDS, "")[band], -1, radios[radio][1])
            for number, radio, band in zip(numbers, served_by.tolist(), bands, strict=True)
        ]
        return Readings.of(
            links,
            np.arange(len(links)),
            clients["rssi_dbm"][named],
            aps=self.ap_info,
            time_s=self.record.time_s,
            channel=self._radio_figure("channel", 0)[served_by],
        )

    def client_levels(self) -> ClientLevels:
        radios, entries = self._radios, self._roster.radios.entries
        rows = (radios["clients_measured"] > 0) & (radios["band"] != _UNKNOWN) & ~radios["foreign"]
        keys = zip(radios["number"][rows].tolist(), radios["band"][rows].tolist(), strict=True)
        return ClientLevels(
            radios=tuple((entries[number][0], BANDS[band]) for number, band in keys),
            radio=np.arange(rows.sum()),
            time_s=np.full(rows.sum(), self.record.time_s),
            median_dbm=radios["client_median_dbm"][rows].astype(float),
            count=radios["clients_measured"][rows],
        )

    def snapshot(self) -> Snapshot:
        """All that was stored, with rows in the roster's order."""
        record, roster = self.record, self._roster
        readings = self._readings(roster.links, self._links["number"])
        aps = [(roster.aps.entries[n], foreign) for n, foreign in _rows(self._aps, "number", "foreign")]
        radios = list(zip(self._radio_rows(), self._radios["foreign"], strict=True))
        columns = (self._links["number"], self._links["rssi_dbm"], readings.tx_channel, readings.channel)
        links = [
            Neighbor(
                rx,
                rx_slot,
                tx,
                _or_none(tx_slot),
                rssi_dbm,
                tx_channel or None,
                band or None,
                channel or None,
            )
            for number, rssi_dbm, tx_channel, channel in zip(*(c.tolist() for c in columns), strict=True)
            for tx, rx, band, tx_slot, rx_slot in [roster.links[number]]
        ]
        clients = [
            Client(
                roster.clients.entries[n],
                mac,
                _or_none(slot),
                rssi,
                None if noise == _UNKNOWN else rssi - noise,
            )
            for n, radio, rssi, noise in _rows(self._clients, "number", "radio", "rssi_dbm", "noise_dbm")
            for mac, slot in [roster.radios.entries[radio]]
        ]
        return record.snapshot(
            aps=tuple(ap for ap, foreign in aps if not foreign),
            foreign_aps=tuple(ap for ap, foreign in aps if foreign),
            radios=tuple(radio for radio, foreign in radios if not foreign),
            foreign_radios=tuple(radio for radio, foreign in radios if foreign),
            links=tuple(links),
            cut_lists=frozenset(links[row][:2] for row in np.flatnonzero(self._links["cut"])),
            clients=tuple(clients),
        )

    @cached_property
    def ap_info(self) -> dict[str, ApInfo]:
        """By MAC, with the senders of other controllers."""
        aps = (self._roster.aps.entries[number] for number in self._aps["number"].tolist())
        return {ap.mac: ApInfo(ap.name, ap.model or "") for ap in aps}

    def _radio_figure(self, name: str, blank: float) -> NDArray[Any]:
        return _by_radio(self._roster, self._radios["number"], self._radios[name], blank)

    def _radio_rows(self) -> Iterable[Radio]:
        for row in _rows(self._radios, "number", "band", "gain_tenths_db", "up", *_RADIO_FIGURES):
            band, gain, up, *figures = (None if value == _UNKNOWN else value for value in row[1:])
            mac, slot = self._roster.radios.entries[row[0]]
            whole: dict[str, Any] = dict(zip(_RADIO_FIGURES, figures, strict=True))
            yield Radio(
                mac,
                slot,
                band=None if band is None else BANDS[band],
                gain_dbi=None if gain is None else gain / 10,
                up=None if up is None else bool(up),
                **whole,
            )


def _slot(slot: int | None) -> int:
    return -1 if slot is None else slot


def _or_none(slot: int) -> int | None:
    return None if slot < 0 else slot


def _small(values: Iterable[int | None]) -> Ints:
    return np.array([_UNKNOWN if v is None or abs(v) > 32767 else v for v in values], np.int16)


def _by_radio(roster: Roster, numbers: Ints, values: Ints, blank: float) -> NDArray[Any]:
    """A figure for every radio of the roster."""
    figure = np.full(len(roster.radios.entries), blank)
    figure[numbers] = np.where(values == _UNKNOWN, blank, values)
    return figure


def _pack(layout: ColumnTypes, numbers: Ints, columns: dict[str, Any]) -> bytes:
    order = np.argsort(numbers, kind="stable")
    ordered: dict[str, ArrayLike] = {name: np.asarray(column)[order] for name, column in columns.items()}
    return pack_columns(layout, ordered | {"step": np.diff(numbers[order], prepend=0)})


def _unpack(layout: ColumnTypes, blob: bytes) -> BlobColumns:
    columns = unpack_columns(layout, blob)
    return columns | {"number": np.cumsum(columns["step"], dtype=np.int32)}


def _rows(columns: BlobColumns, *names: str) -> Iterable[tuple[Any, ...]]:
    return zip(*(columns[name].tolist() for name in names), strict=True)
