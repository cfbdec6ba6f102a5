"""SNMP agents on loopback: ours with faults added, and net-snmp's."""

import gzip
import socket
from contextlib import contextmanager
from functools import cache

from collector.config.controller import ControllerSettings
from collector.simulator import snmp_wire as wire
from collector.simulator.snmp_agent import Mib, SnmpAgent
from collector.simulator.snmp_mib import values_of_view
from collector.simulator.view import ApView, ClientView, ControllerView, Heard, RadioView
from tests.support.machine import free_port, program, reference, running, wait_for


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


def mac(number):
    return f"00:2a:10:00:{number:02x}:c0"


def small_view(count=6, first=0, heard=None):
    """Each AP hears all of `heard` (by default, the others) on both bands, and has one client."""
    numbers = range(first, first + count)

    def radio(n, slot, band, channel):
        rows = [Heard(mac(m), slot, channel, -50 - m - 2 * n - slot) for m in heard or numbers if m != n]
        return RadioView(slot, band, channel, power_level=3, neighbors=tuple(rows))

    aps = [
        ApView(f"ap-{n}", mac(n), f"58:97:bd:00:00:{n:02x}", (radio(n, 0, "2.4", 6), radio(n, 1, "5", 36)))
        for n in numbers
    ]
    return ControllerView(tuple(aps), tuple(ClientView(f"02:00:00:00:00:{n:02x}", mac(n), 1, -60, 30) for n in numbers))


class Agent(SnmpAgent):
    """`fault(request, right_answer)` gives what is sent instead. `values` may be replaced while it runs."""

    def __init__(self, values=None, fault=None, **options):
        self.fault = fault
        self.requests = []
        self.serve(values or small_view())
        super().__init__(lambda: self._mib, **options)

    def serve(self, values):
        if isinstance(values, ControllerView):
            values = values_of_view(values)
        self._mib = values if isinstance(values, Mib) else Mib(values)

    def answer(self, request):
        self.requests.append(request)
        right = super().answer(request)
        return self.fault(request, right) if self.fault else right


def controller(port, **snmp):
    credentials = {} if "user" in snmp else {"community": "public"}
    snmp = {"port": port, "max_requests_per_s": 0, **credentials, **snmp}
    return ControllerSettings(name="wlc", host="127.0.0.1", snmp=snmp)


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
