"""Drift: gives the new polls to the detector, and stores its alerts, patterns and baselines."""

import logging
import time
from dataclasses import replace
from functools import partial

import numpy as np

from analyzers.drift import Alert, Detector
from analyzers.readings import Readings
from collector.analyses.alert_log import log_alert
from collector.analyses.analysis import Cycle, link_figures
from collector.analyses.batches import batches, client_levels, link_readings
from collector.analyses.scope import Scope
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import Settings
from collector.store.cursors import ANALYZED_POLLS, OTHERS_ALERTS, Cursor
from collector.store.store import Store

log = logging.getLogger(__name__)
_LEVEL_FIELDS = ("baseline_dbm", "level_dbm", "change_db", "learning", "last_s")
_POLLS_PER_COMMIT = 2000


class DriftAnalysis:
    def __init__(self, store: Store, settings: Settings, site_facts: SiteFacts) -> None:
        self.cursor = Cursor(store.db, ANALYZED_POLLS)
        self._store = store
        self._settings = settings
        self._site_facts = site_facts
        self._detector: Detector | None = None

    def run(self, cycle: Cycle) -> None:
        # Held only while it agrees with the store: after any failure it is loaded again.
        detector, self._detector = self._detector, None
        detector = detector or self._load_detector()
        caught_up = False
        while not caught_up:
            ids = self.cursor.pending(cycle.last_id, _POLLS_PER_COMMIT)
            caught_up = len(ids) < _POLLS_PER_COMMIT
            alerts: list[Alert] = []
            for batch in batches(self._store.polls.read(ids)):
                if not cycle.advance():
                    return
                alerts += detector.update(link_readings(batch), client_levels(batch))
            if caught_up and cycle.until_s is not None:
                alerts += detector.update(Readings.join([]), until_s=cycle.until_s)
            self._commit(detector, alerts, cycle.scope, ids[-1] if ids else self.cursor.position)
        self._detector = detector
        levels = detector.link_levels()
        figures = link_figures(time.time(), levels, _LEVEL_FIELDS, np.ones(len(levels.links), bool), cycle.scope)
        self._store.findings.add_figures("levels", figures)

    def _load_detector(self) -> Detector:
        store, site_facts = self._store, self._site_facts
        detector = partial(Detector, self._settings.drift.settings(), site_facts.layout, fit_options=site_facts.options)
        try:
            return detector(store.findings.detector_state())
        except ValueError as error:
            log.error("%s. Learning starts again, and the alerts that were firing are closed", error)
        now_s = time.time()
        firing = [alert for alert in store.alerts.firing() if alert.kind != "collector_down"]
        store.alerts.record([replace(alert, resolved_s=max(now_s, alert.fired_s)) for alert in firing], now_s)
        return detector()

    def _commit(self, detector: Detector, alerts: list[Alert], scope: Scope, last_id: int) -> None:
        """Alerts, patterns, baselines and cursor change together, so a crash neither loses nor repeats an alert."""
        ledger, now_s, news = self._store.alerts, time.time(), []
        with self._store.db.transaction():
            alerts += [alert for alert_id in ledger.take_accepted() for alert in detector.accept(alert_id, now_s)]
            # Whose an alert is, is settled when it fires: its AP may fail over before it resolves.
            others = set(self._store.db.get(OTHERS_ALERTS, "").split())
            for alert in alerts:
                before = ledger.get(alert.id)
                if before or (alert.id not in others and scope.has_alert(alert)):
                    ledger.record([alert], now_s)
                    news += [alert] if before is None or before.state != alert.state else []
                else:
                    others = others | {alert.id} if alert.state == "firing" else others - {alert.id}
            self._store.db.put(OTHERS_ALERTS, " ".join(sorted(others)))
            for pattern_id in self._store.patterns.to_forget():
                detector.forget(pattern_id)
            self._store.patterns.replace([pattern for pattern in detector.patterns() if scope.has_pattern(pattern)])
            self._store.findings.save_detector(detector.state(copy=False))
            self.cursor.move_to(last_id)
        for alert in news:
            log_alert(alert)
