"""What has failed, and when to try again. An outage holds up the whole channel, and a refusal only its alerts."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from collector.alerts.channels.channel import Batch, RefusedError, RejectedError
from collector.alerts.stages.backoff import Wait
from collector.store.alerts.outbox import Notice

_REJECTED_RETRY_S = (60.0, 3600.0)


@dataclass
class _Refusal:
    reason: str = ""
    wait: Wait = field(default_factory=Wait)


class Retries:
    def __init__(self) -> None:
        self._outage: str | None = None
        self._wait = Wait()
        self._refusals: dict[str, _Refusal] = {}

    def may_send(self, now_s: float) -> bool:
        return self._wait.over(now_s)

    def refusal_due(self, now_s: float) -> bool:
        return any(refusal.wait.over(now_s) for refusal in self._refusals.values())

    def was_refused(self, notice: Notice) -> bool:
        return notice.alert.id in self._refusals

    def is_waiting(self, notice: Notice, now_s: float) -> bool:
        return self.was_refused(notice) and not self._refusals[notice.alert.id].wait.over(now_s)

    def times_refused(self, batch: Batch) -> int:
        return min(self._refusals.get(notice.alert.id, _Refusal()).wait.failures for notice in batch)

    def keep_only(self, notices: Sequence[Notice]) -> None:
        ids = {notice.alert.id for notice in notices}
        self._refusals = {key: refusal for key, refusal in self._refusals.items() if key in ids}

    def succeeded(self, batch: Batch = ()) -> None:
        self._outage, self._wait = None, Wait()
        for notice in batch:
            self._refusals.pop(notice.alert.id, None)

    def refused(self, batch: Batch, error: RefusedError, now_s: float) -> None:
        self._outage = None
        for notice in batch:
            refusal = self._refusals.setdefault(notice.alert.id, _Refusal())
            refusal.reason = str(error)
            refusal.wait.back_off(now_s, *(_REJECTED_RETRY_S if isinstance(error, RejectedError) else ()))

    def failed(self, reason: str, now_s: float, at_least_s: float) -> None:
        self._outage = reason
        self._wait.back_off(now_s, at_least_s=at_least_s)

    def trouble(self) -> str | None:
        """What follows the channel's name in a complaint. None while all is well."""
        if self._outage:
            return f"is failing: {self._outage}"
        for alert_id, refusal in self._refusals.items():
            return f"refused alert {alert_id}{' and others' if len(self._refusals) > 1 else ''}: {refusal.reason}"
        return None
