"""Chooses the SNMP engine. Each is imported only if it is used."""

import socket

from collector.config.snmp import SnmpSettings
from collector.model.errors import PollError
from collector.sources.snmp.transport import Transport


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
