import numpy as np
import pytest

from analyzers.fading import estimate_fading, link_fading
from tests.support.fading import coverage, nakagami_dbm, polls, published_k, rice_dbm, rounded

CHANGES_DB = {
    "step": lambda at: -10.0 * (at > 0.5),
    "small step": lambda at: 4.0 * (at > 0.3),
    "step just now": lambda at: -10.0 * (at > 0.97),
    "there and back": lambda at: -10.0 * ((at > 0.3) & (at < 0.6)),
    "ramp": lambda at: 10 * at,
    "step on a ramp": lambda at: 8 * at - 12.0 * (at > 0.6),
    "swing": lambda at: 4 * np.sin(9 * at),
}


@pytest.mark.parametrize("count", [400, 1000])
@pytest.mark.parametrize("change", CHANGES_DB)
def test_a_change_of_level_is_noticed_and_left_out_of_k(random, change, count):
    level_dbm = np.round(rice_dbm(random, 10, (150, count)) + CHANGES_DB[change](np.arange(count) / count))
    table = estimate_fading(level_dbm)
    assert table.steady.mean() < 0.05
    assert np.median(table.k) == pytest.approx(10, rel=0.1)
    assert coverage(table.k_low, table.k_high, 10) > 0.8
    np.testing.assert_allclose(table.k_moment, published_k(level_dbm), atol=1e-6)


def test_a_step_is_found_in_fifty_samples(random):
    table = estimate_fading(np.round(rice_dbm(random, 10, (1000, 50)) - 10 * (np.arange(50) >= 20)))
    assert table.steady.mean() < 0.01
    assert coverage(table.k_low, table.k_high, 10) > 0.9


@pytest.mark.parametrize("count", [10, 25, 50, 100, 400])
def test_independent_samples_are_almost_never_unsteady(random, count):
    shape = (600, count)
    kinds = [rice_dbm(random, k, shape) for k in (0, 5, 300)]
    kinds += [nakagami_dbm(random, 0.5, shape), -60 + random.standard_t(3, shape)]
    table = estimate_fading(rounded(random, np.concatenate(kinds)))
    assert np.mean(~table.steady) < 0.002


def test_changes_with_no_fading_at_all_invent_none():
    step = estimate_fading(np.repeat([-50.0, -60.0], 100))
    assert not step.steady[0] and np.isnan(step.k[0])
    for ramp_dbm in (np.linspace(-50, -70, 300), np.linspace(-50, -70, 300).round()):
        ramp = estimate_fading(ramp_dbm)
        assert not ramp.steady[0] and ramp.k_low[0] > 200


@pytest.mark.parametrize(("column", "usual", "other"), [("channel", 36, 52), ("tx_power_dbm", 17, 11)])
def test_only_the_commonest_channel_and_power_count(random, column, usual, other):
    hopped = random.random((20, 600)) < 0.3
    level_dbm = np.round(rice_dbm(random, 15, hopped.shape)) - 6 * hopped
    table = link_fading(polls(level_dbm, **{column: np.where(hopped, other, usual)}))
    assert not table.steady.any()
    assert (table.samples == 600).all() and (table.used == (~hopped).sum(axis=1)).all()
    assert table.k.mean() == pytest.approx(15, rel=0.06)
    np.testing.assert_allclose(table.k_moment, published_k(level_dbm))


def test_readings_are_put_in_time_order(random):
    readings = polls(np.round(rice_dbm(random, 10, (4, 300))) - 10 * (np.arange(300) > 150))
    shuffled = link_fading(readings.take(random.permutation(len(readings))))
    assert not shuffled.steady.any()
    np.testing.assert_allclose(shuffled.k, link_fading(readings).k)
