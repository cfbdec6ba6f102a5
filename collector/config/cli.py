"""A controller's `cli` section."""

from collector.config.values import Port, Secret
from collector.files.documents import Section


class CliSettings(Section):
    port: Port = 22
    username: str
    password: Secret
