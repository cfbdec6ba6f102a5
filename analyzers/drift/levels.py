"""Each link's level since it was last retuned or its last change was explained."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.settings import RECENT_SLOTS
from analyzers.drift.table import Table, column, push, ratio

#: The most slots' worth of weight that the older past has. More would only add wander.
_OLDER_SLOTS = 24
ALL = slice(None)


class Split(NamedTuple):
    """Mean levels either side of a moment, and the slots behind each. Each array is (moments, links)."""

    before_dbm: Floats
    before_slots: Floats
    after_dbm: Floats
    after_slots: Floats


class Levels(Table):
    BLANK: ClassVar[Mapping[str, float]] = {"latest_dbm": np.nan}

    def __init__(self) -> None:
        self.recent_dbm = column(RECENT_SLOTS)  #: The mean of each slot, newest first; 0 where not `seen`.
        self.seen = column(RECENT_SLOTS)  #: 1 or 0
        self.older_dbm = column()
        self.older_slots = column()
        self.latest_dbm = column()  #: The last slot that had readings.
        self.born_s = column(dtype=np.float64)  #: The detector's age when the link was first heard.
        self.last_s = column(dtype=np.float64)
        self.unheard_slots = column(dtype=np.int32)

    def add(self, level_dbm: Floats, seen: Bools, reach_db: Floats) -> None:
        """Append a slot. The oldest joins the baseline, which it moves as if no further than `reach_db` away."""
        leaving = self.seen[-1]
        self.older_slots = np.minimum(self.older_slots + leaving, _OLDER_SLOTS)
        away_db = self.recent_dbm[-1] - self.older_dbm
        away_db = np.where(self.older_slots > 6, np.clip(away_db, -reach_db, reach_db), away_db)
        self.older_dbm += ratio(leaving * away_db, self.older_slots)
        push(self.recent_dbm, level_dbm * seen)
        push(self.seen, seen)
        np.copyto(self.latest_dbm, level_dbm, where=seen)

    def restart(self, rows: Ints, keep_slots: int = 0) -> None:
        """Forget all but the newest slots of these links."""
        self.recent_dbm[keep_slots:, rows] = self.seen[keep_slots:, rows] = 0
        self.older_dbm[rows] = self.older_slots[rows] = 0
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

    def mean(self, age: int = RECENT_SLOTS, rows: Ints | slice = ALL) -> tuple[Floats, Floats]:
        """The mean level of the newest slots (0 where there are none), and how many had readings."""
        slots = self.seen[:age, rows].sum(axis=0)
        return self.recent_dbm[:age, rows].sum(axis=0) / np.maximum(slots, 1), slots

    def baseline(self) -> tuple[Floats, Floats]:
        """The mean of all that is kept, and its weight in slots."""
        split = self.split([0])
        return split.before_dbm[0], split.before_slots[0]
