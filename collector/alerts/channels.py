"""Builds the channels that the config lists."""

from collector.alerts.alertmanager import Alertmanager
from collector.alerts.channel import Channel
from collector.alerts.webhook import Webhook
from collector.config.alerts import ChannelSettings
from collector.config.settings import Settings
from collector.errors import InputError


def open_channels(settings: Settings) -> list[Channel]:
    """Touches neither the network nor the store. Raises InputError for a channel that could never work."""
    channels = []
    for place, (name, channel) in enumerate(
        zip(settings.alerts.names(), settings.alerts.channels, strict=True)
    ):
        try:
            channels.append(_open(name, channel, settings.page_url))
        except InputError as error:
            raise InputError(f"alerts.channels[{place}].{error}") from None
    return channels


def _open(name: str, settings: ChannelSettings, page_url: str) -> Channel:
    if settings.kind == "webhook":
        return Webhook(name, settings, page_url)
    return Alertmanager(name, settings, page_url)
