"""The series of /metrics. None has a label per AP, link or client: those are InfluxDB's."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from importlib.metadata import version
from typing import Any, get_args

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from analyzers.drift.alert import Kind, Severity
from collector.model.health import Health
from collector.store.database import StoreError
from collector.store.store import Store

#: A series' name, its help text, and how its value follows from one subject.
MetricRule = tuple[str, str, Callable[[Any], float]]

_OF_CONTROLLER: list[MetricRule] = [
    ("polls_total", "Polls, failed ones too.", lambda state: state.polls),
    ("poll_errors_total", "Polls that failed.", lambda state: state.failures),
    ("poll_errors_in_a_row", "Failed polls since the last good one.", lambda state: state.failures_in_a_row),
]
_OF_LATEST_POLL: list[MetricRule] = [
    ("controller_up", "1 if the latest poll gave readings.", lambda poll: poll.error is None),
    ("poll_duration_seconds", "How long the latest poll took.", lambda poll: poll.cost.seconds),
    ("poll_interval_seconds", "The time between polls.", lambda poll: poll.interval_s),
    ("poll_rows", "Rows that the latest poll read.", lambda poll: poll.cost.rows),
    ("poll_requests", "Requests that the latest poll sent.", lambda poll: poll.cost.requests),
    ("poll_retries", "Requests that the latest poll had to repeat.", lambda poll: poll.cost.retries),
    ("poll_partial", "1 if the latest poll left something unread.", lambda poll: poll.partial),
]
_OF_GOOD_POLL: list[MetricRule] = [
    ("poll_last_success_timestamp_seconds", "When readings were last stored.", lambda poll: poll.time_s),
    ("aps", "APs in the last good poll.", lambda poll: poll.aps),
    ("links", "Neighbor readings in the last good poll.", lambda poll: poll.links),
    ("clients", "Client readings in the last good poll.", lambda poll: poll.clients),
]
_OF_JOB: list[MetricRule] = [
    ("job_runs_total", "Runs of a job.", lambda job: job.runs),
    ("job_errors_total", "Runs that failed.", lambda job: job.failures),
    ("job_skips_total", "Runs left out because the one before was still going.", lambda job: job.skips),
    ("job_duration_seconds", "How long the latest run took.", lambda job: job.last_seconds),
    ("job_failing", "1 if the latest run failed.", lambda job: job.error is not None),
    ("job_stuck", "1 if the job makes no progress.", lambda job: job.stuck(time.monotonic())),
]
_OF_CHANNEL: list[MetricRule] = [
    ("channel_sent_total", "Messages that a channel took.", lambda channel: channel.sent),
    ("channel_errors_total", "Failed attempts to reach a channel.", lambda channel: channel.failures),
    ("channel_backlog_alerts", "Alerts that a channel has yet to take.", lambda channel: channel.backlog),
]
_OF_DAEMON: list[MetricRule] = [
    (
        "healthy",
        "1 while /healthz answers 200.",
        lambda health: not any(problem.fatal for problem in health.problems(time.monotonic())),
    ),
    ("influx_backlog_polls", "Polls that InfluxDB has yet to take.", lambda h: h.influx_backlog or 0),
    ("influx_dropped_polls_total", "Polls deleted before InfluxDB took them.", lambda h: h.dropped_polls),
    ("influx_rejected_lines_total", "Lines that InfluxDB refused.", lambda h: h.rejected_lines),
]


def registry(store: Store, health: Health) -> CollectorRegistry:
    """One per server, so that a reload starts afresh."""
    metrics = CollectorRegistry()
    ProcessCollector(registry=metrics)
    metrics.register(_Daemon(store, health))
    return metrics


class _Daemon(Collector):
    def __init__(self, store: Store, health: Health) -> None:
        self._store = store
        self._health = health
        self._build = (version("rfdrift"), health.role)

    def collect(self) -> Iterator[Metric]:
        health = self._health
        yield from _families([("build_info", "Always 1.", int)], ("version", "role"), {self._build: 1})
        yield from _families(_OF_DAEMON, (), {(): health})
        yield from _families(_OF_CONTROLLER, ("controller",), _labelled(health.controllers))
        yield from _families(_OF_JOB, ("kind", "subject"), {(j.kind, j.subject): j for j in health.jobs})
        yield from _families(_OF_CHANNEL, ("channel",), _labelled(health.channels))
        try:
            stored = list(self._stored())
        except (StoreError, OSError):  # That is when the series above matter most.
            stored = []
        yield from stored
        yield from _families([("store_readable", "1 if the store can be read.", bool)], (), {(): stored})

    def _stored(self) -> Iterator[Metric]:
        polls, names = self._store.polls, list(self._health.controllers)
        latest = {name: record for name in names for record in polls.records(name)}
        good = {name: record for name, record in latest.items() if record.error is None}
        good |= {n: poll.record for n in latest.keys() - good.keys() for poll in polls.read(polls.newest(n))}
        yield from _families(_OF_LATEST_POLL, ("controller",), _labelled(latest))
        yield from _families(_OF_GOOD_POLL, ("controller",), _labelled(good))
        firing = Counter((alert.kind, alert.severity) for alert in self._store.alerts.firing())
        counts = {(kind, level): firing[kind, level] for kind in get_args(Kind) for level in get_args(Severity)}
        yield from _families([("alerts_firing", "Alerts that fire now.", int)], ("kind", "severity"), counts)
        size = self._store.db.path.stat().st_size
        yield from _families([("store_bytes", "The size of the store's file.", int)], (), {(): size})


def _labelled(subjects: Mapping[str, Any]) -> dict[tuple[str, ...], Any]:
    return {(name,): subject for name, subject in list(subjects.items())}


def _families(series: list[MetricRule], labels: tuple[str, ...], subjects: Mapping[Any, Any]) -> Iterator[Metric]:
    for name, meaning, value in series:
        kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
        family = kind(f"rfdrift_{name}", meaning, labels=labels)
        for label_values, subject in subjects.items():
            family.add_metric(label_values, float(value(subject)))
        yield family
