"""Real daemons that are killed, starved and lied to."""

import glob
import os
import random
import resource
import sqlite3
import time
import urllib.error
import urllib.request

import pytest

from benchmarks.rigs.agents import Agent, small_view
from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.machine import wait_for
from collector.simulator.building import Building
from collector.simulator.changes import ApGain
from collector.simulator.controller import snmp_controller
from collector.simulator.habits import SPED_UP
from collector.simulator.plans import office


def healthz(setup):
    try:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://{setup.settings['listen']}/healthz", timeout=30) as response:
            return response.status
    except urllib.error.HTTPError as error:
        return error.code


def test_killed_again_and_again_while_influxdb_and_the_webhook_are_down(tmp_path, influxd, webhook):
    building = Building(office(12, seed=5), habits=SPED_UP, start_s=time.time(), seed=5)
    name, chance = building.site.floors[0].aps[7].name, random.Random(8)
    with snmp_controller(building, "public") as agent:
        setup = Setup(
            tmp_path,
            controllers=[polled(agent.port)],
            drift={"learn": "16s", "hold": "5s"},
            influxdb={"url": influxd.url, "database": "rfdrift"},
            alerts={"channels": [{"kind": "webhook", "url": webhook.url}]},
        )
        with setup.daemon() as process:
            setup.wait_for_polls(20)
            influxd.down()
            webhook.down()
            building.changes.append(ApGain(name, -10, at_s=time.time() - building.start_s))
            setup.wait_for_polls(2)
            finished = setup.poll_times_ms()
            process.kill()
        for polls in (2, 0, 4):
            with setup.daemon() as process:
                setup.wait_for_polls(polls)
                finished = sorted({*finished, *setup.poll_times_ms()})
                time.sleep(chance.random())
                process.kill()
        with setup.daemon():
            wait_for(setup.alerts, "the alert")
            influxd.up()
            webhook.up()
            wait_for(lambda: webhook.alerts and influxd.query("SELECT * FROM rf_alert"), "delivery")
            setup.wait_for_polls(3)
            stored = setup.poll_times_ms()
            wait_for(lambda: influxd.query(f"SELECT ok FROM rf_poll WHERE time >= {stored[-1]}ms"), "the backlog")
    assert set(finished) <= set(stored)
    links = {row["time"]: row["links"] for row in influxd.query("SELECT links FROM rf_poll")}
    times = [row["time"] for row in influxd.query("SELECT rssi_dbm FROM rf_link")]
    assert all(times.count(time_ms) == links[time_ms] > 0 for time_ms in stored)
    assert [(alert["kind"], alert["aps"]) for alert in webhook.alerts] == [("ap_shift", [name])]


def test_a_controller_that_hangs_delays_no_other_and_is_reported(tmp_path, webhook):
    with Agent() as good, Agent(small_view(first=20)) as bad:
        setup = Setup(
            tmp_path,
            controllers=[polled(bad.port, "bad", timeout="1s"), polled(good.port, "good")],
            drift={"learn": "3s", "hold": "2s"},
            alerts={"channels": [{"kind": "webhook", "url": webhook.url}]},
        )
        with setup.daemon():
            setup.wait_for_polls(4, "bad")
            bad.fault, before = lambda *_: None, len(setup.poll_times_ms("good"))
            wait_for(lambda: webhook.alerts, "collector_down")
            assert len(setup.poll_times_ms("good")) - before > 4, "more polls than the three that failed"
        with setup.daemon():
            bad.fault = None
            wait_for(lambda: len(webhook.alerts) > 1, "its end")
    assert [(alert["kind"], alert["state"], alert["details"]["controller"]) for alert in webhook.alerts] == [
        ("collector_down", "firing", "bad"),
        ("collector_down", "resolved", "bad"),
    ]


def test_sigterm_ends_a_poll_that_hangs(tmp_path):
    with Agent(fault=lambda *_: None) as agent:
        setup = Setup(tmp_path, controllers=[polled(agent.port, timeout="10m")])
        with setup.daemon() as process:
            wait_for(lambda: agent.requests, "a request")
    assert process.returncode == 0


def test_a_full_disk_is_reported_and_outlived(tmp_path):
    with Agent() as agent:
        setup = Setup(tmp_path, controllers=[polled(agent.port)])
        with setup.daemon() as process:
            setup.wait_for_polls(2)
            before = setup.poll_times_ms()
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (30_000, resource.RLIM_INFINITY))
            wait_for(lambda: "Free some disk space" in setup.log and healthz(setup) == 503, "the complaint")
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
            setup.wait_for_polls(2)
            wait_for(lambda: healthz(setup) == 200, "health")
    assert setup.poll_times_ms()[: len(before)] == before
    assert "damaged" not in setup.log


def test_a_store_damaged_under_the_daemon_is_set_aside(tmp_path):
    with Agent() as agent:
        setup = Setup(tmp_path, controllers=[polled(agent.port)])
        with setup.daemon():
            setup.wait_for_polls(2)
        with sqlite3.connect(setup.state / "rfdrift.db") as connection:
            connection.execute("UPDATE detector SET data = x'0102'")
        connection.close()
        with setup.daemon():
            wait_for(lambda: "set aside" in setup.log and setup.log.count("started, with") == 3, "a new start")
            setup.wait_for_polls(1)
    assert (setup.state / "rfdrift.db.damaged-1").exists()


def test_the_clock_steps_either_way(tmp_path, webhook):
    library = next(iter(glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")), None)
    if library is None:
        pytest.skip("libfaketime is not installed; it is in the Debian package libfaketime")
    offset = tmp_path / "offset"
    offset.write_text("+0")
    faked = {"LD_PRELOAD": library, "FAKETIME_TIMESTAMP_FILE": str(offset), "FAKETIME_CACHE_DURATION": "1"}
    building = Building(office(8), habits=SPED_UP, start_s=time.time())
    with snmp_controller(building, "public") as agent:
        setup = Setup(
            tmp_path,
            controllers=[polled(agent.port)],
            drift={"learn": "5s", "hold": "4s"},
            alerts={"channels": [{"kind": "webhook", "url": webhook.url}]},
        )
        with setup.daemon(env=os.environ | faked | {"FAKETIME_DONT_FAKE_MONOTONIC": "1"}):
            setup.wait_for_polls(6)
            before = setup.poll_times_ms()
            for steps, step in enumerate(("-3h", "+400d"), 1):
                offset.with_suffix(".new").write_text(step)
                offset.with_suffix(".new").replace(offset)
                wait_for(lambda: setup.log.count("the clock stepped") == steps, "the step")  # noqa: B023
                setup.wait_for_polls(5)
            assert healthz(setup) == 200
    assert set(before) <= set(setup.poll_times_ms())
    assert not webhook.requests
    assert "ERROR" not in setup.log
