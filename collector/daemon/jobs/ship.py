"""The ship job: moves three cursors through the store, each only past what InfluxDB has taken."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator

from collector.daemon.scheduler import Job
from collector.influx import series
from collector.influx.client import Influx, InfluxError
from collector.influx.client_series import ClientSeries
from collector.model.health import Health
from collector.store.cursors import SHIPPED_ALERTS, SHIPPED_FINDINGS, SHIPPED_POLLS
from collector.store.findings import Fits, LinkFigures
from collector.store.polls.encoding import PollData
from collector.store.store import Store

log = logging.getLogger(__name__)
LINES_PER_WRITE = 5000  # Under 1 MB: InfluxDB's advice, and far below any version's limit.
_LONGEST_BACK_OFF_S = 10
_ITEMS_AT_ONCE = 200
_COMPLAIN_EVERY_S = 600

Stream = Callable[[int], Iterator[tuple[int, Iterable[str]]]]  #: From a cursor to the next ids and their lines.


class Shipper:
    def __init__(
        self,
        store: Store,
        influx: Influx,
        health: Health,
        facts: series.ApFacts,
        client_series: ClientSeries,
        *,
        polls: bool,
    ) -> None:
        """An analyzer passes `polls=False`: its polls came from InfluxDB."""
        self._store = store
        self._influx = influx
        self._health = health
        self._facts = facts
        self._client_series = client_series
        self._streams: dict[str, Stream] = {SHIPPED_ALERTS: self._alerts}
        self._streams |= {SHIPPED_POLLS: self._polls} if polls else {}
        self._streams[SHIPPED_FINDINGS] = self._findings
        self._failure: InfluxError | None = None
        self._back_off_s = 0.0
        self._retry_at = 0.0
        self._complained_at: dict[str, float] = {}

    def __call__(self, job: Job) -> None:
        try:
            if self._failure and time.monotonic() < self._retry_at:
                raise self._failure.with_traceback(None)
            try:
                while job.advance() and sum(self._ship(*stream, job) for stream in self._streams.items()):
                    self._count_backlog()
            except InfluxError as error:
                self._back_off_s = min(2 * self._back_off_s or 0.5, _LONGEST_BACK_OFF_S)
                self._retry_at = time.monotonic() + max(self._back_off_s, error.retry_after_s)
                self._failure = error
                raise
            self._failure, self._back_off_s = None, 0.0
        finally:
            self._count_backlog()

    def _count_backlog(self) -> None:
        if SHIPPED_POLLS in self._streams:
            self._health.influx_backlog = self._store.polls.count_after(self._store.db.get(SHIPPED_POLLS, 0))

    def _ship(self, key: str, items: Stream, job: Job) -> bool:
        """Send about one write's worth of whole items. Gives whether there were any."""
        cursor = reached = self._store.db.get(key, 0)
        batch: list[str] = []
        for reached, lines in items(cursor):  # noqa: B007
            wrote = False
            for line in lines:
                batch.append(line)
                if len(batch) == LINES_PER_WRITE:
                    self._write(batch)
                    batch, wrote = [], True
                    if not job.advance():
                        return False
            if wrote:
                break
        self._write(batch)
        if reached != cursor:
            self._store.db.put(key, reached)
        return reached != cursor

    def _write(self, lines: list[str]) -> None:
        refused, why = self._influx.write(lines) if lines else (0, "")
        self._health.rejected_lines += refused
        if refused:
            self._complain("InfluxDB refused %d lines, which are not sent again: %s", refused, why)

    def _complain(self, message: str, *values: object) -> None:
        if time.monotonic() - self._complained_at.get(message, -_COMPLAIN_EVERY_S) >= _COMPLAIN_EVERY_S:
            self._complained_at[message] = time.monotonic()
            log.warning(message, *values)

    def _alerts(self, cursor: int) -> Iterator[tuple[int, Iterable[str]]]:
        for event_id, alert in self._store.alerts.events_after(cursor, _ITEMS_AT_ONCE):
            yield event_id, [series.alert_line(alert)]

    def _polls(self, cursor: int) -> Iterator[tuple[int, Iterable[str]]]:
        for poll_id in self._store.polls.after(cursor, _ITEMS_AT_ONCE):
            yield poll_id, self._poll_lines(poll_id)

    def _poll_lines(self, poll_id: int) -> Iterator[str]:
        poll = self._store.polls.get(poll_id)
        if isinstance(poll, PollData):
            snapshot = poll.snapshot()
            self._admit((client.mac for client in snapshot.clients), snapshot.time_s)
            yield from series.snapshot_lines(snapshot, self._facts, self._client_series)
        if poll is not None:
            yield series.poll_line(poll.record if isinstance(poll, PollData) else poll)

    def _findings(self, cursor: int) -> Iterator[tuple[int, Iterable[str]]]:
        for finding_id in self._store.findings.after(cursor, _ITEMS_AT_ONCE):
            kind, finding = self._store.findings.get(finding_id)
            lines: Iterable[str] = ()
            if isinstance(finding, Fits):
                lines = series.fit_lines(finding)
            elif isinstance(finding, LinkFigures) and kind == "fading":
                lines = series.fading_lines(finding)
            elif isinstance(finding, LinkFigures) and kind == "client_fading":
                if SHIPPED_POLLS not in self._streams:
                    self._admit((link.tx for link in finding.links), finding.time_s)
                lines = series.fading_lines(finding, self._client_series)
            yield finding_id, lines

    def _admit(self, clients: Iterable[str], time_s: float) -> None:
        if left_out := self._client_series.admit(clients, time_s):
            self._complain("clients.max_series is reached; clients left out of rf_client: %d", left_out)
