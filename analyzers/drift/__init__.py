"""Learns how links ordinarily behave, and explains each lasting change by its simplest cause."""

import importlib
from typing import TYPE_CHECKING, Any

from analyzers.drift.alert import Alert, RecurringPattern
from analyzers.drift.settings import DriftSettings

if TYPE_CHECKING:
    from analyzers.drift.detector import Detector, LinkLevels

__all__ = ["Alert", "Detector", "DriftSettings", "LinkLevels", "RecurringPattern"]


def __getattr__(name: str) -> Any:
    """The detector brings SciPy with it, which a command that only lists alerts should not wait for."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("analyzers.drift.detector"), name)
