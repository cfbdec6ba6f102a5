"""The poll job of one controller."""

import logging
import re
import time

from collector.config.controller import ControllerSettings
from collector.daemon.intake import PollIntake
from collector.daemon.scheduler import Job, describe
from collector.model.clients import with_client_medians, with_identity
from collector.model.snapshot import USUAL_REFRESH_S, PollCost
from collector.sources.source import Source
from collector.store.polls.record import PollRecord

log = logging.getLogger(__name__)
FIRST_INTERVAL_S = 60.0  #: Until the controller has told us how often it refreshes.
_WARNINGS_REMEMBERED = 100


class Poller:
    def __init__(
        self, controller: ControllerSettings, source: Source, intake: PollIntake, identity: str, client_key: bytes
    ) -> None:
        self._controller = controller
        self._source = source
        self._intake = intake
        self._identity = identity
        self._client_key = client_key
        self._warned: set[str] = set()
        self._answered = False

    def __call__(self, job: Job) -> None:
        name, began = self._controller.name, time.monotonic()
        try:
            snapshot = self._source.poll()
        except Exception as error:
            if job.advance():  # A poll that our own stopping ended is no failure.
                cost = PollCost(time.monotonic() - began)
                record = PollRecord(
                    controller=name, time_s=0, interval_s=job.state.period_s, error=describe(error), cost=cost
                )
                self._intake.add_now(record, None)
            raise
        if snapshot.partial and not job.advance():
            return
        interval_s = self._controller.interval or snapshot.refresh_s or USUAL_REFRESH_S
        if interval_s != job.state.period_s:
            job.repeat(interval_s, max(interval_s - (time.monotonic() - began), 0))
        snapshot = with_client_medians(with_identity(snapshot, self._identity, self._client_key))
        record = PollRecord.of(snapshot, interval_s)
        self._intake.add_now(record, snapshot)
        self._report(record)

    def _report(self, record: PollRecord) -> None:
        log.log(
            logging.DEBUG if self._answered else logging.INFO,
            "poll %s: %d APs, %d links and %d clients in %.1f s; polling every %g s",
            *(
                record.controller,
                record.aps,
                record.links,
                record.clients,
                record.cost.seconds,
                record.interval_s,
            ),
        )
        self._answered = True
        for warning in record.warnings:
            kind = re.sub(r"\d+", "", warning)
            if kind not in self._warned and len(self._warned) < _WARNINGS_REMEMBERED:
                self._warned.add(kind)
                log.warning("poll %s: %s", record.controller, warning)
