"""The log-distance model, and published values for it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from analyzers.arrays import Floats


@dataclass(frozen=True)
class PathLossModel:
    """`L = 20 log10 f + N log10 d + C`, with f in MHz and d in metres. It holds from 1 m."""

    n: float
    c: float
    band: str | None = None  #: Where it was measured.
    range_m: tuple[float, float] | None = None  #: The distances that it was fitted over.
    floor_loss_db: float | None = None  #: What one floor in between adds.
    source: str = ""

    def loss_db(self, distance_m: ArrayLike, freq_mhz: ArrayLike) -> Floats:
        """`20 log10 f + N log10 d + C`. The two arguments broadcast to the shape of the result."""
        return 20 * np.log10(freq_mhz) + self.n * np.log10(distance_m) + self.c

    def reach_m(self, loss_db: float, freq_mhz: float) -> float:
        """The distance at which the loss reaches `loss_db`: `10^((L - 20 log10 f - C) / N)`, of scalars."""
        decades = (loss_db - 20 * math.log10(freq_mhz) - self.c) / self.n
        return math.inf if decades > 300 else 10**decades


_AP_TO_AP = "Matsudo et al., between ceiling CAP3702I APs on an office floor"
_ROUND_CORNER = f"{_AP_TO_AP}; the distance is the route round the corner"
_P1238 = "ITU-R P.1238-7, AP to client in offices"

PRESETS: Mapping[str, PathLossModel] = MappingProxyType(
    {
        "matsudo-2.4-los": PathLossModel(38.775, -54.989, "2.4", (9.7, 58.5), source=_AP_TO_AP),
        "matsudo-2.4-nlos": PathLossModel(45.116, -57.415, "2.4", (11.4, 104.1), source=_ROUND_CORNER),
        "matsudo-5-los": PathLossModel(30.856, -34.256, "5", (9.7, 58.5), source=_AP_TO_AP),
        "matsudo-5-nlos": PathLossModel(34.752, -32.205, "5", (11.4, 80.2), source=_ROUND_CORNER),
        "p1238-office-2.4": PathLossModel(30.0, -28.0, "2.4", floor_loss_db=14.0, source=_P1238),
        "p1238-office-5": PathLossModel(31.0, -28.0, "5", floor_loss_db=16.0, source=_P1238),
    }
)
