"""Fading: Rice K and Nakagami m, the distributions they describe, and the margins that follow."""

from analyzers.fading.links import estimate_fading, link_fading
from analyzers.fading.rolling import RollingFading
from analyzers.fading.table import FadingTable

__all__ = ["FadingTable", "RollingFading", "estimate_fading", "link_fading"]
