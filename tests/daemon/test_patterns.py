"""Learnt patterns go from the detector to the store, the page and the commands, and can be forgotten."""

import json

import pytest

from analyzers.drift import Detector
from benchmarks.rigs.daemons import Setup
from benchmarks.rigs.pages import visiting
from collector.analyses.scope import Scope
from collector.config.settings import load_settings
from collector.model.fleet import Fleet
from collector.sources.cisco import mac_aliases
from collector.store.store import Store
from tests.release.make_store import configure, run
from tests.support.delivery import pattern
from tests.support.pages import SCRIPT, read
from tests.support.polls import steady


@pytest.fixture
def learnt(monkeypatch):
    known = {each.id: each for each in (pattern(1, summary=SCRIPT), pattern(2, change_db=None, active=False))}
    monkeypatch.setattr(Detector, "patterns", lambda _: list(known.values()))
    monkeypatch.setattr(Detector, "forget", lambda _, pattern_id: bool(known.pop(pattern_id, None)))
    return known


def analyze(config, polls):
    settings = load_settings(config)
    with Store(settings.state_dir, create=True) as store:
        run(store, settings, polls)


def test_a_pattern_is_listed_everywhere_until_it_is_forgotten(tmp_path, rfdrift, learnt):
    setup = Setup(tmp_path, controllers=[{"name": "wlc"}])
    config = setup.config
    analyze(config, range(3))
    listed = json.loads(rfdrift("alerts", "-c", config, "--json").stdout)["patterns"]
    assert [(each["id"], each["last"]) for each in listed] == [(key, "2023-11-14T22:13:20Z") for key in learnt]
    assert json.loads(rfdrift("alerts", "patterns", "-c", config, "--json").stdout) == {"patterns": listed}
    for command in ((), ("patterns",)):
        assert f"LEARNT  link_shift  0001d00r  active\n  {SCRIPT}" in rfdrift("alerts", *command, "-c", config).stdout

    for wrong, complaint in (("000", "2 ids start with"), ("f", "no pattern's id starts with"), ("", "no pattern")):
        refused = rfdrift("alerts", "-c", config, "forget", "0002", wrong)
        assert (refused.exit_code, complaint in refused.stderr) == (2, True)
    with visiting(setup) as client:
        assert client.get("/api/v1/patterns").json == {"patterns": listed}
        assert "next analysis" in rfdrift("alerts", "-c", config, "forget", "0001").stdout
        text = read(client, "/alerts").text
        assert all(words in text for words in (SCRIPT, "Being forgotten", "rfdrift alerts forget 0002d00r"))

    analyze(config, range(3, 4))  # After a restart.
    assert list(learnt) == ["0002d00r"]
    assert json.loads(rfdrift("alerts", "patterns", "-c", config, "--json").stdout) == {"patterns": listed[1:]}


def test_replay_lists_patterns_only_when_there_are_some(tmp_path, rfdrift, learnt):
    analyze(config := configure(tmp_path), range(3))
    (links := tmp_path / "links.csv").write_text(rfdrift("export", "-c", config).stdout, encoding="utf-8")
    assert [each["id"] for each in json.loads(rfdrift("replay", links, "--json").stdout)["patterns"]] == list(learnt)
    assert pattern(2).summary in rfdrift("replay", links).stdout
    learnt.clear()
    assert json.loads(rfdrift("replay", links, "--json").stdout) == {"alerts": []}


def test_a_pattern_at_a_border_is_one_analyzers():
    fleet, snapshots = Fleet(mac_aliases), [steady(0, "east"), steady(0, "west", first=10)]
    for snapshot in snapshots:
        fleet.learn(snapshot)
    east, west = (snapshot.aps[0].mac for snapshot in snapshots)
    patterns = [pattern(ap_ids=ids) for ids in ((east,), (west, east), (west,))]
    assert [Scope({"east"}, fleet, None).has_pattern(each) for each in patterns] == [True, True, False]
    assert [Scope({"west"}, fleet, None).has_pattern(each) for each in patterns] == [False, False, True]
