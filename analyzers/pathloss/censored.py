"""Censored regression with shrunken sender and listener offsets.

It works in Olsen's (1978) parameters, in which the likelihood is concave. With `phi = (beta, 1) / sigma` and
the offsets `u` in units of sigma, a row's standardised residual is `z = (-x, y) . phi + u[tx] + u[rx]`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

from analyzers.arrays import Bools, Floats, Ints
from analyzers.pathloss.pairs import Pairs

#: Any pair may be missing for a reason other than weakness. This bounds the harm that one can do.
LEAST_DROPOUT = 1e-4
_LEAST_SIGMA_DB = 0.01
#: Where Huber's loss turns from quadratic to linear, in standard deviations.
_HUBER_K = 3.0
_OFFSET_VARIANCE = (1e-6, 100.0)
#: Past this, the second-order average is no longer to be trusted.
_MOST_Z_VARIANCE = 1.0
#: The squared length of a last step, in standard errors.
_TOLERANCE = 0.01
_LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)


class Terms(NamedTuple):
    """Each row's log-likelihood, without constants, and its first and negated second derivative in z."""

    log_likelihood: Floats
    score: Floats
    weight: Floats


def row_terms(z: Floats, heard: Bools, dropout: float, z_variance: Floats | None = None) -> Terms:
    """`z_variance` is the variance of each z. The terms are then averaged over it, to second order."""
    chance = dropout + (1 - dropout) * ndtr(-z)
    log_density = -0.5 * z * z
    hazard = (1 - dropout) * np.exp(np.maximum(log_density, -50) - _LOG_ROOT_2PI) / chance
    log_chance, weight = np.log(chance), np.maximum(hazard * (hazard - z), 0)
    if z_variance is not None:
        log_chance -= 0.5 * z_variance * weight
        hazard += 0.5 * z_variance * np.maximum(weight * (2 * hazard - z) - hazard, 0) * (weight > 0)
    # Huber's loss: an outlying link has no more influence than one at `_HUBER_K`.
    influence = np.clip(z, -_HUBER_K, _HUBER_K)
    return Terms(
        np.where(heard, influence * (0.5 * influence - z), log_chance),
        -np.where(heard, influence, hazard),
        np.where(heard, _HUBER_K / np.maximum(np.abs(z), _HUBER_K), weight),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The maximum of the likelihood for one design, in Olsen's parameters."""

    columns: Floats  #: (-x, y), transposed.
    phi: Floats
    offsets: Floats  #: Senders, then listeners.
    variances: Floats  #: Of the senders' and the listeners' offsets.
    terms: Terms
    log_likelihood: float

    @property
    def sigma_db(self) -> float:
        """The shadowing's standard deviation, `1 / phi[-1]`."""
        return float(1 / self.phi[-1])

    @property
    def coefficients(self) -> Floats:
        """(columns,): `beta = phi[:-1] sigma`, in dB."""
        return self.phi[:-1] / self.phi[-1]

    @property
    def fitted_db(self) -> Floats:
        """(rows,): `x @ beta`, without the offsets."""
        return -self.coefficients @ self.columns[:-1]


class CensoredRegression:
    """One set of pairs, to which several designs can be fitted."""

    def __init__(self, pairs: Pairs, dropout: float = LEAST_DROPOUT, *, offsets: bool = True) -> None:
        self.heard, self._bound_db, self._dropout = pairs.heard, pairs.bound_db, dropout
        self._count = int(self.heard.sum())
        self.aps, ends = np.unique(np.concatenate([pairs.tx, pairs.rx]), return_inverse=True)
        self._sender, self._listener = ends[: len(pairs)], ends[len(pairs) :] + len(self.aps)
        # Offsets can be told from shadowing only if several radios have several links each.
        links = self._per_radio(self.heard.astype(float)).reshape(2, -1)
        self._has_offsets = offsets & ((links >= 3).sum(axis=1) >= 4)

    def solve(self, x: Floats, start: Solution | None = None) -> Solution:
        """Newton's method on the coefficients and offsets, and Fisher scoring on the offsets' variances."""
        columns = np.vstack([-x.T, self._bound_db])
        phi, offsets, variances = self._start(x, start)
        terms = self._terms(columns, phi, offsets)
        for _ in range(60):
            precision = np.repeat(1 / variances, len(self.aps))
            # Offsets that rest on few links are unsure. Taken as exact, they would flatten the slope.
            z_variance = np.minimum(self._per_row(1 / (self._per_radio(terms.weight) + precision)), _MOST_Z_VARIANCE)
            terms = self._terms(columns, phi, offsets, z_variance)
            gradient = np.concatenate([columns @ terms.score, self._per_radio(terms.score) - precision * offsets])
            gradient[len(phi) - 1] += self._count * (1 / phi[-1] - phi[-1] * _LEAST_SIGMA_DB**2)
            step = self._newton_step(columns, phi, terms.weight, precision, gradient, 1e-3)
            before = self._objective(terms, phi, offsets, precision)
            for size in 0.5 ** np.arange(12):
                trial = phi + size * step[: len(phi)], offsets + size * step[len(phi) :]
                if trial[0][-1] > 0:
                    trial_terms = self._terms(columns, *trial, z_variance)
                    if self._objective(trial_terms, *trial, precision) >= before - _TOLERANCE:
                        (phi, offsets), terms = trial, trial_terms
                        break
            else:
                break
            updated, moved = self._rescored(variances, offsets, terms.weight)
            if max(size * gradient @ step, moved) < _TOLERANCE:
                break
            if gradient @ step < 0.05 * self._count:
                variances = updated
        precision = np.repeat(1 / variances, len(self.aps))
        # Laplace's approximation to the integral over the offsets, with the diagonal of their Hessian.
        spread = 0.5 * np.log1p(self._per_radio(terms.weight) / precision).sum()
        total = self._objective(self._terms(columns, phi, offsets), phi, offsets, precision) - spread
        return Solution(
            columns=columns,
            phi=phi,
            offsets=offsets,
            variances=variances,
            terms=terms,
            log_likelihood=float(total - self._count * _LOG_ROOT_2PI),
        )

    def shared_shadowing(self, solution: Solution, reverse: Ints) -> float:
        """The correlation of a row's score with its reverse's: 1 if the second direction adds nothing."""
        score = solution.terms.score
        shared = float(score @ np.where(reverse >= 0, score[reverse], 0))
        return min(max(shared / max(float(score @ score), 1e-300), 0.0), 1.0)

    def error(self, solution: Solution, column: int, reverse: Ints) -> float:
        """Half the width of a coefficient's 95% interval, from a sandwich over undirected pairs."""
        phi, (_, score, weight) = solution.phi, solution.terms
        precision = np.repeat(1 / solution.variances, len(self.aps))
        wanted = np.zeros(len(phi) + len(precision))
        wanted[column], wanted[len(phi) - 1] = 1 / phi[-1], -phi[column] / phi[-1] ** 2
        response = self._newton_step(solution.columns, phi, weight, precision, wanted, 1e-6)
        through_offsets = response[len(phi) :]
        leverage = response[: len(phi)] @ solution.columns + self._per_row(through_offsets)
        paired, shared = reverse >= 0, self.shared_shadowing(solution, reverse)

        from_offsets = precision @ through_offsets**2
        modelled = (wanted @ response - from_offsets) * (1 + shared) + from_offsets
        seen = leverage * score + self.heard * response[len(phi) - 1] / phi[-1]
        empirical = seen @ seen + seen[paired] @ seen[reverse[paired]] + from_offsets
        # The empirical variance is robust but runs low on few links, where the modelled one is better.
        points = self._count / (1 + shared)
        freedom = max(points - (len(phi) - 1), 1.0)
        return float(stdtrit(freedom, 0.975) * np.sqrt(max(modelled, empirical, 0) * points / freedom))

    def _start(self, x: Floats, start: Solution | None) -> tuple[Floats, Floats, Floats]:
        target_db = (self._bound_db if start is None else start.fitted_db)[self.heard]
        beta = np.linalg.lstsq(x[self.heard], target_db, rcond=None)[0]
        sigma_db = np.hypot(np.std(target_db - x[self.heard] @ beta), start.sigma_db if start else _LEAST_SIGMA_DB)
        phi = np.append(beta, 1) / sigma_db
        if start is None:
            return phi, np.zeros(2 * len(self.aps)), np.where(self._has_offsets, 0.05, _OFFSET_VARIANCE[0])
        return phi, start.offsets * start.sigma_db / sigma_db, start.variances

    def _terms(self, columns: Floats, phi: Floats, offsets: Floats, z_variance: Floats | None = None) -> Terms:
        return row_terms(phi @ columns + self._per_row(offsets), self.heard, self._dropout, z_variance)

    def _objective(self, terms: Terms, phi: Floats, offsets: Floats, precision: Floats) -> float:
        scale = self._count * (np.log(phi[-1]) - 0.5 * (phi[-1] * _LEAST_SIGMA_DB) ** 2)
        return float(terms.log_likelihood.sum() + scale - 0.5 * precision @ offsets**2)

    def _rescored(self, variances: Floats, offsets: Floats, weight: Floats) -> tuple[Floats, float]:
        """A Fisher scoring step for the two variances, and its squared length in standard errors."""
        information = self._per_radio(weight).reshape(2, -1)
        marginal = information / (1 + variances[:, None] * information)
        excess = ((offsets.reshape(2, -1) / variances[:, None]) ** 2 - marginal).sum(axis=1)
        curvature = (marginal**2).sum(axis=1)
        updated = np.where(self._has_offsets, np.clip(variances + excess / curvature, *_OFFSET_VARIANCE), variances)
        return updated, float((updated - variances) ** 2 @ curvature / 2)

    def _per_row(self, offsets: Floats) -> Floats:
        return offsets[self._sender] + offsets[self._listener]

    def _per_radio(self, values: Floats) -> Floats:
        radios = 2 * len(self.aps)
        sums = np.bincount(self._sender, values, radios) + np.bincount(self._listener, values, radios)
        return np.asarray(sums, float)

    def _newton_step(
        self,
        columns: Floats,
        phi: Floats,
        weight: Floats,
        precision: Floats,
        gradient: Floats,
        tolerance: float,
    ) -> Floats:
        """Solves `Hessian @ step = gradient`: the coefficients exactly, the rest by conjugate gradients."""
        weighted = columns * weight
        block = weighted @ columns.T
        block[-1, -1] += self._count * (phi[-1] ** -2 + _LEAST_SIGMA_DB**2)
        inverse = np.linalg.inv(block)
        alone = inverse @ gradient[: len(phi)]
        offsets = np.zeros(len(precision))
        if not self._has_offsets.any():
            return np.concatenate([alone, offsets])
        coupling = np.array([self._per_radio(row) for row in weighted])
        response = inverse @ coupling
        diagonal = self._per_radio(weight) + precision
        residual = gradient[len(phi) :] - alone @ coupling
        direction = residual / diagonal
        size = first_size = residual @ direction
        for _ in range(200):
            if size <= max(tolerance * first_size, 1e-20):
                break
            product = self._per_radio(weight * self._per_row(direction)) + precision * direction
            product -= (coupling @ direction) @ response
            length = size / (direction @ product)
            offsets, residual = offsets + length * direction, residual - length * product
            size, last_size = residual @ (residual / diagonal), size
            direction = residual / diagonal + size / last_size * direction
        return np.concatenate([alone - response @ offsets, offsets])
