import numpy as np
import pytest
from scipy import stats

from analyzers.fading import DISTRIBUTIONS, Nakagami, Rice, compare_fading
from tests.support.fading import nakagami_dbm, polls, rice_dbm, rounded
from tests.support.machine import reference


@pytest.mark.parametrize(
    ("fading", "from_median_db", "from_mean_db"),
    [
        (Rice(0), (18.39, 28.41), (19.98, 30.00)),
        (Nakagami(1), (18.39, 28.41), (19.98, 30.00)),
        (Rice(4.4), (10.39, 18.31), (10.81, 18.73)),
        (Rice(6), (8.42, 14.31), (8.73, 14.62)),
        (Nakagami(3.7), None, (7.24, 10.26)),
        (Nakagami(5.5), None, (5.57, 7.78)),
    ],
)
def test_margins_and_hysteresis_of_the_published_shapes(fading, from_median_db, from_mean_db):
    assert fading.margin_db([0.01, 0.001]) == pytest.approx(from_mean_db, abs=0.006)
    if from_median_db:
        assert fading.hysteresis_db([0.01, 0.001]) == pytest.approx(from_median_db, abs=0.006)


@pytest.mark.parametrize("k", [0, 0.2, 6, 300, 999, 1001, 20000])
def test_rice_agrees_with_scipys_envelope(k):
    probability = np.array([1e-6, 1e-3, 0.5, 0.99])
    level_db = 20 * np.log10(stats.rice(np.sqrt(2 * k), scale=(2 * k + 2) ** -0.5).ppf(probability))
    assert Rice(k).level_db(probability) == pytest.approx(level_db, abs=0.002)
    assert Rice(k).cdf(level_db) == pytest.approx(probability, rel=0.02)


@pytest.mark.parametrize("k", [0, 1, 2.8, 6, 20, 300])
def test_the_63_percent_point_is_within_half_a_db_of_the_mean(k):
    assert abs(Rice(k).level_db(0.632)) < 0.55


@pytest.mark.parametrize("step_db", [0.01, 1])
@pytest.mark.parametrize(
    ("truth", "draw", "shape"),
    [
        ("rayleigh", rice_dbm, 0),
        ("rice", rice_dbm, 2.8),
        ("rice", rice_dbm, 6),
        ("nakagami", nakagami_dbm, 3.7),
        ("nakagami", nakagami_dbm, 0.6),
    ],
)
def test_the_true_distribution_wins_overall_and_in_the_tail(random, truth, draw, shape, step_db):
    comparison = compare_fading(polls(rounded(random, draw(random, shape, (50, 2000)), step_db)))
    for weight in (comparison.weight, comparison.tail_weight):
        assert np.mean(weight.argmax(axis=1) == DISTRIBUTIONS.index(truth)) > 0.85
        assert weight.sum(axis=1) == pytest.approx(1)
    assert not comparison.poor_fit.any()


def test_a_margin_that_the_readings_belie_is_a_poor_fit():
    """This capture is calm but for bursts, in which over 5% of it lies below the 1% level of its one K."""
    level_dbm = np.loadtxt(reference("fading/esp32-100hz.csv"), delimiter=",", skiprows=1, usecols=1)
    comparison = compare_fading(polls(level_dbm[None]))
    assert np.mean(comparison.levels_db(0) + 0.5 < -comparison.margin_db(0.01)[0, 1]) > 0.05
    assert comparison.poor_fit.all()


@pytest.mark.parametrize("samples", [20, 50, 200])
def test_short_sound_series_are_seldom_poor_fits(random, samples):
    assert compare_fading(polls(np.round(rice_dbm(random, 6, (400, samples))))).poor_fit.mean() <= 0.01


def test_stray_readings_make_every_fit_poor(random):
    level_dbm = np.round(rice_dbm(random, 50, (5, 500), mean_dbm=-30))
    level_dbm[random.random(level_dbm.shape) < 0.15] = -92
    assert compare_fading(polls(level_dbm)).poor_fit.all()


def test_levels_are_about_the_mean_of_their_own_stretch(random):
    comparison = compare_fading(polls(rice_dbm(random, 20, (1, 1000)) - 15 * (np.arange(1000) > 400)))
    level_db = comparison.levels_db(0)
    assert len(level_db) == comparison.table.used[0]
    assert stats.kstest(level_db, Rice(20).cdf).pvalue > 0.01


def test_impossible_shapes_are_refused():
    with pytest.raises(ValueError, match="linear"):
        Rice(-3)
    with pytest.raises(ValueError, match="above 0"):
        Nakagami(0)
