"""A controller's `snmp` section."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from collector.config.values import Duration, Port, Secret, lower_case
from collector.files.documents import Section

# The controller's own screens say "HMAC-SHA" and "CFB-AES-128".
_SPELLINGS = {
    "sha1": "sha",
    "hmacsha": "sha",
    "hmacmd5": "md5",
    "aes128": "aes",
    "cfbaes128": "aes",
    "cbcdes": "des",
}


def _protocol(value: Any) -> Any:
    name = str(value).lower().replace("-", "")
    return _SPELLINGS.get(name, name)


class SnmpSettings(Section):
    port: Port = 161
    community: Secret | None = None
    user: str | None = None
    auth_protocol: Annotated[
        Literal["md5", "sha", "sha224", "sha256", "sha384", "sha512"], BeforeValidator(_protocol)
    ] = "sha"
    auth_password: Secret | None = None
    priv_protocol: Annotated[Literal["des", "aes"], BeforeValidator(_protocol)] = "aes"
    priv_password: Secret | None = None
    engine: Annotated[Literal["auto", "gufo", "pysnmp"], BeforeValidator(lower_case)] = "auto"
    max_requests_per_s: float = Field(default=200, ge=0)
    timeout: Duration = 2.0
    poll_budget: Duration = 150.0

    @model_validator(mode="after")
    def _one_version(self) -> Self:
        if (self.community is None) == (self.user is None):
            raise ValueError("give either community (v2c) or user (v3), and not both")
        if self.user is not None:
            for key in ("auth_password", "priv_password"):
                password = getattr(self, key)
                if password is None or len(password.get_secret_value()) < 8:
                    raise ValueError(f"a v3 user needs {key}, of 8 characters or more")
        return self
