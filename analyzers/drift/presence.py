"""Tells an AP that has died from one that is merely not being reported.

Only a witness can tell: a listener that still gives fresh, whole lists, in which a sender that it always
heard is now missing or frozen. A controller that stops answering takes its witnesses with it.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.graph import BAND_NAMES, Graph
from analyzers.drift.settings import DAY_SLOTS, SLOTS_PER_HOLD
from analyzers.drift.table import Table, column, total
from analyzers.readings import Readings

#: Log odds against a living AP. One steady witness gives about 7, so this takes two, or three of an AP that
#: never had a list of its own to lose.
_EVIDENCE, _EVIDENCE_WITHOUT_LIST = 11.0, 19.0
#: What is kept, each slot, of the longest run of misses.
_KEPT = 1 - 1 / (7 * DAY_SLOTS)


class Runs(Table):
    """How often something happens when it has the chance, and how many chances it has missed in a row."""

    def __init__(self, *depth: int) -> None:
        self.missed = column(*depth)
        self.hits = column(*depth)
        self.chances = column(*depth)
        self.longest = column(*depth)  #: Of the runs of misses that are over.

    def add(self, happened: Bools, had_chance: Bools | bool) -> None:
        """A run of misses counts only once it is over, so that it does not make itself look ordinary."""
        self.chances += happened * (self.missed + 1)
        self.hits += happened
        fading = DAY_SLOTS / np.maximum(self.chances, DAY_SLOTS)
        self.chances *= fading
        self.hits *= fading
        np.maximum(self.longest * _KEPT, self.missed * happened, out=self.longest)
        self.missed += had_chance
        self.missed *= ~happened

    def rate(self) -> Floats:
        return self.hits / (self.chances + 0.5)

    def surprise(self, patient: Bools) -> Floats:
        """Minus the log of the chance of the present run.

        Misses come in bursts, so only the first few count, until, where `patient`, the run is far
        longer than any before it.
        """
        by_rate = -np.log1p(-np.minimum(self.rate(), 0.99)) * np.minimum(self.missed / 2, 1.5)
        by_length = np.minimum(2 * self.missed / (self.longest + 2), 5) * (self.rate() > 0.4) * patient
        return np.maximum(by_rate, by_length)


class LastValues(Table):
    BLANK: ClassVar[Mapping[str, float]] = {"rssi_dbm": np.nan}

    def __init__(self) -> None:
        self.rssi_dbm = column()


class Life(Table):
    def __init__(self) -> None:
        self.quiet_slots = column(dtype=np.int32)  #: In a row with witnesses at hand, and no sign of life.
        self.live_slots = column(dtype=np.int32)  #: With a sign of life, since the last quiet one.
        self.last_alive_s = column(dtype=np.float64)
        self.first_heard_s = column(dtype=np.float64)
        self.reported = column(dtype=bool)


class Presence:
    def __init__(self) -> None:
        self.last = LastValues()
        self.heard, self.varied = Runs(), Runs()  #: Per link
        self.listed = Runs(len(BAND_NAMES))  #: Per radio
        self.stirred = Runs()  #: Per AP: any of its links varied.
        self.life = Life()

    def update(self, graph: Graph, readings: Readings, rows: Ints, heard: Bools, sender_known: Bools) -> Bools:
        """Take in a slot. Returns the links whose readings in it are not to be believed."""
        rssi_dbm = readings.rssi_dbm.astype(np.float32)
        varied = np.zeros(len(graph), bool)
        varied[rows[rssi_dbm != self.last.rssi_dbm[rows]]] = True
        self.last.rssi_dbm[rows] = rssi_dbm
        listed, fresh, cut = (np.zeros(graph.radios, bool) for _ in range(3))
        listed[graph.rx_radio[heard]] = True
        fresh[graph.rx_radio[varied]] = True
        cut[graph.rx_radio[rows[readings.partial]]] = True
        if cut.any():
            cut &= ~_any(graph.rx_radio[rows[~readings.partial]], graph.radios)

        aps = len(graph.aps)
        stirred = self._stirred(graph, varied)
        has_list = listed.reshape(-1, aps).any(axis=0)
        self.stirred.add(stirred, has_list | _any(graph.tx[heard], aps))
        # An AP's own list may linger too. It counts as gone once it has stood still for implausibly long.
        frozen = (self.stirred.missed > 0) & (self.stirred.rate() > 0.95)
        witness = (listed & ~cut)[graph.rx_radio] & ~frozen[graph.rx]
        self.heard.add(heard, witness)
        self.varied.add(varied, witness & fresh[graph.rx_radio])
        self.listed.add(listed.reshape(-1, aps), True)
        alive = stirred | (has_list & ~frozen)
        self._count(alive, _any(graph.tx[witness], aps), float(readings.time_s.max(initial=0)))

        overdue = (self.listed.missed * self.listed.rate() >= 0.9).ravel()[graph.tx_radio]
        # Without its list, a sender may be dead, or on another channel.
        return frozen[graph.tx] | frozen[graph.rx] | (overdue & ~(varied & sender_known))

    def newly_silent(self, graph: Graph, mature: Bools) -> list[int]:
        life = self.life
        suspect = (life.quiet_slots >= SLOTS_PER_HOLD) & ~life.reported
        if not suspect.any():
            return []
        had_list: Bools = self.listed.hits.max(axis=0) > SLOTS_PER_HOLD
        ours = had_list[graph.tx]
        surprise = np.maximum(self.heard.surprise(ours), self.varied.surprise(ours) * ours)
        # A link that left the list some time before the AP fell quiet saw nothing.
        witness = mature & (self.heard.missed <= life.quiet_slots[graph.tx] + 2 + np.minimum(self.heard.longest, 6))
        evidence = total(graph.tx, surprise * witness, len(graph.aps))
        # On a site of two or three APs there may be only one witness to be had.
        most = total(graph.tx, witness * 6.0, len(graph.aps))
        needed = np.where(had_list, np.clip(most, 6, _EVIDENCE), _EVIDENCE_WITHOUT_LIST)
        if len(graph.aps) > 3:
            needed = np.maximum(needed, _EVIDENCE)
        silent = suspect & (evidence >= needed)
        life.reported |= silent
        return np.flatnonzero(silent).tolist()

    def missing(self) -> Bools:
        """The APs that have had lists of their own, and that witnesses now miss."""
        return (self.life.quiet_slots > 0) & (self.listed.hits.max(axis=0) > SLOTS_PER_HOLD)

    def mark_silent(self, aps: list[int]) -> None:
        self.life.reported[aps], self.life.live_slots[aps] = True, 0

    def is_back(self, ap: int) -> bool:
        return bool(self.life.live_slots[ap] >= SLOTS_PER_HOLD)

    def successor(self, graph: Graph, ap: int, slot_s: float) -> int | None:
        """A newcomer that is heard as the silent AP was: the same AP, in a table that knows it only by name."""
        gone_s = self.life.last_alive_s[ap]
        newcomers = np.flatnonzero((self.life.first_heard_s >= gone_s - slot_s) & (self.life.quiet_slots == 0))
        old = self._heard_at(graph, ap, (self.heard.rate() > 0.5) & (self.heard.missed < DAY_SLOTS))
        for newcomer in newcomers.tolist():
            apart_db = abs(self._heard_at(graph, newcomer, self.heard.hits > 0) - old)
            if (apart_db <= 7).sum() > 0.7 * np.isfinite(old).sum():
                return newcomer
        return None

    def _stirred(self, graph: Graph, varied: Bools) -> Bools:
        """The APs with a link that has a new value. One stale row that climbs onto a list is not enough."""
        size, steady = len(graph.aps), varied & (self.heard.missed == 0)
        stirred = _any(graph.tx[steady], size) | _any(graph.rx[steady], size)
        if not stirred.all():
            returned, usual = (
                total(graph.tx, links, size) + total(graph.rx, links, size) for links in (varied, self.heard.rate())
            )
            stirred |= returned > 0.15 * usual
        return stirred

    def _heard_at(self, graph: Graph, ap: int, among: Bools) -> Floats:
        """The last level at which each radio heard an AP, or NaN."""
        level_dbm, rows = np.full(graph.radios, np.nan), np.flatnonzero((graph.tx == ap) & among)
        level_dbm[graph.rx_radio[rows]] = self.last.rssi_dbm[rows]
        return level_dbm

    def _count(self, alive: Bools, witnessed: Bools, now_s: float) -> None:
        life = self.life
        life.first_heard_s[life.first_heard_s == 0] = now_s
        life.last_alive_s[alive] = now_s
        life.quiet_slots = np.where(alive, 0, life.quiet_slots + witnessed)
        life.live_slots = np.where(life.quiet_slots >= SLOTS_PER_HOLD, 0, life.live_slots + alive)
        life.reported &= life.live_slots < SLOTS_PER_HOLD


def _any(index: Ints, size: int) -> Bools:
    return np.bincount(index, minlength=size) > 0
