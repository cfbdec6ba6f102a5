"""Two features of an SNR distribution, and the corrections to N and C that their differences give."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

#: The share of Rayleigh-faded power that lies below its mean, 1 - 1/e, as the method rounds it.
MEAN_POINT = 0.632
TAIL_PERCENT = 10.0
#: Where the quadratics were fitted. They are not to be trusted outside.
SLOPE_RANGE = (0.4, 4.9)
LEVEL_RANGE_DB = (-2.0, 2.0)
_N_QUADRATIC = (-0.3055, 0.65, -2.3876)
_C_QUADRATIC = (-0.075, -0.605, -0.48)
#: Half the last digit of the published ranges.
_RANGE_SLACK = 0.05


@dataclass(frozen=True, kw_only=True)
class SnrFeatures:
    """Three points of the cumulative distribution of SNR along one leg of a walk."""

    longest_m: float  #: dm
    low_db: float  #: SNRL, the lowest SNR.
    high_db: float  #: SNRH
    low_percent: float  #: CPL, the cumulative percentage at SNRL.
    high_percent: float  #: CPH, the one nearest to 10.
    snr632_db: float  #: SNR632

    @property
    def slope(self) -> float:
        """`SNRsl = (SNRH - SNRL) / (dm (CPL - CPH) / 100)`, in dB per metre. Negative; 0 is no lower tail."""
        return (self.high_db - self.low_db) / (self.longest_m * (self.low_percent - self.high_percent) / 100)


def mean_point(levels_db: ArrayLike) -> float:
    """The lowest level with at least 63.2% of the samples at or below it."""
    return float(np.quantile(np.asarray(levels_db), MEAN_POINT, method="inverted_cdf"))


def snr_features(snr_db: ArrayLike, longest_m: float) -> SnrFeatures:
    """The features of (n,) measured SNRs, from their empirical CDF. Raises ValueError if they are all the same."""
    levels_db, counts = np.unique(np.round(np.asarray(snr_db), 6), return_counts=True)
    if len(levels_db) < 2:
        raise ValueError("its SNR never changes, so the distribution has no slope")
    percent = 100 * np.cumsum(counts) / counts.sum()
    high = 1 + int(np.argmin(np.abs(percent[1:] - TAIL_PERCENT)))
    return SnrFeatures(
        longest_m=longest_m,
        low_db=float(levels_db[0]),
        high_db=float(levels_db[high]),
        low_percent=float(percent[0]),
        high_percent=float(percent[high]),
        snr632_db=mean_point(snr_db),
    )


@dataclass(frozen=True)
class Correction:
    """What to add to N and C. Each difference is the combining AP's figure minus the single antenna's."""

    d_slope: float
    d_snr632_db: float

    @classmethod
    def between(cls, single: SnrFeatures, combined: SnrFeatures) -> "Correction":
        """The differences of SNRsl and of SNR632, `combined` minus `single`."""
        return cls(combined.slope - single.slope, combined.snr632_db - single.snr632_db)

    @property
    def d_n(self) -> float:
        """`-0.3055 dSNRsl^2 + 0.65 dSNRsl - 2.3876`, in dB per decade."""
        return float(np.polyval(_N_QUADRATIC, self.d_slope))

    @property
    def d_c(self) -> float:
        """`-0.075 dSNR632^2 - 0.605 dSNR632 - 0.48`, in dB."""
        return float(np.polyval(_C_QUADRATIC, self.d_snr632_db))

    @property
    def n_in_range(self) -> bool:
        """Whether `d_n` comes from within the differences that the study saw."""
        return _within(self.d_slope, SLOPE_RANGE)

    @property
    def c_in_range(self) -> bool:
        """Whether `d_c` comes from within the differences that the study saw."""
        return _within(self.d_snr632_db, LEVEL_RANGE_DB)


def _within(value: float, bounds: tuple[float, float]) -> bool:
    return bounds[0] - _RANGE_SLACK <= value <= bounds[1] + _RANGE_SLACK
