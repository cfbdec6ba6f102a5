"""Everything that is known about the links, brought up to date slot by slot."""

from dataclasses import replace

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.evidence import Prices, prices
from analyzers.drift.graph import Graph
from analyzers.drift.intake import Slot
from analyzers.drift.levels import Departure, Levels
from analyzers.drift.noise import Noise, Unrest
from analyzers.drift.places import Places
from analyzers.drift.presence import Presence
from analyzers.drift.settings import DAY_SLOTS, RECENT_SLOTS, SLOTS_PER_HOLD, DriftSettings
from analyzers.drift.table import Table, push, total
from analyzers.drift.tuning import Tuning
from analyzers.site import Layout

#: A link is forgotten when it has not been heard for this long, or for a day if it hardly ever was.
_FORGET_SLOTS = 7 * DAY_SLOTS
_LEAST_SAMPLES = 4
_ADMISSION_SLOTS = 24


class Watch:
    def __init__(self, settings: DriftSettings, layout: Layout | None) -> None:
        self.settings, self.slot_s = settings, settings.hold_s / SLOTS_PER_HOLD
        self.tick = 0  #: Slots so far. A slot with no readings at all does not count.
        self.age_s = 0.0  #: Time watched. Unlike the clock it neither leaps nor runs backwards.
        self.now_s = 0.0  #: The end of the newest slot.
        self.starts_s = np.zeros(RECENT_SLOTS)  #: Of the recent slots, newest first.
        self.graph = Graph()
        self.tuning, self.presence, self.levels = Tuning(), Presence(), Levels()
        self.noise, self.unrest = Noise(), Unrest()
        presence = self.presence
        self.link_tables: dict[str, Table] = {
            "tuning": self.tuning,
            "levels": self.levels,
            "noise": self.noise,
            "last": presence.last,
            "heard": presence.heard,
            "varied": presence.varied,
        }
        self.ap_tables: dict[str, Table] = {
            "unrest": self.unrest,
            "listed": presence.listed,
            "stirred": presence.stirred,
            "life": presence.life,
        }
        self._layout = layout
        self._places: Places | None = None

    @property
    def places(self) -> Places:
        if not (self._places and self._places.describes(self.graph)):
            self._places = Places(self.graph, self._layout)
        return self._places

    def mature(self) -> Bools:
        """Which links are done learning."""
        old_enough = self.levels.born_s <= self.age_s - self.settings.learn_s + 1e-6
        return old_enough & (self.noise.samples >= _LEAST_SAMPLES)

    def prices(self, every_slots: int) -> Prices:
        paths_per_ap = self.graph.paths / len(self.graph.aps)
        return prices(self.settings, paths_per_ap, every_slots * self.slot_s)

    def add(self, slot: Slot) -> tuple[Ints, Departure, Floats]:
        """Take in a slot. Returns the links that were retuned, how each moved, and its variance in the slot."""
        self._advance(slot)
        slot, rows = self._admit(slot)
        graph, readings, levels = self.graph, slot.readings, self.levels
        heard = np.bincount(rows, minlength=len(graph)) > 0
        levels.last_s[rows] = readings.time_s
        levels.unheard_slots = np.where(heard, 0, levels.unheard_slots + 1)

        retuned, trusted = self.tuning.update(graph, slot, rows)
        doubted = self.presence.update(graph, readings, rows, heard, self.tuning.tx_channel > 0)
        retuned_rows = np.flatnonzero(retuned)
        levels.restart(retuned_rows)

        rssi_dbm = readings.rssi_dbm.astype(np.float32).astype(float)
        if not trusted.all():
            rows, rssi_dbm = rows[trusted], rssi_dbm[trusted]
        count = np.bincount(rows, minlength=len(graph))
        polls = np.zeros(graph.radios, count.dtype)
        np.maximum.at(polls, graph.rx_radio, count)
        # A link that is on the list only now and then shows its luckiest readings, not its level.
        seen = (2 * count > polls[graph.rx_radio]) & ~doubted
        mean_dbm = total(rows, rssi_dbm, len(graph)) / np.maximum(count, 1)
        within_db2 = total(rows, rssi_dbm**2, len(graph)) / np.maximum(count, 1) - mean_dbm**2
        level_dbm = mean_dbm.astype(np.float32)
        departure = levels.departure(level_dbm, seen)
        self.unrest.add(graph, *self.noise.learn(departure))
        self.noise.revise(self.tick, ~self.mature())
        levels.add(level_dbm, seen, (polls[graph.rx_radio] > 0) & ~doubted & ~retuned, self.noise.reach_db())
        return retuned_rows, departure, within_db2

    def forget(self) -> Ints | None:
        """Once a day, drop the links that are gone. If any were, returns the former rows of the others."""
        if self.tick % DAY_SLOTS:
            return None
        patience = np.where(self.noise.samples < _LEAST_SAMPLES, DAY_SLOTS, _FORGET_SLOTS)
        rows = np.flatnonzero(self.levels.unheard_slots <= patience)
        if len(rows) == len(self.graph):
            return None
        for table in self.link_tables.values():
            table.keep(rows)
        for table in self.ap_tables.values():
            table.keep(self.graph.ends(rows))
        self.graph = self.graph.only(rows)
        return rows

    def _advance(self, slot: Slot) -> None:
        # A leap of the clock cannot be told from a gap in collection, so neither counts for much.
        longest_s = max(self.settings.learn_s / 2, self.settings.hold_s)
        self.age_s += min(max(slot.end_s - self.now_s, self.slot_s), longest_s) if self.tick else self.slot_s
        if slot.end_s <= self.now_s:
            self.starts_s += slot.start_s - self.now_s
        self.tick, self.now_s = self.tick + 1, slot.end_s
        push(self.starts_s, slot.start_s)

    def _admit(self, slot: Slot) -> tuple[Slot, Ints]:
        """A large site has a stray new link in every slot. Making room is costly, so those wait their turn."""
        known = len(self.graph)
        rows = self.graph.rows(slot.readings, 0 if self.tick % _ADMISSION_SLOTS == 0 else known // 200)
        if len(self.graph) > known:
            for table in self.link_tables.values():
                table.grow_to(len(self.graph))
            for table in self.ap_tables.values():
                table.grow_to(len(self.graph.aps))
            self.levels.born_s[known:] = self.age_s - self.slot_s
        if (waiting := rows < 0).any():
            return replace(slot, readings=slot.readings.take(~waiting)), rows[~waiting]
        return slot, rows
