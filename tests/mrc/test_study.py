"""The figures that Matsudo et al. published, and those that follow from their formulas."""

import math

import numpy as np
import pytest

from analyzers.fading.mrc import (
    Correction,
    SnrFeatures,
    Track,
    combined_level_db,
    diversity_gain_db,
    rice_features,
    snr_features,
)

STEP_M = 0.0994
#: dm, SNRL, SNRH, CPL, CPH, SNRsl, SNR632, N and C; with one antenna, then with four.
LEGS = {
    "P1-F": (
        (8.0856, 36.5, 38.4, 3.7, 9.8, -3.9, 44, 19.1, -33.0),
        (7.6898, 40.5, 41.4, 5.1, 10.3, -2.3, 45, 16.8, -34.4),
    ),
    "P1-B": (
        (6.1088, 33.5, 38.2, 1.6, 9.7, -9.5, 45, 24.2, -31.5),
        (8.1846, 38.5, 41.2, 3.6, 10.8, -4.6, 45, 17.6, -31.8),
    ),
    "P7-F": (
        (13.5175, 30.5, 34.3, 1.5, 11.0, -3.0, 40, 15.4, -27.9),
        (12.7284, 34.5, 36.4, 2.3, 12.5, -1.5, 43, 18.2, -33.8),
    ),
    "P7-B": (
        (11.5465, 28.5, 33.3, 0.9, 14.7, -3.0, 39, 19.8, -25.1),
        (12.4328, 33.5, 35.4, 1.6, 13.6, -1.3, 40, 20.1, -29.1),
    ),
    "P8-F": (
        (12.4376, 29.5, 35.2, 0.8, 13.6, -3.6, 42, 20.0, -32.5),
        (13.0289, 32.5, 36.3, 0.8, 9.9, -3.2, 44, 17.9, -34.4),
    ),
    "P8-B": (
        (10.8636, 27.5, 34.2, 0.9, 12.8, -5.2, 42, 24.2, -29.7),
        (11.9452, 32.5, 35.3, 0.8, 14.2, -1.7, 40, 20.5, -29.3),
    ),
}
ROWS = [(name, row) for name, pair in LEGS.items() for row in pair]
#: The least distance between the antennas on each path. It is not published, but one value fits all four dm.
NEAREST_M = {"P1": 0.743, "P7": 1.629, "P8": 1.665}


def differences(*names):
    """Of SNRsl, SNR632, N and C."""
    return np.array([np.subtract(LEGS[name][1], LEGS[name][0])[5:] for name in names]).T


def steps_of(name, row):
    return round(math.sqrt(row[0] ** 2 - NEAREST_M[name[:2]] ** 2) / STEP_M)


@pytest.mark.parametrize(("name", "row"), ROWS)
def test_each_published_slope(name, row):
    longest_m, low_db, high_db, low_percent, high_percent, slope, snr632_db = row[:7]
    features = SnrFeatures(
        longest_m=longest_m,
        low_db=low_db,
        high_db=high_db,
        low_percent=low_percent,
        high_percent=high_percent,
        snr632_db=snr632_db,
    )
    assert round(features.slope, 1) == slope


@pytest.mark.parametrize(("name", "row"), ROWS)
def test_each_published_dm_is_a_whole_number_of_steps_from_the_nearest_point(name, row):
    track = Track(freq_mhz=5300, height_m=NEAREST_M[name[:2]])
    assert track.distance_m(np.array([steps_of(name, row) * STEP_M]))[0] == pytest.approx(row[0], abs=2e-4)


@pytest.mark.parametrize(("name", "row"), ROWS)
def test_samples_with_the_published_distribution_give_the_published_row(name, row):
    longest_m, low_db, high_db, low_percent, high_percent, slope, snr632_db = row[:7]
    count = steps_of(name, row) + 1  # A leg holds the strongest sample too.
    low, high = round(count * low_percent / 100), round(count * high_percent / 100)
    snr_db = [low_db] * low + [high_db] * (high - low) + [snr632_db] * (count - high - 20) + [60] * 20
    features = snr_features(snr_db, longest_m)
    assert (features.low_db, features.high_db, features.snr632_db) == (low_db, high_db, snr632_db)
    assert (round(features.low_percent, 1), round(features.high_percent, 1)) == (low_percent, high_percent)
    assert features.slope == pytest.approx(slope, abs=0.1)


def test_the_formulas_are_the_quadratics_through_the_p1_and_p8_legs():
    d_slope, d_snr632, d_n, d_c = differences("P1-F", "P1-B", "P8-F", "P8-B")
    n_quadratic, c_quadratic = np.polyfit(d_slope, d_n, 2).round(4), np.polyfit(d_snr632, d_c, 2).round(4)
    for x in (-2, 0.4, 2, 4.9):
        assert Correction(x, x).d_n == pytest.approx(np.polyval(n_quadratic, x))
        assert Correction(x, x).d_c == pytest.approx(np.polyval(c_quadratic, x))


def test_the_range_is_that_of_those_legs():
    d_slope, d_snr632, _, _ = differences("P1-F", "P1-B", "P8-F", "P8-B")
    for pick, outwards in ((min, -0.1), (max, 0.1)):
        edge = Correction(pick(d_slope), pick(d_snr632))
        beyond = Correction(edge.d_slope + outwards, edge.d_snr632_db + outwards)
        assert (edge.n_in_range, edge.c_in_range, beyond.n_in_range, beyond.c_in_range) == (
            True,
            True,
            False,
            False,
        )


@pytest.mark.parametrize("name", ["P7-F", "P7-B"])
def test_p7_went_the_other_way(name):
    d_slope, d_snr632, d_n, _ = differences(name)[:, 0]
    assert Correction(d_slope, d_snr632).d_n < 0 < d_n


@pytest.mark.parametrize(("k", "gain_db"), [(0, 19.13), (6, 11.57)])
def test_the_gain_of_four_branches_at_one_percent(k, gain_db):
    assert diversity_gain_db(0.01, k, 4) == pytest.approx(gain_db, abs=0.005)


def test_the_632_point_is_near_the_mean_whatever_k():
    offsets_db = [rice_features(k, 1, 10).snr632_db for k in (0, *np.geomspace(0.01, 1000, 100))]
    assert offsets_db[0] == pytest.approx(0, abs=0.002)
    assert max(np.abs(offsets_db)) < 0.5


@pytest.mark.parametrize(("k", "branches"), [(0, 2), (2.8, 4), (20, 3)])
def test_the_distribution_is_that_of_summed_branch_powers(k, branches):
    scatter = np.random.default_rng(0).normal(size=(100_000, branches, 2)) @ [1, 1j] / math.sqrt(2)
    snr = (np.abs(math.sqrt(k) + scatter) ** 2).sum(axis=1) / (k + 1)
    points = [0.01, 0.1, 0.632]
    assert combined_level_db(points, k, branches) == pytest.approx(10 * np.log10(np.quantile(snr, points)), abs=0.15)
