"""A link table's rows as columns of numbers."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from analyzers.arrays import Bools, Floats
from collector.files.links import values
from collector.files.links.ends import NAMELESS, Ends
from collector.files.links.labels import Labels, ReadingColumns
from collector.files.links.radio import radio_columns
from collector.files.links.titles import LISTENER_FIELDS, SENDER_FIELDS, SIGNAL_FIELDS, TITLES, first_of
from collector.files.tables import Block, ReadOptions, TableReader, cells, open_table
from collector.files.tables.block import CellError
from collector.files.tables.column import Column
from collector.files.tables.rows import CUT_SHORT
from collector.files.tables.times import TimeColumn
from collector.model.errors import InputError

#: Field: the column that it fills, how a cell is read, and the type. A later field wins.
_PLAIN_FIELDS: dict[str, tuple[str, Callable[[str], float], type[np.generic]]] = {
    "tx_channel": ("tx_channel", values.channel, np.int16),
    "tx_power_mw": ("tx_power_dbm", partial(values.power_dbm, unit="mw"), np.float64),
    "tx_power_dbm": ("tx_power_dbm", values.power_dbm, np.float64),
    "distance_ft": ("distance_m", partial(values.distance_m, unit="ft"), np.float64),
    "distance_m": ("distance_m", values.distance_m, np.float64),
    "los": ("los", values.flag, np.int8),
    "partial": ("partial", lambda cell: values.flag(cell) > 0, np.bool_),
}


@dataclass(frozen=True, kw_only=True)
class ParseRequest:
    """What is wanted of a file of readings."""

    options: ReadOptions
    labels: Labels
    limit_mb: int
    timed: bool = False  #: Every reading needs a time.
    snr: bool = False  #: Add the column snr_db.


def parse_table(path: Path, request: ParseRequest, sniffer: str) -> Iterator[ReadingColumns]:
    """The readings in file order. `sniffer` names the listener of a list of frames."""
    with _open(path, request, request.options) as table:
        parser = _LinkParser(table, path, request, sniffer)
        yield from filter(None, map(parser.columns, table))
    if not parser.count:
        raise InputError(f"{path}: there is a header but no row with a reading; check the export")
    if doubt := parser.ends.doubt():
        request.options.warn(doubt)


def _open(path: Path, request: ParseRequest, options: ReadOptions) -> AbstractContextManager[TableReader]:
    names = (*SENDER_FIELDS, *LISTENER_FIELDS)
    return open_table(path, TITLES, [SIGNAL_FIELDS], options, names=names, limit_mb=request.limit_mb)


class _LinkParser:
    def __init__(self, table: TableReader, path: Path, request: ParseRequest, sniffer: str) -> None:
        self._table = table
        self._path = path
        self._request = request
        self._signal = first_of(SIGNAL_FIELDS, table.headers) or ""
        self._time = first_of(("time", "date"), table.headers) or ""
        if request.timed and not self._time:
            raise InputError(f"{table.header.source}: no column is named time, and a replay needs one; add it")
        self._times = TimeColumn(self._time, request.options, self._all_time_cells)
        self.ends = Ends(table.header, request.labels, sniffer)
        self.count = 0

    def columns(self, block: Block) -> ReadingColumns:
        """Empty if the block has no reading."""
        columns = self._last_line(block) if block.open_ended and self.count else self._columns(block)
        self.count += len(columns.get("label", ()))
        return columns

    def _last_line(self, block: Block) -> ReadingColumns:
        """A line with no line end counts, unless its last cell looks like the start of a longer one."""
        last_place = len(block.header.row) - 1
        field = next((field for field, place in block.header.places.items() if place == last_place), None)
        if field == self._signal:
            if not values.is_cut_level(block.cells[self._signal][0]) or self._request.options.rssi_unit:
                return self._columns(block)
        else:
            try:
                return self._columns(block)
            except CellError as error:
                if error.field != field:
                    raise
        self._table.skipped.add(CUT_SHORT, block.header.where(block.lines[0]))
        return {}

    def _columns(self, block: Block) -> ReadingColumns:
        unit, titled_percent = self._request.options.rssi_unit, self._signal == "rssi_percent"
        rssi_dbm = block.convert(
            self._signal,
            lambda cell: values.level_dbm(cell, unit, titled_percent),
            as_written=values.ORDINARY.get(self._signal) if unit != "percent" else None,
        )
        block, columns = self._keep(block, {"rssi_dbm": rssi_dbm}, ~np.isnan(rssi_dbm), "no reading (blank, 0 or -128)")
        band, radio = radio_columns(block)
        label = self.ends.labels(block, band)
        block, columns = self._keep(
            block, columns | radio | {"label": label}, label != NAMELESS, "no sender or no listener"
        )
        if not len(block):
            return {}
        for field, (name, read, dtype) in _PLAIN_FIELDS.items():
            if field in block:
                columns[name] = block.convert(field, read, dtype, values.ORDINARY.get(field))
        if self._request.snr:
            snr_db = columns["rssi_dbm"] - block.convert("noise_dbm", values.noise_dbm)
            columns["snr_db"] = np.where(np.isnan(snr_db), block.numbers("snr_db", {"db": 1}), snr_db)
        if self._time:
            columns["time_s"] = self._time_column(block)
        if self._request.timed:
            block, columns = self._keep(block, columns, ~np.isnan(columns["time_s"]), "no time")
        return columns if len(block) else {}

    def _keep(self, block: Block, columns: ReadingColumns, keep: Bools, reason: str) -> tuple[Block, ReadingColumns]:
        """Leaves out the other rows, and counts them."""
        if keep.all():
            return block, columns
        self._table.skipped.add(reason, block.header.where(block.lines[int(np.argmin(keep))]), int((~keep).sum()))
        return block.take(keep), {name: column[keep] for name, column in columns.items()}

    def _time_column(self, block: Block) -> Floats:
        block = replace(block, cells={self._time: self._time_cells(block)})
        return self._times.read(block, need_dates=self._request.timed)

    def _time_cells(self, block: Block) -> Column:
        """With the date in front, where it has a column of its own."""
        if "time" not in block or "date" not in block:
            return block.cells[self._time]
        every_row = np.arange(len(block))
        return Column.of(
            f"{cells.trimmed(day).removesuffix('T00:00:00')} {clock}" if ":" in clock.strip()[:3] else clock
            for day, clock in zip(block.cells["date"].at(every_row), block.cells["time"].at(every_row), strict=True)
        )

    def _all_time_cells(self) -> Iterator[str]:
        if self._path.is_file():  # A pipe cannot be read again.
            with _open(self._path, self._request, replace(self._request.options, warn=lambda _: None)) as table:
                for block in table:
                    yield from self._time_cells(block).texts
