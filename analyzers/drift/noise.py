"""How much each link ordinarily moves, and how restless each radio is at the moment."""

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.graph import BAND_NAMES, Graph
from analyzers.drift.levels import ALL, SD_PER_MEAN_ABS, Departure, Split
from analyzers.drift.settings import DAY_SLOTS, RECENT_SLOTS
from analyzers.drift.table import Table, column, push, ratio, total

_MEMORY_SLOTS = 4 * DAY_SLOTS
_LESSER_OF_TWO = 0.62  # The mean of the smaller of two successive steps, over the mean step
_LEAST_SD_DB = 0.3  # What rounding to whole dB gives
_FIRST_GUESS_DB, _GUESS_SLOTS = 1.0, 2
#: Even with no scatter at all, wander leaves this much variance between two stretches of a link.
WANDER_DB2 = 0.2
_REVISION_SLOTS = 12
#: Beyond what working hours do to a variance, a link's past says less and less about its present.
_BUSIEST = 3.0
#: A radio is never taken to be calmer than this, and its measured steps are pooled with some usual ones.
_CALMEST, _USUAL_STEPS = 0.8, 4


class Noise(Table):
    """Slot means are taken as a first-order autoregression, fitted by mean absolute values to spare it outliers.

    What is learned comes into use 12 to 24 slots later, so that a change cannot widen its own threshold.
    """

    def __init__(self) -> None:
        self.samples = column()
        self.rough_db = column()  #: The standard deviation of a step from slot to slot, over sqrt(2).
        self.spread_db = column()  #: The standard deviation of a slot about the baseline.
        self.last_step = column()  #: Over its usual size.
        self.next_model = column(3)
        self.model = column(3)  #: In use: roughness in dB, variance in dB^2, and correlation time in slots.

    def learn(self, departure: Departure) -> tuple[Floats, Bools]:
        """Take in a slot. Returns how restless each link is, 1 being usual, and which links can say."""
        stepped = departure.known
        step_db, away_db = departure.step_db * (SD_PER_MEAN_ABS / 2**0.5), departure.away_db * SD_PER_MEAN_ABS
        self.samples = np.minimum(self.samples + stepped, _MEMORY_SLOTS)
        rate = stepped / np.maximum(self.samples, 1)
        reach_db = 6 * np.maximum(self.spread_db, _FIRST_GUESS_DB)
        self.rough_db += rate * (np.minimum(step_db, reach_db) - self.rough_db)
        self.spread_db += rate * (np.minimum(away_db, reach_db) - self.spread_db)
        step = step_db / np.maximum(self.model[0], _LEAST_SD_DB)
        # Scatter makes every step large, and a change of level only one.
        lesser = np.minimum(step, self.last_step) / _LESSER_OF_TWO
        np.copyto(self.last_step, step, where=stepped)
        return lesser, stepped & (self.samples > 4)

    def revise(self, tick: int, learning: Bools) -> None:
        if tick % _REVISION_SLOTS == 0:
            self.model, self.next_model = self.next_model, self._fit(ALL)
        if learning.all():
            self.model[:] = self.next_model[:] = self._fit(ALL)
        elif len(rows := np.flatnonzero(learning)):
            self.model[:, rows] = self.next_model[:, rows] = self._fit(rows)

    def reach_db(self) -> Floats:
        return 1 + 3 * np.sqrt(self.model[1])

    def variance_db2(self, slots: Floats, rows: Ints | slice = ALL) -> Floats:
        """The variance of a mean over this many slots: s^2 tau / (n + tau - 1)."""
        _, variance_db2, tau = self.model[:, rows]
        return variance_db2 * tau / (np.maximum(slots, 1) + (tau - 1))

    def change_variance_db2(self, split: Split, unrest: Floats, rows: Ints | slice = ALL) -> Floats:
        both = self.variance_db2(split.after_slots, rows) + self.variance_db2(split.before_slots, rows)
        return both * unrest + WANDER_DB2

    def _fit(self, rows: Ints | slice) -> Floats:
        samples = self.samples[rows]
        trust = samples / (samples + _GUESS_SLOTS)
        rough_db = np.maximum(self.rough_db[rows], _LEAST_SD_DB)
        spread_db = np.maximum(trust * self.spread_db[rows] + (1 - trust) * _FIRST_GUESS_DB, rough_db)
        correlation = np.minimum(1 - (rough_db / spread_db) ** 2, 0.9)
        # A short record misses slow swings, and the links that look calmest in it have only been lucky.
        doubt = 1 + 16 / (samples + 1)
        return np.array([rough_db, spread_db**2 * doubt, (1 + correlation) / (1 - correlation)], np.float32)


class Unrest(Table):
    """The size of each radio's steps over their usual size, slot by slot. Working hours raise it at once."""

    def __init__(self) -> None:
        self.sums = column(RECENT_SLOTS, len(BAND_NAMES))
        self.counts = column(RECENT_SLOTS, len(BAND_NAMES))
        self._factors: Floats | None = None

    def add(self, graph: Graph, step: Floats, stepped: Bools) -> None:
        for history, values in ((self.sums, np.minimum(step, 8) * stepped), (self.counts, stepped)):
            both = total(graph.tx_radio, values, graph.radios) + total(graph.rx_radio, values, graph.radios)
            push(history, both.reshape(history.shape[1:]))
        self._factors = None

    def factor(self, graph: Graph, ages: list[int], rows: Ints | slice = ALL) -> Floats:
        """(ages, links): what the variance of the newest slots is to be multiplied by; the worse end's."""
        if self._factors is None or self._factors.shape[1] != graph.radios:
            self._factors = self._by_age()
        radios = self._factors[np.maximum(ages, 6) - 1]
        return np.maximum(radios.take(graph.tx_radio[rows], axis=1), radios.take(graph.rx_radio[rows], axis=1))

    def _by_age(self) -> Floats:
        """(ages from 1, radios)"""
        sums, counts = self.sums.reshape(RECENT_SLOTS, -1), self.counts.reshape(RECENT_SLOTS, -1)
        typical = ratio(sums, counts)
        # A change of level that falls inside a slot does make two large steps, but only once.
        capped = np.minimum(typical, 2 * np.sort(typical[:8], axis=0)[-3] + 0.5) * counts
        typical = (capped.cumsum(axis=0) + _USUAL_STEPS) / (counts.cumsum(axis=0) + _USUAL_STEPS)
        radios = np.maximum(typical, _CALMEST) ** 2
        return radios * np.clip(radios / _BUSIEST, 1, 3)
