"""`rfdrift run` and `rfdrift demo` as real processes, against real servers."""

import json
import signal
import time

from benchmarks.rigs.agents import Agent
from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.machine import RFDRIFT, ROOT, free_port, running, wait_for
from collector.files.sites import site_yaml
from collector.simulator.building import Building
from collector.simulator.changes import ApGain
from collector.simulator.controller import snmp_controller
from collector.simulator.habits import SPED_UP
from collector.simulator.plans import office
from tests.support.agents import ct5508_mib


def test_ct5508_fills_influxdb(tmp_path, influxd):
    with Agent(ct5508_mib()) as agent:
        influx = {"url": influxd.url, "database": "rfdrift"}
        setup = Setup(tmp_path, controllers=[polled(agent.port, interval=None)], influxdb=influx)
        with setup.daemon() as process:
            poll, *_ = wait_for(lambda: influxd.query("SELECT interval_s FROM rf_poll WHERE ok = true"), "a poll")
            second = setup.run("run")
    assert process.returncode == 0
    assert (second.returncode, "already running" in second.stderr) == (1, True)
    assert poll["interval_s"] == 60, "the interval follows the controller"

    def count(measurement, field):
        (row,) = influxd.query(f"SELECT count({field}), sum({field}) FROM {measurement} WHERE time = {poll['time']}ms")
        return row["count"], row["sum"]

    assert count("rf_link", "rssi_dbm") == (5017, -394_763)
    assert (count("rf_radio", "channel")[0], count("rf_client", "rssi_dbm")[0]) == (452, 85)
    assert not influxd.query("SELECT * FROM rf_client WHERE client =~ /:/")
    assert len(setup.run("export").stdout.splitlines()) % 5017 == 1


def test_an_ap_drops_and_recovers(tmp_path, influxd, webhook):
    building = Building(office(12, seed=3), habits=SPED_UP, start_s=time.time(), seed=3)
    name = building.site.floors[0].aps[4].name
    (tmp_path / "site.yaml").write_text(site_yaml(building.site))
    with snmp_controller(building, "public") as agent:
        setup = Setup(
            tmp_path,
            controllers=[polled(agent.port)],
            site="site.yaml",
            drift={"learn": "16s", "hold": "5s"},
            influxdb={"url": influxd.url, "database": "rfdrift"},
            alerts={"channels": [{"kind": "webhook", "url": f"{webhook.url}/s3cret"}]},
        )
        with setup.daemon():
            setup.wait_for_polls(22)
            assert not webhook.requests
            building.changes.append(ApGain(name, -10, at_s=time.time() - building.start_s))
            wait_for(lambda: webhook.alerts, "the alert")
        with setup.daemon():
            setup.wait_for_polls(3)
            assert [alert["state"] for alert in setup.alerts()] == ["firing"]
            building.changes.clear()
            wait_for(lambda: len(influxd.query("SELECT * FROM rf_alert")) == 2 == len(webhook.alerts), "its end")
            setup.wait_for_polls(1)  # The daemon knows from its clock that a slot is over, and `replay` from a reading.
    told = [(alert["kind"], alert["state"]) for alert in webhook.alerts]
    assert told == [("ap_shift", "firing"), ("ap_shift", "resolved")], setup.log
    fired, resolved = webhook.alerts
    assert (fired["aps"], resolved["id"]) == ([name], fired["id"])
    assert -12 < fired["change_db"] < -8
    assert influxd.query("SELECT n, c, aic, n_low FROM rf_fit WHERE chosen = true")
    assert influxd.query("SELECT k, k_moment, samples FROM rf_fading WHERE samples > 20 AND k > 0")
    assert influxd.query("SELECT k FROM rf_client_fading")
    assert "s3cret" not in setup.log

    (tmp_path / "links.csv").write_text(setup.run("export").stdout)
    replayed = json.loads(setup.run("replay", tmp_path / "links.csv", "--json").stdout)["alerts"]
    same = ("id", "kind", "aps", "started", "fired", "resolved", "change_db", "summary")
    assert [[alert[key] for key in same] for alert in replayed] == [[resolved[key] for key in same]]


def test_demo_shows_fits_k_factors_and_an_alert(tmp_path):
    output = tmp_path / "demo.txt"
    with running([*RFDRIFT, "demo", "--listen", f"127.0.0.1:{free_port()}"], output, cwd=ROOT) as process:
        wait_for(lambda: "ALERT" in output.read_text() or process.poll() is not None, "the alert", 90)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
    text = output.read_text()
    assert "Path-loss fits" in text
    assert "K-factors" in text
    assert [line.split()[2:4] for line in text.splitlines() if "ALERT" in line] == [["ap_shift:", "ap-307"]]
