"""Builds the channels that the config lists."""

from collector.alerts.channels.alertmanager import Alertmanager
from collector.alerts.channels.channel import Channel
from collector.alerts.channels.webhook import Webhook
from collector.config.alerts import ChannelSettings, apprise_plugin
from collector.config.settings import Settings


def open_channels(settings: Settings) -> list[Channel]:
    """Touches neither the network nor the store."""
    named = zip(settings.alerts.names(), settings.alerts.channels, strict=True)
    return [_kind_of(channel)(name, channel, settings.page_url) for name, channel in named]


def _kind_of(settings: ChannelSettings) -> type[Channel]:
    if settings.kind == "webhook":
        return Webhook
    if settings.kind == "alertmanager":
        return Alertmanager
    # Apprise is large, so only those who use it load it.
    from collector.alerts.channels.apprise import Apprise
    from collector.alerts.channels.pagerduty import PagerDuty

    plugin = apprise_plugin(settings.url.get_secret_value())
    return PagerDuty if type(plugin).__name__ == "NotifyPagerDuty" else Apprise
