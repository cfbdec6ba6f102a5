import math

import numpy as np
import pytest

from analyzers.fading.mrc import Pattern, Track, radiation, sample_positions_m, snr_features, walk_legs

PAST_M = np.arange(-80, 101) * 0.1


def level_dbm(distance_m, sent_dbm=0.0, n=24, c=-30):
    return sent_dbm - 20 * math.log10(5300) - n * np.log10(distance_m) - c


def test_a_walk_without_fading_gives_its_n_and_c_on_both_legs():
    rssi_dbm = level_dbm(np.sqrt(PAST_M**2 + 0.6**2 + 0.3**2), 8.2 + 4)
    track = Track(freq_mhz=5300, height_m=0.6, aside_m=0.3, eirp_dbm=8.2, ap_gain_dbi=4)
    legs = walk_legs(PAST_M + 123, rssi_dbm, rssi_dbm + 95, track)
    assert [len(leg.snr_db) for leg in legs.values()] == [81, 101]
    assert legs["back"].features.longest_m == pytest.approx(math.sqrt(100.45))
    for leg in legs.values():
        assert (leg.n, leg.c, leg.sigma_db) == pytest.approx((24, -30, 0), abs=1e-9)


def test_patterns_are_taken_out_in_the_direction_of_the_other_end():
    distance_m = np.sqrt(PAST_M**2 + 1.5**2 + 1)
    up_deg = np.degrees(np.arcsin(1.5 / distance_m))
    round_deg = np.degrees(np.arccos(-PAST_M / np.hypot(PAST_M, 1)))
    rssi_dbm = level_dbm(distance_m) - 0.2 * round_deg / 180 - 2 * up_deg / 90 + 5 * up_deg / 90
    track = Track(
        freq_mhz=5300,
        height_m=1.5,
        aside_m=1,
        azimuth=Pattern(np.array([0, 180]), np.array([0, -0.2])),
        elevation=Pattern(np.array([0, 90]), np.array([0, -2])),
        ap_elevation=Pattern(np.array([0, 90]), np.array([0, 5])),
    )
    for leg in walk_legs(PAST_M, rssi_dbm, rssi_dbm + 95, track).values():
        assert (leg.n, leg.c) == pytest.approx((24, -30))


def test_surveyed_distances_do_not_move_with_the_strongest_sample():
    distance_m = np.hypot(PAST_M, 0.5)
    rssi_dbm = level_dbm(distance_m)
    rssi_dbm[85] += 10
    front = walk_legs(distance_m, rssi_dbm, rssi_dbm + 95, Track(freq_mhz=5300), surveyed=True)["front"]
    assert (len(front.snr_db), front.n, front.c) == pytest.approx((86, 24, -30))


def test_a_flat_top_is_split_in_its_middle():
    rssi_dbm = np.round(level_dbm(np.hypot(PAST_M, 2)))
    assert len(walk_legs(PAST_M, rssi_dbm, rssi_dbm + 95, Track(freq_mhz=5300))["front"].snr_db) == 81


def test_a_leg_that_is_too_short_says_so():
    rssi_dbm = level_dbm(np.hypot(PAST_M[70:], 2))
    legs = walk_legs(PAST_M[70:], rssi_dbm, rssi_dbm + 95, Track(freq_mhz=5300, height_m=2))
    assert "fewer than 20 samples" in legs["front"]
    assert legs["back"].n == pytest.approx(24)


@pytest.mark.parametrize(
    ("time_s", "steps"),
    [
        ([0, 1.01, 2, 4.02, 5, 5.001, 6, 7], [0, 1, 2, 4, 5, 5, 6, 7]),
        ([0, 0, 1, 2, 2, 3], [0, 1, 2, 3, 4, 5]),
        ([math.nan] * 3, [0, 1, 2]),
        ([5], [0]),
    ],
    ids=["a lost ping and a retry", "a coarse clock", "no times", "one sample"],
)
def test_positions(time_s, steps):
    assert sample_positions_m(time_s, 0.5).tolist() == [0.5 * step for step in steps]


def test_the_high_point_lies_above_the_low_one_even_if_that_is_nearest_to_ten_percent():
    features = snr_features([30] * 10 + [31] * 30 + [35] * 60, 10)
    assert (features.low_percent, features.high_percent, features.snr632_db) == (10, 40, 35)


def test_eirp_and_pattern_from_ten_faded_readings_at_sixteen_azimuths():
    random = np.random.default_rng(0)
    azimuth_deg = np.repeat(np.arange(16) * 22.5, 10)
    gain_db = -6 * np.abs(np.sin(np.radians(azimuth_deg - 90) / 2)) ** 0.5
    found = []
    for _ in range(100):
        fading = np.abs(math.sqrt(20) + random.normal(size=(160, 2)) @ [1, 1j] / math.sqrt(2)) ** 2 / 21
        found.append(radiation(azimuth_deg, 8.2 + gain_db - 56 - 1.5 + 4 + 10 * np.log10(fading), 56, 1.5, 4))
    assert np.mean([one.eirp_dbm for one in found]) == pytest.approx(8.2, abs=0.5)
    assert np.median([one.peak_deg for one in found]) == 90
    assert np.mean([one.pattern.gain_db for one in found], axis=0) == pytest.approx(gain_db[::10], abs=0.3)
