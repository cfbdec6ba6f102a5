"""SNR after combining M independent Rice branches of equal mean: ncx2(2M, 2MK) / (2 (K + 1))."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chndtrix

from analyzers.arrays import Floats
from analyzers.fading.mrc.correction import MEAN_POINT, TAIL_PERCENT, SnrFeatures


def combined_level_db(probability: ArrayLike, k: float, branches: int = 1) -> Floats:
    """The level that the combined SNR is below with this probability, over the mean of one branch.

    `10 log10 (ncx2_quantile(probability; 2M, 2MK) / (2 (K + 1)))`, shaped as `probability`. K is linear.
    """
    return 10 * np.log10(chndtrix(probability, 2 * branches, 2 * branches * k) / (2 * (k + 1)))


def diversity_gain_db(probability: float, k: float, branches: int) -> float:
    """`combined_level_db` with `branches` antennas, less that with one."""
    return float(combined_level_db(probability, k, branches) - combined_level_db(probability, k))


def rice_features(
    k: float, branches: int, longest_m: float, low_percent: float = 1.0, mean_gain_db: float | None = None
) -> SnrFeatures:
    """The features of the theoretical distribution, in dB over the mean of one branch.

    A theoretical distribution has no lowest sample, so `low_percent` stands for CPL.
    `mean_gain_db` replaces the ideal rise of the mean, 10 log10 M.
    """
    shift_db = 0.0 if mean_gain_db is None else mean_gain_db - 10 * math.log10(branches)
    points = [low_percent / 100, TAIL_PERCENT / 100, MEAN_POINT]
    low_db, high_db, snr632_db = (combined_level_db(points, k, branches) + shift_db).tolist()
    return SnrFeatures(
        longest_m=longest_m,
        low_db=low_db,
        high_db=high_db,
        low_percent=low_percent,
        high_percent=TAIL_PERCENT,
        snr632_db=snr632_db,
    )
