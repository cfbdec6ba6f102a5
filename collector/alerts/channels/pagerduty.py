"""PagerDuty through Apprise. An incident is opened and closed under one dedup key."""

from collections.abc import Sequence
from dataclasses import replace

from apprise import NotifyFormat

from collector.alerts.channels.apprise import Apprise, fold
from collector.alerts.channels.channel import Batch
from collector.alerts.channels.markup import Dialect
from collector.alerts.channels.messages import message_of
from collector.store.alerts.outbox import Notice

_SUMMARY = Dialect("plain", 1024, " ")


class PagerDuty(Apprise):
    def plan(self, news: Sequence[Notice], standing: Sequence[Notice]) -> list[Batch]:
        """A storm is one incident, which closes when the last of its alerts has resolved."""
        triggers: list[Batch] = []
        delivered = [*standing, *(notice for notice in news if notice.delivered)]
        for batch in fold([notice for notice in news if not notice.delivered]):
            key = f"rfdrift-{batch[0].alert.id}"
            triggers.append([Notice(replace(notice.alert, resolved_s=None), False, key) for notice in batch])
            delivered += [Notice(notice.alert, True, key) for notice in batch]
        worse: dict[str, list[Notice]] = {}
        for notice in filter(lambda notice: notice.worsened, news):
            worse.setdefault(notice.reference, []).append(notice)
        still_open = {notice.reference for notice in delivered if notice.alert.state == "firing"}
        closing: dict[str, list[Notice]] = {}
        for notice in delivered:
            if notice.alert.state == "resolved":
                key = "" if notice.reference in still_open else notice.reference
                closing.setdefault(notice.reference, []).append(replace(notice, reference=key))
        return [*triggers, *worse.values(), *closing.values()]

    def send(self, batch: Batch, now_s: float) -> None:
        if not batch[0].reference:
            return  # Part of a storm that is not over.
        plugin, message = self._plugin(), message_of(batch)
        plugin.dedup = batch[0].reference
        plugin.action = "resolve" if batch[0].alert.state == "resolved" else "trigger"
        plugin.click = self._link_of(batch)
        if plugin.source == "Apprise":  # The URL names none.
            plugin.source = "rfdrift"
        titled = replace(message, lines=[f"{message.title}.", *message.lines])
        body = _SUMMARY.write(titled, None)
        self._notify(plugin, batch, body=body, body_format=NotifyFormat.TEXT)
