"""Faults that come with a retune, radios that stop, swapped and renamed APs, and a controller's own events."""

from dataclasses import replace

import numpy as np
import pytest

from analyzers import Readings
from analyzers.drift import Detector
from analyzers.site import Layout, Site
from collector.simulator.changes import ApGain, ApOff, ApRename, ModelChange, RadioOff
from tests.support.drift import blame, final, plus
from tests.support.scenes import SUNDAY_S, at, end_is, hours, office_of, polled, run, with_new_mac

BOTH = ("2.4", "5")
ONSET_S = at(1, 3)


def steady(*changes, days=1.4, **habits):
    """A table with the listener's channel only, and no retunes but those that a test makes."""
    readings = polled(office_of(*changes, channel_stay_s=1e12, refresh_s=200, **habits), days)
    return replace(
        readings,
        channel=np.full(len(readings), 36),
        tx_channel=0 * readings.channel,
        tx_power_dbm=np.nan * readings.rssi_dbm,
    )


def retuned(readings, ap, since_s, until_s=np.inf, seed=0, channel=44):
    """Each link that the AP hears takes another level."""
    now = end_is(readings, "rx", ap) & (readings.time_s >= SUNDAY_S + since_s) & (readings.time_s < SUNDAY_S + until_s)
    offsets_db = np.random.default_rng(seed).normal(0, 2.5 * 2**0.5, len(readings.links)).round()
    return replace(plus(readings, now * offsets_db[readings.link]), channel=np.where(now, channel, readings.channel))


@pytest.mark.parametrize("apart_min", [-30, -20, -10, -3, 0, 5, 15, 30])
def test_a_loss_near_the_aps_own_channel_change(apart_min):
    readings = steady(ApGain("ap-108", -6, at_s=ONSET_S), aps=20)
    (alert,) = final(Detector().update(retuned(readings, "ap-108", ONSET_S + 60 * apart_min, seed=30 + apart_min)))
    assert (alert.kind, alert.aps, alert.change_db) == ("ap_shift", ("ap-108",), pytest.approx(-6, abs=2))
    assert hours(alert.fired_s) <= 28


@pytest.mark.parametrize("direction", ["both", "sending", "hearing"])
@pytest.mark.parametrize("away_min", [10, 60])
def test_a_deep_loss_on_the_way_to_another_channel_and_back(direction, away_min):
    readings = steady(ApGain("ap-108", -20, direction, at_s=ONSET_S + 200))
    (alert,) = final(Detector().update(retuned(readings, "ap-108", ONSET_S, ONSET_S + 60 * away_min)))
    assert (alert.aps, alert.state, alert.details["direction"]) == (("ap-108",), "firing", direction)
    assert (alert.change_db, hours(alert.fired_s) <= 28) == (pytest.approx(-20, abs=4), True)


@pytest.mark.parametrize("direction", ["both", "sending", "hearing"])
@pytest.mark.parametrize("band", BOTH)
def test_one_radio_of_two_stops(band, direction):
    building = office_of(RadioOff("ap-105", band, direction, at_s=ONSET_S, until_s=at(1, 6)), bands=BOTH, refresh_s=180)
    fired, resolved = Detector().update(polled(building, 1.4))
    assert (fired.kind, fired.aps, fired.band, fired.details["direction"]) == (
        "ap_silent",
        ("ap-105",),
        band,
        direction,
    )
    assert f"at {band} GHz" in fired.summary
    assert (hours(fired.fired_s) <= 28, resolved.id, resolved.state) == (True, fired.id, "resolved")


