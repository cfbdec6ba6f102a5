"""The one way into the store for a poll, whether we made it or read it from InfluxDB."""

import hashlib
import logging
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace

from analyzers.drift.alert import Alert
from collector.analyses.alert_log import log_alert
from collector.model.fleet import Fleet
from collector.model.health import FAILURES_FOR_DOWN, ControllerHealth, Health
from collector.model.snapshot import Ap, Snapshot
from collector.model.times import iso
from collector.sources.registry import sender_aliases
from collector.store.polls.record import PollRecord
from collector.store.store import Store

log = logging.getLogger(__name__)


class PollIntake:
    def __init__(self, store: Store, health: Health, controllers: Iterable[str], *, alerting: bool) -> None:
        self._store = store
        self._health = health
        self._alerting = alerting
        self._lock = threading.RLock()
        self._stamped_ms = 0
        self._down: dict[str, Alert] = {}
        self.fleet = Fleet(sender_aliases)
        self.on_first_readings: Callable[[], None] | None = None
        self.on_new_names: Callable[[], None] | None = None
        self._listed: dict[str, set[str]] = {}  # Each controller's APs, when it last had any.
        self._named: dict[str, tuple[Ap, ...]] = {}  # Each controller's APs, when their names were last stored.
        if not store.names.history():
            self._recover_names()
        for poll in store.polls.latest(with_aps=True):
            self._learn(poll.snapshot())
        for name in controllers:
            recent = store.polls.records(name, FAILURES_FOR_DOWN)
            failed = next((n for n, record in enumerate(recent) if record.error is None), len(recent))
            health.controllers[name] = ControllerHealth(failures_in_a_row=failed)
        for alert in store.alerts.firing():
            if alert.kind != "collector_down":
                continue
            if alert.details["controller"] in health.controllers:
                self._down[alert.details["controller"]] = alert
            else:
                store.alerts.record([replace(alert, resolved_s=max(time.time(), alert.fired_s))], time.time())

    def add_now(self, record: PollRecord, snapshot: Snapshot | None) -> None:
        """Store a poll under the present time, so that all controllers' polls are stored in time order."""
        with self._lock:
            now_ms = round(time.time() * 1000)
            self._stamped_ms = self._stamped_ms + 1 if 0 <= self._stamped_ms - now_ms < 1000 else now_ms
            self.add(replace(record, time_s=self._stamped_ms / 1000), snapshot)

    def add(self, record: PollRecord, snapshot: Snapshot | None, cursor_key: str | None = None) -> None:
        """One transaction: the poll, its effect on `collector_down`, and its time under `cursor_key`."""
        with self._lock:
            if snapshot is not None:
                self._learn(snapshot)
                snapshot = self.fleet.resolve(snapshot)
            state = self._health.controllers.get(record.controller)
            trouble = record.error or self._all_aps_left(record)
            in_a_row = state.failures_in_a_row + 1 if state and trouble else 0
            with self._store.polls.adding(record, snapshot):
                alert = self._outage(record, trouble, in_a_row) if self._alerting else None
                if alert:
                    self._store.alerts.record([alert], time.time())
                if cursor_key:
                    self._store.db.put(cursor_key, record.time_s)
            if alert:
                log_alert(alert)
                self._down.pop(record.controller, None)
                if alert.state == "firing":
                    self._down[record.controller] = alert
            if state:
                state.polls += 1
                state.failures += record.error is not None
                state.failures_in_a_row, state.error = in_a_row, trouble
            if snapshot is not None:
                self._note_names(snapshot)
            if snapshot is not None and (tell := self.on_first_readings):
                self.on_first_readings = None
                tell()

    def settled(self) -> tuple[int, float]:
        """The newest poll's id, and a time before which `add_now` will store no other."""
        with self._lock:
            return self._store.polls.last_id(), time.time() - 0.001

    def _learn(self, snapshot: Snapshot) -> None:
        self.fleet.learn(snapshot)
        if snapshot.aps:
            self._listed[snapshot.controller] = {ap.mac for ap in snapshot.aps}

    def _note_names(self, snapshot: Snapshot) -> None:
        if snapshot.aps == self._named.get(snapshot.controller):
            return
        changes = self._store.names.learn(snapshot.aps, set().union(*self._listed.values()))
        self._named[snapshot.controller] = snapshot.aps
        for ap, former_name, replaces in changes:
            if former_name:
                log.info("AP %s was renamed from %s to %s, and keeps its history", ap.mac, former_name, ap.name)
            if replaces:
                log.info("AP %s was replaced: its MAC was %s, and is now %s", ap.name, replaces, ap.mac)
        if changes and self.on_new_names:
            self.on_new_names()

    def _recover_names(self) -> None:
        """A store of format 1 has the names only in its polls."""
        polls, listed = self._store.polls, {}
        with self._store.db.transaction():
            for snapshot in (poll.snapshot() for poll in polls.read(polls.with_new_aps())):
                listed[snapshot.controller] = {ap.mac for ap in snapshot.aps}
                self._store.names.learn(snapshot.aps, set().union(*listed.values()))

    def _all_aps_left(self, record: PollRecord) -> str | None:
        """A standby has no APs, nor has a controller whose APs failed over to another of ours. Otherwise it is news."""
        if record.aps or record.links or not (listed := self._listed.get(record.controller)):
            return None
        owners = self.fleet.controllers()
        if 2 * sum(owners[mac] == record.controller for mac in listed) <= len(listed):
            return None
        return f"it answers, but its {len(listed)} APs are gone; see whether it restarted or they joined another"

    def _outage(self, record: PollRecord, trouble: str | None, failures_in_a_row: int) -> Alert | None:
        firing = self._down.get(record.controller)
        if trouble is None:
            return firing and replace(firing, resolved_s=max(record.time_s, firing.fired_s))
        if firing or failures_in_a_row < FAILURES_FOR_DOWN:
            return None
        first = self._store.polls.records(record.controller, FAILURES_FOR_DOWN)[-1]
        started_s = first.time_s - first.cost.seconds
        since = iso(started_s, "minutes").replace("T", " ").removesuffix("Z")
        return Alert(
            id=hashlib.sha256(f"collector_down {record.controller} {first.time_s}".encode()).hexdigest()[:12],
            kind="collector_down",
            severity="critical",
            started_s=started_s,
            fired_s=record.time_s,
            summary=(
                f"No readings from controller {record.controller} since {since} UTC, "
                f"so its APs are not being watched: {trouble}"
            ),
            details={"controller": record.controller, "error": trouble},
        )
