"""Changes pile up, recover, and become normal."""

from dataclasses import replace

import numpy as np
import pytest

from analyzers.drift import Detector, DriftSettings
from collector.simulator.changes import ApGain, ApMove, ApOff, LinkGain, MoreScatter, NewWall
from tests.support.drift import (
    QUICK,
    START_S,
    alerts_of,
    blame,
    building,
    elapsed_s,
    events_of,
    final,
    heard_by,
    mesh,
    plus,
    readings_of,
    sent_by,
)


@pytest.mark.parametrize(
    "change",
    [
        ApMove("ap-106", (8, 0), at_s=100, until_s=170),
        NewWall("1F", (28, -5), (28, 30), at_s=100, until_s=170),
        LinkGain("ap-101", "ap-102", -8, at_s=100, until_s=170),
    ],
)
def test_undoing_a_change_resolves_its_alert_and_raises_no_other(change):
    (alert,) = final(events_of(building(change), 260))
    assert 170 < alert.resolved_s - START_S < 210


def test_an_old_change_hides_no_new_one_and_one_repair_ends_both():
    changes = ApGain("ap-105", -4, at_s=100, until_s=260), ApGain("ap-105", -5, at_s=180, until_s=260)
    first, second = final(events_of(building(*changes), 320))
    assert (first.change_db, second.change_db) == pytest.approx((-4, -5), abs=0.7)
    assert first.resolved_s == second.resolved_s > START_S + 260


def test_a_part_recovery_revises_the_alert():
    changes = ApGain("ap-105", -12, at_s=100), ApGain("ap-105", 5, at_s=170)
    fired, revised = events_of(building(*changes), 240)
    assert (revised.id, revised.state, revised.fired_s) == (fired.id, "firing", fired.fired_s)
    assert revised.change_db == pytest.approx(-7, abs=1)


def test_a_recovery_that_overshoots_is_a_new_alert():
    changes = ApGain("ap-105", -4, at_s=100), ApGain("ap-105", 10, at_s=170)
    loss, gain = final(events_of(building(*changes), 240))
    assert (loss.state, gain.state) == ("resolved", "firing")
    assert gain.change_db == pytest.approx(6, abs=1)


def test_a_repair_that_comes_with_a_channel_change_still_resolves():
    readings = mesh(np.arange(280.0), "abcdefghijkl", sd_db=1.5)
    at_a, second = sent_by(readings, "a") | heard_by(readings, "a"), elapsed_s(readings)
    readings = plus(readings, -12 * (at_a & (second > 100) & (second < 170)))
    (alert,) = alerts_of(replace(readings, channel=np.where(heard_by(readings, "a") & (second >= 170), 44, 36)))
    assert alert.details["ended"] == "recovered"


@pytest.mark.parametrize(
    "change", [ApGain("ap-105", -6, at_s=130), ApOff("ap-105", at_s=130), MoreScatter("ap-105", at_s=130)]
)
def test_an_accepted_change_is_the_new_normal(change):
    readings, detector = readings_of(building(change, bands=("5",)), 520), Detector(QUICK)
    (alert,) = detector.update(readings.take(elapsed_s(readings) < 310))
    assert detector.accept("no such id", START_S + 310) == []
    (accepted,) = detector.accept(alert.id, START_S + 310)
    assert (accepted.id, accepted.resolved_s, accepted.details["ended"]) == (alert.id, START_S + 310, "accepted")
    assert detector.update(readings.take(elapsed_s(readings) >= 310)) == []


def test_a_lasting_change_becomes_normal_after_the_stated_time():
    fired, expired = events_of(building(ApGain("ap-105", -6, at_s=100)), 260, replace(QUICK, accept_after_s=60))
    assert (expired.resolved_s - fired.fired_s, expired.details["ended"]) == (60, "expired")


def test_link_levels_show_what_is_firing_until_it_is_accepted():
    readings, detector = mesh(np.arange(200.0)), Detector(QUICK)
    assert detector.link_levels().links == ()
    readings = plus(readings, -6 * (sent_by(readings, "a") & (elapsed_s(readings) > 100)))
    detector.update(readings.take(elapsed_s(readings) < 50))
    assert detector.link_levels().learning.all()
    alerts = detector.update(readings.take(elapsed_s(readings) >= 50))
    assert blame(alerts) == [("ap_shift", "a")]
    levels = detector.link_levels()
    assert not levels.learning.any()
    assert levels.change_db == pytest.approx([-6 * (link.tx == "a") for link in levels.links], abs=0.3)
    detector.accept(alerts[0].id, START_S + 200)
    assert detector.link_levels().change_db == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("value", [0, -1, float("nan"), float("inf")])
def test_settings_must_be_positive(value):
    with pytest.raises(ValueError, match="hold_s"):
        DriftSettings(hold_s=value)
