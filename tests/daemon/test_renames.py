"""An AP that is renamed keeps its place, and one that is swapped in takes the old one's."""

import json
import logging
import time
from dataclasses import replace
from itertools import groupby
from types import SimpleNamespace

import pytest

from analyzers.drift import Detector
from analyzers.site import Layout
from analyzers.site.model import Floor, PlacedAp, Site
from benchmarks.rigs.pages import configured, visiting
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import load_settings
from collector.daemon.checks.everything import _past_names, _site
from collector.daemon.intake import PollIntake
from collector.daemon.jobs.analyze import Analyst
from collector.model.health import Health
from collector.store.polls.record import PollRecord
from collector.store.store import Store
from tests.release.make_store import MACS, NAMES, PLACES, poll
from tests.support.pages import read
from tests.support.polls import add, steady

SITE = Site((Floor("1F", tuple(PlacedAp(name, *xy) for name, xy in zip(NAMES, PLACES, strict=True))),))
OLD, NEW = MACS[0], "00:2a:10:00:aa:c0"
FIRST = (OLD, "lifts")


@pytest.fixture
def setup(tmp_path):
    return configured(tmp_path, SITE)


@pytest.fixture
def given(monkeypatch):
    """What the detector was told of the AP by the lifts, each time that it was news."""
    seen, update = [], Detector.update

    def watched(self, readings, *more, **options):
        listeners = dict.fromkeys(readings.links[number].rx for number in readings.link.tolist())
        seen.extend((ap, readings.name(ap)) for ap in listeners if ap in (OLD, NEW))
        return update(self, readings, *more, **options)

    monkeypatch.setattr(Detector, "update", watched)
    return lambda: [pair for pair, _ in groupby(seen.pop(0) for _ in range(len(seen)))]


def poll_as(number, mac, name):
    snapshot, swap = poll(number), {OLD: mac}
    return replace(
        snapshot,
        time_s=time.time() - 3600 + 180 * number,
        aps=(snapshot.aps[0]._replace(mac=mac, name=name), *snapshot.aps[1:]),
        radios=(snapshot.radios[0]._replace(ap_mac=mac), *snapshot.radios[1:]),
        links=tuple(
            n._replace(tx_mac=swap.get(n.tx_mac, n.tx_mac), rx_mac=swap.get(n.rx_mac, n.rx_mac)) for n in snapshot.links
        ),
    )


def live(setup, *identities, first=0):
    """One run of a daemon, with a poll for each (MAC, name) of the AP by the lifts. Gives the fit's links."""
    settings = load_settings(setup.config)
    with Store(settings.state_dir, create=True) as store:
        intake = PollIntake(store, Health(), ["wlc"], alerting=True)
        for number, identity in enumerate(identities, first):
            snapshot = poll_as(number, *identity)
            intake.add(PollRecord.of(snapshot, 180), snapshot)
        Analyst(store, intake, settings, SiteFacts(settings), shared=True)(SimpleNamespace(advance=lambda: True))
        return store.findings.latest_fits()[0]["links"]


def exported(setup, rfdrift):
    path = setup.config.with_name("links.csv")
    path.write_text(rfdrift("export", "-c", setup.config).stdout, encoding="utf-8")
    return path, "--site", path.with_name("site.yaml"), "--json"


def test_a_renamed_ap_keeps_its_place_after_its_old_polls_are_gone(setup, caplog):
    caplog.set_level(logging.INFO)
    assert live(setup, FIRST, (OLD, OLD), (OLD, "lobby")) == 56
    assert "renamed from lifts to lobby" in caplog.text
    settings = load_settings(setup.config)
    with Store(settings.state_dir) as store:
        assert store.polls.prune(1e12, 1e12, 1e12) == 3
        (site_facts := SiteFacts(settings)).follow(store.names.history())
    assert site_facts.floor(poll_as(0, OLD, "lobby").aps[0]) == "1F"
    assert "lobby is on the plan as lifts" in caplog.text

    assert live(setup, (OLD, "lobby"), first=3) == 56
    with visiting(setup) as client:
        assert "On the plan aslifts" in read(client, "/ap", name="lobby").text
        assert {ap["floor"] for ap in client.get("/api/v1/aps").json["aps"] if ap["presence"] != "foreign"} == {"1F"}
    outcomes = _site(settings.site, poll_as(0, OLD, "lobby").names(), _past_names(settings), True)
    (warning,) = (outcome for outcome in outcomes if outcome.status != "ok")
    assert "lobby is on the plan as lifts" in warning.message


def test_a_rename_before_the_store_kept_names_is_found_in_its_polls(setup):
    with Store(load_settings(setup.config).state_dir, create=True) as store:
        for number, name in enumerate(("lifts", "lifts", "lobby")):
            add(store, poll_as(number, OLD, name))
        assert store.polls.prune(1e12, 1e12, 1) == 1
    assert live(setup, (OLD, "lobby"), first=3) == 56


def test_fit_and_replay_follow_every_name_in_an_export(setup, rfdrift, given):
    names = [FIRST, (OLD, "lobby"), FIRST, (OLD, "hall")]
    live(setup, *names)
    assert given() == names
    fitted, replayed = (rfdrift(command, *exported(setup, rfdrift)) for command in ("fit", "replay"))
    assert given() == names
    assert json.loads(fitted.stdout)["fits"][0]["links"] == 56
    for result in (fitted, replayed):
        assert "hall is on the plan as lifts" in result.stderr
        assert "APs of the site" not in result.stderr


def test_a_swapped_ap_takes_the_old_ones_place(setup, rfdrift, given):
    assert live(setup, FIRST, FIRST, (NEW, "lifts"), (NEW, "lifts")) == 56
    assert given() == [FIRST, (NEW, "lifts")]
    rfdrift("replay", *exported(setup, rfdrift))
    assert given() == [FIRST, (NEW, "lifts")]
    with visiting(setup) as client:
        aps = [ap for ap in client.get("/api/v1/aps").json["aps"] if ap["id"] in (OLD, NEW)]
        assert [(ap["id"], ap["floor"], ap["replaces"]) for ap in aps] == [(NEW, "1F", [OLD])]
        assert NEW in read(client, "/ap", name=OLD).text
        assert "Not on the plan" not in read(client, "/").text
        series = client.get("/api/v1/series", query_string={"tx": "lifts", "rx": "café"}).json
        assert [sum(level is not None for level in link["rssi_dbm"]) for link in series["links"]] == [4, 4]

    live(setup, FIRST, first=4)  # The old one is put back.
    with visiting(setup) as client:
        assert client.store.names.successors() == {NEW: OLD}


def test_namesakes_on_two_controllers_are_no_swap(tmp_path):
    with Store(tmp_path, create=True) as store:
        intake = PollIntake(store, Health(), ["east", "west"], alerting=True)
        for snapshot in (steady(0, "east"), steady(1, "west", first=10), steady(2, "east", names=("ap-0", "ap-1"))):
            intake.add(PollRecord.of(snapshot, 180), snapshot)
        assert (len(store.names.history()), store.names.successors()) == (6, {})


def test_a_place_passes_to_the_ap_that_had_its_name_last():
    layout = Layout(SITE)
    history = [("a", "lifts"), ("a", "spare"), ("b", "LIFTS"), ("b", "lobby")]
    assert layout.following(history[:2]).find("a", "spare") == 0
    assert [layout.following(history).find(ap, name) for ap, name in dict(history).items()] == [None, 0]
    assert layout.find("b", "lobby") is None
