"""A building's controller, live on loopback."""

import time
from collections.abc import Callable

from collector.simulator.building import Building
from collector.simulator.snmp_agent import Mib, SnmpAgent
from collector.simulator.snmp_mib import mib_of_view
from collector.simulator.view import ControllerView


def snmp_controller(building: Building, community: str, clock: Callable[[], float] = time.time) -> SnmpAgent:
    """An agent whose tables follow the building."""
    encoded: list[tuple[ControllerView, Mib]] = []

    def mib() -> Mib:
        view = building.view(clock())
        if not encoded or encoded[0][0] is not view:
            encoded[:] = [(view, mib_of_view(view))]
        return encoded[0][1]

    return SnmpAgent(mib, community)
