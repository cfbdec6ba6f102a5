"""The `web` section."""

from collector.config.values import Secret
from collector.files.documents import Section


class WebSettings(Section):
    token: Secret | None = None  #: Needed to listen beyond loopback.
    url: str | None = None  #: How people reach the status page, for the links in alerts.
