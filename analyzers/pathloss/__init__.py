"""Path-loss models fitted to readings, and published ones to compare them with."""

from analyzers.pathloss.fit import fit_path_loss
from analyzers.pathloss.model import PRESETS, PathLossModel
from analyzers.pathloss.options import FitOptions
from analyzers.pathloss.results import Candidate, Fit, FloorLoss, Misplaced, Offset, Points, TooFewLinks

__all__ = [
    "PRESETS",
    "Candidate",
    "Fit",
    "FitOptions",
    "FloorLoss",
    "Misplaced",
    "Offset",
    "PathLossModel",
    "Points",
    "TooFewLinks",
    "fit_path_loss",
]
