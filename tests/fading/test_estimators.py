import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analyzers.fading import estimate_fading, samples_needed
from analyzers.fading.curves import rice_curve
from tests.support.fading import coverage, nakagami_dbm, published_k, rice_dbm, rounded

STUDIED_K = (2.5, 5, 10, 20)


@given(st.lists(st.integers(-12000, -100), min_size=1, max_size=150))
def test_any_series_gives_the_published_moments_and_ordered_bounds(hundredths):
    level_dbm = np.array(hundredths) / 100
    table = estimate_fading(level_dbm)
    power = 10 ** (level_dbm / 10)
    assert table.mean_dbm[0] == pytest.approx(10 * np.log10(power.mean()))
    if np.ptp(level_dbm):
        assert table.k_moment[0] == pytest.approx(published_k(level_dbm), rel=1e-6, abs=1e-6)
        assert table.m_moment[0] == pytest.approx(power.mean() ** 2 / power.var(), rel=1e-6)
    if not np.isnan(table.k[0]):
        assert 0 <= table.k_low[0] <= table.k[0] <= table.k_high[0] < np.inf
        assert 0 < table.m_low[0] <= table.m[0] <= table.m_high[0] < np.inf


@pytest.mark.parametrize(
    ("count", "expected"),
    [
        (50, (0.36, 0.29, 0.25, 0.23)),
        (100, (0.26, 0.21, 0.17, 0.16)),
        (500, (0.123, 0.089, 0.075, 0.071)),
        (1000, (0.084, 0.065, 0.056, 0.050)),
        (5000, (0.039, 0.029, 0.024, 0.022)),
    ],
)
def test_the_moment_method_scatters_as_in_the_sample_size_experiment(random, count, expected):
    trials = 2000 if count <= 100 else 400
    for k, ratio in zip(STUDIED_K, expected, strict=True):
        found = estimate_fading(rice_dbm(random, k, (trials, count))).k_moment
        assert found.std() / found.mean() == pytest.approx(ratio, rel=0.12)


@pytest.mark.parametrize("step_db", [0.01, 1.0])
def test_k_beats_the_moment_method_on_fifty_samples_with_honest_intervals(random, step_db):
    ratios = []
    for k in STUDIED_K:
        table = estimate_fading(rounded(random, rice_dbm(random, k, (4000, 50)), step_db))
        ratios.append(np.sqrt(np.mean((table.k - k) ** 2) / np.mean((table.k_moment - k) ** 2)))
        assert 0.93 < coverage(table.k_low, table.k_high, k) < 0.97
        assert table.k.mean() == pytest.approx(k, rel=0.07)
    assert np.mean(ratios) <= 0.88


@pytest.mark.parametrize("count", [12, 50, 300])
@pytest.mark.parametrize("k", [0, 0.5, 1, 60, 150, 300])
def test_intervals_hold_from_rayleigh_to_very_steady(random, count, k):
    table = estimate_fading(rounded(random, rice_dbm(random, k, (1000, count))))
    known = ~np.isnan(table.k)
    assert known.mean() > 0.9
    assert 0.9 < coverage(table.k_low[known], table.k_high[known], k) < 0.995


@pytest.mark.parametrize(("k", "as_rounded"), [(100, 81), (300, 179)])
def test_whole_db_misleads_the_moment_method(random, k, as_rounded):
    table = estimate_fading(rounded(random, rice_dbm(random, k, (300, 1000))))
    assert 1 / np.mean(1 / table.k_moment) == pytest.approx(as_rounded, rel=0.04)


@pytest.mark.parametrize("place_db", [0, 0.15, 0.3, 0.5, 0.75])
def test_k_of_300_survives_whole_db_wherever_the_level_sits(random, place_db):
    table = estimate_fading(np.round(rice_dbm(random, 300, (200, 1000)) + place_db))
    assert (table.step_db == 1).all()
    assert table.k.mean() == pytest.approx(300, rel=0.04)
    assert np.mean(np.abs(table.k / 300 - 1) < 0.15) > 0.8
    assert coverage(table.k_low, table.k_high, 300) > 0.88


