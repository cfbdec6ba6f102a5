"""Real SNMP for the tests: a production capture, and net-snmp's agent."""

import gzip
import socket
from contextlib import contextmanager
from functools import cache

from benchmarks.rigs.machine import free_port, program, running, wait_for
from collector.simulator import snmp_wire as wire
from collector.simulator.snmp_agent import Mib
from tests.support.machine import reference


def oid(text):
    return tuple(map(int, text.split(".")))


@cache
def ct5508_mib():
    """The production capture, re-encoded with no help from the code under test."""
    values = {}
    for line in gzip.decompress(reference("snmp/ct5508-7.6.snmprec.gz").read_bytes()).decode().splitlines():
        name, kind, text = line.split("|", 2)
        if kind.endswith("x"):
            values[oid(name)] = wire.tagged(int(kind[:-1]), bytes.fromhex(text))
        elif kind == "4":
            values[oid(name)] = wire.octets(text)
        else:
            values[oid(name)] = wire.object_id(oid(text)) if kind == "6" else wire.integer(int(text), int(kind))
    return Mib(values)


@contextmanager
def snmpd(folder, lines, port=None):
    """net-snmp's agent with this config. Gives its port."""
    port = port or free_port(socket.SOCK_DGRAM)
    folder.mkdir(exist_ok=True)
    (folder / "agent.conf").write_text("\n".join(lines) + "\n")
    log = folder / "agent.log"
    command = [program("snmpd", "snmpd"), "-f", "-Lo", "-C", "-I", "-smux", "-c", folder / "agent.conf"]
    environment = {"SNMP_PERSISTENT_DIR": str(folder), "MIBS": ""}
    with running([*command, f"udp:127.0.0.1:{port}"], log, env=environment):
        wait_for(lambda: "NET-SNMP version" in log.read_text(), "snmpd")
        yield port
