"""One entry of `controllers`."""

from typing import Self

from pydantic import Field, field_validator, model_validator

from collector.config.cli import CliSettings
from collector.config.snmp import SnmpSettings
from collector.config.values import Duration, Host
from collector.files.documents import Section
from collector.model.text import printable


class ControllerSettings(Section):
    name: str = Field(min_length=1, max_length=100)
    host: Host | None = None  #: An analyzer needs the name alone.
    interval: Duration | None = None  #: None follows the controller's own refresh.
    snmp: SnmpSettings | None = None
    cli: CliSettings | None = None

    @field_validator("name")
    @classmethod
    def _plain_name(cls, name: str) -> str:
        if printable(name) != name or "\\" in name or name != name.strip():
            raise ValueError("should be one line, with no backslash and no space at either end")
        return name

    @model_validator(mode="after")
    def _reachable(self) -> Self:
        if self.host is None and (self.snmp or self.cli):
            raise ValueError("add host, the controller's address")
        if self.host is not None and not (self.snmp or self.cli):
            raise ValueError("add an snmp section, a cli section or both")
        return self
