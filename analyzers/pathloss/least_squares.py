"""The published estimator: ordinary least squares, and AIC from the residual sum of squares."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from analyzers.arrays import Floats
from analyzers.pathloss.candidates import Design
from analyzers.pathloss.results import Candidate


class Regression(NamedTuple):
    """A least-squares fit. Arrays have shape (columns,)."""

    coefficients: Floats
    errors: Floats  #: Half the width of each 95% interval.
    squares: float  #: Q
    sigma_db: float


def regress(x: Floats, y_db: Floats) -> Regression:
    """Least squares of `y_db` (n,) on `x` (n, p), with t intervals and `sigma = sqrt(Q / (n - p))`."""
    coefficients = np.linalg.lstsq(x, y_db, rcond=None)[0]
    # Readings made with no noise at all would give an AIC of minus infinity.
    squares = max(float(np.sum((y_db - x @ coefficients) ** 2)), 1e-18 * len(y_db))
    freedom = max(len(y_db) - x.shape[1], 1)
    sigma_db = float(np.sqrt(squares / freedom))
    errors = stdtrit(freedom, 0.975) * sigma_db * np.sqrt(np.abs(np.diag(np.linalg.pinv(x.T @ x))))
    return Regression(coefficients, errors, squares, sigma_db)


def fit_ols(design: Design, y_db: Floats) -> Candidate:
    """`AIC = n (ln(2 pi Q / n) + 1) + 2 (p + 2)`, for p slopes and the residual sum of squares Q."""
    found, links = regress(design.x, y_db), len(y_db)
    total = float(np.var(y_db)) * links
    aic = links * (np.log(2 * np.pi * found.squares / links) + 1) + 2 * (design.parameters + 1)
    r2 = 1 - found.squares / total if total > found.squares else 0.0
    return design.candidate(found.coefficients, float(found.errors[0]), found.sigma_db, r2, float(aic))
