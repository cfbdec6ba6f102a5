"""What comes and goes is learnt by its footprint, size and length."""

import pytest

from analyzers.drift import Detector
from collector.simulator.changes import ApGain, LinkGain, ModelChange, NewWall, RadioOff
from collector.simulator.occupancy import Audience, People
from tests.support.drift import blame, final
from tests.support.scenes import SUNDAY_S, at, daily, hours, office_of, polled, run

CROWD = People("1F", at_s=0)
HALL = Audience(("ap-101", "ap-102", "ap-106", "ap-107"), at_s=0)
DOOR = LinkGain("ap-103", "ap-104", -8, at_s=0)
WALL = NewWall("1F", (28, -5), (28, 30), at_s=0)


@pytest.mark.parametrize(("ramp_h", "with_site"), [(0, True), (2, False), (5, True)])
def test_a_crowd_is_told_once_and_a_holiday_is_no_news(ramp_h, with_site):
    detector, alerts = run(office_of(daily(CROWD, [1, 2, 4, 5], 8, 18, ramp_h)), 6, with_site=with_site)
    assert [(alert.state, hours(alert.fired_s) < 48) for alert in alerts] == [("resolved", True)][
        : len(alerts) or ramp_h < 5
    ]
    (pattern,) = detector.patterns()
    assert (pattern.episodes, pattern.active, pattern.change_db) == (4, False, pytest.approx(-3, abs=0.9))


@pytest.mark.parametrize("additive", [False, True])
def test_a_lecture_is_one_alert_wherever_the_timetable_then_puts_it(additive):
    hall = Audience(HALL.aps, additive=additive, at_s=0)
    lectures = daily(hall, [1, 2], 10, 11.5), daily(hall, [4], 15, 16.5), daily(hall, [4], 19, 21)
    detector, (alert,) = run(office_of(*lectures, aps=20), 5)
    assert (alert.kind, alert.state, set(alert.aps)) == ("region_shift", "resolved", set(HALL.aps))
    (pattern,) = detector.patterns()
    assert (pattern.episodes, pattern.longest_s) == (4, pytest.approx(7200, abs=900))


@pytest.mark.parametrize("door", [DOOR, WALL])
def test_a_door_may_stay_shut_for_a_long_weekend_but_not_all_week(door):
    evenings = daily(door, [3, 4], 19, 31), daily(door, [5], 19, 103), daily(door, [9], 19, 200)
    detector, (first, stuck) = run(office_of(*evenings), 12.5)
    assert (first.state, hours(first.fired_s) // 24) == ("resolved", 3)
    assert (stuck.state, hours(stuck.started_s)) == ("firing", pytest.approx(9 * 24 + 19, abs=1))
    assert stuck.details["pattern"] == detector.patterns()[0].id
    assert "never lasted more than" in stuck.summary


def test_a_door_that_was_first_seen_shut_is_learnt_the_right_way_round():
    detector, (opened, stuck) = run(
        office_of(daily(DOOR, [0], 0, 31), daily(DOOR, [1, 2], 19, 31), daily(DOOR, [3], 19, 99)), 6
    )
    assert opened.change_db > 0 > stuck.change_db
    assert detector.patterns()[0].change_db == pytest.approx(-8, abs=2)


def test_more_than_the_usual_size_is_an_alert():
    _, (_, more) = run(office_of(daily(CROWD, [1, 2, 3], 8, 18), ModelChange("1F", c_db=4, at_s=at(3, 11))), 3.7)
    assert (more.kind, more.state, more.change_db) == ("model_drift", "firing", pytest.approx(-4, abs=1.2))
    assert hours(more.fired_s) < 3 * 24 + 13


@pytest.mark.parametrize("ap", ["ap-102", "ap-110"])
def test_an_ap_that_loses_3_db_in_office_hours_is_still_found(ap):
    people = daily(CROWD, [1, 2, 3], 8, 18, 1), daily(HALL, [1, 2, 3], 10, 11.5)
    _, alerts = run(office_of(*people, ApGain(ap, -3, at_s=at(3, 13)), aps=20), 4.2)
    (found,) = [alert for alert in alerts if hours(alert.fired_s) > 48]
    assert (found.kind, found.aps, found.state) == ("ap_shift", (ap,), "firing")
    assert hours(found.fired_s) <= 3 * 24 + 15


def test_one_ap_is_learnt_after_two_episodes_and_a_fault_of_one_direction_never():
    room, fault = ApGain("ap-102", -6, at_s=0), ApGain("ap-110", -6, "sending", at_s=0)
    _, alerts = run(office_of(daily(room, [1, 2, 3], 9, 12), daily(fault, [1, 2, 3], 15, 18), channel_stay_s=1e12), 4)
    assert [alert.aps[0] for alert in alerts] == ["ap-102", "ap-110", "ap-102", "ap-110", "ap-110"]


def test_radios_that_are_switched_off_each_night_are_told_once_and_a_death_by_day_at_once():
    names = [f"ap-10{n}" for n in range(1, 6)]
    nights = [daily(RadioOff(name, "2.4", at_s=0), [1, 2, 3], 22, 30) for name in names]
    detector, (night, death) = run(
        office_of(*nights, RadioOff("ap-102", "2.4", at_s=at(4, 12)), bands=("2.4", "5")), 4.6
    )
    assert (sorted(night.aps), night.band, night.state) == (names, "2.4", "resolved")
    assert (death.aps, death.band, hours(death.fired_s)) == (("ap-102",), "2.4", pytest.approx(108.6, abs=0.4))
    (pattern,) = detector.patterns()
    assert (pattern.kind, sorted(pattern.aps), pattern.episodes) == ("ap_silent", names, 3)


@pytest.mark.parametrize("change", [WALL, RadioOff("ap-102", "5", at_s=0)])
@pytest.mark.parametrize("forgotten_h", [60, 70])
def test_a_pattern_survives_a_restart_and_is_news_again_once_forgotten(change, forgotten_h):
    readings, detector = polled(office_of(daily(change, [1, 2], 19, 31)), 3.2), Detector()
    early = readings.time_s < SUNDAY_S + at(0, forgotten_h)
    assert len(final(detector.update(readings.take(early)))) == 1
    kept, forgetful = (Detector(state=detector.state()) for _ in range(2))
    (pattern,) = detector.patterns()
    assert (kept.patterns(), pattern.active) == ([pattern], forgotten_h == 70)
    assert (forgetful.forget("no such id"), forgetful.forget(pattern.id), forgetful.patterns()) == (False, True, [])
    assert kept.update(readings.take(~early)) == []
    assert [kind for kind, *_ in blame(final(forgetful.update(readings.take(~early))))] == [pattern.kind]
