"""Runs jobs on APScheduler, each in a thread of its own, and keeps account of how they do."""

import logging
import threading
import time
import traceback
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path

from apscheduler.events import EVENT_JOB_MAX_INSTANCES, EVENT_JOB_MISSED, JobEvent
from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.interval import IntervalTrigger

from collector.model.errors import RfdriftError
from collector.model.health import Health, JobHealth
from collector.store.database import DamagedStoreError, StoreError

log = logging.getLogger(__name__)
_REPEAT_ERROR_S = 600
_CLOCK_STEP_S = 2


class _Every(IntervalTrigger):
    """APScheduler lists each run that it missed, which after a step of the clock can be millions."""

    def __init__(self, period_s: float, first_in_s: float) -> None:
        super().__init__(seconds=period_s, start_date=datetime.now(UTC) + timedelta(seconds=first_in_s), timezone=UTC)

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        if previous_fire_time is None:
            return self.start_date
        return previous_fire_time + self.interval * (max(now - previous_fire_time, timedelta()) // self.interval + 1)


class Job:
    """What a job's work may ask of the scheduler."""

    def __init__(self, state: JobHealth, scheduler: BackgroundScheduler, stopping: threading.Event) -> None:
        self.state = state
        self.idle = threading.Lock()
        self._scheduler = scheduler
        self._stopping = stopping

    def advance(self) -> bool:
        """For long work: shows progress, and gives whether to go on."""
        self.state.progress_at = time.monotonic()
        return not self._stopping.is_set()

    def repeat(self, period_s: float, first_in_s: float) -> None:
        self.state.period_s = period_s
        if not self._stopping.is_set():
            self._scheduler.reschedule_job(self.state.name, trigger=_Every(period_s, first_in_s))


class Scheduler:
    def __init__(self, health: Health) -> None:
        self._health = health
        # By default APScheduler drops a run that starts a second late.
        defaults = {"coalesce": True, "max_instances": 1, "misfire_grace_time": None}
        self._scheduler = BackgroundScheduler(timezone=UTC, job_defaults=defaults)
        self._scheduler.add_listener(self._skipped, EVENT_JOB_MAX_INSTANCES | EVENT_JOB_MISSED)
        self._jobs: dict[str, Job] = {}
        self._stopping = threading.Event()
        self._logged: dict[str, tuple[str, float]] = {}
        self._clock_offset_s = time.time() - time.monotonic()
        self.store_damaged = False

    def add(self, kind: str, subject: str, work: Callable[[Job], None], period_s: float, longest_s: float) -> Job:
        """The first run is at once. A job never overlaps itself."""
        state = JobHealth(kind, subject, period_s, longest_s, time.monotonic())
        job = self._jobs[state.name] = Job(state, self._scheduler, self._stopping)
        self._health.jobs.append(state)
        self._scheduler.add_executor(ThreadPoolExecutor(1), state.name)
        self._scheduler.add_job(self._run, _Every(period_s, 0), (job, work), id=state.name, executor=state.name)
        return job

    def start(self) -> None:
        self._scheduler.start()

    def stop(self) -> None:
        """Start no more runs."""
        self._stopping.set()
        if self._scheduler.running:
            self._scheduler.shutdown(wait=False)

    def wait(self, timeout_s: float) -> bool:
        """After `stop`: whether every run under way ended in time."""
        deadline = time.monotonic() + timeout_s
        for job in self._jobs.values():
            if not job.idle.acquire(timeout=max(deadline - time.monotonic(), 0)):
                return False
            job.idle.release()
        return True

    def follow_clock(self) -> None:
        """Call often. APScheduler plans by the wall clock, and would sleep through all of a step back."""
        offset_s = time.time() - time.monotonic()
        step_s, self._clock_offset_s = offset_s - self._clock_offset_s, offset_s
        if abs(step_s) > _CLOCK_STEP_S:
            log.warning("the clock stepped by %+.0f s", step_s)
            for job in self._jobs.values():
                due_in_s = job.state.progress_at + job.state.period_s - time.monotonic()
                job.repeat(job.state.period_s, max(due_in_s, 0))

    def _run(self, job: Job, work: Callable[[Job], None]) -> None:
        state = job.state
        with job.idle:
            if self._stopping.is_set():
                return
            began = time.monotonic()
            try:
                work(job)
            except Exception as error:
                self._failed(state, error)
            else:
                if self._logged.pop(state.name, None):
                    log.info("%s: working again", state.name)
                state.error, state.broken = None, False
            state.runs += 1
            state.progress_at = time.monotonic()
            state.last_seconds = state.progress_at - began

    def _failed(self, state: JobHealth, error: Exception) -> None:
        state.failures += 1
        state.broken = isinstance(error, StoreError) or not isinstance(error, RfdriftError)
        state.error = describe(error)
        self.store_damaged |= isinstance(error, DamagedStoreError)
        said, said_at = self._logged.get(state.name, ("", 0.0))
        if not self._stopping.is_set() and (said != state.error or time.monotonic() - said_at > _REPEAT_ERROR_S):
            self._logged[state.name] = state.error, time.monotonic()
            log.log(logging.ERROR if state.broken else logging.WARNING, "%s: %s", state.name, state.error)

    def _skipped(self, event: JobEvent) -> None:
        self._jobs[event.job_id].state.skips += 1


def describe(error: Exception) -> str:
    """The text of a library's exception may quote a secret, so an unforeseen one is given by its place."""
    if isinstance(error, RfdriftError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)[-3:]
    places = " > ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    return f"unexpected {type(error).__name__} at {places}. This is a fault in rfdrift; please report it"
