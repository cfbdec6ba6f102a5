import re
import subprocess
import time

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.rigs.machine import ROOT, program
from benchmarks.rigs.pages import add_poll, configured, visiting
from collector.model.health import ChannelHealth, ControllerHealth, Health, JobHealth
from collector.store.polls.record import PollRecord
from tests.support.pages import SCRIPT, read

RULES = ROOT / "deploy" / "prometheus"
CHANNEL = 'chat "ops"\n\\'


def working():
    job = JobHealth("poll", "wlc", 180, 300, time.monotonic(), runs=7)
    return Health("all", [job], {"wlc": ControllerHealth(polls=7)}, {CHANNEL: ChannelHealth(3, 1, 2, None)}, 5)


def samples(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


@pytest.mark.parametrize(
    ("job", "controller", "code", "status"),
    [
        ({}, {}, 200, "ok"),
        ({}, {"failures_in_a_row": 1, "error": "no answer"}, 200, "degraded"),
        ({}, {"failures_in_a_row": 3, "error": "no answer"}, 503, "stalled"),
        ({"progress_at": -1e6}, {}, 503, "stalled"),
        ({"error": "disk full", "broken": True}, {}, 503, "stalled"),
    ],
)
def test_healthz_the_metric_and_the_page_agree(tmp_path, job, controller, code, status):
    health = working()
    vars(health.jobs[0]).update(job)
    vars(health.controllers["wlc"]).update(controller)
    with visiting(configured(tmp_path), health) as client:
        add_poll(client.store, time.time(), {("a", "b"): -60})
        answer = client.get("/healthz")
        assert (answer.status_code, answer.json["status"]) == (code, status)
        assert samples(client)["rfdrift_healthy",] == (code == 200)
        assert client.get("/api/v1/status").json["collection"] == status
        for problem in answer.json["problems"]:
            assert problem["text"] in read(client, "/collection").text


def test_metrics_give_the_figures_and_name_no_ap(floor):
    with visiting(floor.setup, working()) as client:
        found, text, (poll,) = samples(client), client.get("/metrics").text, client.store.polls.records("wlc")
    assert found["rfdrift_aps", "wlc"] == 21
    assert found["rfdrift_poll_last_success_timestamp_seconds", "wlc"] == poll.time_s
    assert found["rfdrift_alerts_firing", "ap_shift", floor.alert.severity] == 1
    assert found["rfdrift_channel_backlog_alerts", CHANNEL] == 2
    assert found["rfdrift_influx_backlog_polls",] == 5
    assert "ap-30" not in text
    assert SCRIPT not in text


def test_a_failed_poll_keeps_the_time_of_the_last_good_one(tmp_path):
    with visiting(configured(tmp_path), working()) as client:
        add_poll(client.store, 1000, {("a", "b"): -60})
        with client.store.polls.adding(PollRecord(controller="wlc", time_s=2000, interval_s=180, error="no"), None):
            pass
        found = samples(client)
    assert found["rfdrift_controller_up", "wlc"] == 0
    assert found["rfdrift_poll_last_success_timestamp_seconds", "wlc"] == 1000


def test_metrics_outlive_the_store(tmp_path):
    with visiting(configured(tmp_path), working()) as client:
        client.store.db.query("DROP TABLE polls")
        found = samples(client)
        assert (found["rfdrift_store_readable",], found["rfdrift_polls_total", "wlc"]) == (0, 7)
        assert client.get("/").status_code == 503


def test_the_rules_and_the_manual_name_what_is_served(floor):
    with visiting(floor.setup, working()) as client:
        served = {key[0] for key in samples(client) if key[0].startswith("rfdrift_")}
    rules = yaml.safe_load((RULES / "rfdrift.rules.yml").read_text())["groups"][0]["rules"]
    watched = {name for rule in rules for name in re.findall(r"rfdrift_\w+", rule["expr"])}
    assert len(watched) > 10
    assert watched <= served
    manual = (ROOT / "docs" / "reference" / "http.md").read_text()
    assert {name for name in served if f"`{name.removeprefix('rfdrift_')}`" not in manual} == set()


def test_promtool_accepts_the_metrics_and_the_rules_fire_as_meant(floor):
    promtool = program("promtool", "prometheus")
    with visiting(floor.setup, working()) as client:
        metrics = client.get("/metrics").text
    for arguments in (
        ("check", "metrics"),
        ("check", "config", RULES / "prometheus.yml"),
        ("test", "rules", ROOT / "tests" / "web" / "rules_test.yml"),
    ):
        done = subprocess.run([promtool, *arguments], input=metrics, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stdout + done.stderr
