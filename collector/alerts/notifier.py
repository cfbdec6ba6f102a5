"""Takes alerts from the store to one channel: mute, send, retry, and only then record."""

import logging
import time

from collector.alerts.channels.channel import Channel
from collector.alerts.channels.registry import open_channels
from collector.alerts.stages.backoff import Wait
from collector.alerts.stages.mute import sift
from collector.alerts.stages.record import Recorder
from collector.alerts.stages.retry import Retries
from collector.alerts.stages.send import Sender
from collector.config.settings import Settings
from collector.store.alerts.log import AlertLog
from collector.store.alerts.outbox import ChannelIdentity, Outbox, fingerprint, open_outboxes
from collector.store.alerts.silences import Silences

logger = logging.getLogger(__name__)


class Notifier:
    """Call `deliver` about once a second, from one thread at a time. The rest is safe from any thread."""

    def __init__(self, channel: Channel, outbox: Outbox, silences: Silences) -> None:
        self.name = channel.name
        self.last_error: str | None = None  #: None while all is well.
        self._channel = channel
        self._outbox = outbox
        self._silences = silences
        self._retries = Retries()
        self._recorder = Recorder(outbox)
        self._sender = Sender(channel, self._retries, self._recorder)
        self._repeat = Wait()
        self._finished_version: object = None

    @property
    def sent(self) -> int:
        """Messages since the start."""
        return self._sender.sent

    @property
    def failures(self) -> int:
        """Sends that failed since the start."""
        return self._sender.failures

    def deliver(self, now_s: float) -> None:
        """Send what is due. A channel's failure is logged and kept in `last_error`, and is not raised."""
        retries = self._retries
        self._recorder.catch_up()
        if not retries.may_send(now_s):
            return
        version = self._outbox.version(now_s)
        repeating = self._channel.repeat_s is not None and self._repeat.over(now_s)
        if version == self._finished_version and not repeating and not retries.refusal_due(now_s):
            return

        self._finished_version = None
        self._outbox.admit()
        news, standing, dropped = sift(self._outbox.notices(), self._channel.settings, self._silences.all(), now_s)
        if dropped:
            self._outbox.settle(dropped)
        wanted = news + [notice for notice in standing if repeating or retries.was_refused(notice)]
        retries.keep_only(wanted)
        due = [notice for notice in wanted if not retries.is_waiting(notice, now_s)]
        standing += [notice for notice in news if notice.worsened]  # Due or not, its incident is open.
        if self._sender.send_all(self._channel.plan(due, standing), now_s):
            self._finished_version = version
            if repeating:
                self._repeat.start(now_s, self._channel.repeat_s or 0.0)
        self._report()

    def backlog(self, now_s: float | None = None) -> int:
        """Alerts with news that the channel should have heard by now."""
        notices, now_s = self._outbox.notices(unadmitted=True), time.time() if now_s is None else now_s
        return len(sift(notices, self._channel.settings, self._silences.all(), now_s).news)

    def send_test(self) -> None:
        """Raises DeliveryError, which says what went wrong."""
        self._channel.send_test()

    def _report(self) -> None:
        trouble = self._retries.trouble()
        error = trouble and f"channel {self.name} {trouble}"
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
