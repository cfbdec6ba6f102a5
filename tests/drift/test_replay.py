import json

import pytest

from collector.files.links import write_links
from collector.files.sites import site_yaml
from collector.render.serializers.alerts import alert_json
from collector.simulator.changes import ApGain, NewWall
from tests.support.drift import building, events_of, final

CHANGES = ApGain("ap-105", -6, at_s=100, until_s=130), NewWall("1F", (28, -5), (28, 30), at_s=160)
QUICK_FLAGS = ("--learn", "90s", "--hold", "9s")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, source = tmp_path_factory.mktemp("replay"), building(*CHANGES, bands=("5",))
    with open(folder / "links.csv", "w", newline="") as file:
        write_links((readings for readings, _ in source.polls(190)), file)
    (folder / "site.yaml").write_text(site_yaml(source.site))
    (folder / "rfdrift.yaml").write_text(
        "site: site.yaml\ndrift: {learn: 90s, hold: 9s}\n"
        "controllers: [{name: wlc, host: 127.0.0.1, snmp: {community: '${NOT_SET_HERE}'}}]\n"
    )
    return folder


def test_replay_gives_the_alerts_of_the_live_detector(rfdrift, folder):
    live = final(events_of(building(*CHANGES, bands=("5",)), 190, with_site=True))
    assert [alert.state for alert in live] == ["resolved", "firing"]
    for flags in (("-c", folder / "rfdrift.yaml"), ("--site", folder / "site.yaml", *QUICK_FLAGS)):
        result = rfdrift("replay", folder / "links.csv", *flags, "--json")
        assert json.loads(result.stdout) == {"alerts": [alert_json(alert) for alert in live]}


def test_the_order_of_the_rows_makes_no_difference(rfdrift, folder, tmp_path):
    header, *rows = (folder / "links.csv").read_text().splitlines()
    (tmp_path / "reversed.csv").write_text("\n".join([header, *reversed(rows)]))
    tables = folder / "links.csv", tmp_path / "reversed.csv"
    first, second = (rfdrift("replay", table, *QUICK_FLAGS).stdout for table in tables)
    assert first == second
    assert "ap-105 lost" in first


@pytest.mark.parametrize(("flags", "title"), [(QUICK_FLAGS, "ap_shift   ap-105"), ((), "No alerts")])
def test_the_figure(rfdrift, folder, tmp_path, flags, title):
    assert rfdrift("replay", folder / "links.csv", *flags, "--plot", tmp_path / "alerts.svg").exit_code == 0
    assert title in (tmp_path / "alerts.svg").read_text()


def test_readings_that_end_before_the_learning_does_say_so(rfdrift, folder):
    result = rfdrift("replay", folder / "links.csv", "--json")
    assert json.loads(result.stdout) == {"alerts": []}
    assert "--learn" in result.stderr


def test_a_file_of_one_unnamed_link(rfdrift, tmp_path):
    rows = [f"{1772841600 + second},{-60 - 12 * (second >= 120) + second % 3}" for second in range(200)]
    (tmp_path / "one.csv").write_text("\n".join(["time,rssi_dbm", *rows]))
    (alert,) = json.loads(rfdrift("replay", tmp_path / "one.csv", *QUICK_FLAGS, "--json").stdout)["alerts"]
    assert alert["summary"].startswith("The link lost 12.0 dB, since 2026-03-07 00:02:0")


def test_a_table_without_times_is_refused(rfdrift, tmp_path):
    (tmp_path / "survey.csv").write_text("tx,rx,rssi_dbm\na,b,-60\n")
    result = rfdrift("replay", tmp_path / "survey.csv")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "time" in result.stderr
