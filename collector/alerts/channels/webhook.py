"""The `webhook` channel: one ALERT as JSON per POST."""

from collections.abc import Sequence
from dataclasses import replace

from collector.alerts.channels.channel import Batch, Channel
from collector.alerts.channels.poster import Poster
from collector.config.alerts import ChannelSettings
from collector.render.serializers.alerts import alert_json
from collector.store.alerts.outbox import Notice


class Webhook(Channel):
    def __init__(self, name: str, settings: ChannelSettings, page_url: str) -> None:
        super().__init__(name, settings, page_url)
        self._poster = Poster(settings.url.get_secret_value(), settings)

    def plan(self, news: Sequence[Notice], standing: Sequence[Notice]) -> list[Batch]:
        """After an outage the receiver hears what it would have heard, in the order in which it happened."""
        events: list[tuple[float, Notice]] = []
        for notice in news:
            alert = notice.alert
            if not notice.delivered:
                events.append((alert.fired_s, Notice(replace(alert, resolved_s=None))))
            if notice.worsened:
                events.append((alert.evidence.get("measured_s", alert.fired_s), notice))
            if alert.resolved_s is not None:
                events.append((max(alert.resolved_s, alert.fired_s), Notice(alert, delivered=True)))
        return [[notice] for _, notice in sorted(events, key=lambda event: event[0])]

    def send(self, batch: Batch, now_s: float) -> None:
        (notice,) = batch
        self._poster.post(alert_json(notice.alert) | {"url": self.link(notice.alert)})
