"""Radios that have stopped sending, hearing or both. Several APs that go together have one cause, such as a switch."""

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.drift import policy
from analyzers.drift.alerts.incidents import Incidents
from analyzers.drift.alerts.wording import Wording
from analyzers.drift.baseline.presence import CHANCES, HEARING, MISSES, RUN, SENDING, surprise
from analyzers.drift.checks.silence.schedules import Schedules
from analyzers.drift.checks.silence.table import SCHEDULED, SIDES, UNTOLD, SilentSides, aps_of
from analyzers.drift.checks.silence.wording import silence_alert
from analyzers.drift.model import Observed
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import HOLD_BINS
from analyzers.drift.table import Table, among, total


class SilenceCheck:
    def __init__(self, words: Wording, incidents: Incidents) -> None:
        self._model, self._words, self._incidents = words.model, words, incidents
        self.table = SilentSides()
        self.schedules = Schedules(words, self.table)
        self.link_tables: list[Table] = []
        self.ap_tables: list[Table] = [self.table]

    def update(self, observed: Observed) -> None:
        model, table = self._model, self.table
        silent, run = table.alert != 0, model.sides.misses[RUN]
        if silent.any():
            self._follow(silent)
        if ((run >= HOLD_BINS) & (table.alert == 0) & (model.sides.misses[CHANCES] > HOLD_BINS)).any():
            self._find()

    def accept(self, alert: int) -> None:
        self.table.alert[self.table.alert == alert] = UNTOLD

    def _follow(self, silent: Bools) -> None:
        model, table = self._model, self.table
        alive = model.sides.alive_s >= model.starts_s[0]
        table.alive_bins = np.where(model.sides.misses[RUN] >= HOLD_BINS, 0, table.alive_bins + alive) * silent
        # A silence that is known of is no ordinary run of misses, to be expected again.
        np.minimum(model.sides.misses[RUN], HOLD_BINS, out=model.sides.misses[RUN], where=silent)
        model.sides.misses[MISSES:, silent & alive] = model.sides.misses[MISSES - 1, silent & alive]
        if (back := silent & (table.alive_bins >= HOLD_BINS)).any():
            self.schedules.learn(back)
            alerts, table.alert[back] = np.unique(table.alert[back]), 0
            for number in alerts[alerts > 0].tolist():
                if (table.alert == number).any():
                    self._revise(number)
                else:
                    self._incidents.end(number)
        if (scheduled := table.alert == SCHEDULED).any():
            since_s, longest_s = float(table.since_s[scheduled].min()), float(table.longest_s[scheduled].max())
            lasted_s = policy.counted_s(since_s, model.now_s - since_s, longest_s)
            late = lasted_s > policy.longest_allowed_s(longest_s, model.settings.hold_s)
            overdue = (late & (table.since_s <= since_s + model.settings.hold_s)) | (table.schedule == 0)
            self._report(scheduled & ~alive & overdue, self._nats())

    def _find(self) -> None:
        model, table = self._model, self.table
        graph, run, alive_s = model.graph, model.sides.misses[RUN], model.sides.alive_s
        nats = self._nats()
        # On a site of two or three APs there may be only one witness to be had.
        needed = P.witness_nats * (0.99 if len(graph.aps) <= P.smallest_group else 1.99)
        had = model.sides.misses[CHANCES] > HOLD_BINS
        # Someone else's AP has no list of its own to lose, and people switch such things off.
        needed_of_ap = needed * np.where(had[HEARING].any(axis=0), 1, 2)
        missing = had & (run > 0) & (table.alert == 0)
        # An AP that is heard and has no list at all has only lost its controller, if others have too.
        alive = alive_s >= model.starts_s[0]
        listless = missing[HEARING].any(axis=0) & ~alive[HEARING].any(axis=0) & ~missing[SENDING].any(axis=0)
        if listless.sum() >= min(P.smallest_group, had[HEARING].any(axis=0).sum() / 2):
            missing[:, :, listless] = False
            table.alert[HEARING][
                (run[HEARING] >= HOLD_BINS) & listless & had[HEARING] & (table.alert[HEARING] == 0)
            ] = UNTOLD
            table.since_s[HEARING][:, listless] = 0
        proven = (
            missing & (run >= HOLD_BINS) & (nats >= needed_of_ap) & (surprise(model.sides.misses) >= P.witness_nats)
        )
        while proven.any():
            # The others need not be proven silent yet: that they went with this one is proof enough.
            since_s = alive_s[proven].min()
            # The sides of one AP are given longer, since its last readings reach us at different times.
            apart = abs(alive_s - since_s) / model.bin_s
            together = (apart <= 1.5) | ((apart < HOLD_BINS) & (missing & (apart <= 1.5)).any(axis=(0, 1)))
            sides = missing & together & ((nats >= P.witness_nats) | proven)
            if len(aps_of(sides)) < P.smallest_group and not (table.alert * together > 0).any():
                sides &= among(np.array(aps_of(proven & together)[:1]), len(graph.aps))
            # Where all neighbors went too, no witness is left to miss an AP's sending.
            aps = sides.any(axis=(0, 1))
            sides |= had & together & ~alive & aps & (table.alert <= 0) & (sides.any(axis=0) | ~alive.any(axis=(0, 1)))
            table.since_s[sides] = np.minimum(alive_s[sides], model.now_s - model.settings.hold_s)
            missing &= ~sides
            proven &= ~sides
            scheduled = sides & self.schedules.expected()
            table.alert[scheduled] = SCHEDULED
            if (aps & among(graph.ends(np.flatnonzero(model.mature())), len(aps))).any():
                self._report(sides & ~scheduled, nats)
            else:
                table.alert[sides & ~scheduled] = UNTOLD

    def _nats(self) -> Floats:
        """What its links prove of each side's silence. A link that had gone before it saw nothing."""
        model, graph = self._model, self._model.graph
        run, listed, renewed = model.sides.flat()[RUN], model.presence.listed, model.presence.renewed
        missed = np.maximum(surprise(listed), surprise(renewed) * (renewed[CHANCES] > 1))
        missed *= listed[RUN] <= run[graph.side[SENDING]] + HOLD_BINS
        if len(graph.aps) > P.smallest_group:  # A link that has sunk to the bottom of what is heard proves nothing.
            missed *= (
                model.window.level_dbm + model.window.offset_db > np.nanmin(model.presence.rssi_dbm) + P.least_ap_db
            )
        # Someone else's AP is often at the edge of hearing, where only a link that never misses proves anything.
        ours = (model.sides.misses[CHANCES, HEARING] > HOLD_BINS).any(axis=0)[graph.tx]
        missed *= ours | (listed[MISSES] <= P.lost_share * listed[CHANCES])
        # A listener with no list is no witness, so its links count as if they had been missed for as long.
        unlisted = np.array([run[graph.side[HEARING]], *listed[CHANCES:]])
        unheard = surprise(unlisted) * (listed[RUN] <= HOLD_BINS)
        both = (
            total(side, nats.clip(0, P.witness_nats), 2 * graph.radios)
            for side, nats in zip(graph.side, (missed, unheard), strict=True)
        )
        return sum(both, np.zeros(2 * graph.radios)).reshape(*SIDES, -1)

    def _report(self, sides: Bools, nats: Floats) -> None:
        """They join an alert about the same AP, or about a group that went at the same time."""
        if not sides.any():
            return
        table = self.table
        related = sides.any(axis=(0, 1)) & (table.alert > 0)
        together = (abs(table.since_s - table.since_s[sides].min()) <= 1.5 * self._model.bin_s) & (table.alert > 0)
        for number in np.unique(table.alert[related | together]).tolist():
            members = table.alert == number
            if (len(aps_of(members)) >= P.smallest_group and (members & together).any()) or aps_of(members) == aps_of(
                sides
            ):
                table.alert[sides] = number
                self._revise(number)
                return
        table.alert[sides] = self._incidents.fire(
            silence_alert(self._words, self.table, sides, float(nats[sides].sum()))
        )

    def _revise(self, number: int) -> None:
        old, sides = self._incidents.firing[number], self.table.alert == number
        alert = silence_alert(self._words, self.table, sides, old.evidence.get("score"))
        if (alert.aps, alert.band, alert.details) != (old.aps, old.band, old.details):
            self._incidents.revise(number, alert)
