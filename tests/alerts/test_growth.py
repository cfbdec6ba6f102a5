"""Channels hear an alert's evidence, and hear again when it has become materially worse."""

from dataclasses import replace

import pytest

from tests.support.delivery import SERVICES, alert, evidence, resolved, webhook

LINKS = [("ap-001", f"ap-{n}", -55.5, -61.7 + n / 10) for n in range(100)]


def test_a_growing_alert_is_sent_again_once_for_each_3_db_and_each_rise_in_severity(office, receiver):
    office.start(webhook(receiver))
    steps = [(-6.2, "warning"), (-8, "warning"), (-9.2, "warning"), (-6, "warning"), (-11, "warning")]
    steps += [(-10, "critical"), (-9, "warning"), (-10, "critical"), (-13, "critical")]
    for change_db, severity in steps:
        office.record(alert(change_db=change_db, severity=severity))
        office.run(2)
        office.restart()
    assert [(body["change_db"], body["severity"]) for body in receiver.alerts] == [steps[n] for n in (0, 2, 5, 8)]
    assert {(body["id"], body["state"]) for body in receiver.alerts} == {(alert().id, "firing")}


def test_a_silence_holds_back_growth_but_not_the_end(office, receiver):
    office.start(webhook(receiver))
    office.record(alert(1), alert(2))
    office.run()
    office.log.silences.add(office.now_s, office.now_s + 10)
    office.record(alert(1, change_db=-12), resolved(alert(2, change_db=-12)))
    office.run(5)
    assert [body["state"] for body in receiver.alerts] == ["firing", "firing", "resolved"]
    office.run(10)
    assert [(body["id"], body["change_db"]) for body in receiver.alerts[3:]] == [(alert(1).id, -12)]


@pytest.mark.parametrize("name", SERVICES)
def test_every_service_hears_of_growth_once_with_the_stored_figures(office, connect, name):
    service = connect(name)
    office.record(alert())
    office.run(2)
    office.record(alert(change_db=-12.0, summary="It lost 12 dB.", evidence=evidence(*LINKS)))
    office.run(5)
    _, second = service.texts()
    assert all(figure in second for figure in ("It lost 12 dB.", "-55.5", "-61.7", "41.7", "a change of one link"))
    assert name in ("webhook", "alertmanager") or ("Worse: AP signal changed" in second and "ap-3" not in second)


def test_pagerduty_hears_of_growth_in_the_same_incident(office, connect):
    service = connect("pagerduty")
    for each in (alert(), alert(change_db=-12), resolved(alert())):
        office.record(each)
        office.run(2)
    events = [(body["event_action"], body["dedup_key"]) for body in service.server.alerts]
    assert events == [(action, f"rfdrift-{alert().id}") for action in ("trigger", "trigger", "resolve")]


def test_the_list_shows_the_evidence(office, rfdrift):
    office.start()
    office.record(alert(evidence=evidence(("a", "b", -55.5, None), link_count=9, next_best=None)))
    text = rfdrift("alerts", "-c", office.config).stdout
    assert "Most changed of 9 links: a → b at 5 GHz, -55.5 dBm, then not heard.\n  Score 41.7.\n" in text


@pytest.mark.parametrize(
    ("band", "direction", "title", "whole"),
    [
        (None, "both", "AP went silent", True),
        ("5", "both", "5 GHz radio went silent", False),
        ("2.4", "hearing", "2.4 GHz radio stopped hearing", False),
        (None, "sending", "AP stopped sending", False),
    ],
)
def test_a_silent_radio_is_not_called_a_dead_ap(office, connect, band, direction, title, whole):
    service = connect("mail")
    office.record(replace(alert(), kind="ap_silent", band=band, details={"direction": direction}))
    office.run()
    (text,) = service.texts()
    assert text.startswith(f"{title}: ap-001")
    assert ("switch port" in text) == whole
