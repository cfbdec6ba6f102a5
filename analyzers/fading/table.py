"""The fading of many series at once. The command, the daemon and the Python API all come through here."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analyzers.arrays import Bools, Floats, Ints
from analyzers.fading.change_points import find_change_points, without_trend
from analyzers.fading.estimators import Segments, estimate_shapes
from analyzers.fading.moments import Moments, moment_k, moment_m
from analyzers.fading.pooling import pool
from analyzers.fading.series import PaddedSeries, RaggedSeries
from analyzers.readings import Link

#: With fewer samples there is no `k` or `m`.
MIN_SAMPLES = 10
#: How often a segment between steps is itself searched for steps.
_ROUNDS = 3

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False, kw_only=True)
class FadingTable:
    """The fading of each link, in arrays of shape (links,). NaN is unknown, or for a bound, unbounded.

    With power `G = 10^(dBm / 10)`, its mean Ga, its variance Gv^2, and envelope `A = sqrt(G)`:

        k_moment = V / (Ga - V), where V = sqrt(Ga^2 - Gv^2)
        m_moment = Ga^2 / Gv^2
        k solves   var(A) / mean(A^2)      = 1 - pi/4 ((1 + K) I0(K/2) + K I1(K/2))^2 exp(-K) / (1 + K)
        m solves   ln mean(G) - mean(ln G) = ln m - digamma(m)

    `k` and `m` are corrected for rounding (Sheppard) and for small samples.
    """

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
    independent: Floats  #: Their effective number, given their correlation.
    step_db: Floats  #: The rounding that was found and corrected for, or 0.

    def __len__(self) -> int:
        return len(self.links)


def blank_columns(size: int) -> Columns:
    """The arrays of a FadingTable of `size` links about which nothing is known."""
    columns: Columns = {field.name: np.full(size, np.nan) for field in fields(FadingTable)[1:]}
    columns.update(samples=np.zeros(size, int), used=np.zeros(size, int), steady=np.ones(size, bool))
    return columns


def fill(columns: Columns, rows: Ints | slice, values: Mapping[str, Any]) -> None:
    """Writes `values` into these rows of the columns of the same names."""
    for name, value in values.items():
        columns[name][rows] = value


def moment_estimates(block: PaddedSeries, moments: Moments) -> Columns:
    """The columns that rest on all samples of each row, with no correction."""
    return {
        "samples": block.count,
        "mean_dbm": moments.mean_dbm,
        "k_moment": moment_k(moments.power_spread),
        "m_moment": moment_m(moments.power_spread),
    }


def measure(series: RaggedSeries, keep: list[Segments] | None = None) -> Columns:
    """Every column of a FadingTable. `keep` is given the samples that `k` and `m` were taken from."""
    columns = blank_columns(len(series.count))
    owners, parts = [], []
    for segments in _steady_segments(series, columns):
        owners.append(segments.owner)
        parts.append(estimate_shapes(segments))
        if keep is not None:
            keep.append(segments)
    if parts:
        joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        fill(columns, *pool(np.concatenate(owners), joined))
    return columns


def _steady_segments(series: RaggedSeries, columns: Columns) -> Iterator[Segments]:
    """Yields what is steady in each series, and fills in the columns that describe the whole of it."""
    owners = np.arange(len(series.count))
    for attempt in range(_ROUNDS + 1):
        pieces = [np.zeros((0, 3), int)]
        for index, block in series.blocks():
            owner, moments = owners[index], Moments.of(block)
            if attempt == 0:
                step_db = 1 if series.level_db.dtype.kind == "i" else block.step_db()
                fill(columns, owner, {**moment_estimates(block, moments), "step_db": step_db})
            whole = Segments(owner, block, moments, columns["step_db"][owner])
            if attempt == _ROUNDS:
                yield whole
                continue
            changes = find_change_points(block, whole.step_db)
            row, first, count = changes.segments.T
            pieces.append(np.column_stack([index[row], first, count])[count >= MIN_SAMPLES])
            trending = changes.degree > 0
            flat = ~trending
            flat[row] = False
            columns["steady"][owner[~flat]] = False
            enough = block.count >= MIN_SAMPLES
            if (flat := flat & enough).any():
                yield whole if flat.all() else whole.take(flat)
            if (trending := trending & enough).any():
                level = without_trend(block.take(trending), changes.degree[trending])
                yield Segments(owner[trending], level, Moments.of(level), whole.step_db[trending], on_grid=False)
        index, first, count = np.concatenate(pieces).T
        series, owners = series.part(index, first, count), owners[index]
