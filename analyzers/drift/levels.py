"""Each link's level since it was last retuned or its last change was explained."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.settings import RECENT_SLOTS
from analyzers.drift.table import Table, column, push, ratio

#: The most slots' worth of weight that the older past has. More would only add wander.
_OLDER_SLOTS = 24
_COVERAGE_SLOTS = 48
ALL = slice(None)
SD_PER_MEAN_ABS = float(np.sqrt(np.pi / 2))


class Split(NamedTuple):
    """Mean levels either side of a moment, and the slots behind each. Each array is (moments, links)."""

    before_dbm: Floats
    before_slots: Floats
    after_dbm: Floats
    after_slots: Floats


class Departure(NamedTuple):
    known: Bools  #: The link has readings in this slot and in an earlier one. Otherwise the others are 0.
    step_db: Floats  #: The distance from its last slot.
    away_db: Floats  #: The distance from its running mean.


class Levels(Table):
    BLANK: ClassVar[Mapping[str, float]] = {"latest_dbm": np.nan}

    def __init__(self) -> None:
        self.recent_dbm = column(RECENT_SLOTS)  #: The mean of each slot, newest first; 0 where not `seen`.
        self.seen = column(RECENT_SLOTS)  #: 1 or 0
        self.older_dbm = column()
        self.older_slots = column()
        self.latest_dbm = column()  #: The last slot that had readings.
        self.centre_dbm = column()  #: A running mean, against which the next slot's scatter is measured.
        self.centre_slots = column()
        self.coverage = column()  #: The share of its listener's lists that it was on, lately.
        self.chances = column()  #: The lists behind that share.
        self.born_s = column(dtype=np.float64)  #: The detector's age when the link was first heard.
        self.last_s = column(dtype=np.float64)
        self.unheard_slots = column(dtype=np.int32)

    def add(self, level_dbm: Floats, seen: Bools, listed: Bools, reach_db: Floats) -> None:
        """Append a slot. The oldest joins the baseline, which it moves as if no further than `reach_db` away."""
        leaving = self.seen[-1]
        self.older_slots = np.minimum(self.older_slots + leaving, _OLDER_SLOTS)
        away_db = self.recent_dbm[-1] - self.older_dbm
        away_db = np.where(self.older_slots > 6, np.clip(away_db, -reach_db, reach_db), away_db)
        self.older_dbm += ratio(leaving * away_db, self.older_slots)
        push(self.recent_dbm, level_dbm * seen)
        push(self.seen, seen)
        self.centre_slots = np.minimum(self.centre_slots + seen, _COVERAGE_SLOTS)
        self.centre_dbm += seen * (level_dbm - self.centre_dbm) / np.maximum(self.centre_slots, 1)
        self.chances = np.minimum(self.chances + listed, _COVERAGE_SLOTS)
        self.coverage += listed * (seen - self.coverage) / np.maximum(self.chances, 1)
        np.copyto(self.latest_dbm, level_dbm, where=seen)
        # A slot that stands out from both of its neighbors is a spike. A step never does.
        newest, middle, third = self.recent_dbm[:3]
        low, high = np.minimum(newest, third) - reach_db / 2, np.maximum(newest, third) + reach_db / 2
        in_a_row = self.seen[:3].all(axis=0)
        np.copyto(middle, np.clip(middle, low, high), where=in_a_row)
        # The first slot of a baseline has no neighbor before it, and would weigh most.
        first = np.flatnonzero(in_a_row & (self.centre_slots == 3))
        later = self.recent_dbm[:2, first]
        third[first] = np.clip(third[first], later.min(axis=0) - reach_db[first], later.max(axis=0) + reach_db[first])

    def restart(self, rows: Ints, keep_slots: int = 0) -> None:
        """Forget all but the newest slots of these links."""
        self.recent_dbm[keep_slots:, rows] = self.seen[keep_slots:, rows] = 0
        self.older_dbm[rows] = self.older_slots[rows] = 0
        self.centre_dbm[rows], self.centre_slots[rows] = self.mean(keep_slots, rows)
        self.chances[rows] = np.minimum(self.chances[rows], keep_slots)
        if not keep_slots:
            self.latest_dbm[rows] = np.nan

    def split(self, ages: Sequence[int], rows: Ints | slice = ALL) -> Split:
        """For each age, the newest `age` slots against everything before them."""
        after = (np.arange(RECENT_SLOTS) < np.array([*ages, RECENT_SLOTS])[:, None]).astype(np.float32)
        sums_dbm, slots = after @ self.recent_dbm[:, rows], after @ self.seen[:, rows]
        before_slots = slots[-1] + self.older_slots[rows] - slots[:-1]
        before_dbm = sums_dbm[-1] + self.older_dbm[rows] * self.older_slots[rows] - sums_dbm[:-1]
        before_dbm = before_dbm * (before_slots > 0) / np.maximum(before_slots, 1)
        return Split(before_dbm, before_slots, sums_dbm[:-1] / np.maximum(slots[:-1], 1), slots[:-1])

    def misfit_db2(self, age: int, split: Split, rows: Ints | slice = ALL) -> Floats:
        """The variance of the recent slots about the two levels of a split, leaving out the slot of the step."""
        recent_dbm, seen = self.recent_dbm[:, rows], self.seen[:, rows]
        away_db = sum(
            np.einsum("ij,ij->j", seen[slots], abs(recent_dbm[slots] - level_dbm))
            for slots, level_dbm in ((slice(age - 1), split.after_dbm), (slice(age, None), split.before_dbm))
        )
        count = np.maximum(seen.sum(axis=0) - seen[age - 1], 3)
        return (SD_PER_MEAN_ABS * away_db) ** 2 / (count * (count - 2))

    def mean(self, age: int = RECENT_SLOTS, rows: Ints | slice = ALL) -> tuple[Floats, Floats]:
        """The mean level of the newest slots (0 where there are none), and how many had readings."""
        slots = self.seen[:age, rows].sum(axis=0)
        return self.recent_dbm[:age, rows].sum(axis=0) / np.maximum(slots, 1), slots

    def departure(self, level_dbm: Floats, seen: Bools) -> Departure:
        """How a slot that has not been added yet stands to the earlier ones."""
        known = seen & (self.centre_slots > 0)
        away_db = abs(level_dbm - self.centre_dbm) * np.sqrt(self.centre_slots / (self.centre_slots + 1))
        return Departure(known, np.where(known, abs(level_dbm - self.latest_dbm), 0), away_db * known)
