import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analyzers import Link, Readings
from analyzers.fading import RollingFading, estimate_fading, link_fading
from tests.support.fading import polls, published_k, rice_dbm, rounded
from tests.support.polls import growing


def rolled(readings, window=1000):
    rolling = RollingFading(window)
    rolling.add(readings)
    return rolling.estimates()


@given(st.integers(10, 40), st.lists(st.integers(0, 90), max_size=6), st.sampled_from([1.0, 0.01]))
def test_the_window_is_the_latest_readings_however_they_arrive(window, cuts, step_db):
    random = np.random.default_rng(window)
    level_dbm = rounded(random, rice_dbm(random, 3, (2, 90)), step_db)
    level_dbm[1, 1:][random.random(89) < 0.6] = np.nan
    readings = polls(level_dbm)
    rolling = RollingFading(window)
    for part in np.split(np.arange(len(readings)), np.searchsorted(readings.time_s, 180 * np.sort(cuts))):
        rolling.add(readings.take(part))
    table = rolling.estimates()
    for row, series in enumerate(level_dbm):
        latest = series[~np.isnan(series)][-window:]
        assert table.samples[row] == len(latest)
        assert table.k_moment[row] == pytest.approx(published_k(latest), rel=1e-3, abs=1e-2)
        assert table.k[row] == pytest.approx(estimate_fading(latest).k[0], rel=1e-3, abs=1e-2)


def test_links_may_be_added_to_the_list_as_they_are_first_heard(random):
    level_dbm = np.repeat(np.round(rice_dbm(random, 3, (24, 40))), 2, axis=1)  # Every second poll is stale.
    for row in range(24):
        level_dbm[row, : 2 * (row % 12)] = np.nan
    readings, rolling = polls(level_dbm, 6), RollingFading()
    for batch in growing(readings, 180 * np.arange(1, 81)):
        rolling.add(batch)
    found, expected = (
        dict(zip(table.links, zip(table.samples, table.k.round(4), strict=True), strict=True))
        for table in (rolling.estimates(), rolled(readings))
    )
    assert found == expected
    assert len(found) == 24 and max(samples for samples, _ in found.values()) < 60


def test_the_first_k_comes_with_the_tenth_reading(random):
    level_dbm = np.round(rice_dbm(random, 5, (12, 10)))
    assert np.isnan(rolled(polls(level_dbm[:, :9], 12)).k).all()
    assert (rolled(polls(level_dbm, 12)).k_high > 0).all()


@pytest.mark.parametrize("estimate", [rolled, link_fading])
@pytest.mark.parametrize(("count", "list_size"), [(24, 12), (24, 1)])
def test_polls_between_refreshes_are_skipped(random, estimate, count, list_size):
    fresh_dbm = np.round(rice_dbm(random, 10, (count, 150)))
    table = estimate(polls(fresh_dbm.repeat(3, axis=1), list_size))
    assert (table.used == 150).all()
    np.testing.assert_allclose(table.k, estimate_fading(fresh_dbm).k, rtol=1e-3)


@pytest.mark.parametrize("estimate", [rolled, link_fading])
def test_listeners_that_refresh_at_different_times_are_judged_apart(random, estimate):
    level_dbm = np.round(rice_dbm(random, 10, (12, 101))).repeat(4, axis=1)
    table = estimate(polls(np.concatenate([level_dbm[:6, :400], level_dbm[6:, 2:402]]), 6))
    assert np.abs(table.used - 101).max() <= 4


@pytest.mark.parametrize("estimate", [rolled, link_fading])
@pytest.mark.parametrize("list_size", [1, 2, 4, 12])
def test_honest_repeats_of_steady_links_are_kept(random, estimate, list_size):
    table = estimate(polls(rounded(random, rice_dbm(random, 300, (48, 600))), list_size))
    assert table.used.min() > 580
    assert np.median(table.k) == pytest.approx(300, rel=0.06)


def test_the_window_starts_again_on_a_new_channel_but_not_on_an_unknown_one(random):
    channel = np.full((3, 100), 36)
    channel[0, 70:], channel[1, 40:45] = 52, 0
    power_dbm = np.full((3, 100), 17.0)
    power_dbm[2, 85:], power_dbm[1, :50] = 14, np.nan
    table = rolled(polls(np.round(rice_dbm(random, 5, (3, 100))), channel=channel, tx_power_dbm=power_dbm))
    assert table.samples.tolist() == [30, 100, 15]


def test_readings_that_share_a_time_or_have_none_all_count(random):
    level_dbm = np.round(rice_dbm(random, 5, 60))
    for time_s in (np.arange(60) // 7, np.nan):
        table = rolled(Readings.of([Link("a", "b")], 0, level_dbm, time_s=time_s))
        assert table.k[0] == pytest.approx(estimate_fading(level_dbm).k[0], rel=1e-3)


def test_packets_stamped_to_the_second_are_not_taken_for_a_stale_list(random):
    level_dbm = np.round(rice_dbm(random, 300, 2000, correlation=0.95))
    table = link_fading(Readings.of([Link("a", "b")], 0, level_dbm, time_s=np.arange(2000) // 40))
    assert table.k[0] == pytest.approx(estimate_fading(level_dbm).k[0])


def test_forgetting_drops_silent_links_and_leaves_the_rest_whole(random):
    level_dbm = np.round(rice_dbm(random, 5, (6, 80)))
    level_dbm[[0, 3], 20:] = np.nan
    readings = polls(level_dbm)
    rolling = RollingFading()
    rolling.add(readings.take(readings.time_s < 180 * 50))
    rolling.forget(180 * 30)
    rolling.add(readings.take(readings.time_s >= 180 * 50))
    table = rolling.estimates()
    assert [link.tx for link in table.links] == ["tx1", "tx2", "tx4", "tx5"]
    np.testing.assert_allclose(table.k_moment, published_k(level_dbm[[1, 2, 4, 5]]), rtol=1e-4)
    rolling.forget(np.inf)
    assert len(rolling.estimates()) == 0


def test_memory_is_about_a_byte_a_sample_while_clients_come_and_go():
    tracemalloc.start()
    try:
        rolling = RollingFading(1000)
        for cycle in range(20):
            links = [Link(f"client{cycle}-{number}", "ap") for number in range(1000)]
            rolling.add(Readings.of(links, range(1000), np.full(1000, -60), time_s=cycle))
            rolling.forget(cycle - 1)
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert len(rolling.estimates()) == 2000
    assert held < 1.5 * 2000 * 1000


def test_the_daemon_does_not_pay_for_scipy_stats():
    code = "import sys, analyzers.fading, collector.render.serializers.fading; print('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
