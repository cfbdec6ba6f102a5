"""The `alerts` section."""

from collector.config.values import Secret
from collector.files.documents import Section


class ChannelSettings(Section):
    kind: str
    url: Secret


class AlertSettings(Section):
    channels: tuple[ChannelSettings, ...] = ()
