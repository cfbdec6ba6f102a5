"""One detector serves one-second polls, stale repeats, constant readings and sparse real series."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from analyzers.drift import Detector, DriftSettings
from collector.files.links import read_links
from collector.simulator.changes import ApGain
from collector.simulator.habits import DAY_S, HOUR_S
from collector.simulator.plans import u_floor
from tests.support.drift import (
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
    sent_by,
)
from tests.support.machine import reference


def at(readings, ap):
    return sent_by(readings, ap) | heard_by(readings, ap)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("site", "learn_s", "hold_s"), [(None, 60, 8), (u_floor(), 15, 4)])
def test_an_incident_rehearsed_in_a_minute(seed, site, learn_s, hold_s):
    ap, at_s = "ap-307" if site else "ap-107", learn_s + 5 + seed
    source = building(ApGain(ap, -10, at_s=at_s, until_s=at_s + 20), site=site, seed=seed)
    fired, resolved = events_of(source, at_s + 50, DriftSettings(learn_s=learn_s, hold_s=hold_s), with_site=True)
    assert (fired.kind, fired.aps, resolved.id) == ("ap_shift", (ap,), fired.id)
    assert 0.9 * hold_s <= fired.fired_s - START_S - at_s <= 2 * hold_s
    assert 20 < resolved.resolved_s - START_S - at_s <= 20 + 2 * hold_s


def test_polls_three_times_as_fast_as_the_readings_change():
    source = building(ApGain("ap-107", -3, at_s=26 * HOUR_S), refresh_s=180, bands=("5",))
    detector = Detector()
    (alert,) = [alert for batch in source.polls(30 * HOUR_S, interval_s=60) for alert in detector.update(*batch)]
    assert alert.aps == ("ap-107",)
    assert alert.fired_s - START_S <= 27 * HOUR_S


def test_constant_readings_are_quiet_until_they_step_or_stop():
    readings = mesh(np.arange(260.0), "abcdef")
    assert alerts_of(readings) == []
    readings = plus(readings, -3 * (at(readings, "a") & (elapsed_s(readings) > 100)))
    alerts = alerts_of(readings.take(~(at(readings, "b") & (elapsed_s(readings) > 200))))
    assert blame(alerts) == [("ap_shift", "a"), ("ap_silent", "b")]
    assert alerts[0].change_db == -3


@pytest.mark.parametrize("every_s", [600, 1200])
@pytest.mark.parametrize("seed", range(2))
def test_four_radios_read_seldom_and_at_uneven_times(every_s, seed):
    readings = mesh(np.arange(0, 4.5 * DAY_S, every_s), sd_db=1.5, seed=seed)
    random = np.random.default_rng(seed)
    readings = replace(readings, time_s=readings.time_s + random.uniform(0, every_s, len(readings)))
    day = elapsed_s(readings) / DAY_S
    on_link = at(readings, "b") & at(readings, "c")
    readings = plus(readings, -5 * (at(readings, "a") & (day > 2)) - 7 * (on_link & (day > 3)))
    kept = (random.random(len(readings)) > 0.1) & ~(at(readings, "d") & (day > 4))
    alerts = alerts_of(readings.take(kept), DriftSettings())
    assert [(alert.kind, *sorted(alert.aps)) for alert in alerts] == [
        ("ap_shift", "a"),
        ("link_shift", "b", "c"),
        ("ap_silent", "d"),
    ]
    assert all(alert.fired_s - START_S < (2 + n) * DAY_S + 4 * HOUR_S for n, alert in enumerate(alerts))


def test_two_controllers_that_poll_at_their_own_rates():
    readings = mesh(np.arange(0, 160, 0.25), "abcdefgh", sd_db=2)
    quarter = np.rint(elapsed_s(readings) * 4)
    readings = readings.take(np.where(heard_by(readings, *"abcd"), quarter % 4 == 0, quarter % 17 == 3))
    readings = plus(readings, -5 * (at(readings, "g") & (elapsed_s(readings) > 110)))
    assert blame(alerts_of(readings)) == [("ap_shift", "g")]


def test_the_minho_series():
    readings = read_links(reference("series/minho-10-days.csv.gz"))
    alerts = final(Detector().update(readings))
    began_s, ended_s = (datetime.fromisoformat(f"2019-02-{at}:00Z").timestamp() for at in ("22T16", "25T10"))
    (drop,) = [alert for alert in alerts if alert.aps == ("ap00000018",) and began_s < alert.fired_s < ended_s]
    assert drop.started_s == pytest.approx(began_s, abs=2 * HOUR_S)
    assert drop.resolved_s == pytest.approx(ended_s, abs=4 * HOUR_S)
    assert drop.change_db == pytest.approx(-10, abs=2.5)
    # Model-labelled from a plot: the senders or links that changed by 5 dB or more, for hours, in the alert's time.
    senders = {f"ap{number}" for number in ("00000018", "10000016", "10000000", "00000040", "00000140", "00000148")}
    links = {("ap00000054", "rpi-d"), *((f"ap{n}", "rpi-f") for n in ("00000171", "00000135", "00000052", "10000022"))}
    real = [a for a in alerts if (a.kind == "ap_shift" and a.aps[0] in senders) or set(a.links) <= links]
    assert len(alerts) - len(real) <= 8
    assert len(alerts) <= 22
    for alert in alerts:
        # Scatter is judged over many hours, so a channel may well change long after its onset.
        until_s = alert.started_s + 4 * HOUR_S if alert.kind == "fading_drift" else alert.fired_s
        around = (readings.time_s > alert.started_s - 1800) & (readings.time_s < until_s)
        assert len(set(readings.channel[around & sent_by(readings, alert.links[0][0])])) == 1, alert.summary
