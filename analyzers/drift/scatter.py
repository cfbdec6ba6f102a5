"""Finds an AP whose links have become much less steady than they were, when its neighbors' have not."""

from typing import NamedTuple

import numpy as np
from scipy.special import i0e

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.settings import DAY_SLOTS
from analyzers.drift.table import Table, column, medians, ratio
from analyzers.drift.watch import Watch

CHECK_SLOTS = 6
_MEMORY_CHECKS = 7 * DAY_SLOTS // CHECK_SLOTS
#: Ratios of scatter. Working hours give about 1.7, but give it to the neighbors too.
_SUSPECT, _RAISED, _CALM = 1.5, 2.0, 1.4
_LASTING_CHECKS = 4
_LEAST_ROUGH_DB = 0.3


class Scattering(NamedTuple):
    ap: int
    rows: Ints
    factor: float
    sd_before_db: float
    sd_after_db: float


class Scatter(Table):
    def __init__(self) -> None:
        self.within_db2 = column()  #: The variance of readings within a slot, over the last few hours.
        self.checks = column()
        self.usual = column(2)  #: The mean step between slots in dB, and the variance of readings in dB^2.

    def add(self, watch: Watch, within_db2: Floats) -> None:
        self.within_db2 += (
            watch.levels.seen[0] * (within_db2 - self.within_db2) / np.clip(watch.noise.samples, 1, 12)
        )

    def measure(self, watch: Watch) -> tuple[Floats, Bools]:
        """What `usual` holds, over the recent slots; and the links that have enough of them."""
        levels = watch.levels
        slot, row = np.nonzero(levels.seen.T)[::-1]
        level_dbm = levels.recent_dbm[slot, row]
        follows = row[1:] == row[:-1]
        steps = np.bincount(row[1:], follows, len(watch.graph))
        rough_db = ratio(np.bincount(row[1:], abs(np.diff(level_dbm)) * follows, len(steps)), steps)
        between_db2 = ratio(np.bincount(row, (level_dbm - levels.mean()[0][row]) ** 2, len(steps)), steps + 1)
        return np.array([np.maximum(rough_db, _LEAST_ROUGH_DB), self.within_db2 + between_db2]), steps >= 6


class Unsteady(Table):
    def __init__(self) -> None:
        self.raised_checks = column(dtype=np.int32)  #: In a row. Below zero, calm checks in a row.
        self.since_s = column(dtype=np.float64)  #: When the scatter first looked raised, or 0.
        self.reported = column(dtype=bool)

    def check(self, watch: Watch, scatter: Scatter) -> tuple[list[Scattering], list[int]]:
        """The APs that have just become unsteady, and those that are steady again."""
        graph = watch.graph
        now, measured = scatter.measure(watch)
        usable = measured & (scatter.checks >= 2) & watch.mature()
        growth = ratio(now[0], scatter.usual[0])
        ends = np.concatenate([graph.tx[usable], graph.rx[usable]])
        own = medians(ends, np.tile(growth[usable], 2), len(graph.aps))
        factor = own.copy()
        for ap in np.flatnonzero(own > _CALM).tolist():
            factor[ap] = self._against_neighbors(watch, ap, growth, usable)

        suspect = factor > _SUSPECT
        self.since_s = np.where(suspect, np.where(self.since_s > 0, self.since_s, watch.starts_s[7]), 0)
        streak = self.raised_checks
        self.raised_checks = np.select(
            [factor >= _RAISED, factor <= _CALM],
            [np.maximum(streak, 0) + 1, np.minimum(streak, 0) - 1],
            streak,
        )
        fired = []
        for ap in np.flatnonzero((self.raised_checks >= _LASTING_CHECKS) & ~self.reported).tolist():
            rows = np.flatnonzero(graph.touching(ap) & usable)
            sds_db = np.sqrt([np.median(scatter.usual[1, rows]), np.median(now[1, rows])])
            fired.append(Scattering(ap, rows, float(own[ap]), *sds_db.tolist()))
            self.reported[ap] = True
        calmed = self.reported & (self.raised_checks <= -_LASTING_CHECKS)
        self.reported &= ~calmed

        held = suspect | self.reported
        learning = measured & ~((held[graph.tx] | held[graph.rx]) & (scatter.checks >= 2))
        scatter.checks = np.minimum(scatter.checks + learning, _MEMORY_CHECKS)
        scatter.usual += ratio(learning * (now - scatter.usual), scatter.checks)
        return fired, np.flatnonzero(calmed).tolist()

    def accept(self, watch: Watch, scatter: Scatter, ap: int) -> None:
        scatter.checks[watch.graph.touching(ap)] = 0
        self.reported[ap], self.raised_checks[ap] = False, 0

    def _against_neighbors(self, watch: Watch, ap: int, growth: Floats, usable: Bools) -> float:
        graph = watch.graph
        own = graph.touching(ap)
        near = np.zeros(len(graph.aps), bool)
        near[graph.ends(np.flatnonzero(own))] = True
        blamed = (self.reported[graph.tx] & (graph.tx != ap)) | (self.reported[graph.rx] & (graph.rx != ap))
        mine, theirs = own & usable & ~blamed, (near[graph.tx] | near[graph.rx]) & ~own & usable & ~blamed
        if len(np.unique(graph.pair[mine])) < 2 or not theirs.any():
            return np.nan
        # A third of the way up, so that the links to one restless neighbor cannot carry a small AP.
        return float(
            min(np.median(growth[mine]), 1.15 * np.quantile(growth[mine], 0.3))
            / max(np.median(growth[theirs]), 0.85)
        )


def rice_k(sd_db: float) -> float:
    """The K of the Rice fading whose level has this standard deviation. Rayleigh has 5.57 dB, and K = 0."""
    k = np.concatenate([[0], np.geomspace(0.1, 1000, 60)])[:, None]
    level_db = np.linspace(-60, 15, 3000)
    power = 10 ** (level_db / 10)
    bessel = 2 * np.sqrt(k * (k + 1) * power)
    density = power * np.exp(bessel - k - (k + 1) * power) * i0e(bessel)
    density /= density.sum(axis=1, keepdims=True)
    sds_db = np.sqrt(density @ level_db**2 - (density @ level_db) ** 2)
    return float(np.interp(-np.log(max(sd_db, 0.01)), -np.log(sds_db), k[:, 0]))
