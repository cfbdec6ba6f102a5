import json
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.rigs.machine import ROOT
from benchmarks.rigs.pages import INTERVAL_S, add_poll, configured, visiting
from collector.store.polls.table import Polls
from collector.web.data.history import MOST_POLLS, thin
from tests.support.pages import SCRIPT, read


def fill(client, rssi_dbm, controller="wlc", end_s=None):
    """A poll for each reading of the link from a to b. NaN is no poll at all."""
    end_s = end_s or time.time()
    with client.store.db.transaction():
        for age, level in zip(range(len(rssi_dbm), 0, -1), rssi_dbm, strict=True):
            if not np.isnan(level):
                add_poll(client.store, end_s - age * INTERVAL_S, {("a", "b"): int(level)}, controller)


@pytest.fixture
def blank(tmp_path):
    with visiting(configured(tmp_path)) as client:
        yield client


def test_every_endpoint_gives_strict_json_and_is_in_the_manual(client, floor):
    manual = (ROOT / "docs" / "reference" / "http.md").read_text()
    for rule in client.get("/api/v1/").json["endpoints"]:
        assert f"`{rule}`" in manual
        answer = client.get(rule.replace("ID", floor.alert.id), query_string={"tx": SCRIPT, "rx": "ap-303"})
        assert answer.status_code == 200
        json.loads(answer.text, parse_constant=pytest.fail)


def test_alerts_are_those_of_the_command(client, floor, rfdrift):
    printed = json.loads(rfdrift("alerts", "-c", floor.setup.config, "--json").stdout)["alerts"]
    assert client.get("/api/v1/alerts").json == {"alerts": printed, "total": 1}
    assert client.get("/api/v1/alerts?state=resolved").json["alerts"] == []


def test_links_are_the_latest_poll_a_page_at_a_time(client):
    (poll,) = client.store.polls.latest()
    pages = [client.get(f"/api/v1/links?offset={n}&limit=300").json["links"] for n in (0, 300, 600)]
    listed = [(n["tx_id"], n["rx_id"], n["band"], n["rssi_dbm"]) for page in pages for n in page if n["rssi_dbm"]]
    assert sorted(listed) == sorted((n.tx_mac, n.rx_mac, n.band, n.rssi_dbm) for n in poll.snapshot().links)
    changed = client.get("/api/v1/links?sort=change&limit=30").json["links"]
    assert all(SCRIPT in (link["tx"], link["rx"]) for link in changed)


@pytest.mark.parametrize(
    ("path", "status", "cure"),
    [
        ("links?limit=99999", 400, "0 to 2000"),
        ("links?sort=best", 400, "rssi, change, k"),
        ("alerts?since=soon", 400, "such as 24h"),
        ("series?tx=ap-305", 400, "as rx"),
        ("links?ap=nobody", 404, "No AP"),
        ("alerts/ffff", 404, "No alert"),
    ],
)
def test_errors_are_json_with_the_cure(client, path, status, cure):
    answer = client.get(f"/api/v1/{path}")
    assert answer.status_code == status
    assert cure in answer.json["error"]


def test_a_long_series_is_thinned_and_a_refresh_reads_only_what_is_new(blank, monkeypatch):
    fill(blank, [-50] * 700 + [-70] * 700)
    reads, get = [], Polls.get
    monkeypatch.setattr(Polls, "get", lambda polls, poll_id: reads.append(poll_id) or get(polls, poll_id))
    series = blank.get("/api/v1/series?tx=a&rx=b&since=7d").json
    levels = series["links"][0]["rssi_dbm"]
    assert series["thinned"]
    assert MOST_POLLS / 2 <= len(levels) < len(reads) <= MOST_POLLS + 2
    assert levels == sorted(levels, reverse=True)
    assert levels.count(-50) == pytest.approx(levels.count(-70), abs=3)
    reads.clear()
    add_poll(blank.store, time.time() - 1, {("a", "b"): -40})
    assert blank.get("/api/v1/series?tx=a&rx=b&since=7d").json["links"][0]["rssi_dbm"][-1] == -40
    assert set(reads) == {1401}


@given(st.lists(st.integers(1, 10**6), unique=True, min_size=1, max_size=200).map(sorted), st.integers(3, 50))
def test_thinning_keeps_its_bound_and_both_ends(ids, most):
    kept = thin(ids, most)
    assert len(kept) <= most
    assert (kept[0], kept[-1]) == (ids[0], ids[-1])


def test_an_outage_breaks_the_line_and_a_move_between_controllers_does_not(blank):
    fill(blank, [-50] * 5 + [np.nan] * 20 + [-51] * 5, "spare", time.time() - 5 * INTERVAL_S)
    fill(blank, [-52] * 5)
    assert (
        read(blank, "/link?tx=a&rx=b").charts()["RSSI"]["lines"][0]["y"] == [-50] * 5 + [None] + [-51] * 5 + [-52] * 5
    )


def test_k_over_time_follows_a_rice_channel(blank):
    random, k = np.random.default_rng(0), np.repeat([40.0, 4.0], 220)
    scattered = random.normal(size=(len(k), 2)) @ [1, 1j] / np.sqrt(2)
    fill(blank, np.round(20 * np.log10(abs(np.sqrt(k) + scattered) / np.sqrt(k + 1)) - 60))
    shown = read(blank, "/link?tx=a&rx=b").charts()["K"]["lines"][0]["y"]
    assert np.median(shown[:7]) == pytest.approx(40, rel=0.35)
    assert np.median(shown[-7:]) == pytest.approx(4, rel=0.35)
