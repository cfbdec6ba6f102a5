"""The kinds of value that settings take."""

import ipaddress
import re
from pathlib import Path
from typing import Annotated, Any, NamedTuple
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, ValidationInfo

from collector.model.times import parse_duration


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(text: Any) -> Address:
    if isinstance(text, Address):
        return text
    match = re.fullmatch(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+)):(\d{1,5})", str(text).strip())
    if not match or int(match[3]) > 65535:
        raise ValueError("write HOST:PORT, such as 127.0.0.1:9470")
    return Address(match[1] or match[2], int(match[3]))


def _seconds(value: Any) -> Any:
    return value if isinstance(value, int | float) else parse_duration(str(value))


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    return (info.context or Path()) / path.expanduser()


def parse_host(text: str) -> str:
    host = text.strip().strip("[]")
    try:
        ipaddress.ip_address(host)
    except ValueError:
        if not re.fullmatch(r"\w[\w-]{0,62}(\.\w[\w-]{0,62})*\.?", host, re.ASCII) or re.fullmatch(r"[\d.]+", host):
            raise ValueError("should be a host name or an IP address alone; the port has its own key") from None
    return host


def _filled(secret: SecretStr) -> SecretStr:
    if not secret.get_secret_value():
        raise ValueError("is empty; give it a value")
    return secret


def check_http_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        sound = False
    if not sound or re.search(r"[\x00-\x20]", url):
        raise ValueError("should be a URL that starts with http:// or https://, with no spaces")
    return url


def lower_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


Duration = Annotated[float, BeforeValidator(_seconds)]  #: In seconds.
FilePath = Annotated[Path, AfterValidator(_beside_config)]  #: A relative one starts at the config file.
Host = Annotated[str, AfterValidator(parse_host)]
ListenAddress = Annotated[Address, BeforeValidator(parse_address)]
Port = Annotated[int, Field(ge=1, le=65535)]
Secret = Annotated[SecretStr, AfterValidator(_filled)]
