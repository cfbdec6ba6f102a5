"""Fading: Rice K and Nakagami m, the distributions they describe, and the margins that follow."""

from analyzers.fading.compare import DISTRIBUTIONS, FadingComparison, compare_fading
from analyzers.fading.distributions import Fading, Nakagami, Rice
from analyzers.fading.links import estimate_fading, link_fading
from analyzers.fading.precision import samples_needed
from analyzers.fading.rolling import RollingFading
from analyzers.fading.table import FadingTable

__all__ = [
    "DISTRIBUTIONS",
    "Fading",
    "FadingComparison",
    "FadingTable",
    "Nakagami",
    "Rice",
    "RollingFading",
    "compare_fading",
    "estimate_fading",
    "link_fading",
    "samples_needed",
]
