"""The life of the process: signals, reloads and systemd."""

import gc
import logging
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue

from collector.daemon import memory, systemd
from collector.daemon.daemon import Daemon, Plan
from collector.daemon.scheduler import describe
from collector.model.errors import RfdriftError

log = logging.getLogger(__name__)
_TICK_S = 0.2
_RELOAD_WITHIN_S = 60.0


class Service:
    def __init__(self, load: Callable[[], Plan], watch: Callable[[Daemon], bool] = lambda _: True) -> None:
        """`watch` is called several times a second, and stops the daemon by giving False."""
        self._load = load
        self._watch = watch
        self._signals: SimpleQueue[int] = SimpleQueue()  # The one queue that a signal handler may use.

    def run(self) -> None:
        """Until SIGTERM or SIGINT. SIGHUP reads the config and the site again."""
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, lambda received, _: self._signals.put(received))
        memory.tune()
        plan: Plan | None = self._load()
        fallback, reload_error = None, None
        while plan is not None:
            with ExitStack() as running:
                try:
                    daemon = running.enter_context(Daemon(plan))
                except RfdriftError as error:
                    if fallback is None:
                        raise
                    reload_error = _reload_failed(error)
                    plan, fallback = fallback, None
                    continue
                gc.collect()  # The daemon before a reload holds a second set of baselines.
                daemon.health.reload_error, reload_error = reload_error, None
                systemd.notify("READY=1")
                page = f"; status page at {daemon.page_url}" if daemon.page_url else ""
                log.info("started, with its state in %s%s", plan.settings.state_dir, page)
                fallback, plan = plan, self._attend(daemon, plan)
                if plan is None:
                    systemd.notify("STOPPING=1")
            if not daemon.finish_stopping(_RELOAD_WITHIN_S if plan else 0):
                # Every write is a transaction, so leaving a job in mid-request loses nothing.
                log.log(logging.ERROR if plan else logging.INFO, "stopped without waiting for a slow job")
                sys.stdout.flush()
                os._exit(1 if plan else 0)
        log.info("stopped")

    def _attend(self, daemon: Daemon, plan: Plan) -> Plan | None:
        """Gives the plan to go on with, or None to stop."""
        period_s, told_at, status = systemd.watchdog_period_s(), float("-inf"), ""
        while self._watch(daemon):
            now_at = time.monotonic()
            daemon.scheduler.follow_clock()
            if period_s and now_at - told_at >= period_s and daemon.health.advancing(now_at):
                systemd.notify("WATCHDOG=1")
                told_at = now_at
            problems = daemon.health.problems(now_at)
            if status != (status := problems[0].text.split("\n")[0] if problems else "all is well"):
                systemd.notify(f"STATUS={status}")
            if daemon.scheduler.store_damaged:
                return plan  # Stopping sets the store aside, and the next start makes a new one.
            with suppress(Empty):
                if self._signals.get(timeout=_TICK_S) != signal.SIGHUP:
                    break
                if reloaded := self._reloaded(daemon):
                    return reloaded
        return None

    def _reloaded(self, daemon: Daemon) -> Plan | None:
        systemd.notify("RELOADING=1", f"MONOTONIC_USEC={time.monotonic_ns() // 1000}")
        try:
            plan = self._load()
        except Exception as error:
            daemon.health.reload_error = _reload_failed(error)
            systemd.notify("READY=1")
            return None
        log.info("reloading with the new config")
        return plan


def _reload_failed(error: Exception) -> str:
    message = f"reload failed, so the old config stays: {describe(error)}"
    log.error("%s", message)
    return message
