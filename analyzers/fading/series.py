"""Many series of unequal length, and their conversion to padded matrices a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analyzers.arrays import Bools, Floats, Ints

#: A block and its temporaries stay in the processor's cache.
_BLOCK_SAMPLES = 2**18
#: The resolutions that are recognised. Anything finer does not move K.
_STEPS_DB = (0.1, 0.5, 1.0)


@dataclass(frozen=True, eq=False)
class PaddedSeries:
    """Series as the rows of a matrix, each less its own mean, and padded on the right with zeros."""

    deviation_db: Floats  #: (rows, width)
    count: Ints  #: (rows,)
    centre_db: Floats  #: (rows,) The mean that was taken off.

    @classmethod
    def of(cls, level_db: Floats, count: Ints) -> "PaddedSeries":
        """Centres `level_db` in place. What stands after each row's `count` samples is ignored."""
        first_db = level_db[:, 0].astype(float)
        level_db -= level_db[:, :1].copy()  # A constant series then gives exact zeros.
        _clear_padding(level_db, count)
        shift_db = level_db.sum(axis=1) / count.astype(level_db.dtype)
        level_db -= shift_db[:, None]
        _clear_padding(level_db, count)
        return cls(level_db, count, first_db + shift_db)

    def take(self, rows: Ints | Bools) -> "PaddedSeries":
        return PaddedSeries(self.deviation_db[rows], self.count[rows], self.centre_db[rows])

    def inside(self) -> Bools:
        """Which cells are samples and not padding."""
        return np.arange(self.deviation_db.shape[1]) < self.count[:, None]

    def variance_db2(self) -> Floats:
        """(rows,): the population variance."""
        return row_dot(self.deviation_db, self.deviation_db) / self.count

    def step_db(self) -> Floats:
        """The grid that each row was rounded to, or 0. It may be offset, as by a calibration."""
        step_db = np.zeros(len(self.count))
        from_first_db = self.deviation_db - self.deviation_db[:, :1]
        _clear_padding(from_first_db, self.count)
        for candidate_db in _STEPS_DB:
            steps = from_first_db / candidate_db
            on_grid = np.abs(steps - np.rint(steps)).max(axis=1) < 1e-3
            if not on_grid.any():
                break
            step_db[on_grid] = candidate_db
        return step_db


@dataclass(frozen=True, eq=False)
class RaggedSeries:
    """Series i is `level_db[start[i] : start[i] + count[i]]`, in time order."""

    level_db: Floats | Ints
    start: Ints
    count: Ints

    @classmethod
    def end_to_end(cls, level_db: Floats, count: Ints) -> "RaggedSeries":
        """From series that follow one another in `level_db`, of lengths `count`."""
        return cls(level_db, np.cumsum(count) - count, count)

    def part(self, rows: Ints, first: Ints, count: Ints) -> "RaggedSeries":
        """A segment of each of some series."""
        return RaggedSeries(self.level_db, self.start[rows] + first, count)

    def blocks(self, at_least: int = 1) -> Iterator[tuple[Ints, PaddedSeries]]:
        """(which series, their block), for every series with `at_least` samples."""
        order = np.argsort(-self.count, kind="stable")[: np.count_nonzero(self.count >= at_least)]
        while len(order):
            width = int(self.count[order[0]])
            rows = order[: max(1, _BLOCK_SAMPLES // width)]
            rows = rows[2 * self.count[rows] >= width]
            order = order[len(rows) :]
            yield rows, PaddedSeries.of(self._matrix(self.start[rows], width), self.count[rows])

    def _matrix(self, start: Ints, width: int) -> Floats:
        last_start = len(self.level_db) - width
        matrix = sliding_window_view(self.level_db, width)[np.minimum(start, last_start)]
        for row in np.flatnonzero(start > last_start):
            matrix[row] = np.roll(matrix[row], last_start - start[row])
        # Single precision holds bytes exactly and is twice as quick.
        return matrix.astype(np.float32 if matrix.itemsize == 1 else np.float64, copy=False)


def group_sums(group: Ints, values: Floats | Bools) -> Floats:
    """The sum of the values in each group, for groups numbered from 0."""
    return np.bincount(group, values).astype(float, copy=False)


def row_dot(left: Floats, right: Floats) -> Floats:
    """(rows,): the dot product of each row with its counterpart, in double precision."""
    return np.vecdot(left, right).astype(float)


def _clear_padding(matrix: Floats, count: Ints) -> None:
    shortest = int(count.min())
    matrix[:, shortest:][np.arange(shortest, matrix.shape[1]) >= count[:, None]] = 0
