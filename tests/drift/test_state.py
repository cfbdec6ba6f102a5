"""The alerts depend on the readings alone: not on batches, restarts, the future or the clock."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analyzers import ClientLevels, Link, Readings
from analyzers.drift import Detector, DriftSettings
from analyzers.drift.intake import trimmed
from analyzers.site import Layout
from collector.simulator.changes import ApGain, ApOff, ClientGain, LinkGain, MoreScatter, NewWall
from collector.simulator.plans import office
from tests.support.drift import QUICK, START_S, blame, building, elapsed_s, final, heard_by, mesh, plus, sent_by
from tests.support.polls import growing

SETTINGS = DriftSettings(learn_s=30, hold_s=9)
LAYOUT = Layout(office(12))


@cache
def eventful():
    changes = [
        ApGain("ap-105", -6, at_s=50, until_s=120),
        NewWall("1F", (28, -5), (28, 30), at_s=80),
        MoreScatter("ap-110", at_s=90),
        ApOff("ap-103", at_s=140, until_s=200),
        ClientGain("ap-108", -15, at_s=120),
        LinkGain("ap-101", "ap-102", -9, at_s=170),
    ]
    source = building(*changes, bands=("5",), channel_stay_s=600, list_size=9, clients_per_ap=8)
    ((readings, clients),) = source.polls(270)
    return readings, clients, Detector(SETTINGS, LAYOUT).update(readings, clients, START_S + 270)


def restarted(detector, layout=LAYOUT, settings=SETTINGS):
    file = io.BytesIO()
    np.savez(file, **detector.state())
    file.seek(0)
    return Detector(settings, layout, dict(np.load(file, allow_pickle=False)))


def between(clients, since_s, until_s):
    rows = (clients.time_s >= since_s) & (clients.time_s < until_s)
    return ClientLevels(
        radios=clients.radios, **{name: value[rows] for name, value in vars(clients).items() if name != "radios"}
    )


@settings(max_examples=8)
@given(st.dictionaries(st.floats(0, 270), st.booleans(), min_size=3, max_size=12), st.integers(0, 99))
def test_batches_and_restarts_make_no_difference(cuts, seed):
    readings, clients, expected = eventful()
    assert len({alert.kind for alert in expected}) >= 5
    detector, events, since_s = Detector(SETTINGS, LAYOUT), [], START_S
    for cut_s, restart in [*sorted(cuts.items()), (270, False)]:
        rows = np.flatnonzero((readings.time_s >= since_s) & (readings.time_s < START_S + cut_s))
        batch = trimmed(readings.take(np.random.default_rng(seed).permutation(rows)))
        events += detector.update(batch, between(clients, since_s, START_S + cut_s), START_S + cut_s)
        detector, since_s = restarted(detector) if restart else detector, START_S + cut_s
    assert events == expected


@pytest.mark.parametrize("restart_every", [7, 1000])
def test_a_list_of_links_that_grows_makes_no_difference(restart_every):
    readings, clients, expected = eventful()
    assert len(set(readings.link[readings.time_s < START_S + 2])) < len(set(readings.link))
    detector, events = Detector(SETTINGS, LAYOUT), []
    for turn, batch in enumerate(growing(readings, START_S + np.arange(2, 271, 2)), 1):
        until_s = START_S + 2 * turn
        events += detector.update(batch, between(clients, until_s - 2, until_s), until_s)
        detector = detector if turn % restart_every else restarted(detector)
    assert events == expected


def test_an_alert_needs_nothing_after_the_time_that_it_fired():
    readings, _, expected = eventful()
    for alert in expected[:2]:
        past = readings.take(readings.time_s < alert.fired_s)
        assert Detector(SETTINGS, LAYOUT).update(past, until_s=alert.fired_s)[-1] == alert


def test_a_controller_that_is_behind_is_waited_for():
    readings, _, _ = eventful()
    behind = heard_by(readings, "ap-101", "ap-105", "ap-109")
    detector = Detector(SETTINGS)
    assert detector.update(readings.take(~behind), until_s=START_S) == []
    assert detector.update(readings.take(behind)) == Detector(SETTINGS).update(readings)


@pytest.mark.parametrize("layout", [None, Layout(office(30, seed=5, aps_per_floor=5))])
def test_the_site_and_settings_may_change_at_a_restart(layout):
    readings, _, _ = eventful()
    detector = Detector(SETTINGS, LAYOUT)
    early = detector.update(readings.take(elapsed_s(readings) < 110))
    detector = restarted(detector, layout, replace(SETTINGS, hold_s=12))
    alerts = final(early + detector.update(readings.take(elapsed_s(readings) >= 110)))
    assert [alert.state for alert in alerts[:2]] == ["resolved", "firing"]
    assert [alert.kind for alert in alerts].count("region_shift") == 1


@pytest.mark.parametrize("step_s", [-20, -3e7, 500, 3e7])
def test_a_clock_that_steps_neither_alarms_nor_blinds(step_s):
    readings = mesh(np.arange(190.0), "abcdef", sd_db=1.5)
    readings = plus(readings, -6 * (sent_by(readings, "a") & (elapsed_s(readings) > 150)))
    detector, alerts = Detector(QUICK), []
    for second in range(0, 190, 2):
        poll = readings.take(elapsed_s(readings) // 2 == second // 2)
        alerts += detector.update(replace(poll, time_s=poll.time_s + step_s * (second >= 120)))
    assert blame(alerts) == [("ap_shift", "a")]
    assert alerts[0].started_s - step_s - START_S == pytest.approx(150, abs=3)


def test_late_and_senseless_readings_are_dropped():
    readings, detector = mesh(np.arange(200.0), sd_db=1), Detector(QUICK)
    for since in range(0, 200, 5):
        fresh = readings.take(elapsed_s(readings) // 5 == since // 5)
        late = plus(readings.take(elapsed_s(readings) // 5 == since // 5 - 4), -20 * (since > 120))
        junk = Readings.of([Link("a", "b", "5")], 0, [np.nan, -60, -60], time_s=[fresh.time_s[0], np.nan, 1e300])
        assert detector.update(Readings.join([fresh, late, junk])) == []
    assert detector.link_levels().level_dbm == pytest.approx(readings.rssi_dbm[:12], abs=4)


def test_state_stays_bounded_as_passers_by_come_and_go():
    detector, sizes = Detector(QUICK), []
    for day in range(5):
        passers_by = [Link(f"phone-{day}-{n}", "a", "5") for n in range(50)]
        visit = Readings.of(passers_by, range(50), [-80] * 50, time_s=START_S + day * 432)
        detector.update(Readings.join([visit, mesh(day * 432 + np.arange(0, 432, 3.0), sd_db=1)]))
        detector = restarted(detector, None, QUICK)
        sizes.append(sum(array.nbytes for array in detector.state().values()))
    assert sizes[-1] <= sizes[1] * 1.01
    assert len(detector.link_levels().links) <= 12 + 100


def test_an_empty_detector_can_be_saved_and_a_foreign_state_is_refused():
    state = restarted(Detector()).state()
    with pytest.raises(ValueError, match="format 3"):
        Detector(state={**state, "version": np.array(3)})
    with pytest.raises(ValueError, match="cannot be used"):
        Detector(state={**state, "net_dbm": np.zeros(3)})


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.integers(1, 6), st.sampled_from([0.3, 1, 7]))
def test_wild_readings_never_break_it(seed, aps, every_s):
    random, names = np.random.default_rng(seed), [f"ap-10{n}" for n in range(1, aps + 1)]
    links = [Link(tx, rx, band) for tx in names for rx in names for band in ("5", "")]
    step, link = np.nonzero(random.random((60, len(links))) < random.choice([0.2, 1]))
    jumps_db = np.cumsum(random.normal(0, 15, (60, aps)) * (random.random((60, aps)) < 0.1), axis=0)
    rssi_dbm = -60 + jumps_db[step, link // 2 % aps] + random.standard_t(2, len(link))
    readings = Readings.of(links, link, rssi_dbm, time_s=START_S + step * every_s)
    with np.errstate(all="raise", under="ignore"):
        for alert in Detector(DriftSettings(learn_s=2, hold_s=2), LAYOUT).update(readings):
            assert alert.started_s <= alert.fired_s <= (alert.resolved_s or np.inf)
            assert "nan" not in alert.summary


@settings(max_examples=6)
@given(st.integers(0, 10_000))
def test_changes_that_come_go_and_overlap_never_break_it(seed):
    random, names = np.random.default_rng(seed), [f"ap-10{n}" for n in range(1, 7)]
    readings = mesh(np.arange(0, 420, 3.0), names, sd_db=random.uniform(0, 1.5), seed=seed)
    second = elapsed_s(readings)
    sent, heard = ([end(readings, name) for name in names] for end in (sent_by, heard_by))
    shapes = [sent[0], heard[0], sent[0] | heard[0], sent[0] | heard[0] | sent[1] | heard[1] | sent[2] | heard[2]]
    shapes += [second >= 0, (sent[0] & heard[3]) | (sent[3] & heard[0]), sent[0] | heard[0] | sent[4] | heard[4]]
    kept = np.ones(len(readings), bool)
    for _ in range(12):
        since_s = random.uniform(20, 400)
        now = shapes[random.integers(len(shapes))] & (second > since_s) & (second < since_s + random.exponential(60))
        readings = plus(readings, now * random.choice([-12, -6, -6, -3, 6]))
        kept &= ~now | (random.random() < 0.9)
    detector, firing = Detector(SETTINGS, LAYOUT), set()
    for part in range(4):
        for alert in detector.update(readings.take(kept & (second // 105 == part))):
            assert "nan" not in alert.summary
            assert alert.state == "firing" or alert.id in firing
            firing = firing | {alert.id} if alert.state == "firing" else firing - {alert.id}
        assert all("nan" not in pattern.summary for pattern in detector.patterns())
        detector = restarted(detector)
