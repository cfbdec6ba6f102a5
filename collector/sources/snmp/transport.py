"""All that an SNMP engine has to do: one GETBULK, tried once."""

from typing import Protocol

Value = int | bytes | None  #: None stands for any type that we do not use.
VarBind = tuple[str, Value]  #: A dotted OID with no leading dot, and its value.


class NoAnswer(Exception):
    """Nothing came back in time."""


class BadAnswer(Exception):
    """The answer was an error, such as tooBig, or could not be read."""


class Refused(Exception):
    """A v3 agent rejected the user, a key, or our idea of its clock."""


class Transport(Protocol):
    def bulk(self, after: str, repetitions: int, timeout_s: float) -> list[VarBind]:
        """The rows that follow an OID; none at the end of the agent's view."""

    def close(self) -> None: ...