@pytest.mark.parametrize(("away_h", "change_db"), [(0, -10), (0.2, -10), (2, -10), (30, -10), (2, 0)])
def test_an_ap_is_swapped_for_another_of_its_name(away_h, change_db):
    back_s = ONSET_S + at(0, away_h)
    readings = steady(
        ApOff("ap-108", at_s=ONSET_S, until_s=back_s), ApGain("ap-108", change_db, at_s=back_s), days=1.4 + away_h / 24
    )
    later = readings.time_s >= SUNDAY_S + back_s
    new = retuned(with_new_mac(readings.take(later), "ap-108", "00:00:5e:00:53:10"), "ap-108", 0)
    # The old unit's last readings linger in its neighbors' lists.
    sent = readings.take(~later & end_is(readings, "tx", "ap-108") & (readings.time_s > SUNDAY_S + back_s - 200))
    ghosts = [replace(sent, time_s=np.full(len(sent), time_s)) for time_s in np.unique(new.time_s)[:8]]
    detector = Detector()
    alerts = final(detector.update(readings.take(~later)) + detector.update(Readings.join([new, *ghosts])))
    silent, shifts = ([alert for alert in alerts if alert.kind == kind] for kind in ("ap_silent", "ap_shift"))
    assert ([alert.state for alert in silent], len(alerts)) == (
        ["resolved"] * (away_h > 0.5),
        len(silent) + bool(change_db),
    )
    for alert in shifts:
        assert (alert.details["ap_ids"], alert.change_db) == (["00:00:5e:00:53:10"], pytest.approx(-10, abs=2))
        assert f"has been replaced, and {-alert.change_db:.0f} dB weaker than before" in alert.summary
        assert hours(alert.fired_s) <= 28.2 + away_h


@pytest.mark.parametrize("restart", [False, True])
def test_a_renamed_ap_keeps_its_place_on_a_plan_that_has_only_its_old_name(restart):
    changes = (
        ApRename("ap-105", "lobby", at_s=at(0, 20)),
        ApGain("ap-105", -6, at_s=ONSET_S),
        ModelChange("1F", c_db=4, at_s=at(1, 8)),
    )
    building = office_of(*changes)
    (floor,) = building.site.floors
    layout = Layout(Site((replace(floor, aps=tuple(replace(ap, mac=None) for ap in floor.aps)),)))
    detector, events = Detector(layout=layout), []
    for since_h in range(0, 36, 4):
        for readings, _ in building.polls(at(0, since_h + 4), since_s=at(0, since_h)):
            events += detector.update(readings)
        detector = Detector(layout=layout, state=detector.state()) if restart else detector
    loss, drift = final(events)
    assert (loss.aps, loss.floor, drift.kind) == (("lobby",), "1F", "model_drift")
    assert "lobby" in {link["tx"] for link in drift.evidence["links"]}


@pytest.mark.parametrize("refill_min", [10, 45])
def test_a_controller_restarts_with_new_channels_and_lists_that_refill(refill_min):
    readings, random = (
        steady(ApGain("ap-103", -6, at_s=at(1, 9)), aps=20, days=1.5, bands=BOTH),
        np.random.default_rng(0),
    )
    for number in range(20):
        readings = retuned(readings, f"ap-1{number + 1:02}", ONSET_S, seed=number)
    since_s = readings.time_s - SUNDAY_S - ONSET_S
    back_s = 900 + random.uniform(0, 60 * refill_min, len(readings.links))[readings.link]
    assert blame(final(Detector().update(readings.take((since_s < 0) | (since_s > back_s))))) == [
        ("ap_shift", "ap-103")
    ]


def test_a_switch_takes_a_dozen_aps_away():
    names = [f"ap-1{number:02}" for number in range(1, 13)]
    _, (alert,) = run(
        office_of(*(ApOff(name, at_s=ONSET_S, until_s=at(1, 6)) for name in names), aps=30, bands=BOTH), 1.5
    )
    assert (alert.kind, sorted(alert.aps), alert.state) == ("ap_silent", names, "resolved")


@pytest.mark.parametrize("away_min", [10, 50])
def test_aps_fail_over_to_another_controller(away_min):
    readings = steady(aps=20, bands=BOTH)
    since_s, moving = readings.time_s - SUNDAY_S - ONSET_S, [f"ap-1{number:02}" for number in range(1, 11)]
    for seed, name in enumerate(moving):
        readings = retuned(readings, name, ONSET_S, seed=seed)
    away = np.any([end_is(readings, "rx", name) for name in moving], axis=0) & (since_s > 0) & (since_s < 60 * away_min)
    assert Detector().update(readings.take(~away)) == []
