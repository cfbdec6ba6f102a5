"""The search for the distance at which the slope changes."""

import numpy as np

from analyzers.arrays import Floats
from analyzers.pathloss.candidates import Design, can_fit, dual_slope
from analyzers.pathloss.censored import CensoredRegression, Solution

#: Heard links that each side of a breakpoint needs, and the least ratio of distances that it must span.
_LINKS_PER_SLOPE = 12
_SPAN_PER_SLOPE = 1.3
#: The nearest and the farthest links that do not count towards a span, lest one odd pair of APs get a slope to itself.
_ODD_LINKS = 4
#: A breakpoint any closer comes from the antennas' patterns, and says nothing of the building.
_NEAREST_M = 5.0
_TRIED = 40
#: A breakpoint that adds less log-likelihood than this is not worth placing exactly.
_PROMISING = 4.0


def fit_dual_slope(
    regression: CensoredRegression, distance_m: Floats, straight: Solution
) -> tuple[Design, Solution] | None:
    """None where the heard links leave no room for two slopes."""
    heard_m = np.sort(distance_m[regression.heard])
    margin = max(_LINKS_PER_SLOPE, len(heard_m) // 20)
    if len(heard_m) <= 2 * margin:
        return None
    low_m = max(heard_m[margin], heard_m[_ODD_LINKS] * _SPAN_PER_SLOPE, _NEAREST_M)
    high_m = min(heard_m[-margin - 1], heard_m[-_ODD_LINKS - 1] / _SPAN_PER_SLOPE)
    if low_m > high_m:
        return None
    tried_m, found, around = np.geomspace(low_m, high_m, _TRIED), None, straight
    for _ in range(3):
        design = dual_slope(distance_m, _best_breakpoint_m(tried_m, distance_m, straight, around, len(heard_m)))
        if not can_fit(design, regression.heard) or (found and found[0].breakpoint_m == design.breakpoint_m):
            break
        solution = regression.solve(design.x, around)
        if found and solution.log_likelihood <= around.log_likelihood:
            break
        found, around = (design, solution), solution
        if solution.log_likelihood - straight.log_likelihood < _PROMISING:
            break
    return found


def _best_breakpoint_m(tried_m: Floats, distance_m: Floats, straight: Solution, around: Solution, heard: int) -> float:
    """The breakpoint that gains most over a straight line, with the likelihood taken as quadratic near `around`."""
    _, score, weight = around.terms
    columns, decades = straight.columns, np.log10(distance_m)
    # The scores as they would be with the breakpoint of `around` straightened out.
    straightened = around.phi[0] * decades + around.phi[-2]
    score = score - weight * (around.fitted_db * around.phi[-1] - straightened)
    gradient, hessian = columns @ score, (columns * weight) @ columns.T
    gradient[-1] += heard / around.phi[-1]
    hessian[-1, -1] += heard / around.phi[-1] ** 2
    inverse = np.linalg.inv(hessian)

    def gain(breakpoint_m: float) -> float:
        hinge = np.maximum(decades - np.log10(breakpoint_m), 0)
        overlap = columns @ (weight * hinge)
        information = weight @ hinge**2 - overlap @ inverse @ overlap
        return float((hinge @ score - overlap @ inverse @ gradient) ** 2 / max(information, 1e-12))

    return float(max(tried_m, key=gain))
