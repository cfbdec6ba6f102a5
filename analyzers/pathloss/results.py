"""What a fit finds. Everywhere, `y = Pt + Gt + Gr - Pr - 20 log10 f`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """One model fitted to one set of links. Distances are metres, and `c` is in dB.

    direct        y = N log10 d + C
    two_segment   y = N1 log10 d1 + N2 log10 d2 + C       d1 to the first corner, d2 from there on
    route         y = N log10 (d1 + d2) + C
    dual_slope    y = N1 log10 min(d, b) + N2 log10 max(d / b, 1) + C
    multi_wall    y = N log10 d + sum(walls crossed * loss of their material) + C
    """

    model: str  #: direct, two_segment, route, dual_slope or multi_wall.
    n: tuple[float, ...]  #: The slopes, in dB per decade.
    n_ci: tuple[float, float]  #: The 95% interval of the first slope.
    c: float
    sigma_db: float
    r2: float
    aic: float
    weight: float = 1.0  #: The Akaike weight among the candidates of its fit.
    breakpoint_m: float | None = None
    wall_loss_db: Mapping[str, float] = field(default_factory=dict)  #: Per wall, by material.


class Misplaced(NamedTuple):
    """An AP whose readings do not fit its place, and the (x, y) in metres that they suggest."""

    ap: str
    x: float
    y: float
    off_by_m: float


class Offset(NamedTuple):
    """How much stronger than the model an AP is heard, and hears."""

    ap: str
    sender_db: float
    listener_db: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Points:
    """The pairs behind a fit. Every array has shape (n,)."""

    distance_m: Floats
    route_m: Floats  #: NaN where routes play no part.
    y_db: Floats  #: For a pair that was not heard, the least that it can be.
    heard: Bools


@dataclass(frozen=True, kw_only=True)
class Group:
    """The links of one floor, band and class."""

    floor: str | None  #: None for a survey, whose distances come with the readings.
    band: str | None
    link_class: str  #: los or nlos.
    links: int  #: Directed links that were heard.


@dataclass(frozen=True, kw_only=True)
class TooFewLinks(Group):
    """A group that could not be fitted, and why."""

    reason: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(Group):
    """Every candidate that could be fitted to a group's links."""

    estimator: str
    candidates: tuple[Candidate, ...]  #: `direct` comes first.
    points: Points
    freq_mhz: float  #: The links' usual frequency.
    calibrated: bool  #: Power and frequency were known, so C means something.
    unheard: int = 0  #: Pairs that count as too weak to hear.
    floor_dbm: float | None = None  #: Below this, a sender is missing from the lists.
    list_cap: int | None = None  #: The most entries that a list takes.
    misplaced: tuple[Misplaced, ...] = ()  #: Their links are left out.
    offsets: tuple[Offset, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def best(self) -> Candidate:
        """The candidate with the least AIC."""
        return min(self.candidates, key=lambda candidate: candidate.aic)

    @property
    def range_m(self) -> tuple[float, float]:
        """The shortest and longest link that was heard."""
        distance_m = self.points.distance_m[self.points.heard]
        return float(np.min(distance_m)), float(np.max(distance_m))


@dataclass(frozen=True, kw_only=True)
class FloorLoss:
    """What the slab between two aligned floors adds, with its 95% interval.

    `y = loss_db [through the slab] + N log10 d + W walls + B min(walls, 1) + C`
    """

    floors: tuple[str, str]  #: Lower, upper.
    band: str | None
    links: int  #: Directed links that were heard through it.
    loss_db: float
    loss_ci: tuple[float, float]


Outcome = Fit | TooFewLinks | FloorLoss
