"""A controller's `cli` section."""

import re

from pydantic import SecretStr, field_validator

from collector.config.values import Duration, Port, Secret
from collector.files.documents import Section

_FINGERPRINT = re.compile(r"SHA256:[A-Za-z0-9+/]{43}")
_PUBLIC_KEY = re.compile(r"(?:ssh|ecdsa)-[\w-]+ AAAA[A-Za-z0-9+/]+=*")


class CliSettings(Section):
    port: Port = 22
    username: str
    password: Secret
    host_key: str | None = None  #: None trusts the first key seen, and keeps it in state_dir.
    timeout: Duration = 30.0  #: The longest silence that is waited out.
    poll_budget: Duration | None = None  #: None follows the controller's interval.

    @field_validator("username", "password")
    @classmethod
    def _one_line(cls, value: str | SecretStr) -> str | SecretStr:
        # Older releases have both typed into the shell, where a second line would be a command.
        text = value if isinstance(value, str) else value.get_secret_value()
        if not text or re.search(r"[\x00-\x1f\x7f]", text):
            raise ValueError("should be one line of text, with no line break at its end")
        return value

    @field_validator("host_key")
    @classmethod
    def _key_or_fingerprint(cls, text: str) -> str:
        if found := _FINGERPRINT.search(text) or _PUBLIC_KEY.search(text):
            return found[0]
        raise ValueError(
            "should be a fingerprint as `rfdrift check` prints it (SHA256:...), "
            "or a public key as ssh-keyscan prints it (ssh-rsa AAAA...)"
        )
