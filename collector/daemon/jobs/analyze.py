"""The analyze job. Drift and K each read only the polls that are new to them, so history costs nothing."""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from analyzers.arrays import Bools
from analyzers.drift import Alert, Detector
from analyzers.fading import RollingFading
from analyzers.pathloss import fit_path_loss
from analyzers.readings import Link, Readings
from analyzers.site import Layout
from collector.analyses.batches import LinkStream, batches, client_levels
from collector.analyses.scope import Scope
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import Settings
from collector.daemon import memory
from collector.daemon.intake import PollIntake, log_alert
from collector.daemon.jobs.poll import USUAL_REFRESH_S
from collector.daemon.scheduler import Job
from collector.influx.series import K_FIELDS
from collector.render.serializers.fits import fits_json
from collector.store.cursors import ANALYZED_POLLS, OTHERS_ALERTS
from collector.store.findings import FigureKind, LinkFigures
from collector.store.store import Store

log = logging.getLogger(__name__)
_LEVEL_FIELDS = ("baseline_dbm", "level_dbm", "change_db", "learning", "last_s")
_POLLS_PER_COMMIT = 2000
_LINK_KEPT_S = 86400.0  # Unheard for longer, a link loses its K window. Clients come and go sooner.
_CLIENT_KEPT_POLLS = 20


class Analyst:
    def __init__(
        self, store: Store, intake: PollIntake, settings: Settings, site_facts: SiteFacts, *, shared: bool
    ) -> None:
        """`shared`: the polls come from InfluxDB, and some are other analyzers' to report on."""
        self._store = store
        self._intake = intake
        self._settings = settings
        self._site_facts = site_facts
        self._shared = shared
        self._stream = LinkStream()
        self._detector: Detector | None = None
        self._link_fading = RollingFading(settings.analysis.fading_window)
        self._client_fading = RollingFading(settings.analysis.fading_window)
        self._faded_to: int | None = None
        self._fitted_to = 0
        memory.size_heap(len(settings.controllers))

    def __call__(self, job: Job) -> None:
        last_id, until_s = self._intake.settled()
        own = {controller.name for controller in self._settings.controllers} if self._shared else None
        layout = self._site_facts.layout and self._site_facts.layout.following(self._store.names.history())
        scope = Scope(own, self._intake.fleet, layout)
        steps: list[Callable[[], None]] = [
            lambda: self._detect(job, scope, last_id, None if self._shared else until_s),
            lambda: self._track_fading(job, scope, last_id),
            lambda: self._fit(scope, last_id, layout),
        ]
        failures = []
        for step in steps:
            try:
                if job.advance():
                    step()
            except Exception as error:  # One analysis that fails must not cost the others.
                failures.append(error)
            memory.give_back()
        if failures:
            raise failures[0]

    def _detect(self, job: Job, scope: Scope, last_id: int, until_s: float | None) -> None:
        store = self._store
        # Held only while it agrees with the store: after any failure it is loaded again.
        detector, self._detector = self._detector, None
        detector = detector or self._load_detector()
        cursor = store.db.get(ANALYZED_POLLS, 0)
        while True:
            ids = [n for n in store.polls.after(cursor, _POLLS_PER_COMMIT) if n <= last_id]
            cursor = ids[-1] if ids else cursor
            caught_up = len(ids) < _POLLS_PER_COMMIT
            alerts: list[Alert] = []
            for batch in batches(store.polls.read(ids)):
                if not job.advance():
                    return
                alerts += detector.update(self._stream.readings(batch), client_levels(batch))
            if caught_up and until_s is not None:
                alerts += detector.update(Readings.join([]), until_s=until_s)
            self._commit(detector, alerts, scope, cursor)
            if caught_up:
                break
        self._detector = detector
        levels = detector.link_levels()
        self._save("levels", time.time(), levels, _LEVEL_FIELDS, np.ones(len(levels.links), bool), scope)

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

    def _commit(self, detector: Detector, alerts: list[Alert], scope: Scope, cursor: int) -> None:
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
            self._store.db.put(ANALYZED_POLLS, cursor)
        for alert in news:
            log_alert(alert)

    def _track_fading(self, job: Job, scope: Scope, last_id: int) -> None:
        polls = self._store.polls
        ids = self._window_ids(last_id) if self._faded_to is None else polls.after(self._faded_to, -1)
        self._faded_to = last_id  # At once: after a failure, a gap is better than readings counted twice.
        newest_s, interval_s = 0.0, 0.0
        for batch in batches(polls.read([n for n in ids if n <= last_id])):
            if not job.advance():
                return
            self._link_fading.add(self._stream.readings(batch))
            self._client_fading.add(Readings.join([poll.client_readings() for poll in batch]))
            newest_s = batch[-1].record.time_s
            interval_s = max(interval_s, *(poll.record.interval_s for poll in batch))
            self._link_fading.forget(newest_s - max(_LINK_KEPT_S, _CLIENT_KEPT_POLLS * interval_s))
            self._client_fading.forget(newest_s - _CLIENT_KEPT_POLLS * interval_s)
        trackers: dict[FigureKind, RollingFading] = {
            "fading": self._link_fading,
            "client_fading": self._client_fading,
        }
        for kind, tracker in trackers.items() if newest_s else ():
            table = tracker.estimates()
            ours = np.array([scope.has_ap(link.rx) for link in table.links], bool)
            self._save(kind, newest_s, table, K_FIELDS, ours, scope)

    def _window_ids(self, last_id: int) -> list[int]:
        """The polls that refill the K windows at a start: more, where fast polls are mostly repeats."""
        polls, ids = self._store.polls, []
        for name in polls.controllers():
            for newest in polls.read(polls.newest(name)):
                repeats = (newest.record.refresh_s or USUAL_REFRESH_S) / newest.record.interval_s
                count = round(self._settings.analysis.fading_window * min(max(repeats, 1), 3))
                ids += polls.newest(name, count, last_id)
        return sorted(ids)

    def _fit(self, scope: Scope, last_id: int, layout: Layout | None) -> None:
        polls, count = self._store.polls, self._settings.analysis.fit_polls
        if layout is None:
            return
        # Only controllers that are still being polled: a fit says how the building is now.
        recent = [polls.newest(name, count, last_id) for name in polls.controllers()]
        if max((ids[-1] for ids in recent if ids), default=0) <= self._fitted_to:
            return
        found = list(polls.read(sorted(n for ids in recent for n in ids)))
        newest_s = max((poll.record.time_s for poll in found), default=0.0)
        fresh = [p for p in found if newest_s - p.record.time_s <= 2 * count * max(p.record.interval_s, 60)]
        outcomes = fit_path_loss(Readings.join([poll.readings() for poll in fresh]), layout, self._site_facts.options)
        ours = [outcome for outcome in outcomes if scope.has_floor(getattr(outcome, "floor", None))]
        self._store.findings.add_fits(newest_s, fits_json(ours), fits_json(ours, points=True))
        self._fitted_to = last_id

    def _save(
        self, kind: FigureKind, time_s: float, table: Any, fields: Sequence[str], rows: Bools, scope: Scope
    ) -> None:
        links: list[Link] = [link for link, wanted in zip(table.links, rows.tolist(), strict=True) if wanted]
        columns = {name: getattr(table, name)[rows] for name in fields}
        narrow = {n: c.astype(np.float32) for n, c in columns.items() if c.dtype == float and not n.endswith("_s")}
        figures = LinkFigures(time_s, links, columns | narrow, scope.names, scope.controllers)
        self._store.findings.add_figures(kind, figures)
