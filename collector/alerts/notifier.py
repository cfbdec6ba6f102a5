"""Takes alerts from the store to one channel: mute, send, retry, and only then record."""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from collector.alerts.channels.channel import Batch, Channel, DeliveryError, RefusedError, RejectedError
from collector.alerts.channels.registry import open_channels
from collector.alerts.stages.backoff import Wait
from collector.config.settings import Settings
from collector.store.alerts.log import AlertLog
from collector.store.alerts.outbox import ChannelIdentity, Notice, Outbox, fingerprint, open_outboxes
from collector.store.alerts.silences import Silences, is_silenced

logger = logging.getLogger(__name__)

_ROUND_S = 3.0  #: No new send starts after this long, so that a long backlog does not hold up a stop.
_REFUSALS_PER_ROUND = 3
_REJECTED_RETRY_S = (60.0, 3600.0)


@dataclass
class _Refusal:
    reason: str = ""
    wait: Wait = field(default_factory=Wait)


class Notifier:
    """Call `deliver` about once a second, from one thread at a time. The rest is safe from any thread."""

    def __init__(self, channel: Channel, outbox: Outbox, silences: Silences) -> None:
        self.name = channel.name
        self.last_error: str | None = None  #: None while all is well.
        self.sent = 0  #: Messages since the start.
        self.failures = 0  #: Sends that failed since the start.
        self._channel = channel
        self._outbox = outbox
        self._silences = silences
        self._outage: str | None = None
        self._retry = Wait()
        self._repeat = Wait()
        self._refusals: dict[str, _Refusal] = {}
        self._unrecorded: Batch = ()
        self._finished_version: object = None

    def deliver(self, now_s: float) -> None:
        """Send what is due. A channel's failure is logged and kept in `last_error`, and is not raised."""
        self._record()
        if not self._retry.over(now_s):
            return
        version = self._outbox.version(now_s)
        repeating = self._channel.repeat_s is not None and self._repeat.over(now_s)
        refusal_due = any(refusal.wait.over(now_s) for refusal in self._refusals.values())
        if version == self._finished_version and not repeating and not refusal_due:
            return

        self._finished_version = None
        self._outbox.admit()
        notices = self._outbox.notices()
        news, muted = self._sift(notices, now_s)
        if ended := [notice for notice in muted if notice.missed]:
            self._outbox.settle(ended)
        standing = [notice for notice in notices if not notice.is_news]
        standing += [replace(notice, worsened=False) for notice in muted if notice.worsened]
        again = [notice for notice in standing if repeating or notice.alert.id in self._refusals]
        due = self._without_waiting(news + again, now_s)
        if self._send_all(self._channel.plan(due, standing), now_s):
            self._finished_version = version
            if repeating:
                self._repeat.start(now_s, self._channel.repeat_s or 0.0)
        self._report()

    def backlog(self, now_s: float | None = None) -> int:
        """Alerts with news that the channel should have heard by now."""
        news, _ = self._sift(self._outbox.notices(unadmitted=True), time.time() if now_s is None else now_s)
        return len(news)

    def send_test(self) -> None:
        """Raises DeliveryError, which says what went wrong."""
        self._channel.send_test()

    def _sift(self, notices: Sequence[Notice], now_s: float) -> tuple[list[Notice], list[Notice]]:
        """The news to send, and the news that is muted. Whoever heard an alert fire always hears it end."""
        silences = self._silences.all()
        news: list[Notice] = []
        muted: list[Notice] = []
        for notice in filter(lambda notice: notice.is_news, notices):
            alert = notice.alert
            holding = [s for s in silences if s.holds_at(now_s) or s.holds_at(alert.resolved_s or now_s)]
            routed = notice.delivered or self._channel.settings.takes(alert)
            wanted = (notice.delivered and not notice.worsened) or (routed and not is_silenced(alert, holding))
            (news if wanted else muted).append(notice)
        return news, muted

    def _without_waiting(self, notices: Sequence[Notice], now_s: float) -> list[Notice]:
        ids = {notice.alert.id for notice in notices}
        self._refusals = {key: refusal for key, refusal in self._refusals.items() if key in ids}
        return [notice for notice in notices if not self._is_waiting(notice, now_s)]

    def _is_waiting(self, notice: Notice, now_s: float) -> bool:
        refusal = self._refusals.get(notice.alert.id)
        return refusal is not None and not refusal.wait.over(now_s)

    def _times_refused(self, batch: Batch) -> int:
        return min(self._refusals.get(notice.alert.id, _Refusal()).wait.failures for notice in batch)

    def _send_all(self, batches: Sequence[Batch], now_s: float) -> bool:
        """Whether each had its turn."""
        began_s = time.monotonic()
        refusals = 0
        for place, batch in enumerate(sorted(batches, key=self._times_refused)):
            out_of_time = place and time.monotonic() - began_s > _ROUND_S
            if out_of_time or place == self._channel.messages_per_round or refusals == _REFUSALS_PER_ROUND:
                return False
            if any(self._is_waiting(notice, now_s) for notice in batch):
                continue  # Its firing was refused just now, so its resolving waits too.
            try:
                self._channel.send(batch, now_s)
            except RefusedError as error:
                refusals += 1
                self._note_refusal(batch, error, now_s)
            except DeliveryError as error:
                self.failures += 1
                self._outage = str(error)
                # Retry-After counts from the answer, and `now_s` is from before the round.
                asked_s = error.retry_after_s and error.retry_after_s + time.monotonic() - began_s
                self._retry.back_off(now_s, at_least_s=asked_s)
                return False
            else:
                self._note_sent(batch)
        self._outage, self._retry = None, Wait()
        return True

    def _note_sent(self, batch: Batch) -> None:
        self.sent += 1
        self._outage, self._retry = None, Wait()
        for notice in batch:
            self._refusals.pop(notice.alert.id, None)
        self._unrecorded = [notice for notice in batch if notice.is_news]
        self._record()

    def _record(self) -> None:
        """If the store fails, as on a full disk, the next round starts here and does not send again."""
        if self._unrecorded:
            self._outbox.settle(self._unrecorded)
            self._unrecorded = ()

    def _note_refusal(self, batch: Batch, error: RefusedError, now_s: float) -> None:
        self.failures += 1
        self._outage = None
        for notice in batch:
            refusal = self._refusals.setdefault(notice.alert.id, _Refusal())
            refusal.reason = str(error)
            refusal.wait.back_off(now_s, *(_REJECTED_RETRY_S if isinstance(error, RejectedError) else ()))
        self._outbox.mark_refused(batch)

    def _report(self) -> None:
        error = None
        if self._outage:
            error = f"channel {self.name} is failing: {self._outage}"
        elif self._refusals:
            alert_id, refusal = next(iter(self._refusals.items()))
            others = " and others" if len(self._refusals) > 1 else ""
            error = f"channel {self.name} refused alert {alert_id}{others}: {refusal.reason}"
        if error and error != self.last_error:
            logger.warning("%s. Alerts are kept and tried again", error)
        elif self.last_error and not error:
            logger.info("channel %s has nothing waiting any more", self.name)
        self.last_error = error
        self._outbox.report(error)


def notifiers(settings: Settings, log: AlertLog) -> list[Notifier]:
    """One for each channel. This makes the store's list of channels match `settings`."""
    channels = open_channels(settings)
    identities = [
        ChannelIdentity(
            channel.service,
            channel.settings.name or "",
            fingerprint(log.db, channel.settings.url.get_secret_value()),
            " ".join((channel.settings.min_severity, *sorted(channel.settings.kinds))),
        )
        for channel in channels
    ]
    outboxes = open_outboxes(log.db, identities)
    return [Notifier(channel, outbox, log.silences) for channel, outbox in zip(channels, outboxes, strict=True)]
