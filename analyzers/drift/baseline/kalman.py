"""A Kalman filter and disturbance smoother, for many links at once.

Each link reads y = level + scatter + white noise. The level is a random walk and the scatter a first-order
autoregression. The smoother's r and N are the score and the information of a step in the level at each bin, so the
step's generalized least-squares estimate is r / N, with variance 1 / N (de Jong and Penzer, 1998).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analyzers.arrays import Floats

#: The rows of a state: two means, and their covariance.
LEVEL, SCATTER, LEVEL_VARIANCE, COVARIANCE, SCATTER_VARIANCE = range(5)


class Smoothed(NamedTuple):
    score: Floats  #: (bins, links) r, in 1/dB
    information: Floats  #: (bins, links) N, in 1/dB²
    squares: Floats  #: (links) The sum of the squared standardized innovations.
    oldest: Floats  #: (5, links) The state after the oldest bin,
    newest: Floats  #: and after the newest.


def smooth(
    prior: Floats, y: Floats, white: Floats, walk: Floats, scatter: Floats, correlation: Sequence[Floats]
) -> Smoothed:
    """`prior` is the (5, links) state before the oldest bin. The others are (bins, links), newest first.

    `white` is infinite for a missing reading, `walk` is the variance of the level's move into each bin, and `scatter`
    the autoregression's stationary variance.
    """
    newest = prior.copy()
    level, noise, p11, p12, p22 = newest
    precision, pull, gain1, gain2 = (np.empty_like(y) for _ in range(4))
    squares, oldest = np.zeros_like(level), None
    for k in reversed(range(len(y))):
        phi, h = correlation[k], precision[k]
        noise *= phi
        p11 += walk[k]
        p12 *= phi
        p22 -= scatter[k]
        p22 *= phi
        p22 *= phi
        p22 += scatter[k]
        with_level, with_noise = p11 + p12, p12 + p22
        np.reciprocal(with_level + with_noise + white[k], out=h)
        innovation = y[k] - level - noise
        k1, k2 = np.multiply(with_level, h, out=gain1[k]), np.multiply(with_noise, h, out=gain2[k])
        squares += np.multiply(innovation, h, out=pull[k]) * innovation
        level += k1 * innovation
        noise += k2 * innovation
        p11 -= k1 * with_level
        p12 -= k1 * with_noise
        p22 -= k2 * with_noise
        oldest = newest.copy() if oldest is None else oldest

    # Backwards in time. Each bin's results take the place of its inputs.
    r1, r2, n11, n12, n22 = np.zeros_like(prior)
    for k in range(len(y)):
        phi, k1, k2 = correlation[k], gain1[k], gain2[k]
        error = pull[k] - k1 * r1 - k2 * r2
        r1 = np.add(r1, error, out=pull[k])
        r2 = (r2 + error) * phi
        a, b = n11 * k1 + n12 * k2, n12 * k1 + n22 * k2
        rest = precision[k] + k1 * a + k2 * b
        more = rest - a
        n11 = np.add(n11, more - a, out=precision[k])
        n12 = (n12 + more - b) * phi
        n22 = (n22 + rest - b - b) * phi * phi
    return Smoothed(pull, np.maximum(precision, 0, out=precision), squares, prior if oldest is None else oldest, newest)
