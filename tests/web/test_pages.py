import shutil
import time
from dataclasses import replace
from typing import get_args
from urllib.parse import urljoin, urlsplit

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analyzers.drift.alert import Alert, Kind
from benchmarks.rigs.pages import HOUR_S, add_poll, configured, live_through, visiting
from collector.daemon.intake import PollIntake
from collector.model.health import Health
from collector.render.serializers.fading import K_MEANING
from collector.simulator.changes import ApOff, ApRename
from collector.simulator.plans import u_floor
from collector.store.polls.record import PollRecord
from collector.web.views.api import ENDPOINTS
from collector.web.views.pages import PAGES
from tests.support.pages import HOSTILE_NAMES, SCRIPT, read

LISTS = ("/", "/alerts", "/aps", "/links", "/models", "/collection")


def test_links_lead_to_pages_on_which_names_are_only_text(client):
    waiting, seen, kinds = ["/"], {"/"}, {}
    while waiting:
        url = waiting.pop(0)
        with client.get(url) as answer:
            assert answer.status_code == 200, url
        kinds[urlsplit(url).path] = kinds.get(urlsplit(url).path, 0) + 1
        if answer.mimetype != "text/html":
            continue
        page = read(client, url)
        for tag, attributes in page.tags:
            assert tag not in ("img", "style"), url
            assert tag != "script" or "static/" in attributes["src"], url
            assert not [name for name in attributes if name.startswith("on") or name == "style"], url
        assert "None" not in page.text, url
        for reference in page.values("href") + page.values("src"):
            assert reference.startswith((".", "#")), "only relative links work behind a proxy's path"
            target = urljoin(url, reference)
            if target not in seen and sum(urlsplit(each).path == urlsplit(target).path for each in seen) < 2:
                seen.add(target)
                waiting.append(target)
    assert {rule for rule in PAGES if "<" not in rule} <= kinds.keys()


@pytest.mark.parametrize("name", HOSTILE_NAMES)
def test_any_name_is_in_the_html_and_has_a_page(client, name):
    assert name in read(client, "/").text
    assert read(client, "/ap", name=name).text.lstrip().removeprefix("(1) ").startswith(f"{name} · rfdrift")
    assert [ap["name"] for ap in client.get("/api/v1/aps", query_string={"q": name}).json["aps"]] == [name]


def test_the_first_screen_says_what_is_firing_and_marks_the_ap(client, floor):
    page = read(client, "/")
    assert "1 alert firing" in page.text
    assert floor.alert.summary in page.text
    classes = page.values("class")
    assert (classes.count("marker ringed"), classes.count("marker")) == (1, 20)
    assert classes.count("ap-lost") == 2  # One is in the key.
    assert 12 <= classes.count("link-lost") <= 15


def test_the_evidence_shows_the_step_that_was_planted(client, floor):
    chart = read(client, f"/alerts/{floor.alert.id}").charts()["Change in RSSI"]
    time_s, median_db = np.array(chart["x"]), np.array(chart["lines"][-1]["y"], float)
    assert np.abs(median_db[time_s < floor.onset_s]).max() < 2
    assert np.abs(median_db[time_s > floor.onset_s] + 9).max() < 2
    assert chart["marks"][0] == [pytest.approx(floor.onset_s, abs=600), "Onset"]
    links = client.get(f"/api/v1/alerts/{floor.alert.id}").json["evidence"]
    assert all(SCRIPT in (link["tx"], link["rx"]) for link in links)
    assert np.median([link["change_db"] for link in links if link["change_db"]]) == pytest.approx(-9, abs=1)


def test_k_is_explained_wherever_it_is_shown(client):
    for path in ("/links", "/ap?name=ap-305", "/link?tx=ap-305&rx=ap-306"):
        assert K_MEANING in read(client, path).text


def test_the_model_page_has_the_fit_and_its_history(client):
    fit = next(fit for fit in client.get("/api/v1/fits").json["fits"] if (fit["band"], fit["class"]) == ("5", "los"))
    page = read(client, "/model?floor=3F&band=5&class=los")
    charts = page.charts()
    assert all(f"{each['aic']:,.1f}" in page.text for each in fit["candidates"])
    assert charts["N over time"]["lines"][0]["y"][-1] == pytest.approx(fit["n"], abs=0.01)
    assert charts["C over time"]["lines"][0]["y"][-1] == pytest.approx(fit["c"], abs=0.01)
    scatter = charts["Path loss against straight-line distance"]
    (direct,) = (line["y"] for line in scatter["lines"] if line["label"] == "Straight line")
    n, c = fit["candidates"][0]["n"][0], fit["candidates"][0]["c"]
    assert direct == pytest.approx(20 * np.log10(fit["freq_mhz"]) + n * np.log10(scatter["x"]) + c, abs=0.1)


def test_search_takes_a_name_a_mac_as_cisco_writes_it_or_an_alert(client, floor):
    digits = floor.site.floors[0].aps[4].mac.replace(":", "").upper()
    for query in ("AP-305", f"{digits[:4]}.{digits[4:8]}.{digits[8:]}"):
        assert read(client, urljoin("/aps", client.get(f"/aps?q={query}").location)).text.count("ap-305 · rfdrift") == 1
    assert client.get(f"/aps?q={floor.alert.id}").location.endswith(f"alerts/{floor.alert.id}")
    assert "2 APs found" in read(client, "/aps", q="3f ap-32").text
    assert "0 APs found" in read(client, "/aps", q="<b>").text


