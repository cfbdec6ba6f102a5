"""The candidate models. Each is linear in its coefficients, so each is a few columns for one regression."""

from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.pathloss.results import Candidate
from analyzers.site import Route

#: A breakpoint is searched for, and the best of many flatters the fit. Counted as this many parameters,
#: `dual_slope` wins by chance in under one building in a hundred.
BREAKPOINT_PENALTY = 5
_SHORTEST_LEG_M = 0.01
#: Heard links that must cross a material for it to get a loss of its own.
_LINKS_PER_MATERIAL = 10


@dataclass(frozen=True, eq=False)
class Design:
    """`y = x @ coefficients`. The columns are the slopes, then any walls, then the constant."""

    model: str
    x: Floats
    breakpoint_m: float | None = None
    materials: tuple[str, ...] = ()
    lossless: tuple[str, ...] = ()  #: Materials that were tried, and whose loss is held at 0.

    @property
    def parameters(self) -> int:
        """What AIC counts of it: the p of the published formula, and the constant."""
        return self.x.shape[1] + len(self.lossless) + (BREAKPOINT_PENALTY if self.breakpoint_m else 0)

    def without(self, material: int) -> "Design":
        """This design with a material's loss held at 0."""
        name = self.materials[material]
        rest = tuple(other for other in self.materials if other != name)
        return Design(self.model, np.delete(self.x, 1 + material, axis=1), None, rest, (*self.lossless, name))

    def candidate(self, coefficients: Floats, n_error: float, sigma_db: float, r2: float, aic: float) -> Candidate:
        """The result of fitting this design. `n_error` is half the width of the first slope's 95% interval."""
        *values, c = coefficients.tolist()
        slopes = len(values) - len(self.materials)
        return Candidate(
            model=self.model,
            n=tuple(values[:slopes]),
            n_ci=(values[0] - n_error, values[0] + n_error),
            c=c,
            sigma_db=sigma_db,
            r2=r2,
            aic=aic,
            breakpoint_m=self.breakpoint_m,
            wall_loss_db=dict(zip(self.materials, values[slopes:], strict=True)) | dict.fromkeys(self.lossless, 0.0),
        )


def with_constant(*columns: Floats | Ints | Bools) -> Floats:
    """(n, columns + 1): a design matrix of (n,) columns, and then ones."""
    return np.array([*columns, np.ones(len(columns[0]))], float).T


def direct(distance_m: Floats) -> Design:
    """N log10 d + C"""
    return Design("direct", with_constant(np.log10(distance_m)))


def two_segment(legs: Route) -> Design:
    """N1 log10 d1 + N2 log10 d2 + C"""
    return Design("two_segment", with_constant(*np.log10(np.maximum(legs[:2], _SHORTEST_LEG_M))))


def route(legs: Route) -> Design:
    """N log10 (d1 + d2) + C"""
    return Design("route", with_constant(np.log10(legs.d1_m + legs.d2_m)))


def dual_slope(distance_m: Floats, breakpoint_m: float) -> Design:
    """N1 log10 min(d, b) + N2 log10 max(d / b, 1) + C"""
    near, far = np.minimum(distance_m, breakpoint_m), np.maximum(distance_m / breakpoint_m, 1)
    return Design("dual_slope", with_constant(np.log10(near), np.log10(far)), breakpoint_m)


def multi_wall(distance_m: Floats, walls: Ints, materials: tuple[str, ...], heard: Bools) -> Design | None:
    """N log10 d + the sum of walls crossed times their loss + C. Materials seldom crossed are pooled."""
    common = (walls[heard] > 0).sum(axis=0) >= _LINKS_PER_MATERIAL
    columns = {name: walls[:, number].astype(float) for number, name in enumerate(materials) if common[number]}
    rest = walls[:, ~common].sum(axis=1) + columns.pop("other", 0.0)
    if np.count_nonzero(rest[heard]) >= _LINKS_PER_MATERIAL:
        columns["other"] = rest
    elif columns:
        commonest = max(columns, key=lambda name: columns[name].sum())
        columns[commonest] += rest
    x = with_constant(np.log10(distance_m), *columns.values())
    keep = independent_columns(x[heard])
    names = tuple(name for name, kept in zip(columns, keep[1:-1], strict=True) if kept)
    return Design("multi_wall", x[:, keep], materials=names) if names else None


def independent_columns(x: Floats) -> Bools:
    """The columns that the constant and the columns before them do not already explain."""
    centred = x[:, :-1] - x[:, :-1].mean(axis=0)
    gram = centred.T @ centred
    keep = np.ones(x.shape[1], bool)
    for column in range(len(gram)):
        keep[column] = gram[column, column] > 1e-8 * len(x)
        if keep[column]:
            gram = gram - np.outer(gram[column], gram[column]) / gram[column, column]
    return keep


def can_fit(design: Design, heard: Bools) -> bool:
    """Whether the heard rows have full rank, and leave two degrees of freedom."""
    return heard.sum() >= design.x.shape[1] + 2 and bool(independent_columns(design.x[heard]).all())
