"""Puts any number of readings into time order in bounded memory: sorted runs on disk, merged by time."""

import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from analyzers.arrays import Floats
from collector.files.links.labels import ReadingColumns
from collector.model.errors import RfdriftError

BATCH_ROWS = 100_000
_RUN_ROWS = 200_000
_MARK_ROWS = 256
#: What stands in a batch for a column that only another file has.
_BLANKS = {"channel": 0, "tx_channel": 0, "los": -1, "partial": False}


@dataclass(frozen=True)
class _Run:
    """Rows in time order in the spill file."""

    offset: int
    dtype: np.dtype[Any]
    rows: int
    marks_s: Floats  #: The time of every _MARK_ROWS-th row.
    last_s: float

    def between(self, spill: IO[bytes], start_s: float, end_s: float) -> ReadingColumns:
        first_mark, last_mark = np.searchsorted(self.marks_s, [start_s, end_s]).tolist()
        first, last = max(first_mark - 1, 0) * _MARK_ROWS, min(last_mark * _MARK_ROWS, self.rows)
        spill.seek(self.offset + first * self.dtype.itemsize)
        records = np.frombuffer(spill.read((last - first) * self.dtype.itemsize), self.dtype)
        records = records[slice(*np.searchsorted(records["time_s"], [start_s, end_s]))]
        return {name: records[name] for name in self.dtype.names or ()}


def joined(parts: list[ReadingColumns]) -> ReadingColumns:
    dtypes = {name: column.dtype for part in parts for name, column in part.items()}

    def column(part: ReadingColumns, name: str) -> NDArray[Any]:
        return part[name] if name in part else np.full(len(part["label"]), _BLANKS.get(name, np.nan), dtypes[name])

    return {name: np.concatenate([column(part, name) for part in parts]) for name in dtypes}


def in_time_order(parts: Iterable[ReadingColumns], batch_rows: int = BATCH_ROWS) -> Iterator[ReadingColumns]:
    """Batches of about `batch_rows`. The rows of one time stay together, in the order they came in.

    All of `parts` is read before the first batch, because the last row of a file may be the earliest.
    """
    with tempfile.TemporaryFile(prefix="rfdrift-") as spill:
        runs = [_spill(_sorted(joined(group)), spill) for group in _groups(parts)]
        marks_s = np.sort(np.concatenate([run.marks_s for run in runs]))
        starts_s = np.unique(marks_s[:: max(batch_rows // _MARK_ROWS, 1)]).tolist()
        for start_s, end_s in zip(starts_s, [*starts_s[1:], np.inf], strict=True):
            overlapping = [run for run in runs if run.marks_s[0] < end_s and run.last_s >= start_s]
            yield _sorted(joined([run.between(spill, start_s, end_s) for run in overlapping]))


def _groups(parts: Iterable[ReadingColumns]) -> Iterator[list[ReadingColumns]]:
    group: list[ReadingColumns] = []
    rows = 0
    for part in parts:
        group.append(part)
        rows += len(part["label"])
        if rows >= _RUN_ROWS:
            yield group
            group, rows = [], 0
    if group:
        yield group


def _sorted(columns: ReadingColumns) -> ReadingColumns:
    if (np.diff(columns["time_s"]) >= 0).all():
        return columns
    order = np.argsort(columns["time_s"], kind="stable")
    return {name: column[order] for name, column in columns.items()}


def _spill(columns: ReadingColumns, spill: IO[bytes]) -> _Run:
    time_s = columns["time_s"]
    records = np.empty(len(time_s), [(name, column.dtype) for name, column in columns.items()])
    for name, column in columns.items():
        records[name] = column
    run = _Run(spill.tell(), records.dtype, len(records), time_s[::_MARK_ROWS].copy(), float(time_s[-1]))
    try:
        spill.write(records.tobytes())
        spill.flush()
    except OSError as error:
        raise RfdriftError(
            f"cannot write to {tempfile.gettempdir()} while sorting the readings: {error.strerror}; "
            "set TMPDIR to a folder with more room"
        ) from None
    return run
