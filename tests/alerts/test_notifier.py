from dataclasses import replace
from itertools import pairwise

import pytest

from benchmarks.rigs.channels import Receiver
from collector.store.alerts.outbox import Outbox
from collector.store.database import StoreError
from tests.support.delivery import FIRED_S, alert, resolved, webhook


def heard(receiver):
    return [(int(body["id"][:4], 16), body["state"]) for body in receiver.alerts]


def test_after_an_outage_a_webhook_hears_everything_in_order(office, receiver):
    office.start(webhook(receiver))
    receiver.down()
    office.record(alert(1), alert(2, fired_s=FIRED_S + 60))
    office.run(5)
    office.record(resolved(alert(1)), alert(3, fired_s=FIRED_S + 900))
    receiver.up()
    office.run(31)
    assert heard(receiver) == [(1, "firing"), (2, "firing"), (1, "resolved"), (3, "firing")]
    assert receiver.alerts[0]["resolved"] is None


def test_a_storm_reaches_a_webhook_one_alert_to_a_post(office, receiver):
    office.start(webhook(receiver))
    office.record(*map(alert, range(40)))
    office.run(20)
    assert heard(receiver) == [(number, "firing") for number in range(40)]


def test_retries_start_at_a_second_and_level_off_at_thirty(office, receiver):
    tries_s = []
    receiver.answer = lambda _: tries_s.append(office.now_s) or 503
    office.start(webhook(receiver))
    office.record(alert())
    office.run(200)
    gaps_s = [round(later - earlier) for earlier, later in pairwise(tries_s)]
    assert gaps_s[:3] == [1, 2, 4]
    assert all(24 <= gap_s <= 30 for gap_s in gaps_s[5:])


@pytest.mark.parametrize("step_s", [-365 * 86400, -3600, 3600, 365 * 86400])
def test_a_clock_step_stalls_neither_retries_nor_silences(office, receiver, step_s):
    office.start(webhook(receiver))
    receiver.down()
    office.log.silences.add(office.now_s, office.now_s + 600, ap="ap-002")
    office.record(alert(1), alert(2))
    office.run(40)
    receiver.up()
    office.now_s += step_s
    office.run()
    assert heard(receiver) == [(1, "firing"), (2, "firing")]


@pytest.mark.parametrize("status", [400, 404, 413])
def test_refused_alerts_block_no_other_and_stay_in_sight(office, receiver, status, rfdrift):
    receiver.answer = lambda request: 200 if request.json["id"] == alert(9).id else status
    office.start(webhook(receiver))
    office.record(*map(alert, range(1, 10)))
    office.run(4)
    assert heard(receiver) == [(9, "firing")]
    assert f"refused alert {alert(1).id} and others: it answered HTTP {status}" in office.notifier.last_error
    assert office.notifier.last_error in rfdrift("alerts", "-c", office.config).stderr
    assert office.notifier.backlog() == 8

    receiver.answer = lambda _: 200
    office.run(70)
    assert sorted(heard(receiver)) == [(number, "firing") for number in range(1, 10)]
    assert rfdrift("alerts", "-c", office.config).stderr == ""


def test_a_rejected_firing_is_not_hammered_and_gets_no_resolved(office, receiver):
    receiver.answer = lambda request: 400 if request.json["state"] == "firing" else 200
    office.start(webhook(receiver))
    office.record(resolved(alert()))
    office.run(40)
    assert [request.status for request in receiver.requests] == [400]
    office.log.prune(office.now_s)
    office.run()
    assert (office.notifier.backlog(), office.notifier.last_error) == (0, None)


def test_a_dead_channel_holds_up_no_other(office, receiver):
    with Receiver() as dead:
        dead.down()
        office.start(webhook(dead), webhook(receiver))
        office.record(alert())
        office.run()
    assert heard(receiver) == [(1, "firing")]
    assert [(each.name, each.backlog()) for each in office.notifiers] == [("webhook", 1), ("webhook-2", 0)]


def test_routing_by_kind_and_severity(office, receiver):
    office.start(webhook(receiver, kinds=["ap_shift", "ap_silent"], min_severity="critical"))
    office.record(alert(1), alert(2, severity="critical"), alert(3, kind="model_drift", severity="critical"))
    office.run()
    assert heard(receiver) == [(2, "firing")]
    office.record(alert(1, severity="critical"), resolved(alert(2, severity="info")))
    office.run()
    assert heard(receiver)[1:] == [(1, "firing"), (2, "resolved")]


def test_an_alert_that_outlasts_its_silence_is_sent_with_its_latest_figures(office, receiver):
    office.start(webhook(receiver))
    office.log.silences.add(office.now_s, office.now_s + 10, floor="3f")
    office.record(alert(1), alert(2, floor="4F"))
    office.run(5)
    office.record(replace(alert(1), change_db=-9.0))
    office.run(5)
    assert heard(receiver) == [(2, "firing")]
    assert office.notifier.backlog(office.now_s - 1) == 0
    office.run()
    assert receiver.alerts[1]["change_db"] == -9.0


def test_whoever_heard_it_fire_hears_it_resolve_in_spite_of_a_silence(office, receiver):
    office.start(webhook(receiver))
    office.record(alert())
    office.run()
    office.log.silences.add(office.now_s, office.now_s + 600)
    office.record(resolved(alert()))
    office.run()
    assert heard(receiver) == [(1, "firing"), (1, "resolved")]


def test_a_new_channel_hears_what_is_firing_and_no_history(office, receiver):
    office.start()
    office.record(resolved(alert(1)), alert(2))
    office.start(webhook(receiver))
    office.run()
    assert heard(receiver) == [(2, "firing")]


def test_reordering_renaming_and_rotating_repeat_nothing(office, receiver):
    with Receiver() as other:
        office.start(webhook(receiver), webhook(other))
        other.down()
        office.record(alert())
        office.run()
        office.start(webhook(other), webhook(receiver, name="noc"))
        office.start(webhook(receiver, name="noc", url=f"{receiver.url}/new"), webhook(other, url=other.url))
        other.up()
        office.run()
    assert heard(receiver) == heard(other) == [(1, "firing")]


def test_a_store_that_cannot_record_causes_no_repeat(office, receiver, monkeypatch):
    def full(*_):
        raise StoreError("database or disk is full")

    office.start(webhook(receiver))
    office.record(alert())
    with monkeypatch.context() as patch:
        patch.setattr(Outbox, "settle", full)
        for _ in range(3):
            with pytest.raises(StoreError):
                office.run()
    office.run()
    office.restart()
    office.run()
    assert heard(receiver) == [(1, "firing")]


def test_an_idle_round_is_one_read(office, receiver):
    office.start(webhook(receiver))
    office.log.silences.add(office.now_s, office.now_s + 600, ap="ap-002")
    office.record(alert(1), alert(2))
    office.run()
    statements = []
    with office.log.db.transaction() as connection:
        connection.set_trace_callback(statements.append)
    statements.clear()
    office.run(10)
    assert [statement.split()[0] for statement in statements] == ["SELECT"] * 10
