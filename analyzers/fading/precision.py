"""How many samples a wanted precision of K takes."""

import numpy as np
from numpy.typing import ArrayLike

from analyzers.arrays import Floats
from analyzers.fading.curves import rice_curve
from analyzers.fading.moments import NEPER_PER_DB


def samples_needed(k: ArrayLike, precision: float = 0.1, step_db: ArrayLike = 0.0) -> Floats:
    """Independent samples for which the standard deviation of our K estimate is `precision` times K.

    By the delta method, `n = n var(s) / (precision ds/d(ln K))^2`, where s is `var(A) / mean(A^2)` of the envelope,
    for readings rounded to `step_db`. `k` (linear) and `step_db` broadcast to the shape of the result. NaN below K
    = 0.1, where the estimate is too far from normal for it and a share of K is no useful measure.
    """
    if not precision > 0:
        raise ValueError("the precision is a share of K, above 0")
    curve = rice_curve()
    k = np.where(np.greater_equal(k, 0.1), k, np.nan)

    def spread_at(shape: Floats) -> Floats:
        tabulated = 1 / np.interp(shape, curve.shape[::-1], 1 / curve.spread[::-1])
        return tabulated * curve.shape[0] / np.maximum(shape, curve.shape[0])

    spread = spread_at(k)
    slope = (spread_at(k * 0.95) - spread_at(k * 1.05)) / 0.1  # -d(spread) / d(ln K)
    rounding = (1 - spread) * (np.asarray(step_db) * NEPER_PER_DB) ** 2 / 12
    variance = 2 * (spread + rounding) ** 2 / np.interp(spread, curve.spread, curve.dof_per_sample)
    return np.ceil(variance / (slope * precision) ** 2)
