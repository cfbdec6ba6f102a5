"""A list holds only readings above a cutoff, so a link that is missing from one was weaker than that, or was lost."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from analyzers.arrays import Floats, Ints
from analyzers.drift.baseline.presence import Sightings
from analyzers.drift.network.graph import Graph
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import HOLD_BINS
from analyzers.drift.table import Table, column, total

#: The `doubt` of a link that could have been listed and never was. It is infinite for one that had no chance.
UNLISTED = 1e6


class BinMeans(NamedTuple):
    """An entry per link."""

    mean_dbm: Floats
    doubt: Floats  #: The variance that missing readings add, over that of the link's scatter.
    within_db2: Floats  #: The variance of its readings.


class Predicted(NamedTuple):
    level_dbm: Floats
    level_db2: Floats  #: The variance of that,
    scatter_db2: Floats  #: and of a reading about it.


class Censoring(Table):
    cutoff_dbm = column("cutoff_dbm", blank=-np.inf)  #: The weakest reading of its listener in the last bin.
    gone_bins = column("gone_bins")  #: In a row, in which it was expected and missing.
    gone_db = column("gone_db")  #: How far above the cutoff it was when it went,
    gone_nats = column("gone_nats")  #: and minus the log of the chance of that.

    def means(self, graph: Graph, rows: Ints, rssi_dbm: Floats, seen: Sightings, predicted: Predicted) -> BinMeans:
        """Where a link was on some of the lists, each missing reading is replaced by its expectation."""
        count = total(rows, None, len(graph))
        sum_dbm, squares = total(rows, rssi_dbm, len(graph)), total(rows, rssi_dbm**2, len(graph))
        mean_dbm = sum_dbm / np.maximum(count, 1)
        within_db2 = squares / np.maximum(count, 1) - mean_dbm**2
        polls, cutoff_dbm = np.zeros(graph.radios), np.full(graph.radios, np.inf)
        np.maximum.at(polls, graph.rx_radio, count)
        np.minimum.at(cutoff_dbm, graph.rx_radio[rows], rssi_dbm)
        np.copyto(self.cutoff_dbm, cutoff_dbm[graph.rx_radio], where=seen.expected)
        doubt = np.where(seen.heard & ~seen.stale, 0, np.inf)

        at = np.flatnonzero(seen.expected & (count < polls[graph.rx_radio]))
        listed, missing = count[at], polls[graph.rx_radio[at]] - count[at]
        level_dbm, level_db2, scatter_db2 = (values[at] for values in predicted)
        level_dbm = np.where(np.isnan(level_dbm), mean_dbm[at], level_dbm)
        level_dbm += (listed > 0) * level_db2 / (level_db2 + scatter_db2) * (mean_dbm[at] - level_dbm)
        sd_db = np.sqrt(scatter_db2 + level_db2 * (listed == 0))
        z = ((self.cutoff_dbm[at] - level_dbm) / sd_db).clip(-8, 8)
        below = ndtr(z)
        # The mean of a normal distribution's lower tail, and the chance that a miss came from there.
        tail_dbm = level_dbm - sd_db * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) / below
        censored = missing * below / (below + P.lost_share)
        mean_dbm[at] = (sum_dbm[at] + censored * tail_dbm) / (listed + censored)
        doubt[at] = np.where(listed > 0, missing / np.maximum(listed, 1), UNLISTED)

        went = (listed == 0) & (self.gone_bins[at] == 0)
        self.gone_db[at[went]] = (-z * sd_db)[went]
        self.gone_nats[at[went]] = -np.log(np.minimum(below[went] + P.lost_share**2, 1)) * np.isfinite(
            predicted.level_dbm[at[went]]
        )
        self.gone_bins += seen.expected
        self.gone_bins *= ~seen.heard
        return BinMeans(mean_dbm.astype(np.float32), doubt.astype(np.float32), within_db2)

    def unseen_walk_db2(self, seen: Sightings, variance_db2: Floats) -> Floats:
        """A link that stays off its list may have gone anywhere."""
        return (seen.expected & (self.gone_bins >= HOLD_BINS) & (variance_db2 < P.size_sd_db**2)) * P.channel_sd_db**2
