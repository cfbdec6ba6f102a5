"""One running daemon: the jobs that a config and a role call for."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Literal, Self

from collector.alerts.notifier import Notifier, notifiers
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import Settings
from collector.daemon.intake import PollIntake
from collector.daemon.jobs.poll import FIRST_INTERVAL_S, Poller
from collector.daemon.jobs.prune import prune
from collector.daemon.scheduler import Job, Scheduler
from collector.model.errors import InputError
from collector.model.health import ChannelHealth, Health
from collector.sources.registry import kinds_of, open_source
from collector.store.store import claimed, set_aside
from collector.web.server import check_exposure, serving

Role = Literal["all", "collector", "analyzer"]
STOP_WITHIN_S = 4.0
_LONGEST_STEP_S = 300.0  # Between signs of progress, for a job with no budget of its own.


class Plan:
    """A config that has been checked as far as it can be without touching the state folder."""

    def __init__(self, settings: Settings, role: Role) -> None:
        if role != "all" and settings.influxdb is None:
            raise InputError(f"--role {role} needs an influxdb section: collectors and analyzers meet there")
        for controller in settings.controllers if role != "analyzer" else ():
            if controller.host is None:
                raise InputError(f"controller {controller.name}: to poll it, add host and an snmp or cli section")
        check_exposure(settings)
        self.settings = settings
        self.role = role
        self.site_facts = SiteFacts(settings)


class Daemon:
    """Works while its `with` block lasts."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._settings = plan.settings
        self._interrupts: list[Callable[[], None]] = []
        self._resources = ExitStack()
        self.health = Health(plan.role)
        self.scheduler = Scheduler(self.health)
        self.page_url: str | None = None
        self.stopped_in_time = True

    def __enter__(self) -> Self:
        with ExitStack() as resources:
            self._resources = resources
            self.store = resources.enter_context(claimed(self._settings.state_dir))
            resources.callback(self._set_aside_if_damaged)
            self._add_jobs()
            self.page_url = resources.enter_context(
                serving(self._settings, self.store, self.health, self._plan.site_facts.layout)
            )
            self.scheduler.start()
            self._resources = resources.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self.scheduler.stop()
        for interrupt in self._interrupts:
            threading.Thread(target=interrupt, name="interrupt", daemon=True).start()
        self.stopped_in_time = self.scheduler.wait(STOP_WITHIN_S)
        if self.stopped_in_time:
            self._resources.close()

    def finish_stopping(self, timeout_s: float) -> bool:
        """Wait longer for jobs in the middle of a slow request. The store stays ours until they end."""
        if not self.stopped_in_time and self.scheduler.wait(timeout_s):
            self.stopped_in_time = True
            self._resources.close()
        return self.stopped_in_time

    def _set_aside_if_damaged(self) -> None:
        if self.scheduler.store_damaged:
            self.store.db.close()
            set_aside(self._settings.state_dir)

    def _add_jobs(self) -> None:
        settings, role = self._settings, self._plan.role
        names = [controller.name for controller in settings.controllers]
        intake = PollIntake(self.store, self.health, names, alerting=role != "collector")
        intake.on_new_names = lambda: self._plan.site_facts.follow(self.store.names.history())
        intake.on_new_names()
        if role != "analyzer":
            self._add_polling(intake)
        if settings.influxdb is not None:
            self._add_influx(intake)
        if role != "collector":
            self._add_analysis(intake)
        period_s = min(60, settings.retention, settings.analysis.interval)
        self.scheduler.add("prune", "", lambda _: prune(self.store, settings, self.health), period_s, _LONGEST_STEP_S)

    def _add_polling(self, intake: PollIntake) -> None:
        clients = self._settings.clients
        key = clients.hash_key.get_secret_value().encode() if clients.hash_key else self.store.client_key()
        for controller in self._settings.controllers:
            source = open_source(controller, self._settings.state_dir)
            self._interrupts.append(source.close)
            interval_s = controller.interval or FIRST_INTERVAL_S
            longest_s = _LONGEST_STEP_S + sum(kind.budget_s(controller, interval_s) for kind in kinds_of(controller))
            poller = Poller(controller, source, intake, clients.identity, key)
            self.scheduler.add("poll", controller.name, poller, interval_s, longest_s)

    def _add_influx(self, intake: PollIntake) -> None:
        from collector.daemon.jobs.fetch import Fetcher
        from collector.daemon.jobs.ship import Shipper
        from collector.influx.client import Influx
        from collector.influx.client_series import ClientSeries

        settings, analyzer = self._settings, self._plan.role == "analyzer"
        assert settings.influxdb is not None
        influx = Influx(settings.influxdb)
        self._resources.callback(influx.close)
        longest_s = _LONGEST_STEP_S + 10 * settings.influxdb.timeout
        series = ClientSeries(self.store.db, settings.clients.max_series, settings.retention)
        shipper = Shipper(self.store, influx, self.health, self._plan.site_facts, series, polls=not analyzer)
        self.scheduler.add("ship", "", shipper, 1, longest_s)
        if analyzer:
            fetcher = Fetcher(
                influx, self.store, intake, settings.controllers, look_back_s=max(2 * settings.drift.learn, 3600)
            )
            period_s = min(max(settings.analysis.interval / 10, 1), 30)
            self.scheduler.add("fetch", "", fetcher, period_s, longest_s)

    def _add_analysis(self, intake: PollIntake) -> None:
        from collector.daemon.jobs.analyze import Analyst

        settings, period_s = self._settings, self._settings.analysis.interval
        for notifier in notifiers(settings, self.store.alerts):
            self.scheduler.add("notify", notifier.name, partial(self._notify, notifier), 1, _LONGEST_STEP_S)
        analyst = Analyst(self.store, intake, settings, self._plan.site_facts, shared=self._plan.role == "analyzer")
        job = self.scheduler.add("analyze", "", analyst, period_s, 2 * _LONGEST_STEP_S)
        intake.on_first_readings = partial(job.repeat, period_s, min(period_s, 2))

    def _notify(self, notifier: Notifier, job: Job) -> None:
        notifier.deliver(time.time())
        state = ChannelHealth(notifier.sent, notifier.failures, notifier.backlog(), notifier.last_error)
        self.health.channels[notifier.name] = state
