"""The page, the API and the report show the figures that an alert carries."""

import time
from dataclasses import replace

import pytest

from analyzers.site.model import Floor, PlacedAp, Site
from benchmarks.rigs.pages import add_poll, configured, visiting
from tests.support.delivery import alert, evidence
from tests.support.pages import SCRIPT, Html, read

SITE = Site((Floor("3F", tuple(PlacedAp(name, 10 * n, 7 * (n % 2)) for n, name in enumerate("abc"))),))
FOUND = evidence(("a", "b", -51.3, -60.8), ("a", SCRIPT, -77.7, None), next_best={"explanation": SCRIPT, "score": 3.4})


@pytest.fixture
def setup(tmp_path):
    return configured(tmp_path, SITE)


def recent(**changes):
    return alert(started_s=time.time() - 400, fired_s=time.time() - 100, aps=("a",), links=(("a", "b"),), **changes)


def add_polls(store):
    for ago_s, level_dbm in ((720, -40), (540, -40), (360, -44), (180, -44)):
        add_poll(store, time.time() - ago_s, {("a", "b"): level_dbm, ("b", "c"): -60})


@pytest.mark.parametrize("readings_kept", [True, False])
def test_the_stored_figures_are_shown_whatever_the_readings_say(setup, rfdrift, readings_kept):
    stored = recent(evidence=FOUND)
    with visiting(setup) as client:
        if readings_kept:
            add_polls(client.store)
        client.store.alerts.record([replace(stored, evidence=evidence(("a", "b", -51.3, -55.0))), stored])
        page = read(client, f"/alerts/{stored.id}")
        one, (listed,) = client.get(f"/api/v1/alerts/{stored.id}").json, client.get("/api/v1/alerts").json["alerts"]
    rest = {"measured": "2023-11-14T22:13:20Z", "score": 41.7, "next_best": FOUND["next_best"], "link_count": 2}
    assert listed["evidence"] == rest | {"links": FOUND["links"]}
    assert one == listed | rest | {"evidence": FOUND["links"], "evidence_stored": True}

    assert "a ↔ b: \N{MINUS SIGN}9.5 dB" in page.text  # On the map.
    path = setup.config.with_name("report.html")
    assert rfdrift("report", "-c", setup.config, "-o", path).exit_code == 0
    for text in (page.text, Html(path.read_text(encoding="utf-8")).text):
        assert all(words in text for words in ("51.3", "60.8", "not heard", "Score 41.7", f"{SCRIPT} (score 3.4)"))
        assert "without evidence" not in text


def test_an_alert_without_evidence_is_measured_from_the_readings_and_says_so(setup):
    with visiting(setup) as client:
        add_polls(client.store)
        client.store.alerts.record([old := recent()])
        one = client.get(f"/api/v1/alerts/{old.id}").json
        assert ([link["change_db"] for link in one["evidence"]], one["evidence_stored"]) == ([-4], False)
        assert "stored without evidence" in read(client, f"/alerts/{old.id}").text


@pytest.mark.parametrize(("band", "mark"), [(None, "ap-silent"), ("5", "ap-impaired")])
def test_an_ap_with_one_silent_radio_is_not_drawn_as_dead(setup, band, mark):
    silent = recent(kind="ap_silent", band=band, change_db=None, details={"direction": "both"}, evidence=FOUND)
    with visiting(setup) as client:
        add_polls(client.store)
        client.store.alerts.record([silent])
        for path in ("/", f"/alerts/{silent.id}"):
            assert {"ap-silent", "ap-impaired"} & set(read(client, path).values("class")) == {mark}


def test_the_page_says_how_long_alerts_are_really_kept(setup):
    with visiting(setup) as client:
        assert "kept for 400d" in read(client, "/alerts").text
