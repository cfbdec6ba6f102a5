"""The `alerts` section."""

import logging
import re
import ssl
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, SecretStr, ValidationInfo, field_validator, model_validator

from analyzers.drift.alert import Alert, Kind, Severity
from collector.config.values import Duration, FilePath, Secret, check_http_url, lower_case
from collector.files.documents import Section

MAX_CHANNELS = 50
SEVERITIES: tuple[Severity, ...] = get_args(Severity)  #: From least to most severe.


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _never(record: logging.LogRecord) -> bool:
    return False


def apprise_plugin(url: str) -> Any:
    """Apprise's sender for `url`. Raises ValueError with the cure."""
    from apprise import Apprise, AppriseAsset

    if re.search(r"[,\s]\w+://", url):
        raise ValueError("should be one URL; give each its own channel")
    logging.getLogger("apprise").addFilter(_never)  # Its messages quote the URL.
    # A redirect would turn the POST into a GET. The images would be fetched from Apprise's site.
    asset = AppriseAsset(
        app_id="rfdrift", app_desc="rfdrift", image_url_mask="", image_url_logo="", http_redirects=False
    )
    try:
        plugin = Apprise.instantiate(url, asset)
    except Exception:  # Each of its many plugins parses URLs in its own way.
        plugin = None
    if plugin is None:
        raise ValueError(
            "is not a URL that Apprise can use. Give a Slack, Teams Workflows or Webex webhook as it was "
            "issued, or a form such as pagerduty://KEY@TOKEN or mailtos://USER:PASSWORD@HOST?to=ADDRESS. "
            "For a server of your own, use kind: webhook"
        )
    return plugin


class ChannelSettings(Section):
    kind: Annotated[Literal["webhook", "alertmanager", "apprise"], BeforeValidator(lower_case)]
    url: Secret
    name: str | None = Field(default=None, min_length=1, max_length=60)
    kinds: Annotated[tuple[Annotated[Kind, BeforeValidator(lower_case)], ...], BeforeValidator(_listed)] = get_args(
        Kind
    )
    min_severity: Annotated[Severity, BeforeValidator(lower_case)] = "info"
    timeout: Duration = Field(default=10.0, le=120)
    headers: dict[str, Secret] = Field(default_factory=dict)
    ca_file: FilePath | None = None

    @field_validator("url")
    @classmethod
    def _usable_url(cls, url: SecretStr, info: ValidationInfo) -> SecretStr:
        text = url.get_secret_value().strip()
        if info.data.get("kind") in ("webhook", "alertmanager"):
            check_http_url(text)
        elif info.data.get("kind") == "apprise":
            apprise_plugin(text)
        return SecretStr(text)

    @field_validator("name")
    @classmethod
    def _plain_name(cls, name: str) -> str:
        if not name.isprintable():
            raise ValueError("should be one line")
        return name

    @field_validator("ca_file")
    @classmethod
    def _certificates(cls, path: Path) -> Path:
        try:
            ssl.create_default_context(cafile=path)
        except OSError:
            raise ValueError(f"{path} cannot be read as certificates; give a PEM file") from None
        return path

    @field_validator("kinds")
    @classmethod
    def _some_kind(cls, kinds: tuple[Kind, ...]) -> tuple[Kind, ...]:
        if not kinds:
            raise ValueError("list at least one kind of alert, or leave the key out for all of them")
        return kinds

    @field_validator("headers")
    @classmethod
    def _sendable(cls, headers: dict[str, SecretStr]) -> dict[str, SecretStr]:
        for name, value in headers.items():
            if not re.fullmatch(r"[\w-]+", name, re.ASCII):
                raise ValueError("a header's name should be letters, digits and dashes, such as Authorization")
            if not re.fullmatch(r"[ -~]+", value.get_secret_value()):
                raise ValueError(f"the value of {name} should be one line of ASCII")
        return headers

    @model_validator(mode="after")
    def _keys_fit_kind(self) -> Self:
        if self.kind == "apprise" and (self.headers or self.ca_file):
            raise ValueError("headers and ca_file are for webhook and alertmanager; remove them")
        return self

    def takes(self, alert: Alert) -> bool:
        severe_enough = SEVERITIES.index(alert.severity) >= SEVERITIES.index(self.min_severity)
        return severe_enough and alert.kind in self.kinds


class AlertSettings(Section):
    channels: tuple[ChannelSettings, ...] = Field(default=(), max_length=MAX_CHANNELS)

    @model_validator(mode="after")
    def _named_apart(self) -> Self:
        names = self.names()
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"two channels are named {twice}; give each its own name")
        return self

    def names(self) -> list[str]:
        """A channel with no name goes by its kind: `webhook`, then `webhook-2`."""
        names: list[str] = []
        for place, channel in enumerate(self.channels):
            earlier = sum(other.kind == channel.kind for other in self.channels[:place])
            names.append(channel.name or (f"{channel.kind}-{earlier + 1}" if earlier else channel.kind))
        return names
