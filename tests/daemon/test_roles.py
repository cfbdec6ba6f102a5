"""Collectors and analyzers as separate processes, meeting in one real InfluxDB."""

import json
import time
from contextlib import ExitStack
from dataclasses import replace

from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.machine import wait_for
from collector.simulator.building import Building
from collector.simulator.changes import ApGain
from collector.simulator.habits import SPED_UP
from collector.simulator.plans import office
from collector.simulator.snmp_agent import SnmpAgent
from collector.simulator.snmp_mib import mib_of_view

DRIFT = {"learn": "18s", "hold": "5s"}


def controller_of(building, owners, name):
    """Serves the APs that `owners` gives to this controller. They still hear all the others."""
    served = {}

    def mib():
        view = building.view(time.time())
        if served.get("view") is not view:
            aps = tuple(ap for ap in view.aps if owners[ap.name] == name)
            served.update(view=view, mib=mib_of_view(replace(view, aps=aps)))
        return served["mib"]

    return SnmpAgent(mib)


def found(alerts):
    """An outage of over 30 s rightly raises `collector_down` too, in the analyzers alone."""
    return sorted((alert["kind"], alert["aps"]) for alert in alerts if alert["kind"] != "collector_down")


def test_two_collectors_and_two_analyzers_raise_what_one_daemon_raises(tmp_path, influxd, webhook):
    building = Building(office(12, seed=2), habits=SPED_UP, start_s=time.time(), seed=2)
    names = [ap.name for ap in building.site.floors[0].aps]
    owners = {name: "east" if n < 6 else "west" for n, name in enumerate(names)}
    influx = {"url": influxd.url, "database": "rfdrift"}
    channels = {"channels": [{"kind": "webhook", "url": webhook.url}]}
    with ExitStack() as stack:
        ports = {name: stack.enter_context(controller_of(building, owners, name)).port for name in ("east", "west")}
        alone = Setup(tmp_path / "alone", controllers=[polled(port, name) for name, port in ports.items()], drift=DRIFT)
        collectors, analyzers = [], []
        for name, port in ports.items():
            collectors.append(Setup(tmp_path / f"c-{name}", controllers=[polled(port, name)], influxdb=influx))
            analyzers.append(
                Setup(
                    tmp_path / f"a-{name}",
                    controllers=[{"name": name}],
                    influxdb=influx,
                    drift=DRIFT,
                    alerts=channels,
                )
            )
        stack.enter_context(alone.daemon())
        for role, setups in (("collector", collectors), ("analyzer", analyzers)):
            for setup in setups:
                stack.enter_context(setup.daemon("--role", role))
        wait_for(lambda: len(collectors[1].poll_times_ms()) > 23, "learning")

        # With InfluxDB away, one AP fails over and one of each controller's fades. It all arrives late.
        influxd.down()
        owners[names[5]] = "west"
        now_s = time.time() - building.start_s
        building.changes += [ApGain(names[5], -10, at_s=now_s + 2), ApGain(names[1], -9, at_s=now_s + 14)]
        wait_for(lambda: alone.log.count("ap_shift firing") == 2, "the single daemon's alerts")
        influxd.up()
        wait_for(lambda: len(found(webhook.alerts)) >= 2, "the analyzers' alerts")
        analyzers[0].wait_for_polls(6)

    assert found(webhook.alerts) == found(alone.alerts()) == [("ap_shift", [names[1]]), ("ap_shift", [names[5]])]
    assert [found(setup.alerts()) for setup in analyzers] == [
        [("ap_shift", [names[1]])],
        [("ap_shift", [names[5]])],
    ]
    assert json.loads(collectors[0].run("alerts", "--json").stdout)["alerts"] == []
    assert {row["controller"] for row in influxd.query("SELECT last(k) FROM rf_fading GROUP BY controller")} == set(
        ports
    )


def test_roles_need_influxdb(tmp_path):
    result = Setup(tmp_path, controllers=[{"name": "wlc"}]).run("run", "--role", "analyzer")
    assert (result.returncode, "needs an influxdb section" in result.stderr) == (2, True)
