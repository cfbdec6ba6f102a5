"""The reference data, where this machine has it."""

import os
from pathlib import Path

import pytest

from benchmarks.rigs.machine import ROOT


def reference(name):
    """A file of the reference data, which is not part of the project. Skips the test without it."""
    path = Path(os.environ.get("RFDRIFT_REFERENCE_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"the reference file {name} is not here; RFDRIFT_REFERENCE_DATA names its folder")
    return path
