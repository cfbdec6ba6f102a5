"""The fading of many series at once. The command, the daemon and the Python API all come through here."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analyzers.arrays import Bools, Floats, Ints
from analyzers.fading.estimators import estimate_shapes
from analyzers.fading.level import find_changes, without_trend
from analyzers.fading.moments import Moments, moment_k, moment_m
from analyzers.fading.series import Block, Series
from analyzers.readings import Link

#: With fewer samples there is no `k` or `m`.
MIN_SAMPLES = 10
#: How often a stretch between steps is itself searched for steps.
_ROUNDS = 3

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False, kw_only=True)
class FadingTable:
    """The fading of each link, in arrays parallel to `links`. NaN is unknown, or for a bound, unbounded."""

    links: tuple[Link, ...]
    samples: Ints
    mean_dbm: Floats  #: The mean power of all samples.
    k_moment: Floats  #: The published estimator, on all samples.
    m_moment: Floats  #: The published estimator, on all samples.
    k: Floats  #: Rice K, linear: our best, with stale repeats and changes of level left out.
    k_low: Floats  #: The 95% interval.
    k_high: Floats
    m: Floats  #: Nakagami m, likewise.
    m_low: Floats
    m_high: Floats
    steady: Bools  #: False if the level, channel or power changed.
    used: Ints  #: The samples behind `k` and `m`.
    independent: Floats  #: What those are worth, given their correlation.
    step_db: Floats  #: The rounding that was found and corrected for, or 0.

    def __len__(self) -> int:
        return len(self.links)


def blank_columns(size: int) -> Columns:
    columns: Columns = {field.name: np.full(size, np.nan) for field in fields(FadingTable)[1:]}
    columns.update(samples=np.zeros(size, int), used=np.zeros(size, int), steady=np.ones(size, bool))
    return columns


def fill(columns: Columns, rows: Ints | slice, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        columns[name][rows] = value


def published(block: Block, moments: Moments) -> Columns:
    return {
        "samples": block.count,
        "mean_dbm": moments.mean_dbm,
        "k_moment": moment_k(moments.power_spread),
        "m_moment": moment_m(moments.power_spread),
    }


def measure(series: Series, keep: list[tuple[Ints, Block]] | None = None) -> Columns:
    """Every column of a FadingTable. `keep` is given the samples that `k` and `m` were taken from."""
    columns = blank_columns(len(series.count))
    whole_db = series.level_db.dtype.kind == "i"
    for rows, block, moments, on_grid in _steady_blocks(series, columns, whole_db):
        fill(columns, rows, estimate_shapes(block, moments, columns["step_db"][rows], on_grid))
        columns["used"][rows] = block.count
        if keep is not None:
            keep.append((rows, block))
    return columns


def _steady_blocks(
    series: Series, columns: Columns, whole_db: bool
) -> Iterator[tuple[Ints, Block, Moments, bool]]:
    """Yields what is steady in each series, and fills in the columns that describe the whole of it."""
    owner = np.arange(len(series.count))
    for attempt in range(_ROUNDS + 1):
        first, count = np.zeros_like(series.count), np.zeros_like(series.count)
        for index, block in series.blocks():
            rows, moments = owner[index], Moments.of(block)
            if attempt == 0:
                fill(
                    columns,
                    rows,
                    {**published(block, moments), "step_db": 1 if whole_db else block.step_db()},
                )
            changes = find_changes(block, columns["step_db"][rows])
            steps, slides = changes.count < block.count, changes.degree > 0
            columns["steady"][rows[steps | slides]] = False
            if attempt < _ROUNDS:
                first[index], count[index] = changes.first, changes.count * steps
            else:
                steps[:] = False
            flat = ~steps & ~slides & (block.count >= MIN_SAMPLES)
            if flat.all():
                yield rows, block, moments, True
            elif flat.any():
                part = block.take(flat)
                yield rows[flat], part, Moments.of(part), True
            if slides.any():
                part = without_trend(block.take(slides), changes.degree[slides])
                yield rows[slides], part, Moments.of(part), False
        again = np.flatnonzero(count >= MIN_SAMPLES)
        series, owner = series.part(again, first[again], count[again]), owner[again]
