"""A link table's rows as columns of numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.channels import BANDS, band_of_channel, band_of_freq, channel_of_freq
from analyzers.readings import ApInfo, Link
from collector.errors import InputError
from collector.files.links import values
from collector.files.links.labels import Columns, Labels
from collector.files.links.titles import (
    LISTENER_FIELDS,
    SENDER_FIELDS,
    SIGNAL_FIELDS,
    SNIFFER,
    TITLES,
    first_of,
    is_sniffer_export,
)
from collector.files.tables import Block, ReadOptions, Table, cells, open_table
from collector.files.tables.times import TimeColumn

_BAND_NAMES = ("", *BANDS)
_BAND_OF_CHANNEL = np.array([_BAND_NAMES.index(band_of_channel(number) or "") for number in range(256)])
_NAME_FIELDS = (*SENDER_FIELDS, *LISTENER_FIELDS)
_NAMELESS = -1
#: Field: the column that it fills, how a cell is read, and the type. A later field wins.
_PLAIN_FIELDS = {
    "tx_channel": ("tx_channel", values.channel, np.int16),
    "tx_power_mw": ("tx_power_dbm", partial(values.power_dbm, unit="mw"), np.float64),
    "tx_power_dbm": ("tx_power_dbm", values.power_dbm, np.float64),
    "distance_ft": ("distance_m", partial(values.distance_m, unit="ft"), np.float64),
    "distance_m": ("distance_m", values.distance_m, np.float64),
    "los": ("los", values.flag, np.int8),
    "partial": ("partial", lambda cell: values.flag(cell) > 0, np.bool_),
}


def parse_table(
    path: Path,
    labels: Labels,
    options: ReadOptions,
    limit_mb: int,
    *,
    timed: bool = False,
    noise: bool = False,
) -> Iterator[Columns]:
    """The readings in file order. `timed` requires a time of each; `noise` adds the column snr_db."""

    def reread() -> Iterator[Block]:
        if path.is_file():
            quiet = replace(options, warn=lambda message: None)
            with open_table(
                path, TITLES, [SIGNAL_FIELDS], quiet, names=_NAME_FIELDS, limit_mb=limit_mb
            ) as again:
                yield from again

    with open_table(path, TITLES, [SIGNAL_FIELDS], options, names=_NAME_FIELDS, limit_mb=limit_mb) as table:
        parser = _Parser(table, labels, options, reread(), timed)
        count = 0
        for block in table:
            try:
                columns = parser.columns(block, noise)
            except InputError:
                if not (block.open_ended and count and parser.last_cell_is_at_fault(block)):
                    raise
                table.skipped.add("the last line is cut short", table.header.where(block.lines[0]))
                continue
            if columns:
                count += len(columns["label"])
                yield columns
    if not count:
        raise InputError(f"{path}: there is a header but no row with a reading; check the export")


class _Parser:
    def __init__(
        self, table: Table, labels: Labels, options: ReadOptions, reread: Iterator[Block], timed: bool
    ) -> None:
        self._table = table
        self._labels = labels
        self._options = options
        self._timed = timed
        titles = table.header.titles
        self._signal = "rssi_dbm" if "rssi_dbm" in titles else "rssi_percent"
        self._sniffed = is_sniffer_export(titles)
        self._sender = first_of(SENDER_FIELDS, titles)
        self._listener = None if self._sniffed else first_of(LISTENER_FIELDS, titles)
        ends = (
            self._sender,
            "tx_mac",
            "tx_model",
            self._listener,
            "rx_mac",
            "rx_model",
            "tx_slot",
            "rx_slot",
        )
        self._label_fields = [field for field in ends if field in titles]
        self._label_of_cells: dict[tuple[object, ...], int] = {}
        self._named_ends: set[str] = set()
        self._ap = lru_cache(maxsize=65536)(self._find_ap)
        self._time_field = first_of(("time", "date"), titles)
        if timed and not self._time_field:
            raise InputError(
                f"{table.header.source}: no column is named time, and a replay needs one; add it"
            )
        every_time = (cell for block in reread for cell in dict.fromkeys(self._time_cells(block)))
        self._times = TimeColumn(self._time_field or "", options, lambda: every_time)

    def columns(self, block: Block, noise: bool) -> Columns:
        """Empty if the block has no reading."""
        level = partial(
            values.level_dbm, unit=self._options.rssi_unit, titled_percent=self._signal == "rssi_percent"
        )
        rssi_dbm = block.convert(self._signal, level)
        if block.open_ended and self._ends_in(block, self._signal) and rssi_dbm[0] > -10:
            if self._label_of_cells:  # -67 has lost its last digit.
                raise block.error(0, self._signal, "is cut short")
        heard = self._keep(block, ~np.isnan(rssi_dbm), "no reading (blank, 0 or -128)")
        block = block.take(heard)
        if not len(block):
            return {}
        band, columns = _radio_columns(block)
        columns |= {"rssi_dbm": rssi_dbm[heard], "label": self._label_column(block, band)}
        for field, (name, read, dtype) in _PLAIN_FIELDS.items():
            if field in block:
                columns[name] = block.convert(field, read, dtype)
        if noise:
            stated_db = block.numbers("snr_db", {"db": 1})
            derived_db = columns["rssi_dbm"] - block.convert("noise_dbm", values.noise_dbm)
            columns["snr_db"] = np.where(np.isnan(derived_db), stated_db, derived_db)
        usable = self._keep(block, columns["label"] != _NAMELESS, "no sender or no listener")
        block, columns = block.take(usable), _take(columns, usable)
        if self._time_field and len(block):
            columns["time_s"] = self._time_column(block, self._time_field)
            if self._timed:
                columns = _take(columns, self._keep(block, ~np.isnan(columns["time_s"]), "no time"))
        return columns if len(columns["label"]) else {}

    def last_cell_is_at_fault(self, block: Block) -> bool:
        """Whether the last column is one that we read, so that a cut can explain a bad row."""
        return any(self._ends_in(block, field) for field in block.cells)

    @staticmethod
    def _ends_in(block: Block, field: str) -> bool:
        return block.header.places[field] == len(block.header.row) - 1

    def _keep(self, block: Block, keep: Bools, reason: str) -> Bools:
        if not keep.all():
            where = block.header.where(block.lines[int(np.argmin(keep))])
            self._table.skipped.add(reason, where, int((~keep).sum()))
        return keep

    def _time_cells(self, block: Block) -> Sequence[str]:
        """With the date in front, where it has a column of its own."""
        if "time" not in block or "date" not in block:
            return block.cells[self._time_field or ""]
        return [
            f"{day.removesuffix('T00:00:00')} {clock}" if ":" in clock.strip()[:3] else clock
            for day, clock in zip(block.cells["date"], block.cells["time"], strict=True)
        ]

    def _time_column(self, block: Block, field: str) -> Floats:
        time_s = self._times.read(replace(block, cells={field: self._time_cells(block)}))
        if self._timed and not self._times.has_dates:
            row = next(
                row for row, cell in enumerate(block.cells[field]) if ":" in cell[:4] or row == len(block) - 1
            )
            raise block.error(
                row, field, "has no date; add a date column, or write it as 2026-03-01T14:10:00Z"
            )
        return time_s

    def _label_column(self, block: Block, band: Ints) -> Ints:
        def keys() -> Iterator[tuple[object, ...]]:
            return zip(band.tolist(), *(block.cells[field] for field in self._label_fields), strict=True)

        known = self._label_of_cells
        numbers = list(map(known.get, keys()))
        if None in numbers:
            self._learn_labels(block.take(new := np.array([n is None for n in numbers])), band[new])
            numbers = list(map(known.get, keys()))
        return np.array(numbers, np.int32)

    def _learn_labels(self, block: Block, band: Ints) -> None:
        slots = [block.convert(field, values.slot, np.int16).tolist() for field in ("tx_slot", "rx_slot")]
        keys = zip(band.tolist(), *(block.cells[field] for field in self._label_fields), strict=True)
        found = []
        for key, row in _first_rows(keys).items():
            cell = {field: block.cells[field][row] for field in self._label_fields}.get
            tx, sender = self._ap(cell(self._sender or "", ""), cell("tx_mac", ""), cell("tx_model", ""))
            rx_name = SNIFFER if self._sniffed else cell(self._listener or "", "")
            rx, listener = self._ap(rx_name, cell("rx_mac", ""), cell("rx_model", ""))
            found.append(
                (key, Link(tx, rx, _BAND_NAMES[band[row]], slots[0][row], slots[1][row]), sender, listener)
            )
            self._named_ends.update(end for end, ap in (("tx", tx), ("rx", rx)) if ap)
        source = block.header.source
        for key, link, sender, listener in found:
            nameless = any(not getattr(link, end) for end in self._named_ends)
            self._label_of_cells[key] = (
                _NAMELESS if nameless else self._labels.number(link, sender, listener, source)
            )

    def _find_ap(self, name: str, mac: str, model: str) -> tuple[str, ApInfo]:
        return self._labels.ap(
            cells.name(name), cells.name(mac) if cells.plain(mac) else "", cells.name(model)
        )


def _first_rows(keys: Iterator[tuple[object, ...]]) -> dict[tuple[object, ...], int]:
    rows: dict[tuple[object, ...], int] = {}
    for row, key in enumerate(keys):
        rows.setdefault(key, row)
    return rows


def _take(columns: Columns, keep: Bools) -> Columns:
    return columns if keep.all() else {name: column[keep] for name, column in columns.items()}


def _radio_columns(block: Block) -> tuple[Ints, Columns]:
    """Each row's band, as a place in _BAND_NAMES, with its channel and frequency. Any gives the others."""
    band = block.convert("band", lambda cell: _BAND_NAMES.index(values.band(cell)), np.int8)
    channel = block.convert("channel", values.channel, np.int16)
    freq_mhz = block.convert("freq_mhz", values.freq_mhz)
    columns: Columns = {"freq_mhz": freq_mhz} if "freq_mhz" in block else {}
    carrier_mhz = np.where(np.isnan(freq_mhz), np.where(channel > 255, channel, 0), freq_mhz)
    if carrier_mhz.any():
        carriers, codes = np.unique(carrier_mhz, return_inverse=True)
        implied = np.array([_BAND_NAMES.index(band_of_freq(f) or "") for f in carriers.tolist()])[codes]
        if (clash := (band > 0) & (carrier_mhz > 0) & (implied != band)).any():
            row = int(np.argmax(clash))
            raise block.error(row, "band", f"does not hold {carrier_mhz[row]:g} MHz; correct one of the two")
        band = np.where(band > 0, band, implied)
        nearest = np.array([channel_of_freq(f) for f in carriers.tolist()], np.int16)[codes]
        channel = np.where((channel == 0) | (channel > 255), nearest, channel)
    band = np.where((band > 0) | (carrier_mhz > 0), band, _BAND_OF_CHANNEL[channel.clip(0, 255)])
    if "channel" in block or "freq_mhz" in block:
        columns["channel"] = channel
    return band, columns
