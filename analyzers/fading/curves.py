"""How K and m follow from a measure of spread, and how sure that is. Every table is computed from theory.

K comes from var(A) / mean(A^2) of the envelope A, which is nearly as efficient as maximum likelihood.
m comes from ln(mean G) - mean(ln G) of the power G, which is its sufficient statistic.
Each measure is taken to be a scaled chi-square with the variance that the delta method gives.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from analyzers.arrays import Floats

TAIL = 0.025  #: On each side of an interval.


@dataclass(frozen=True, eq=False)
class ShapeCurve:
    """A shape parameter against its measure of spread, in order of rising spread."""

    shape: Floats
    spread: Floats
    dof_per_sample: Floats  #: 2 spread^2 / (n var(measured spread))
    shrinkage: Floats  #: c in the factor 1 / (1 + c / (n - 1)) that gives the least squared error.

    def shape_at(self, spread: Floats) -> Floats:
        """Infinite at no spread. Both shapes are inversely proportional to a small spread."""
        with np.errstate(divide="ignore"):
            reciprocal = 1 / np.maximum(spread, 0)
        tabulated = np.interp(reciprocal, 1 / self.spread[::-1], self.shape[::-1])
        return np.where(spread < self.spread[0], self.shape[0] * self.spread[0] * reciprocal, tabulated)

    def dof(self, spread: Floats, independent: Floats) -> Floats:
        """The degrees of freedom of the chi-square that stands for each measured spread."""
        return (independent - 1) * np.interp(spread, self.spread, self.dof_per_sample)

    def estimate(self, measured: Floats, rounding: Floats, independent: Floats) -> Floats:
        """(best, low, high) from an unbiased measure of spread, of which `rounding` is not fading."""
        spread = measured - rounding
        # Rounding adds to the noise of the measure, and a noisier estimate is shrunk further.
        noise = (measured / np.maximum(spread, measured / 2).clip(1e-300)) ** 2 / (independent - 1)
        best = self.shape_at(spread) / (1 + np.interp(spread, self.spread, self.shrinkage) * noise)
        bounds = []
        for probability in (TAIL, 1 - TAIL):
            # Neyman's construction: the true spread that has `measured` at this point of its distribution.
            bound = spread
            for _ in range(3):
                total = measured / chi_square_ratio(self.dof(bound, independent), probability)
                bound = np.maximum(total - rounding, total / 4)  # Rounding alone would not vary this much.
            bounds.append(bound)
        low, high = self.shape_at(np.array(bounds))
        return np.array([np.clip(best, low, high), low, high])


@cache
def rice_curve() -> ShapeCurve:
    """K against `1 - pi/4 ((1 + K) I0(K/2) + K I1(K/2))^2 exp(-K) / (1 + K)`."""
    k = np.append(np.geomspace(1e4, 1e-2, 600), 0)
    # E[A^p] = gamma(1 + p/2) 1F1(-p/2; 1; -K) / (K + 1)^(p/2) at unit mean power, in Bessel functions.
    i0, i1 = special.i0e(k / 2), special.i1e(k / 2)
    first = np.sqrt(np.pi / (k + 1)) / 2 * ((1 + k) * i0 + k * i1)
    third = np.sqrt(np.pi / (k + 1) ** 3) / 4 * ((3 + 6 * k + 2 * k**2) * i0 + (4 * k + 2 * k**2) * i1)
    fourth = (k**2 + 4 * k + 2) / (k + 1) ** 2
    spread = 1 - first**2
    # One sample moves the measure by E[A]^2 A^2 - 2 E[A] A, up to a constant.
    variance = first**4 * (fourth - 1) - 4 * first**3 * (third - first) + 4 * first**2 * spread
    # c = 4 is best for the inverse of a chi-square. Tilting it is a weak prior that centres on K = 10.
    return ShapeCurve(k, spread, 2 * spread**2 / variance, 1 + 6 * k / (k + 10))


@cache
def nakagami_curve() -> ShapeCurve:
    """m against `ln m - digamma(m)`."""
    m = np.geomspace(1e4, 1e-2, 600)
    spread = np.log(m) - special.digamma(m)
    return ShapeCurve(m, spread, 2 * spread**2 / (special.polygamma(1, m) - 1 / m), np.full_like(m, 4.0))


def chi_square_ratio(dof: Floats, probability: float) -> Floats:
    """The quantile of chi-square(dof) / dof."""
    width, log_ratio = _chi_square_table(probability)
    return np.exp(np.interp(dof**-0.5, width, log_ratio))


@cache
def _chi_square_table(probability: float) -> tuple[Floats, Floats]:
    width = np.linspace(1e-4, 1.2, 300)
    half_dof = 0.5 / width**2
    return width, np.log(special.gammaincinv(half_dof, probability) / half_dof)
