"""The generalized likelihood ratio scan: for every link and onset, the size of a change that began there."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from analyzers.arrays import Floats, Ints
from analyzers.drift.baseline import kalman
from analyzers.drift.baseline.history import MARKS
from analyzers.drift.baseline.presence import CHANCES, MISSES
from analyzers.drift.model import ALL, SiteModel
from analyzers.drift.network.graph import BAND_NAMES
from analyzers.drift.network.places import Places
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import HOLD_BINS, WINDOW_BINS
from analyzers.drift.table import ratio

#: Sums over the newest bins, for every age.
_SINCE = np.tri(WINDOW_BINS, dtype=np.float32)
#: The families of links that are pooled.
PATHS, SIDES, APS, FLOORS = range(4)


@dataclass(frozen=True, eq=False)
class Scan:
    """Both arrays are (onsets, links), the latest onset first."""

    weighted_db: Floats  #: The change times its weight.
    weight: Floats  #: One over the change's variance; 0 for a link that has nothing to say.

    def change_db(self, onset: int) -> Floats:
        return ratio(self.weighted_db[onset].astype(float), self.weight[onset])

    def along(self, rows: Ints | slice, footprint_db: Floats) -> tuple[Floats, Floats]:
        """For each onset, the multiple of a footprint that fits best, and its z."""
        weighted, weight = self.weighted_db[:, rows] @ footprint_db, self.weight[:, rows] @ footprint_db**2
        return ratio(weighted, weight), ratio(weighted, np.sqrt(weight))


def steps(model: SiteModel, smoothed: kalman.Smoothed, among: Floats, rows: Ints | slice = ALL) -> Scan:
    """A step at each age from 1. `among` multiplies each link's weight.

    A link's scatter is never known exactly, so its variance is rescaled by what the step leaves unexplained. That
    makes the change Student-t, and takes the weight from a link that is wild just now or has had a spike.
    """
    seen = _SINCE @ model.window.seen(rows=rows).astype(np.float32)
    left = smoothed.squares + P.scatter_dof - smoothed.score**2 / (smoothed.information + 1e-9)
    trust = (seen[-1] + (P.scatter_dof - 1)) * among / np.maximum(left, P.scatter_dof)
    # A link that is often off its list shows only its luckiest readings.
    chances = _SINCE @ np.isfinite(model.window.doubt[:, rows]).astype(np.float32) + 0.5
    seen += 0.5
    trust *= np.minimum(seen / chances, (seen[-1] - seen + 0.5) / (chances[-1] - chances + 0.5)) ** 2
    trust *= seen > np.minimum(np.arange(1, WINDOW_BINS + 1), HOLD_BINS)[:, None]
    return Scan(smoothed.score * trust, smoothed.information * trust)


def ramps(model: SiteModel, among: Floats) -> Scan:
    """A ramp from each of the history's marks."""
    level_db2 = model.window.prior[kalman.LEVEL_VARIANCE]
    ages = model.tick - model.mark_ticks
    change_db, weight = np.array([model.history.ramp(n, ages[n], level_db2) for n in range(MARKS)]).swapaxes(0, 1)
    listed = model.presence.listed
    weight *= among * (model.ages.unheard_bins < WINDOW_BINS)
    weight *= (listed[CHANCES] / (listed[CHANCES] + listed[MISSES] + 1)) ** 4
    return Scan((change_db * weight).astype(np.float32), weight.astype(np.float32))


class Pooled(NamedTuple):
    """A family's mean change and its z², as (groups, onsets)."""

    change_db: Floats
    squares: Floats


class Pooling:
    """Pools links by path, by side of a radio, by AP and by floor. Any cause stands out in one of these."""

    def __init__(self) -> None:
        self._places: Places | None = None
        self._sums = csr_array((0, 0))
        self._bounds = np.zeros(0, int)

    def __call__(self, model: SiteModel, scan: Scan) -> list[Pooled]:
        if model.places is not self._places:
            self._build(model)
        weighted_db, weight = self._sums @ scan.weighted_db.T, self._sums @ scan.weight.T
        change_db = weighted_db / (weight + 1e-9)
        parts = (np.split(values, self._bounds[1:-1]) for values in (change_db, change_db * weighted_db))
        return [Pooled(*family) for family in zip(*parts, strict=True)]

    def _build(self, model: SiteModel) -> None:
        graph, self._places = model.graph, model.places
        side = np.unique(graph.side, return_inverse=True)[1].reshape(2, -1)
        families: list[Any] = [
            [graph.path],
            side,
            [graph.tx, graph.rx],
            [self._places.floor * len(BAND_NAMES) + graph.band],
        ]
        self._bounds = np.cumsum([0, *(np.max(family) + 1 for family in families)])
        groups = np.concatenate([np.add(family, first) for family, first in zip(families, self._bounds, strict=False)])
        links = np.tile(np.arange(len(graph)), len(groups))
        self._sums = csr_array((np.ones(len(links), np.float32), (groups.ravel(), links)))
