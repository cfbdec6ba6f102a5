"""All that an SNMP engine has to do: one GETBULK, tried once."""

import socket
from typing import Protocol

from collector.config.snmp import SnmpSettings
from collector.errors import PollError

Value = int | bytes | None  #: None stands for any type that we do not use.
Row = tuple[str, Value]  #: A dotted OID with no leading dot, and its value.


class NoAnswer(Exception):
    """Nothing came back in time."""


class BadAnswer(Exception):
    """The answer was an error, such as tooBig, or could not be read."""


class Refused(Exception):
    """A v3 agent rejected the user, a key, or our idea of its clock."""


class Transport(Protocol):
    def bulk(self, after: str, repetitions: int, timeout_s: float) -> list[Row]:
        """The rows that follow an OID; none at the end of the agent's view."""

    def close(self) -> None: ...


def open_transport(host: str, settings: SnmpSettings) -> Transport:
    """A fresh transport. A v3 one learns the agent's engine id and clock with its first request."""
    try:
        found = socket.getaddrinfo(host, settings.port, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError):
        raise PollError(f"the name {host} does not resolve; check host, or give the IP address") from None
    # A name with both kinds of address most likely has its agent on IPv4.
    address = str(min(found, key=lambda entry: entry[0] != socket.AF_INET)[4][0])
    if settings.engine != "pysnmp":
        try:
            from collector.sources.snmp.gufo_engine import GufoTransport
        except ImportError:
            if settings.engine == "gufo":
                raise PollError("gufo_snmp is not installed here; set snmp.engine to auto") from None
        else:
            return GufoTransport(address, settings)
    from collector.sources.snmp.pysnmp_engine import PysnmpTransport

    return PysnmpTransport(address, settings)