@pytest.mark.parametrize(("step_db", "found_db"), [(1, 1), (0.5, 0.5), (0.1, 0.1), (0.01, 0)])
def test_rounding_is_found_even_behind_a_calibration_offset(random, step_db, found_db):
    level_dbm = rounded(random, rice_dbm(random, 20, (3, 100)), step_db) + 0.37
    assert (estimate_fading(level_dbm).step_db == found_db).all()


@pytest.mark.parametrize(("m", "step_db"), [(0.5, 1), (1, 1), (3.7, 1), (5.5, 1), (20, 0.01)])
def test_m_beats_its_moment_estimate_with_honest_intervals(random, m, step_db):
    table = estimate_fading(rounded(random, nakagami_dbm(random, m, (2000, 50)), step_db))
    assert np.mean((table.m - m) ** 2) < np.mean((table.m_moment - m) ** 2)
    assert 0.92 < coverage(table.m_low, table.m_high, m) < 0.98


def test_worse_than_rayleigh_is_k_zero(random):
    table = estimate_fading(nakagami_dbm(random, 0.5, 2000))
    assert (table.k_moment[0], table.k[0], table.k_low[0]) == (0, 0, 0)
    assert table.m[0] == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("k", [1, 10])
@pytest.mark.parametrize("correlation", [0.5, 0.9])
def test_correlated_samples_widen_the_interval(random, k, correlation):
    table = estimate_fading(rice_dbm(random, k, (300, 1000), correlation))
    assert table.steady.mean() > 0.98
    assert 0.9 < coverage(table.k_low, table.k_high, k) < 0.995
    assert np.median(table.independent) < 700


def test_held_values_neither_bias_k_nor_narrow_its_interval(random):
    table = estimate_fading(np.round(rice_dbm(random, 10, (400, 200))).repeat(5, axis=1))
    assert table.k.mean() == pytest.approx(10, rel=0.05)
    assert coverage(table.k_low, table.k_high, 10) > 0.89


def test_a_constant_series_has_only_a_lower_bound():
    table = estimate_fading(np.full(200, -61.0))
    assert np.isnan([table.k_moment, table.m_moment, table.k, table.k_high, table.m]).all()
    assert table.steady[0]
    # At the bound, 200 readings of a level that sits on a whole dB are all the same one time in twenty.
    sigma_db = 20 / np.log(10) / np.sqrt(2 * table.k_low[0])
    assert (1 - 2 * stats.norm.sf(0.5 / sigma_db)) ** 200 == pytest.approx(0.05, rel=0.1)


@pytest.mark.parametrize("count", [0, 1, 2, 3, 9])
def test_too_few_samples_give_no_k(count):
    table = estimate_fading(-60.0 - np.arange(count))
    assert (table.samples[0], table.used[0]) == (count, 0)
    assert np.isnan([table.k, table.k_low, table.k_high, table.m]).all()
    assert np.isnan(table.k_moment[0]) == (count < 2)


def test_a_row_does_not_depend_on_its_neighbours_or_on_gaps(random):
    level_dbm = np.round(rice_dbm(random, 8, (40, 300)))
    level_dbm[::3, 100:] -= 9
    level_dbm[random.random(level_dbm.shape) < np.linspace(0, 0.97, 40)[:, None]] = np.nan
    alone = [estimate_fading(row[~np.isnan(row)]).k[0] for row in level_dbm]
    np.testing.assert_allclose(estimate_fading(level_dbm).k, alone)


def test_the_envelope_table_agrees_with_scipy():
    for k in (0.3, 2.5, 40):
        envelope = stats.rice(np.sqrt(2 * k))
        assert rice_curve().shape_at(envelope.var() / envelope.moment(2)) == pytest.approx(k, rel=1e-3)


@pytest.mark.parametrize(("k", "step_db"), [(2.5, 0), (20, 0), (50, 1)])
def test_the_samples_needed_give_the_precision_asked_for(random, k, step_db):
    count = int(samples_needed(k, 0.1, step_db))
    table = estimate_fading(rounded(random, rice_dbm(random, k, (1500, count)), step_db or 0.01))
    assert table.k.std() / k == pytest.approx(0.1, rel=0.1)
