"""Finds an AP whose links have become much less steady than they were, when its neighbors' have not."""

from typing import NamedTuple

import numpy as np
from scipy.special import i0e

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.levels import Departure
from analyzers.drift.settings import DAY_SLOTS
from analyzers.drift.table import Table, column, quantiles, ratio
from analyzers.drift.watch import Watch

CHECK_SLOTS = 6
_MEMORY_CHECKS = 7 * DAY_SLOTS // CHECK_SLOTS
#: Ratios of scatter. Working hours give about 1.7, but give it to the neighbors too.
_SUSPECT, _RAISED, _CALM = 1.5, 2.0, 1.4
_LASTING_CHECKS, _CALM_CHECKS = 6, 4
_LEAST_LINKS = 4
_RECENT_SLOTS = 12
_LEAST = np.array([[0.3], [0.1]], np.float32)  # What rounding to whole dB gives


class Scattering(NamedTuple):
    ap: int
    rows: Ints
    sd_before_db: float
    sd_after_db: float


class Scatter(Table):
    """Two measures of each link: the mean step between slots in dB, and the variance of readings in dB^2."""

    def __init__(self) -> None:
        self.recent, self.recent_slots = column(2), column()
        self.usual, self.checks = column(2), column()

    def add(self, departure: Departure, within_db2: Floats) -> None:
        self.recent_slots = np.minimum(self.recent_slots + departure.known, _RECENT_SLOTS)
        rate = departure.known / np.maximum(self.recent_slots, 1)
        self.recent[0] += rate * (departure.step_db - self.recent[0])
        self.recent[1] += rate * (departure.away_db**2 + within_db2 - self.recent[1])


class Unsteady(Table):
    def __init__(self) -> None:
        self.raised_checks = column(dtype=np.int32)  #: In a row. Below zero, calm checks in a row.
        self.since_s = column(dtype=np.float64)  #: When the scatter first looked raised, or 0.
        self.reported = column(dtype=bool)
        #: The highest ratio of the present spell, and of past spells that were over within a day.
        self.peak, self.usual_peak = column(), column()

    def check(self, watch: Watch, scatter: Scatter) -> tuple[list[Scattering], list[int]]:
        """The APs that have just become unsteady, and those that are steady again."""
        graph = watch.graph
        now = np.maximum(scatter.recent, _LEAST)
        measured = (scatter.recent_slots >= _RECENT_SLOTS) & (watch.levels.mean(CHECK_SLOTS)[1] > 0)
        usable = measured & (scatter.checks >= 2) & watch.mature()
        growth = ratio(now[0], scatter.usual[0])
        factor = self._against_neighbors(watch, growth, usable)

        # A retuning can leave an hour with nothing to measure. That does not end a spell.
        suspect = np.where(np.isnan(factor), self.since_s > 0, factor > _SUSPECT)
        # A room that is busy every day is unsteady every day. After the first, that is no news.
        passing = ~suspect & (watch.now_s - self.since_s < DAY_SLOTS * watch.slot_s)
        self.usual_peak[:] = np.maximum(self.usual_peak * (1 - 0.25 / _MEMORY_CHECKS), self.peak * passing)
        self.peak[:] = np.fmax(self.peak, factor) * suspect
        raised = factor >= np.maximum(_RAISED, 1.2 * self.usual_peak)
        self.since_s = np.where(suspect, np.where(self.since_s > 0, self.since_s, watch.starts_s[CHECK_SLOTS]), 0)
        streak = self.raised_checks
        self.raised_checks = np.select(
            [raised, factor <= _CALM],
            [np.maximum(streak, 0) + 1, np.minimum(streak, 0) - 1],
            streak,
        )
        fired = []
        for ap in np.flatnonzero((self.raised_checks >= _LASTING_CHECKS) & ~self.reported).tolist():
            rows = np.flatnonzero(graph.touching(ap) & usable)
            sds_db = np.sqrt([np.median(scatter.usual[1, rows]), np.median(now[1, rows])])
            fired.append(Scattering(ap, rows, *sds_db.tolist()))
            self.reported[ap] = True
        calmed = self.reported & (self.raised_checks <= -_CALM_CHECKS)
        self.reported &= ~calmed

        held = suspect | self.reported
        learning = measured & ~((held[graph.tx] | held[graph.rx]) & (scatter.checks >= 2))
        scatter.checks = np.minimum(scatter.checks + learning, _MEMORY_CHECKS)
        scatter.usual += ratio(learning * (now - scatter.usual), scatter.checks)
        return fired, np.flatnonzero(calmed).tolist()

    def suspects(self) -> Bools:
        """The APs whose scatter is raised, whether or not that has been reported yet."""
        return self.reported | (self.peak >= _RAISED)

    def accept(self, watch: Watch, scatter: Scatter, ap: int) -> None:
        scatter.checks[watch.graph.touching(ap)] = 0
        self.reported[ap], self.raised_checks[ap] = False, 0

    def _against_neighbors(self, watch: Watch, growth: Floats, usable: Bools) -> Floats:
        """Per AP, how much the scatter of its typical link has grown, over the same for its typical neighbor."""
        graph, size = watch.graph, len(watch.graph.aps)
        ap, peer = np.concatenate([[graph.tx, graph.rx], [graph.rx, graph.tx]], axis=1)
        counted = np.tile(usable, 2) & ~self.reported[peer]
        ap, peer = ap[counted], peer[counted]
        own = quantiles(ap, np.tile(growth, 2)[counted], size, 0.45)
        around = quantiles(ap, np.nan_to_num(own[peer], nan=1), size, 0.5)
        one_peer = np.zeros(size, peer.dtype)
        one_peer[ap] = peer
        several = np.bincount(ap[peer != one_peer[ap]], minlength=size) > 0
        enough = several & (np.bincount(ap, minlength=size) >= _LEAST_LINKS)
        return np.where(enough, own / np.maximum(around, 0.85), np.nan)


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
