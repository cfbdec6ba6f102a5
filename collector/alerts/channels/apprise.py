"""The `apprise` channel: messages that people read, in chat or mail. A storm is folded into one."""

import logging
from collections.abc import Sequence
from functools import partial
from typing import Any

from apprise import NotifyFormat, NotifyType, OverflowMode

from collector.alerts.channels.channel import Batch, Channel, DeliveryError, is_test
from collector.alerts.channels.deadline import Deadline
from collector.alerts.channels.markup import Dialect, MarkupStyle
from collector.alerts.channels.messages import message_of
from collector.alerts.channels.plugin_errors import explained
from collector.config.alerts import ChannelSettings, apprise_plugin
from collector.store.alerts.outbox import Notice

logger = logging.getLogger(__name__)

STORM = 4  #: This many at once are folded.
_LONGEST_BYTES = 2800  #: Under Slack's 3,000 a section, and about as much as anyone reads on a phone.
_NO_MARKUP = ("NotifyEmail", "NotifyJSON", "NotifyForm", "NotifyXML")
_TYPES = {"info": NotifyType.INFO, "warning": NotifyType.WARNING, "critical": NotifyType.FAILURE}


class Apprise(Channel):
    messages_per_round = 1  # Slack takes about one a second.

    def __init__(self, name: str, settings: ChannelSettings, page_url: str) -> None:
        super().__init__(name, settings, page_url)
        self.service = type(self._plugin()).__name__
        self._deadline = Deadline(settings.timeout)

    def plan(self, news: Sequence[Notice], standing: Sequence[Notice]) -> list[Batch]:
        return fold(news)

    def send(self, batch: Batch, now_s: float) -> None:
        plugin, message = self._plugin(), message_of(batch)
        if self.service == "NotifyWebexTeams":
            plugin.notify_format = NotifyFormat.TEXT
        body_format = plugin.resolve_format(NotifyFormat.TEXT)
        # Some services have no title, and Apprise then puts it in the body.
        limit = min(plugin.body_maxlen, _LONGEST_BYTES) - len(message.title.encode()) - 16
        body = self._dialect(body_format, max(limit, 40)).write(message, self._link_of(batch))
        self._notify(plugin, batch, body=body, title=message.title, body_format=body_format)

    def _dialect(self, body_format: NotifyFormat, limit: int) -> Dialect:
        if body_format == NotifyFormat.HTML:
            return Dialect("html", limit, "<br>\n")
        if body_format == NotifyFormat.MARKDOWN:
            return Dialect("markdown", limit, "\n\n")
        style: MarkupStyle = "plain" if self.service in _NO_MARKUP else "chat"
        return Dialect(style, limit, "\n")

    def _link_of(self, batch: Batch) -> str:
        return self.link(batch[0].alert if len(batch) == 1 else None)

    def _plugin(self) -> Any:
        """A new one for each message: a used one throttles by local time, and sleeps when that steps back."""
        plugin = apprise_plugin(self.settings.url.get_secret_value())
        # Its own 4 s would give up on a slow service that then takes the message, and so repeat it.
        plugin.socket_connect_timeout = plugin.socket_read_timeout = self.settings.timeout
        return plugin

    def _notify(self, plugin: Any, batch: Batch, **message: Any) -> None:
        reached: list[object] = []
        plugin.mark_delivered = lambda recipient, *_, **__: reached.append(recipient)
        notify = partial(plugin.notify, **message, notify_type=_type_of(batch), overflow=OverflowMode.UPSTREAM)
        try:
            self._deadline.run(lambda: explained(plugin, notify))
        except DeliveryError as error:
            if not reached or is_test(batch[0].alert):
                raise
            # Trying again for one bad address would repeat the message to all the good ones, without end.
            logger.warning("channel %s reached only some of its recipients: %s", self.name, error)


def fold(notices: Sequence[Notice]) -> list[Batch]:
    return [notices] if len(notices) >= STORM else [[notice] for notice in notices]


def _type_of(batch: Batch) -> NotifyType:
    """Services show it as a colour, and some page by it."""
    firing = {notice.alert.severity for notice in batch if notice.alert.state == "firing"}
    for severity, notify_type in reversed(_TYPES.items()):
        if severity in firing:
            return notify_type
    return NotifyType.INFO if any(notice.missed for notice in batch) else NotifyType.SUCCESS
