"""Each link's newest bins, less the changes that are explained, and the filter's state before them."""

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.baseline import kalman
from analyzers.drift.baseline.censoring import UNLISTED, BinMeans
from analyzers.drift.baseline.retunes import Retuned
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import WINDOW_BINS
from analyzers.drift.table import Table, column, push


class Window(Table):
    """Histories are (bins, links), newest first. The *age* of a step is the number of bins that show it."""

    net_dbm = column("net_dbm", WINDOW_BINS)  #: The mean reading less `offset_db` as it stood in that bin.
    doubt = column("doubt", WINDOW_BINS, blank=np.inf)  #: See `BinMeans`.
    jump_db2 = column("jump_db2", WINDOW_BINS)  #: The variance of a jump into the bin, beyond the usual wander,
    retuned = column("retuned", WINDOW_BINS, dtype=bool)  #: and whether a retune or an absence caused it.
    offset_db = column("offset_db")  #: All explained steps and changes of power so far.
    prior = column("prior", 5)  #: The filter's state before the oldest bin.
    level_dbm = column("level_dbm", blank=np.nan)  #: The net level after the newest bin,
    level_db2 = column("level_db2")  #: and its variance.
    settling_db2 = column("settling_db2", 2)  #: What a retune adds to the next bins.

    def add(self, means: BinMeans, retuned: Retuned, walk_db2: Floats) -> None:
        """A bin with a retune is of both channels, and the next may begin with a reading of the old one."""
        self.offset_db += retuned.power_db
        doubt = np.where(retuned.variance_db2 > 0, np.inf, means.doubt)
        net_dbm = np.where(doubt < UNLISTED, means.mean_dbm - self.offset_db, np.nan_to_num(self.level_dbm))
        if len(new := np.flatnonzero(np.isnan(self.level_dbm) & (doubt < UNLISTED))):
            self.prior[kalman.LEVEL, new] = self.level_dbm[new] = net_dbm[new]
            self.prior[kalman.LEVEL_VARIANCE, new] = (2 * P.size_sd_db) ** 2
        # A level is no further from the last one seen after two retunes than after one.
        retune_db2 = np.maximum(self.settling_db2[0] - self.level_db2 * (self.level_db2 > P.channel_sd_db**2), 0)
        self.settling_db2[0] = np.maximum(self.settling_db2[1], retuned.variance_db2)
        self.settling_db2[1] = P.stale_share * retuned.variance_db2
        push(self.net_dbm, net_dbm)
        push(self.doubt, doubt)
        push(self.jump_db2, retune_db2 + walk_db2)
        push(self.retuned, self.jump_db2[0] > 0)

    def explain(self, rows: Ints, age: int, step_db: Floats, variance_db2: Floats | float) -> None:
        """Take out a step, whose size on each link is known only this well."""
        self.net_dbm[:age, rows] -= step_db
        self.offset_db[rows] += step_db
        self.jump_db2[age - 1, rows] += variance_db2

    def discard(self, rows: Ints, bins: slice) -> None:
        self.doubt[bins, rows] = np.inf

    def seen(self, bins: slice = slice(None), rows: Ints | slice = slice(None)) -> Bools:
        """Whether each link was on most of its listener's lists."""
        return self.doubt[bins, rows] < 1

    def steady(self, bins: slice) -> Bools:
        """Whether each link's level has been free of jumps, from each of these bins to the newest of them."""
        calm = self.jump_db2[bins] < P.least_ap_db**2 / 4
        steady = np.ones_like(calm)
        for k in range(1, len(calm)):
            np.logical_and(steady[k - 1], calm[k - 1], out=steady[k])
        return steady

    def usual_dbm(self) -> Floats:
        """Each link's level with every explained change, or NaN if it has not been heard since it was retuned."""
        known = (self.level_db2 + self.settling_db2[0] < 2 * P.channel_sd_db**2) | self.seen(slice(1))[0]
        return np.where(known, self.level_dbm + self.offset_db, np.nan)

    def recent_dbm(self, age: int, rows: Ints | slice = slice(None)) -> Floats:
        """The mean reading of the newest bins on the present channels, or NaN."""
        seen = (self.seen(slice(age)) & self.steady(slice(age)) & (self.settling_db2[1] == 0))[:, rows]
        count = seen.sum(axis=0)
        return (self.net_dbm[:age, rows] * seen).sum(axis=0) / np.where(count, count, np.nan) + self.offset_db[rows]
