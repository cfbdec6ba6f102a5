from collections import defaultdict
from contextlib import closing
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.rigs.channels import Receiver
from collector.store.alerts.silences import Silence, is_silenced
from tests.support.delivery import FIRED_S, Office, alert, resolved, webhook


@pytest.fixture
def log(office):
    office.start()
    return office.log


def history(log, cursor=0, limit=100):
    return [(number, event.state, event.change_db) for number, event in log.events_after(cursor, limit)]


def test_an_alert_comes_back_as_it_went_in(log):
    wall = alert(kind="region_shift", aps=("a\udc80", "b'"), links=(("a", "b"),), details={"at": [1.5, 2]})
    log.record([wall], FIRED_S)
    assert log.get(wall.id) == wall
    assert log.firing() == [wall]
    assert log.get("nothing") is None


def test_events_are_the_firing_and_the_resolving_as_they_stood(log):
    deeper = replace(alert(), change_db=-9.0)
    log.record([alert(), alert(), deeper, resolved(deeper), resolved(deeper)], FIRED_S)
    assert history(log) == [(1, "firing", -6.2), (2, "resolved", -9.0)]
    assert history(log, cursor=1) == history(log)[1:]
    assert history(log, limit=1) == history(log)[:1]


def test_readings_analyzed_again_do_not_revive_an_alert_but_a_later_firing_does(log):
    log.record([resolved(alert()), alert()], FIRED_S)
    assert log.firing() == []
    log.record([alert(fired_s=FIRED_S + 900)], FIRED_S)
    assert [state for _, state, _ in history(log)] == ["firing", "resolved", "firing"]


def test_a_failed_transaction_takes_back_records_and_acceptances(log):
    log.record([alert(1)], FIRED_S)
    log.accept(alert(1).id, FIRED_S)
    with pytest.raises(ZeroDivisionError), log.db.transaction():
        assert log.take_accepted() == [alert(1).id]
        log.record([alert(2)], FIRED_S)
        raise ZeroDivisionError
    log.record([replace(alert(1), change_db=-9.0)], FIRED_S)
    assert log.get(alert(2).id) is None
    assert log.take_accepted() == [alert(1).id]
    assert log.take_accepted() == []


def test_pruning_keeps_what_fires_and_what_a_channel_has_yet_to_hear(office, receiver):
    office.start(webhook(receiver))
    office.record(alert(1), resolved(alert(2)))
    receiver.down()
    for _ in ("before the notifier has seen it", "in the outbox"):
        office.log.prune(office.now_s)
        assert len(office.log.recent(0)) == 2
        office.run()
    receiver.up()
    office.run(5)
    office.log.prune(office.now_s)
    assert office.log.recent(0) == [alert(1)]
    office.record(alert(3))
    assert [number for number, _ in office.log.events_after(0, 10)] == [1, 4]


@pytest.mark.parametrize(
    ("scopes", "changes", "silenced"),
    [
        ([(None, None)], {"kind": "collector_down", "aps": (), "floor": None}, True),
        ([("AP-001", None), (None, "3F")], {"kind": "collector_down", "aps": (), "floor": None}, False),
        ([("AP-001", None)], {}, True),
        ([("ap-00", None), (None, "3")], {}, False),
        ([("a", None)], {"kind": "link_shift", "aps": (), "links": (("b", "a"),)}, True),
        ([("a", None)], {"links": (("ap-001", "a"),)}, False),
        ([("a", None)], {"kind": "region_shift", "aps": ("a", "b")}, False),
        ([("a", None), ("b", None)], {"kind": "region_shift", "aps": ("a", "b")}, True),
    ],
)
def test_what_a_silence_covers(scopes, changes, silenced):
    silences = [Silence(1, ap, floor, 0, 1, None) for ap, floor in scopes]
    assert is_silenced(alert(**changes), silences) is silenced


def test_whatever_happens_each_alert_is_heard_to_fire_and_to_resolve_once(tmp_path_factory):
    @given(st.lists(st.integers(0, 3) | st.sampled_from(["down", "up", "run", "restart", "prune"])))
    def check(steps):
        expected = defaultdict(list)
        receiver.requests.clear()
        with closing(Office(tmp_path_factory.mktemp("office"))) as office:
            office.start(webhook(receiver))
            actions = {
                "down": lambda: setattr(receiver, "answer", lambda _: 503),
                "up": lambda: setattr(receiver, "answer", lambda _: 200),
                "run": office.run,
                "restart": office.restart,
                "prune": lambda: office.log.prune(office.now_s),
            }
            for step in ["up", *steps, "up"]:
                if step in actions:
                    actions[step]()
                elif len(states := expected[alert(step).id]) < 2:
                    office.record(resolved(alert(step)) if states else alert(step))
                    states.append("resolved" if states else "firing")
            office.run(35)
        heard = defaultdict(list)
        for body in receiver.alerts:
            heard[body["id"]].append(body["state"])
        assert heard == expected

    with Receiver() as receiver:
        check()
