"""Each link's level over days, with the jumps at retunes and the explained changes taken out."""

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.baseline import kalman
from analyzers.drift.baseline.window import Window
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import DAY_BINS, WINDOW_BINS
from analyzers.drift.table import Table, column, ratio

#: Mark n is taken from the mark before it every MARK_BINS * 2^n bins, so the oldest is 8 to 16 days old.
MARKS, MARK_BINS = 7, DAY_BINS // 4
#: The rows of a mark: the level, the same with the jumps at retunes left in, and the sums of the variance and of the
#: bins that jumps have cost. The errors of the first add up from jump to jump, and those of the second do not.
LEVEL, PLAIN, VARIANCE, LOST = range(4)


class LevelHistory(Table):
    """It runs a window behind the present, so that every step has had its chance to be explained."""

    jumps_db = column("history_jumps_db")  #: The sum of the jumps at retunes,
    attributed_db = column("history_attributed_db")  #: and of the drift that has been put down to known changes.
    now = column("history_now", 4, blank=np.nan)
    marks = column("history_marks", MARKS, 4, blank=np.nan)
    reference = column("history_reference", 4, blank=np.nan)  #: `now`, when the link last had no change under way.

    def add(self, window: Window, smoothed: kalman.Smoothed) -> None:
        """Take in the bin that leaves the window."""
        jump_db2 = window.jump_db2[-1] * window.retuned[-1]
        self.jumps_db += jump_db2 * smoothed.score[-1]
        # The filter has seen too little of that jump yet, so the level is the smoother's.
        before_db2 = window.prior[kalman.LEVEL_VARIANCE] + window.jump_db2[-1]
        level_dbm = window.prior[kalman.LEVEL] + before_db2 * smoothed.score[-1] - self.attributed_db
        known = np.isfinite(self.now[LEVEL])
        self.now[VARIANCE:, ~known] = 0
        self.now[PLAIN] = np.where(known | window.seen(slice(-1, None))[0], level_dbm, np.nan)
        self.now[LEVEL] = self.now[PLAIN] - self.jumps_db
        self.now[VARIANCE] += np.maximum(jump_db2 - jump_db2**2 * smoothed.information[-1], 0)
        self.now[LOST] += (jump_db2 >= P.channel_sd_db**2) * window.seen(slice(-1, None))[0] * WINDOW_BINS / 2

    def mark(self, ticks: Ints, tick: int) -> None:
        """`ticks` holds the time of each mark."""
        for n in reversed(range(MARKS)):
            if tick % (MARK_BINS << n) == 0:
                self.marks[n], ticks[n] = (self.marks[n - 1], ticks[n - 1]) if n else (self.now, tick)
        # A link that is younger than a mark is compared with its first level.
        np.copyto(self.marks, self.now, where=np.isnan(self.marks))

    def attribute(self, rows: Ints, change_db: Floats) -> None:
        """Put a part of these links' drift down to a known change."""
        self.attributed_db[rows] += change_db
        self.now[:VARIANCE, rows] -= change_db

    def restart(self, rows: Ints) -> None:
        self.reference[:, rows] = self.marks[..., rows] = self.now[:, rows]

    def forget(self, rows: Ints) -> None:
        """For links whose past levels hold steps that were not explained."""
        self.reference[:, rows] = self.marks[..., rows] = np.nan

    def drift(self, since: Floats, level_db2: Floats, rows: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
        """The change since a mark or the reference, and one over its variance."""
        change_db, _, variance_db2, _ = self.now[:, rows] - since
        weight = np.isfinite(change_db) / (2 * level_db2[rows] + np.fmax(variance_db2, 0) + P.wander_db2 * WINDOW_BINS)
        return np.nan_to_num(change_db), weight

    def plain_share(self, since: Floats, rows: Ints, footprint_db: Floats) -> float:
        """The multiple of a footprint that the plain levels show, since a mark or the reference."""
        away_db = self.now[PLAIN, rows] - since[PLAIN, rows]
        pull = footprint_db * np.isfinite(away_db)
        return float(ratio(pull @ np.nan_to_num(away_db), pull @ pull))

    def ramp(self, mark: int, bins: int, level_db2: Floats) -> tuple[Floats, Floats]:
        """As `drift`, for a ramp that went on in the time that jumps and gaps hid."""
        change_db, weight = self.drift(self.marks[mark], level_db2)
        shown = 1 - ratio(np.nan_to_num(self.now[LOST] - self.marks[mark, LOST]), bins)
        shown *= shown > 0.5
        return ratio(change_db * (shown > 0), shown), weight * shown**2
