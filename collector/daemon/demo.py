"""The demo's set-up: the real daemon, a simulated floor, and an ordinary config that joins them."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from collector.config.settings import Settings
from collector.daemon.daemon import Plan
from collector.files.sites import site_yaml
from collector.simulator.building import Building
from collector.simulator.changes import ApGain
from collector.simulator.controller import snmp_controller
from collector.simulator.habits import SPED_UP
from collector.simulator.plans import u_floor

LEARN_S = 15.0
HOLD_S = 4.0
#: An antenna works loose and is mended; later another does. The daemon is told of neither.
INCIDENTS = (
    ApGain("ap-307", -10, at_s=LEARN_S + 4, until_s=75),
    ApGain("ap-316", -8, at_s=100),
)


@contextmanager
def demo(listen: str | None) -> Iterator[tuple[Plan, Building]]:
    building = Building(u_floor(), INCIDENTS, habits=SPED_UP, start_s=time.time())
    community = secrets.token_hex(8)
    with TemporaryDirectory(prefix="rfdrift-demo-") as folder, snmp_controller(building, community) as agent:
        site = Path(folder, "site.yaml")
        site.write_text(site_yaml(building.site), encoding="utf-8")
        snmp = {"port": agent.port, "community": community, "max_requests_per_s": 0}
        config = {
            "state_dir": folder,
            "retention": "1h",
            "site": site,
            "controllers": [{"name": "demo-wlc", "host": "127.0.0.1", "interval": "1s", "snmp": snmp}],
            "analysis": {"interval": "2s"},
            "drift": {"learn": LEARN_S, "hold": HOLD_S},
        }
        plan = Plan(Settings.model_validate(config | ({"listen": listen} if listen else {})), "all")
        building.start_s = time.time()  # The incidents count from the first poll, however slow the start.
        yield plan, building
