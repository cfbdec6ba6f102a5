"""The result of one check."""

from typing import Literal, NamedTuple


class CheckResult(NamedTuple):
    subject: str  #: A controller's or channel's name, or a config key.
    check: str
    status: Literal["ok", "warning", "failed"]
    message: str  #: Unless all is well, it names the cure.