def test_a_new_daemon_claims_nothing(tmp_path):
    with visiting(configured(tmp_path)) as client:
        texts = {path: read(client, path).text for path in LISTS}
        assert "Waiting for the first poll" in texts["/"]
        assert "Add a site file" in texts["/models"]
        add_poll(client.store, time.time(), {("a", "b"): -60})
        assert (
            f"Learning until about {time.strftime('%Y-%m', time.gmtime(time.time() + 86400))}" in read(client, "/").text
        )
        assert "K needs 20 polls" in read(client, "/link?tx=a&rx=b").text


def test_old_readings_are_not_called_healthy(tmp_path):
    with visiting(configured(tmp_path)) as client:
        add_poll(client.store, time.time() - HOUR_S, {("a", "b"): -60})
        assert "Not watching" in read(client, "/").text
        assert "may be out of date" in read(client, "/aps").text


def test_a_collector_does_not_say_that_all_is_quiet(tmp_path):
    with visiting(configured(tmp_path, u_floor()), Health("collector")) as client:
        add_poll(client.store, time.time(), {("ap-301", "stray"): -60})
        texts = {path: read(client, path).text for path in LISTS}
    assert "Collecting only" in texts["/"]
    assert "Not on the plan" in texts["/"]
    assert "learning" not in "".join(texts.values()).lower()


@pytest.mark.parametrize("kind", get_args(Kind))
def test_an_alert_outlives_its_readings_and_its_aps(tmp_path, kind):
    alert = Alert(id="ab", kind=kind, started_s=1e9, fired_s=1e9 + 9, summary="Gone.", aps=("x",), links=(("x", "y"),))
    with visiting(configured(tmp_path)) as client:
        client.store.alerts.record([alert, replace(alert, id="cd", aps=(), links=(), resolved_s=1e9 + 99)])
        for _ in ("with no poll", "with other APs"):
            assert all("Gone." in read(client, path).text for path in ("/", "/alerts/ab", "/alerts/cd"))
            add_poll(client.store, time.time(), {("a", "b"): -60})


def test_a_client_alert_shows_the_median_client(floor, tmp_path):
    shutil.copytree(floor.setup.config.parent, tmp_path, dirs_exist_ok=True)
    with visiting(configured(tmp_path)) as client:
        client.store.alerts.record([replace(floor.alert, id="c1", kind="client_shift", links=())])
        chart = read(client, "/alerts/c1").charts()["RSSI of its median client"]
        (poll,) = client.store.polls.latest()
    radios = [radio for radio in poll.snapshot().radios if radio.ap_mac == floor.alert.details["ap_ids"][0]]
    assert [line["y"][-1] for line in chart["lines"]] == [radio.client_median_dbm for radio in radios]


def test_a_silent_controller_has_its_polls_for_evidence(tmp_path):
    health = Health()
    with visiting(configured(tmp_path), health) as client:
        intake = PollIntake(client.store, health, ["wlc"], alerting=True)
        for attempt in range(3):
            intake.add_now(PollRecord(controller="wlc", time_s=0, interval_s=180, error=f"timeout {attempt}"), None)
        (alert,) = client.store.alerts.firing()
        assert "Collection has stalled" in read(client, "/").text
        assert "timeout 0" in read(client, f"/alerts/{alert.id}").text


def test_a_dead_ap_stays_on_the_graph_and_a_renamed_one_keeps_its_history(tmp_path):
    setup, site = configured(tmp_path, drift={"learn": "1h"}), u_floor()
    changes = [ApOff("ap-305", at_s=2 * HOUR_S), ApRename("ap-304", "lifts", at_s=3.8 * HOUR_S)]
    live_through(setup, site, changes, hours=4, analyses=1)
    with visiting(setup) as client:
        (alert,) = (each for each in client.store.alerts.firing() if each.kind == "ap_silent")
        assert read(client, "/").values("class").count("ap-silent") == 2
        heard = read(client, f"/alerts/{alert.id}").charts()["Links on which it is heard"]["lines"][0]["y"]
        assert (heard[0] > 20, heard[-1]) == (True, 0)
        assert len(read(client, "/link?tx=lifts&rx=ap-303").charts()["RSSI"]["x"]) >= 80


KEYS = st.sampled_from(
    ["name", "tx", "rx", "q", "since", "until", "band", "sort", "start", "limit", "map", "page", "self"]
)
VALUES = st.text(max_size=8) | st.sampled_from(
    ["ap-305", "ap-306", "-1", "0001-01-01", "9999-12-31", "1e999", "5", "²"]
)


@given(st.sampled_from([rule for rule in (*PAGES, *ENDPOINTS) if "<" not in rule]), st.dictionaries(KEYS, VALUES))
def test_no_query_is_our_fault(client, path, query):
    given_aps = {"name": "ap-305", "tx": "ap-305", "rx": "ap-306"}
    assert client.get(path, query_string=given_aps | query).status_code in (200, 302, 400, 404)
