"""The whole config file."""

import os
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, field_validator

from collector.config.alerts import AlertSettings
from collector.config.analysis import AnalysisSettings
from collector.config.controller import ControllerSettings
from collector.config.drift import DriftSection
from collector.config.influxdb import InfluxSettings
from collector.config.values import Address, Duration, FilePath, ListenAddress, Secret, lower_case
from collector.config.web import WebSettings
from collector.files.documents import Section, read_document
from collector.model.errors import InputError

_VARIABLE = re.compile(r"\$(\$?)\{([A-Za-z_]\w*)\}")


class ClientSettings(Section):
    identity: Annotated[Literal["hash", "plain", "none"], BeforeValidator(lower_case)] = "hash"
    hash_key: Secret | None = None  #: None: a random key, kept in the store.
    max_series: int = Field(default=20_000, ge=0)


class Settings(Section):
    state_dir: FilePath = Field(default=Path("state"), validate_default=True)
    retention: Duration = 14 * 86400.0
    listen: ListenAddress = Address("127.0.0.1", 9470)
    site: FilePath | None = None
    controllers: tuple[ControllerSettings, ...]
    clients: ClientSettings = ClientSettings()
    influxdb: InfluxSettings | None = None
    analysis: AnalysisSettings = AnalysisSettings()
    drift: DriftSection = DriftSection()
    alerts: AlertSettings = AlertSettings()
    web: WebSettings = WebSettings()

    @field_validator("controllers")
    @classmethod
    def _named_apart(cls, controllers: tuple[ControllerSettings, ...]) -> tuple[ControllerSettings, ...]:
        names = [controller.name for controller in controllers]
        if not names:
            raise ValueError("list at least one controller")
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"two are named {twice}; give each its own name")
        return controllers

    @property
    def alerts_kept_s(self) -> float:
        """How long a resolved alert is kept. Alerts are small, and are what people look back for."""
        return max(self.retention, 400 * 86400)

    @property
    def page_url(self) -> str:
        """Where people reach the status page, with no slash at the end."""
        return (self.web.url or f"http://{self.listen}").rstrip("/")


def load_settings(path: Path, *, secrets: bool = True) -> Settings:
    """Read and check a config file.

    Commands that only read the store pass `secrets=False`, so that they work in a shell that lacks the
    daemon's environment: the sections that reach other systems are then left out.
    """
    if secrets:
        return read_document(path, 1, _expand).parse(Settings, path.absolute().parent)
    document = read_document(path, 1, lambda text: _expand(text, required=False))
    if isinstance(data := document.data, dict):
        for section in ("influxdb", "alerts", "web"):
            data.pop(section, None)
        for controller in data["controllers"] if isinstance(data.get("controllers"), list) else ():
            for key in ("host", "snmp", "cli") if isinstance(controller, dict) else ():
                controller.pop(key, None)
        if unset := _VARIABLE.search(str(data.get("state_dir"))):
            raise InputError(f"{document.where(('state_dir',))}: {_not_set(unset[2])}")
    return document.parse(Settings, path.absolute().parent)


def _not_set(name: str) -> str:
    return (
        f"the environment variable {name} is not set; `export {name}=...`, or add it to the service's environment file"
    )


def _expand(text: str, required: bool = True) -> str:
    """`${NAME}` is an environment variable, or else a systemd credential. `$${NAME}` stays as `${NAME}`."""

    def value_of(match: re.Match[str]) -> str:
        escaped, name = match.groups()
        if escaped:
            return match[0][1:]
        if name in os.environ:
            return os.environ[name]
        credentials = os.environ.get("CREDENTIALS_DIRECTORY")
        if credentials and (file := Path(credentials, name)).is_file():
            return file.read_text(encoding="utf-8").rstrip("\r\n")
        if required:
            raise ValueError(_not_set(name))
        return match[0]

    return _VARIABLE.sub(value_of, text)
