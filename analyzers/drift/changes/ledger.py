"""The changes under way and the patterns, and the alerts that tell of them."""

import numpy as np

from analyzers.arrays import Floats
from analyzers.drift import policy
from analyzers.drift.alert import RecurringPattern
from analyzers.drift.alerts.incidents import Incidents, as_text
from analyzers.drift.alerts.wording import Wording
from analyzers.drift.baseline import kalman
from analyzers.drift.baseline.history import LEVEL
from analyzers.drift.changes import patterns
from analyzers.drift.changes.change import TrackedChange
from analyzers.drift.changes.reports import as_alert, as_pattern
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import DAY_BINS, HOLD_BINS, WINDOW_BINS
from analyzers.drift.table import ratio


class Ledger:
    def __init__(self, words: Wording, incidents: Incidents) -> None:
        self._site, self._words, self._incidents = words.model, words, incidents
        self.changes: list[TrackedChange] = []
        self._described: dict[tuple[object, ...], RecurringPattern] = {}

    def followed(self) -> list[TrackedChange]:
        return [change for change in self.changes if change.is_followed]

    def patterns(self) -> list[RecurringPattern]:
        """Finding where a wall stands is slow, so each is described again only when it has changed."""
        words, before, self._described = Wording(self._site, None), self._described, {}
        for one in (change for change in self.changes if change.is_pattern):
            key = one.id, one.episodes, one.on, one.longest_s, one.size_db(one.usual_peak), self._site.places
            self._described[key] = before.get(key) or as_pattern(words, one)
        return list(self._described.values())

    def review(self, smoothed: kalman.Smoothed) -> None:
        """End a bin."""
        site = self._site
        under_way = np.zeros(len(site.graph), bool)
        for change in list(self.changes):
            change.retire(site, smoothed)
            information = smoothed.information[2 * HOLD_BINS, change.rows] @ change.footprint_db**2
            change.blind |= bool(information * max(change.peak, change.usual_peak) ** 2 < 8 * P.known_nats)
            if change.on:
                if self._is_untold(change):
                    self.tell(change)
                if site.tick % HOLD_BINS == 0:
                    self._follow_drift(change)
            elif change.amplitude:
                # What is left between episodes is the sum of the errors of its steps.
                change.set_amplitude(site, change.amplitude * (1 - 1 / WINDOW_BINS))
            if change.on and change.is_pattern and (excess := patterns.overrun(site, change, self.changes)):
                self.changes.append(excess)
                self.tell(excess)
            under_way[change.rows] |= change.on
        self.changes = [change for change in self.changes if not self._has_lapsed(change)]
        np.copyto(site.history.reference, site.history.now, where=~under_way | np.isnan(site.history.reference))

    def accept(self, alert: int) -> None:
        self.changes = [change for change in self.changes if change.alert != alert]

    def forget(self, pattern_id: str) -> bool:
        for change in self.changes:
            if change.is_pattern and as_text(change.id) == pattern_id:
                change.episodes = 0
                change.usual_peak = change.longest_s = change.told_db = 0.0
                self.changes = [other for other in self.changes if other is not change or change.on]
                return True
        return False

    def keep(self, rows: np.ndarray) -> None:
        for change in list(self.changes):
            if not change.only(rows):
                self.changes.remove(change)

    def _has_lapsed(self, change: TrackedChange) -> bool:
        site = self._site
        if not change.on:
            return policy.is_stale(site.watched_s - change.ended_s, change.episodes)
        return not (change.episodes or change.alert) and site.watched_s - change.since_s > site.settings.accept_after_s

    def _follow_drift(self, change: TrackedChange) -> None:
        """Steps miss what comes slowly. The history shows how far the links have gone beyond them."""
        site, rows = self._site, change.rows
        if change.blind and not change.is_recent(site.tick):
            share, sure = change.share_left(site)
            if sure and share < P.remnant_share:
                change.amplitude = 0.0  # The history has put that step down to the retune.
                self.settle(change, site.now_s)
                return
        history = site.history
        drift_db, weight = history.drift(history.reference[:, rows], site.window.prior[kalman.LEVEL_VARIANCE], rows)
        pull = weight * change.footprint_db * (site.ages.unheard_bins[rows] < WINDOW_BINS)
        information = pull @ change.footprint_db
        # Drift that sets in long after a step is a change of its own.
        may_grow = change.episodes or change.gradual or site.watched_s - change.since_s < DAY_BINS * site.bin_s

        def is_drift(more: float) -> bool:
            sure = more**2 * information > 4 * P.known_nats and change.size_db(abs(more)) > P.least_ap_db / 4
            return bool(sure and (more < 0 or may_grow))

        if is_drift(float(ratio(pull @ drift_db, information))):
            common_db = change.common_db(site, history.now[LEVEL] - history.reference[LEVEL])
            more = float(ratio(pull @ (drift_db - common_db), information))
            if (
                is_drift(more)
                and history.plain_share(
                    history.reference, rows, more * change.footprint_db * site.always_listed()[rows]
                )
                > 0.5
            ):
                change.set_amplitude(site, change.amplitude + more)
                self.settle(change, site.now_s)

    def settle(self, change: TrackedChange, time_s: float, score: float = 0.0) -> None:
        """Act on the amplitude that it has had since this time, as shown by a step with this score."""
        site = self._site
        if not change.on:
            if not policy.is_over(change.size_db(), change.size_db(change.usual_peak) * (1 + P.unevenness)):
                patterns.begin(site, change, time_s, sure=score > 2 * P.known_nats)
            return
        change.peak = max(change.peak, change.amplitude)
        # A door is open or shut, so one that has lost most of its amplitude has only been sized badly.
        opened = (
            change.is_pattern
            and change.model.grows_into
            and change.amplitude < (1 - P.remnant_share) * min(change.peak, change.usual_peak)
        )
        if opened or policy.is_over(change.size_db(), change.size_db(change.peak)):
            if change.alert:
                self._incidents.end(change.alert)
            patterns.end(site, change, time_s, self.changes)
        elif change.alert and policy.is_worth_revising(change.told_db, change.size_db()):
            self.tell(change)

    def _is_untold(self, change: TrackedChange) -> bool:
        """Whether one that was followed in silence has grown into news, or has been forgotten as a pattern."""
        large = change.size_db() - change.told_db >= P.least_ap_db
        return large and not (change.alert or change.episodes) and bool(self._site.mature()[change.rows].any())

    def tell(self, change: TrackedChange, measured_db: Floats | None = None) -> None:
        site = self._site
        if measured_db is None:
            measured_db = np.nan_to_num(site.history.now[LEVEL] - site.history.reference[LEVEL]).astype(float)
            measured_db[change.rows] += change.amplitude * change.footprint_db
        alert, change.told_db = as_alert(self._words, change, measured_db), change.size_db()
        if change.alert:
            self._incidents.revise(change.alert, alert)
        else:
            change.alert = self._incidents.fire(alert)
