"""The default estimator: every candidate by censored likelihood, on the same pairs."""

from dataclasses import replace

import numpy as np

from analyzers.arrays import Floats
from analyzers.pathloss.breakpoint import fit_dual_slope
from analyzers.pathloss.candidates import Design, can_fit, independent_columns
from analyzers.pathloss.censored import LEAST_DROPOUT, CensoredRegression, Solution
from analyzers.pathloss.least_squares import regress
from analyzers.pathloss.pairs import Pairs
from analyzers.pathloss.results import Candidate


def fit_ml(pairs: Pairs, designs: list[Design], dropout: float) -> tuple[list[Candidate], dict[int, Floats]]:
    """The candidates, with `dual_slope` added, and each AP's two offsets in dB under the best of them."""
    regression = CensoredRegression(pairs, dropout)
    first = regression.solve(designs[0].x)
    solved = [(designs[0], first)]
    solved += [_solved(regression, design, first) for design in designs[1:] if can_fit(design, regression.heard)]
    if bent := fit_dual_slope(regression, pairs.distance_m, first):
        solved.append(bent)
    solutions = [solution for _, solution in solved]

    # The likelihood takes the two directions as independent, so it counts their shared shadowing twice.
    reverse = pairs.reverse()
    inflation = 1 + regression.shared_shadowing(max(solutions, key=lambda each: each.log_likelihood), reverse)
    candidates = []
    for design, solution in solved:
        explained = float(np.var(solution.fitted_db))
        r2 = explained / (explained + solution.sigma_db**2 * (1 + float(solution.variances.sum())))
        aic = -2 * solution.log_likelihood / inflation + 2 * (design.parameters + 1)
        error = regression.error(_with_free_breakpoint(design, solution, pairs), 0, reverse)
        candidates.append(design.candidate(solution.coefficients, error, solution.sigma_db, r2, aic))
    best = solutions[int(np.argmin([candidate.aic for candidate in candidates]))]
    offsets_db = best.offsets.reshape(2, -1).T * best.sigma_db
    return candidates, dict(zip(regression.aps.tolist(), offsets_db, strict=True))


def _solved(regression: CensoredRegression, design: Design, start: Solution) -> tuple[Design, Solution]:
    """No wall adds signal: a material whose loss comes out negative is held at 0."""
    solution = regression.solve(design.x, start)
    while design.materials and (losses_db := solution.coefficients[1:-1]).min() < 0:
        design = design.without(int(losses_db.argmin()))
        solution = regression.solve(design.x, start)
    return design, solution


def _with_free_breakpoint(design: Design, solution: Solution, pairs: Pairs) -> Solution:
    """Moving a breakpoint a little adds a step there. With that column, an interval allows for the search."""
    if design.breakpoint_m is None:
        return solution
    step = pairs.distance_m > design.breakpoint_m
    if not independent_columns(np.insert(design.x, 2, step, axis=1)[pairs.heard]).all():
        return solution
    return replace(solution, columns=np.insert(solution.columns, 2, step, axis=0), phi=np.insert(solution.phi, 2, 0))


def dropout_of(pairs: Pairs, x: Floats) -> float:
    """The share of pairs that are missing although they would surely have been heard."""
    if (heard := pairs.heard).sum() < x.shape[1] + 10:
        return LEAST_DROPOUT
    rough = regress(x[heard], pairs.y_db[heard])
    sure = np.isfinite(pairs.limit_db) & (x @ rough.coefficients + 3 * rough.sigma_db < pairs.limit_db)
    missing = int((sure & np.isnan(pairs.y_db)).sum())
    # Shadowing alone hides about one in a hundred of them.
    expected = 0.01 * int(sure.sum())
    if missing < expected + 3 * np.sqrt(expected) + 2:
        return LEAST_DROPOUT
    return min(missing / int(sure.sum()), 0.9)
