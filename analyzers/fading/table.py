"""The fading of many series at once. The command, the daemon and the Python API all come through here."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analyzers.arrays import Bools, Floats, Ints
from analyzers.fading.estimators import Stretches, estimate_shapes
from analyzers.fading.level import find_changes, without_trend
from analyzers.fading.moments import Moments, moment_k, moment_m
from analyzers.fading.pooling import pool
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


def measure(series: Series, keep: list[Stretches] | None = None) -> Columns:
    """Every column of a FadingTable. `keep` is given the samples that `k` and `m` were taken from."""
    columns = blank_columns(len(series.count))
    owners, parts = [], []
    for stretches in _steady_stretches(series, columns):
        owners.append(stretches.owner)
        parts.append(estimate_shapes(stretches))
        if keep is not None:
            keep.append(stretches)
    if parts:
        joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        fill(columns, *pool(np.concatenate(owners), joined))
    return columns


def _steady_stretches(series: Series, columns: Columns) -> Iterator[Stretches]:
    """Yields what is steady in each series, and fills in the columns that describe the whole of it."""
    owners = np.arange(len(series.count))
    for attempt in range(_ROUNDS + 1):
        pieces = [np.zeros((0, 3), int)]
        for index, block in series.blocks():
            owner, moments = owners[index], Moments.of(block)
            if attempt == 0:
                step_db = 1 if series.level_db.dtype.kind == "i" else block.step_db()
                fill(columns, owner, {**published(block, moments), "step_db": step_db})
            whole = Stretches(owner, block, moments, columns["step_db"][owner])
            if attempt == _ROUNDS:
                yield whole
                continue
            changes = find_changes(block, whole.step_db)
            row, first, count = changes.stretches.T
            pieces.append(np.column_stack([index[row], first, count])[count >= MIN_SAMPLES])
            slides = changes.degree > 0
            flat = ~slides
            flat[row] = False
            columns["steady"][owner[~flat]] = False
            enough = block.count >= MIN_SAMPLES
            if (flat := flat & enough).any():
                yield whole if flat.all() else whole.take(flat)
            if (slides := slides & enough).any():
                level = without_trend(block.take(slides), changes.degree[slides])
                yield Stretches(owner[slides], level, Moments.of(level), whole.step_db[slides], on_grid=False)
        index, first, count = np.concatenate(pieces).T
        series, owners = series.part(index, first, count), owners[index]
