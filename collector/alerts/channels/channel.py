"""What every kind of channel does, and how it fails."""

import secrets
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from urllib.parse import quote

from analyzers.drift.alert import Alert
from collector.config.alerts import ChannelSettings
from collector.model.errors import RfdriftError
from collector.store.alerts.outbox import Notice

Batch = Sequence[Notice]
TEST_SUMMARY = "This is a test from rfdrift. The channel works, and nothing is wrong."


class DeliveryError(RfdriftError):
    """The channel is down or busy. The message never holds any part of its URL."""

    def __init__(self, message: str, retry_after_s: float = 0.0) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


class RefusedError(DeliveryError):
    """The channel answered and said no, so the next alert may fare better."""


class RejectedError(RefusedError):
    """The channel said no to this message's content, so trying again soon is of no use."""


class Channel(ABC):
    #: How often the service must hear again of what is still firing.
    repeat_s: float | None = None
    #: For a service that limits its rate.
    messages_per_round: int | None = None

    def __init__(self, name: str, settings: ChannelSettings, page_url: str) -> None:
        self.name = name
        self.settings = settings
        self.service: str = settings.kind  #: A channel keeps its place in the store only within one service.
        self._page_url = page_url

    @abstractmethod
    def plan(self, news: Sequence[Notice], standing: Sequence[Notice]) -> list[Batch]:
        """Split `news` into messages, in order. `standing` is what it was told of that is still firing."""

    @abstractmethod
    def send(self, batch: Batch, now_s: float) -> None:
        """Send one message, within the channel's timeout. Raises DeliveryError."""

    def send_test(self) -> None:
        """Send a made-up alert that is over at once, so that it leaves no incident open."""
        now_s = time.time()
        alert = Alert(
            id=f"test-{secrets.token_hex(4)}",
            kind=self.settings.kinds[0],
            severity="info",
            started_s=now_s,
            fired_s=now_s,
            resolved_s=now_s,
            summary=TEST_SUMMARY,
            details={"test": True},
        )
        for batch in self.plan([Notice(alert)], []):
            self.send(batch, now_s)

    def link(self, alert: Alert | None) -> str:
        """The alert's own page, or the front page."""
        if alert is None or is_test(alert):
            return f"{self._page_url}/"
        return f"{self._page_url}/alerts/{quote(alert.id)}"


def is_test(alert: Alert) -> bool:
    return alert.details.get("test") is True
