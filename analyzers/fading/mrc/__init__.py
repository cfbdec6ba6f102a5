"""What maximal-ratio combining does to the N and C of ITU-R P.1238, by the method of Matsudo et al."""

from analyzers.fading.mrc.antenna import Pattern, Radiation, radiation
from analyzers.fading.mrc.correction import Correction, SnrFeatures, snr_features
from analyzers.fading.mrc.theory import combined_level_db, diversity_gain_db, rice_features
from analyzers.fading.mrc.walk import Leg, Track, sample_positions_m, walk_legs

__all__ = [
    "Correction",
    "Leg",
    "Pattern",
    "Radiation",
    "SnrFeatures",
    "Track",
    "combined_level_db",
    "diversity_gain_db",
    "radiation",
    "rice_features",
    "sample_positions_m",
    "snr_features",
    "walk_legs",
]
