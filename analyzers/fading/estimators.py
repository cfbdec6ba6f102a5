"""The best K and m of series whose level is steady, with 95% intervals."""

from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.fading.correlation import effective_samples
from analyzers.fading.curves import nakagami_curve, rice_curve
from analyzers.fading.moments import NEPER_PER_DB, Moments
from analyzers.fading.quantized import SHEPPARD_MIN_VARIANCE, constant_spread, quantized_spread
from analyzers.fading.series import PaddedSeries


@dataclass(frozen=True, eq=False)
class Segments:
    """Runs of samples over which the level is steady, one in each row of `block`."""

    owner: Ints  #: The series that each came from.
    block: PaddedSeries
    moments: Moments
    step_db: Floats
    on_grid: bool = True  #: False once a trend has been taken off, which smears the rounding.

    def take(self, rows: Bools) -> "Segments":
        moments = Moments(*(column[rows] for column in vars(self.moments).values()))
        return Segments(self.owner[rows], self.block.take(rows), moments, self.step_db[rows], self.on_grid)


def estimate_shapes(segments: Segments) -> dict[str, Floats]:
    """k, m, their bounds, `used` and `independent`, per row. What is unbounded is infinite."""
    block, moments, step_db = segments.block, segments.moments, segments.step_db
    for_mean, independent = effective_samples(block)
    unbias = for_mean / (for_mean - 1)
    # Sheppard's correction: rounding multiplies A by exp(U), with U uniform within +/- half.
    half = np.maximum(step_db, 1e-6) * NEPER_PER_DB / 2
    spread = moments.envelope_spread
    k = rice_curve().estimate(spread * unbias, (1 - spread) * half**2 / 3, independent)
    m = nakagami_curve().estimate(moments.log_spread * unbias, 2 * half**2 / 3, independent)

    variance_db2 = block.variance_db2()
    constant = variance_db2 < 1e-12
    coarse = constant | segments.on_grid & (variance_db2 < SHEPPARD_MIN_VARIANCE * step_db**2)
    for step in np.unique(step_db[coarse & ~constant]):
        rows = coarse & ~constant & (step_db == step)
        k[:, rows] = rice_curve().shape_at(quantized_spread(block.take(rows), float(step), independent[rows]))
    k[1, constant] = rice_curve().shape_at(constant_spread(step_db[constant].clip(0.01), independent[constant]))
    k[0, constant] = k[2, constant] = np.inf
    # With so little fading the two distributions are one: m = (K + 1)^2 / (2 K + 1).
    m[:, coarse] = k[:, coarse] / 2 + 0.75 + 0.25 / (2 * k[:, coarse] + 1)

    names = ("k", "k_low", "k_high", "m", "m_low", "m_high", "used", "independent")
    return dict(zip(names, (*k, *m, block.count.astype(float), independent), strict=True))
