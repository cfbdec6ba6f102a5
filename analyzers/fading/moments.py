"""Sample moments of envelope and power, and the published estimators that rest on them."""

from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Floats
from analyzers.fading.series import PaddedSeries, row_dot

#: ln(envelope) per dB.
NEPER_PER_DB = float(np.log(10) / 20)


@dataclass(frozen=True, eq=False)
class Moments:
    """One value per row of a block. A is the envelope and G = A^2 the power."""

    mean_dbm: Floats  #: Of the mean power.
    power_spread: Floats  #: var(G) / mean(G)^2, with the population variance.
    envelope_spread: Floats  #: var(A) / mean(G)
    log_spread: Floats  #: ln(mean(G)) - mean(ln G)

    @classmethod
    def of(cls, block: PaddedSeries) -> "Moments":
        """Each row's moments, with `A = 10^(dBm / 20)`."""
        # Working on A - 1 and G - 1 keeps the digits of a steady link, and leaves the padding at zero.
        envelope = np.expm1(block.deviation_db * NEPER_PER_DB)
        power = envelope * (envelope + 2)
        envelope_mean = envelope.sum(axis=1) / block.count
        envelope_square = row_dot(envelope, envelope) / block.count
        power_mean = envelope_square + 2 * envelope_mean
        power_variance = row_dot(power, power) / block.count - power_mean**2
        log_gain = np.log1p(power_mean)
        return cls(
            mean_dbm=block.centre_db + log_gain / (2 * NEPER_PER_DB),
            power_spread=np.maximum(power_variance, 0) / (1 + power_mean) ** 2,
            envelope_spread=np.maximum(envelope_square - envelope_mean**2, 0) / (1 + power_mean),
            log_spread=np.maximum(log_gain, 0),
        )


def moment_k(power_spread: Floats) -> Floats:
    """Greenstein, Michelson and Erceg: K = V / (Ga - V), V = sqrt(Ga^2 - Gv^2).

    0 if Gv > Ga, which is worse than Rayleigh. NaN if Gv = 0.
    """
    direct = np.sqrt(np.maximum(1 - power_spread, 0))
    # 1 - V is written as (1 - V^2) / (1 + V), which does not cancel when K is large.
    return direct * (1 + direct) * moment_m(power_spread)


def moment_m(power_spread: Floats) -> Floats:
    """Nakagami's m = Ga^2 / Gv^2. NaN if Gv = 0."""
    return 1 / np.where(power_spread > 0, power_spread, np.nan)
