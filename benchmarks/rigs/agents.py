"""A simulated controller's SNMP agent on loopback, to which faults can be added."""

from collector.config.controller import ControllerSettings
from collector.simulator.snmp_agent import Mib, SnmpAgent
from collector.simulator.snmp_mib import values_of_view
from collector.simulator.view import ApView, ClientView, ControllerView, Heard, RadioView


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
