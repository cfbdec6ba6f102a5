"""10,000 quick polls through the whole daemon. Fails unless memory, threads and file handles stay flat.

    python -m benchmarks.soak [--polls 10000]

Twelve APs with a site file, clients that rotate their MACs, an AP that fades and recovers, a second controller
that keeps failing, a real InfluxDB, a webhook and a reader of the status page. It needs Debian's influxdb.
"""

import argparse
import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from benchmarks.probes import fetch, job_metric, status
from benchmarks.rigs.agents import Agent, small_view
from benchmarks.rigs.channels import Receiver
from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.influx import Influxd
from collector.files.sites import site_yaml
from collector.simulator.building import Building
from collector.simulator.changes import ApGain
from collector.simulator.habits import Habits
from collector.simulator.plans import office
from collector.simulator.snmp_agent import SnmpAgent
from collector.simulator.snmp_mib import mib_of_view

# A config file cannot ask for more than a poll a second, so the daemon is started through this.
QUICKLY = """
import sys
from pathlib import Path
from collector.config.settings import load_settings
from collector.daemon import daemon, logs, service
settings = load_settings(Path(sys.argv[-1]))
controllers = [each.model_copy(update={"interval": 0.02}) for each in settings.controllers[:1]]
settings = settings.model_copy(update={"controllers": (*controllers, *settings.controllers[1:])})
logs.start_logging(20)
service.Service(lambda: daemon.Plan(settings, "all")).run()
"""
MOST_GROWTH = 1.10


def rotating_clients(building):
    served = {}

    def mib():
        view = building.view(time.time())
        if served.get("view") is not view:
            prefix = (int(time.time() / 2) % 65536).to_bytes(2).hex(":")
            clients = tuple(c._replace(mac=f"02:{prefix}:00:00:{n:02x}") for n, c in enumerate(view.clients))
            served.update(view=view, mib=mib_of_view(replace(view, clients=clients)))
        return served["mib"]

    return SnmpAgent(mib)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--polls", type=int, default=10_000)
    polls = parser.parse_args().polls
    site = office(12)
    fades = [ApGain(site.floors[0].aps[3].name, -10, at_s=at, until_s=at + 30) for at in range(40, 4000, 60)]
    building = Building(site, fades, habits=Habits(refresh_s=0.5, clients_per_ap=2), start_s=time.time())
    with (
        tempfile.TemporaryDirectory() as folder,
        Influxd(Path(folder, "influxd")) as influxd,
        Receiver() as webhook,
        rotating_clients(building) as agent,
        Agent(small_view(2, 30), lambda _, right: right if time.time() % 40 < 20 else None) as flaky,
    ):
        Path(folder, "site.yaml").write_text(site_yaml(site))
        setup = Setup(
            Path(folder),
            controllers=[polled(agent.port), polled(flaky.port, "flaky", timeout="1s")],
            site="site.yaml",
            retention="30s",
            analysis={"interval": "2s"},
            drift={"learn": "20s", "hold": "5s"},
            influxdb={"url": influxd.url, "database": "rfdrift"},
            alerts={"channels": [{"kind": "webhook", "url": webhook.url}]},
        )
        samples = []
        with setup.daemon(prefix=(sys.executable, "-c", QUICKLY)) as daemon:
            print("  polls  memory, MB  threads  handles  store, MB")
            for tenth in range(1, 11):
                while job_metric(setup, "rfdrift_polls_total", "wlc") < polls * tenth / 10:
                    fetch(f"http://{setup.settings['listen']}/")
                    time.sleep(1)
                figures = (status(daemon.pid, "VmRSS") / 1000, status(daemon.pid, "Threads"))
                samples.append((*figures, len(os.listdir(f"/proc/{daemon.pid}/fd"))))
                size = (setup.state / "rfdrift.db").stat().st_size / 1e6
                print(
                    "{:7} {:11.1f} {:8} {:8} {:10.1f}".format(polls * tenth // 10, *samples[-1], size),
                    flush=True,
                )
        print(f"{len(webhook.alerts)} notifications were delivered.")
        assert "ERROR" not in setup.log, setup.log
    settled = [max(column) for column in zip(*samples[2:5], strict=True)]
    last = [min(column) for column in zip(*samples[-2:], strict=True)]
    if any(late > early * MOST_GROWTH for early, late in zip(settled, last, strict=True)):
        sys.exit(f"Not flat: from {settled} to {last}")


if __name__ == "__main__":
    main()
