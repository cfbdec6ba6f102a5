"""The fetch job of an analyzer: takes the collectors' polls from InfluxDB, in time order across controllers.

It also reads the controllers whose APs its own can hear. A cause near the border is then seen whole, and is
reported by one analyzer only (see `Scope`).
"""

import logging
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from collector.config.controller import ControllerSettings
from collector.daemon.intake import PollIntake
from collector.daemon.scheduler import Job
from collector.influx import reading
from collector.influx.client import Influx, InfluxError
from collector.model.times import format_duration, iso
from collector.sources.registry import sender_aliases
from collector.store.cursors import fetched
from collector.store.polls.record import PollRecord
from collector.store.store import Store

log = logging.getLogger(__name__)
ROWS_AT_ONCE = 40_000  #: Or one poll, if that is larger.
_LEAST_PATIENCE_S = 30.0  # Longer than a collector's back-off, so that all backlogs are under way by then.
_FUTURE_S = 300  # Points from a clock that is further ahead wait until their time has come.
_SEARCH_EVERY_POLLS = 20


@dataclass
class _Feed:
    name: str
    own: bool
    taken_s: float
    heard_at: float  #: When its last poll was taken, on the monotonic clock.
    awaited_at: float  #: When its last poll arrived, not counting the time that InfluxDB was away.
    interval_s: float = 60.0
    failure_recorded_at: float = 0.0
    retried_s: float = 0.0
    late: bool = False
    waiting: deque[PollRecord] = field(default_factory=deque)

    def patience_s(self) -> float:
        return max(3 * self.interval_s, _LEAST_PATIENCE_S)


class Fetcher:
    def __init__(
        self,
        influx: Influx,
        store: Store,
        intake: PollIntake,
        controllers: Sequence[ControllerSettings],
        look_back_s: float,
    ) -> None:
        self._influx = influx
        self._store = store
        self._intake = intake
        self._start_s = time.time() - look_back_s
        self._feeds: dict[str, _Feed] = {}
        self._search_in_polls = 0
        self._looked_at = time.monotonic()
        for controller in controllers:
            self._follow(controller.name, own=True, interval_s=controller.interval)

    def __call__(self, job: Job) -> None:
        try:
            while job.advance() and self._take_next():
                self._looked_at = time.monotonic()
        except InfluxError as error:
            for feed in self._feeds.values():
                feed.awaited_at += time.monotonic() - self._looked_at
            self._report_silence(str(error))
            raise
        finally:
            self._looked_at = time.monotonic()
        for feed in self._feeds.values():
            if feed.waiting:  # It is only held back for another.
                feed.heard_at = time.monotonic()
        self._report_silence("nothing new from its collector is in InfluxDB; check that collector, and its clock")

    def _follow(self, name: str, own: bool, interval_s: float | None) -> None:
        # A neighbor found later joins at the present: its past would only come too late to use.
        start_s = max([self._start_s, *(feed.taken_s for feed in self._feeds.values() if not own)])
        feed = _Feed(name, own, self._store.db.get(fetched(name), start_s), time.monotonic(), time.monotonic())
        stored = self._store.polls.records(name)
        feed.interval_s = stored[0].interval_s if stored else interval_s or feed.interval_s
        self._feeds[name] = feed

    def _take_next(self) -> bool:
        for feed in self._feeds.values():
            self._refill(feed)
        if any(feed.waiting for feed in self._feeds.values()):
            self._find_neighbors()
        piece = self._next_piece()
        snapshots = {
            name: reading.snapshots(self._influx, good)
            for name in self._feeds
            if (good := [record for record in piece if record.controller == name and record.error is None])
        }
        for record in piece:
            feed = self._feeds[record.controller]
            snapshot = None if record.error else snapshots[feed.name][record.time_s]
            if snapshot and len(snapshot.links) < record.links and feed.retried_s != record.time_s:
                feed.retried_s = record.time_s  # The write may still be landing. Look once more.
                return False
            self._intake.add(record, snapshot, cursor_key=fetched(feed.name))
            self._note_taken(feed)
            self._search_in_polls -= 1
        return bool(piece)

    def _note_taken(self, feed: _Feed) -> None:
        feed.taken_s, feed.heard_at = feed.waiting.popleft().time_s, time.monotonic()
        was_late, feed.late = feed.late, feed.taken_s < max(other.taken_s for other in self._feeds.values())
        if feed.late and not was_late:
            log.warning(
                "fetch: polls of %s from %s on come after later ones of other controllers. They are stored, and "
                "count for K and fits; drift is judged again from its first timely poll",
                *(feed.name, iso(feed.taken_s)),
            )

    def _refill(self, feed: _Feed) -> None:
        if not feed.waiting:
            feed.waiting.extend(reading.poll_records(self._influx, feed.name, feed.taken_s, time.time() + _FUTURE_S))
            if feed.waiting:
                feed.interval_s = feed.waiting[-1].interval_s
        if feed.waiting:
            feed.awaited_at = time.monotonic()

    def _next_piece(self) -> list[PollRecord]:
        """The oldest polls, as far as no live collector can still deliver an older one."""
        live = [feed for feed in self._feeds.values() if time.monotonic() - feed.awaited_at < feed.patience_s()]
        horizon_s = min((feed.waiting[-1].time_s if feed.waiting else feed.taken_s for feed in live), default=0)
        records = [record for feed in self._feeds.values() for record in feed.waiting]
        piece: list[PollRecord] = []
        rows = 0
        for record in sorted(records, key=lambda record: record.time_s):
            rows += record.links + record.clients + record.radios
            if record.time_s > horizon_s or (piece and rows > ROWS_AT_ONCE):
                break
            if not piece or record.time_s - piece[0].time_s < reading.WIDEST_S:
                piece.append(record)
        return piece

    def _find_neighbors(self) -> None:
        # Early on the other collectors may not have shipped yet, so the search is repeated at first.
        if self._search_in_polls > 0 and self._store.polls.last_id() > _SEARCH_EVERY_POLLS:
            return
        self._search_in_polls = _SEARCH_EVERY_POLLS * len(self._feeds)
        newest = reading.newest_good_polls(self._influx, time.time() + _FUTURE_S)
        others = {name: record for name, record in newest.items() if name not in self._feeds}
        own = [newest[feed.name] for feed in self._feeds.values() if feed.own and feed.name in newest]
        heard = {mac for record in own if others for mac in reading.foreign_senders(self._influx, record)}
        heard |= {alias for mac in heard for alias in sender_aliases(mac)}
        for name, record in others.items() if heard else ():
            if heard & reading.ap_macs(self._influx, record):
                log.info("fetch: also reading %s, whose APs ours hear", name)
                self._follow(name, own=False, interval_s=record.interval_s)
                self._refill(self._feeds[name])

    def _report_silence(self, why: str) -> None:
        """Each poll that fails to arrive counts as a failed one, which leads to `collector_down`."""
        now_at = time.monotonic()
        for feed in self._feeds.values():
            if (
                feed.own
                and now_at - feed.heard_at > feed.patience_s()
                and now_at - feed.failure_recorded_at >= feed.interval_s
            ):
                feed.failure_recorded_at = now_at
                error = f"no poll for over {format_duration(feed.patience_s())}: {why}"
                record = PollRecord(controller=feed.name, time_s=0, interval_s=feed.interval_s, error=error)
                self._intake.add_now(record, None)
