"""Learns how links ordinarily behave, and explains each lasting change by its simplest cause."""

from analyzers.drift.alert import Alert
from analyzers.drift.detector import Detector, LinkLevels
from analyzers.drift.settings import DriftSettings

__all__ = ["Alert", "Detector", "DriftSettings", "LinkLevels"]
