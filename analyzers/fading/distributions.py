"""The Rice and Nakagami distributions of received power. Levels are in dB above the mean power."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analyzers.arrays import Floats

#: From here up the Rice envelope is normal to 0.001 dB, and the exact series is slow.
_NORMAL_K = 1000.0


class Fading(ABC):
    """A distribution of power about its mean.

    Its parameter and every argument may be arrays, which broadcast to the shape of the result. Levels are in dB
    above the mean power, and probabilities run from 0 to 1.
    """

    @abstractmethod
    def cdf(self, level_db: ArrayLike) -> Floats:
        """The share of the time spent below this level."""

    @abstractmethod
    def level_db(self, probability: ArrayLike) -> Floats:
        """The level below which this share of the time is spent."""

    def margin_db(self, outage: ArrayLike) -> Floats:
        """Fade margin, `-level_db(outage)`: the fall from the mean power (Sasaki, Hanaumi and Adachi)."""
        return -self.level_db(outage)

    def hysteresis_db(self, outage: ArrayLike) -> Floats:
        """Roaming hysteresis, `level_db(0.5) - level_db(outage)`: the fall from the median (Matsudo et al.)."""
        return self.level_db(0.5) - self.level_db(outage)


@dataclass(frozen=True)
class Rice(Fading):
    """Power over its mean is ncx2(2, 2K) / (2 (K + 1)). K is linear, and K = 0 is Rayleigh."""

    k: float | Floats

    def __post_init__(self) -> None:
        if np.any(np.less(self.k, 0)):
            raise ValueError("K is linear and cannot be negative")

    @property
    def m(self) -> float | Floats:
        """The Nakagami m with the same variance of power, `(K + 1)^2 / (2 K + 1)`, shaped as `k`."""
        return (self.k + 1) ** 2 / (2 * self.k + 1)

    def cdf(self, level_db: ArrayLike) -> Floats:
        """`ncx2_cdf(2 (K + 1) 10^(level_db / 10); 2, 2K)`"""
        chi2 = 2 * (self.k + 1) * 10 ** (np.asarray(level_db) / 10)
        exact = special.chndtr(chi2, 2, 2 * np.minimum(self.k, _NORMAL_K))
        return np.where(self.k < _NORMAL_K, exact, special.ndtr(np.sqrt(chi2) - np.sqrt(2 * self.k + 1)))

    def level_db(self, probability: ArrayLike) -> Floats:
        """`10 log10 (ncx2_quantile(probability; 2, 2K) / (2 (K + 1)))`"""
        large = np.greater_equal(self.k, _NORMAL_K)
        exact = special.chndtrix(probability, 2, 2 * np.where(large, 0, self.k))
        chi2 = np.where(large, (np.sqrt(2 * self.k + 1) + special.ndtri(probability)) ** 2, exact)
        return 10 * np.log10(chi2 / (2 * (self.k + 1)))


@dataclass(frozen=True)
class Nakagami(Fading):
    """Power over its mean is gamma(m) / m. m = 1 is Rayleigh, and less is worse."""

    m: float | Floats

    def __post_init__(self) -> None:
        if np.any(np.less_equal(self.m, 0)):
            raise ValueError("m must be above 0")

    def cdf(self, level_db: ArrayLike) -> Floats:
        """`P(m, m 10^(level_db / 10))`, with P the regularized lower incomplete gamma function."""
        return special.gammainc(self.m, self.m * 10 ** (np.asarray(level_db) / 10))

    def level_db(self, probability: ArrayLike) -> Floats:
        """`10 log10 (gamma_quantile(probability; m) / m)`"""
        return 10 * np.log10(np.maximum(special.gammaincinv(self.m, probability) / self.m, 1e-300))
