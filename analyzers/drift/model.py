"""Everything that is known about the links, brought up to date bin by bin."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.baseline import kalman
from analyzers.drift.baseline.censoring import Censoring, Predicted
from analyzers.drift.baseline.history import MARK_BINS, MARKS, LevelHistory
from analyzers.drift.baseline.noise import ROUNDING_DB2, SPAN_BINS, Activity, Variogram
from analyzers.drift.baseline.presence import CHANCES, MISSES, RUN, Presence, Sides
from analyzers.drift.baseline.retune_sizes import RetuneSizes
from analyzers.drift.baseline.retunes import ChannelTracker, RadioChannels
from analyzers.drift.baseline.window import Window
from analyzers.drift.intake import Bin
from analyzers.drift.network.graph import Graph
from analyzers.drift.network.places import Places
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import DAY_BINS, HOLD_BINS, WINDOW_BINS, DriftSettings
from analyzers.drift.table import Table, column, push
from analyzers.readings import ClientLevels
from analyzers.site import Layout

#: A link is forgotten when it has not been heard for this long, or for a day if it hardly ever was.
_FORGET_BINS = 7 * DAY_BINS
ALL = slice(None)


class LinkAges(Table):
    born_s = column("born_s", dtype=np.float64)  #: The detector's age when the link was first heard.
    unheard_bins = column("unheard_bins", dtype=np.int32)


class ApAges(Table):
    born_tick = column("ap_born_tick", dtype=np.int64)
    replaced_s = column("ap_replaced_s", dtype=np.float64)  #: When it took another's place, or 0.


class Observed(NamedTuple):
    """What the checks need of the newest bin."""

    within_db2: Floats  #: The variance of each link's readings.
    clients: ClientLevels


class SiteModel:
    def __init__(self, settings: DriftSettings, layout: Layout | None) -> None:
        self.settings, self.bin_s = settings, settings.hold_s / HOLD_BINS
        self.tick = 0  #: Bins so far. A bin with no readings at all does not count.
        self.age_s = 0.0  #: Time since the start. Unlike the clock it neither leaps nor runs backwards.
        self.watched_s = 0.0  #: The same without the gaps.
        self.now_s = 0.0  #: The end of the newest bin.
        self.starts_s = np.zeros(WINDOW_BINS)  #: Of the window's bins,
        self.elapsed = np.ones(WINDOW_BINS, np.float32)  #: and the time since the one before, in bins.
        self.mark_ticks = np.zeros(MARKS, np.int64)
        self.graph = Graph()
        self.ages, self.ap_ages = LinkAges(), ApAges()
        self.channels, self.radio_channels = ChannelTracker(), RadioChannels()
        self.retune_sizes = RetuneSizes()
        self.presence, self.sides, self.censoring = Presence(), Sides(), Censoring()
        self.window, self.history, self.noise, self.activity = Window(), LevelHistory(), Variogram(), Activity()
        self.link_tables: list[Table] = [self.ages, self.channels, self.presence, self.censoring]
        self.link_tables += [self.window, self.history, self.noise]
        self.ap_tables: list[Table] = [self.ap_ages, self.radio_channels, self.sides, self.activity]
        self._layout = layout
        self._places: Places | None = None

    @property
    def places(self) -> Places:
        if not (self._places and self._places.describes(self.graph)):
            self._places = Places(self.graph, self._layout)
        return self._places

    def mature(self) -> Bools:
        """Which links are done learning."""
        old_enough = self.ages.born_s <= self.age_s - self.settings.learn_s + 1e-6
        return old_enough & (self.noise.samples.max(axis=0, initial=0) > HOLD_BINS)

    def always_listed(self) -> Bools:
        """The others are seen only on the channels that suit them, so their plain levels look too steady."""
        listed = self.presence.listed
        return (listed[MISSES] + listed[RUN] <= P.unevenness / 2 * listed[CHANCES]) & (
            self.ages.unheard_bins < HOLD_BINS
        )

    def has_lasted(self, age: int, holds: float = 1) -> bool:
        """The first bin of a change holds only a part of it, so a `hold` takes one bin more."""
        lasted_s = self.now_s - self.starts_s[age - 1]
        return age >= HOLD_BINS * holds and lasted_s > ((HOLD_BINS + 1) * holds - 0.5) * self.bin_s

    def add(self, newest: Bin) -> Observed:
        self._advance(newest)
        newest, rows = self._admit(newest)
        graph, readings, window = self.graph, newest.readings, self.window
        seen = self.presence.update(graph, self.sides, readings, rows, self.channels.tx_channel > 0)
        self.ages.unheard_bins = np.where(seen.heard, 0, self.ages.unheard_bins + 1)
        retuned = self.channels.update(graph, self.radio_channels, self.retune_sizes, readings, rows, seen.heard)

        usual_db2, correlation = self.noise.model()
        level_db2 = window.level_db2 + window.settling_db2[0] + retuned.variance_db2
        predicted = Predicted(window.level_dbm + window.offset_db, level_db2, usual_db2)
        means = self.censoring.means(graph, rows, readings.rssi_dbm.astype(np.float32).astype(float), seen, predicted)
        window.add(means, retuned, self.censoring.unseen_walk_db2(seen, level_db2))

        self.activity.add(graph, window, self.noise)
        # The variance of the difference between the means of two stretches of a `hold`.
        noise_db2 = 2 * usual_db2 * (1 + correlation) / (HOLD_BINS * (1 - correlation) + 2 * correlation)
        around = slice(2 * HOLD_BINS + 2)
        self.channels.learn(graph, self.retune_sizes, window.net_dbm[around], window.seen(around), noise_db2)
        # A link that can raise an alert learns from the older bins, so that a change cannot widen its own threshold.
        mature = self.mature()
        for bins, links in ((slice(SPAN_BINS), ~mature), (slice(SPAN_BINS, None), mature)):
            if links.any():
                self.noise.learn(window.net_dbm[bins], window.seen(bins), window.steady(bins), links)
        return Observed(means.within_db2, newest.clients)

    def smooth(self, rows: Ints | slice = ALL, without: slice = slice(0)) -> kalman.Smoothed:
        """Filter the window of these links, leaving out some bins."""
        window, elapsed = self.window, self.elapsed[:, None]
        usual_db2, correlation = (values[rows] for values in self.noise.model())
        scatter_db2 = self.activity.of_links(self.graph, rows)
        scatter_db2 *= usual_db2
        white_db2 = window.doubt[:, rows] * usual_db2
        white_db2 += ROUNDING_DB2 / HOLD_BINS
        white_db2[without] = np.inf
        walk_db2 = window.jump_db2[:, rows] + P.wander_db2 * elapsed
        correlations = [correlation if bins <= HOLD_BINS else 0 * correlation for bins in self.elapsed.tolist()]
        prior = np.ascontiguousarray(window.prior[:, rows])
        return kalman.smooth(prior, window.net_dbm[:, rows], white_db2, walk_db2, scatter_db2, correlations)

    def retire(self, smoothed: kalman.Smoothed) -> None:
        """End a bin: the window's oldest joins the prior and the history."""
        window = self.window
        self.history.add(window, smoothed)
        if self.tick % MARK_BINS == 0:
            self.history.mark(self.mark_ticks, self.tick)
        window.prior = smoothed.oldest
        window.level_db2 = smoothed.newest[kalman.LEVEL_VARIANCE].copy()
        np.copyto(window.level_dbm, smoothed.newest[kalman.LEVEL], where=np.isfinite(window.level_dbm))

    def current_rows(self) -> Ints:
        """The links that are not to be forgotten."""
        patience = np.where(self.noise.samples.max(axis=0) > HOLD_BINS, _FORGET_BINS, DAY_BINS)
        return np.flatnonzero(self.ages.unheard_bins <= patience)

    def keep(self, rows: Ints) -> None:
        """Drop all other links, and the APs that are left with none."""
        for table in self.link_tables:
            table.keep(rows)
        for table in self.ap_tables:
            table.keep(self.graph.ends(rows))
        self.graph = self.graph.only(rows)

    def _advance(self, newest: Bin) -> None:
        # A leap of the clock cannot be told from a gap in collection, so neither counts for much.
        longest_s = max(self.settings.learn_s / 2, self.settings.hold_s)
        elapsed_s = min(max(newest.end_s - self.now_s, self.bin_s), longest_s) if self.tick else self.bin_s
        self.age_s += elapsed_s
        self.watched_s += min(elapsed_s, self.settings.hold_s)
        if newest.end_s <= self.now_s:
            self.starts_s += newest.start_s - self.now_s
        self.tick, self.now_s = self.tick + 1, newest.end_s
        push(self.starts_s, newest.start_s)
        push(self.elapsed, elapsed_s / self.bin_s)

    def _admit(self, newest: Bin) -> tuple[Bin, Ints]:
        """A large site has a stray new link in every bin. Making room is costly, so those wait their turn."""
        links, aps = len(self.graph), len(self.graph.aps)
        rows = self.graph.rows(newest.readings, 0 if self.tick % WINDOW_BINS == 0 else links // 200)
        if len(self.graph) > links:
            for table in self.link_tables:
                table.grow_to(len(self.graph))
            for table in self.ap_tables:
                table.grow_to(len(self.graph.aps))
            self.ages.born_s[links:], self.ap_ages.born_tick[aps:] = self.age_s - self.bin_s, self.tick
        if (waiting := rows < 0).any():
            return replace(newest, readings=newest.readings.take(~waiting)), rows[~waiting]
        return newest, rows
