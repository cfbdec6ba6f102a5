"""The default estimator: every candidate by censored likelihood, on the same pairs."""

import numpy as np

from analyzers.arrays import Floats
from analyzers.pathloss.candidates import Design, can_fit, dual_slope
from analyzers.pathloss.censored import LEAST_DROPOUT, CensoredRegression, Solution
from analyzers.pathloss.least_squares import regress
from analyzers.pathloss.pairs import Pairs
from analyzers.pathloss.results import Candidate

#: Heard links that each side of a breakpoint needs, and the least ratio of distances that it must span.
_LINKS_PER_SLOPE = 12
_SPAN_PER_SLOPE = 1.3


def fit_ml(pairs: Pairs, designs: list[Design], dropout: float) -> tuple[list[Candidate], dict[int, Floats]]:
    """The candidates, with `dual_slope` added, and each AP's two offsets in dB under the best of them."""
    regression = CensoredRegression(pairs, dropout)
    first = regression.solve(designs[0].x)
    if breakpoint_m := _breakpoint_m(pairs, first):
        designs = [*designs, dual_slope(pairs.distance_m, breakpoint_m)]
    designs = sorted(
        (each for each in designs if can_fit(each, regression.heard)), key=lambda d: bool(d.materials)
    )
    solutions = [first, *(regression.solve(design.x, first) for design in designs[1:])]

    # The likelihood takes the two directions as independent, so it counts their shared shadowing twice.
    reverse = pairs.reverse()
    inflation = 1 + regression.shared_shadowing(max(solutions, key=lambda each: each.log_likelihood), reverse)
    candidates = []
    for design, solution in zip(designs, solutions, strict=True):
        explained = float(np.var(solution.fitted_db))
        r2 = explained / (explained + solution.sigma_db**2 * (1 + float(solution.variances.sum())))
        aic = -2 * solution.log_likelihood / inflation + 2 * (design.parameters + 1)
        error = regression.error(solution, 0, reverse)
        candidates.append(design.candidate(solution.coefficients, error, solution.sigma_db, r2, aic))
    best = solutions[int(np.argmin([candidate.aic for candidate in candidates]))]
    offsets_db = best.offsets.reshape(2, -1).T * best.sigma_db
    return candidates, dict(zip(regression.aps.tolist(), offsets_db, strict=True))


def dropout_of(pairs: Pairs, x: Floats) -> float:
    """The share of pairs that are missing although they would surely have been heard."""
    heard = pairs.heard
    rough = regress(x[heard], pairs.y_db[heard])
    sure = np.isfinite(pairs.limit_db) & (x @ rough.coefficients + 3 * rough.sigma_db < pairs.limit_db)
    missing = int((sure & np.isnan(pairs.y_db)).sum())
    # Shadowing alone hides about one in a hundred of them.
    expected = 0.01 * int(sure.sum())
    if missing < expected + 3 * np.sqrt(expected) + 2:
        return LEAST_DROPOUT
    return min(missing / int(sure.sum()), 0.9)


def _breakpoint_m(pairs: Pairs, straight: Solution) -> float | None:
    """Where a bend in the straight fit has the largest score statistic."""
    heard_m = np.sort(pairs.distance_m[pairs.heard])
    margin = max(_LINKS_PER_SLOPE, len(heard_m) // 20)
    if len(heard_m) <= 2 * margin:
        return None
    low_m = max(heard_m[margin], heard_m[0] * _SPAN_PER_SLOPE)
    high_m = min(heard_m[-margin - 1], heard_m[-1] / _SPAN_PER_SLOPE)
    if low_m > high_m:
        return None
    _, score, weight = straight.terms
    x, decades = straight.columns[:-1], np.log10(pairs.distance_m)
    projection = np.linalg.solve((x * weight) @ x.T, x * weight)

    def statistic(breakpoint_m: float) -> float:
        bend = np.maximum(decades - np.log10(breakpoint_m), 0)
        bend -= (projection @ bend) @ x
        return float((bend @ score) ** 2 / max(weight @ bend**2, 1e-12))

    return float(max(np.geomspace(low_m, high_m, 30), key=statistic))
