"""How many independent samples a correlated series is worth."""

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.fading.series import Block, row_dot

#: Standard errors by which neighbours must correlate before the samples count as dependent.
_SIGNIFICANT = 2.0
_FEWEST = 3.0
_UNSEEN = 3.0


def effective_samples(block: Block) -> tuple[Floats, Floats]:
    """What each row is worth for a mean, n / (1 + 2 sum r), and for a variance, n / (1 + 2 sum |r|^1.5).

    The autocorrelation r is taken at lags that grow by half each time, until it has died away. The exponent
    lies between 2, which is right for a normal process (Bartlett), and 1, for a value that is held.
    """
    total = row_dot(block.deviation_db, block.deviation_db)
    span_mean, span_variance = np.ones(len(total)), np.ones(len(total))
    last_felt = np.ones(len(total))
    rows = np.flatnonzero(total > 0)
    level = block.deviation_db if len(rows) == len(total) else block.deviation_db[rows]
    before, lag = 0, 1
    while len(rows):
        after = lag + max(1, lag // 2)
        count = block.count[rows]
        # Taking off the sample mean lowers every correlation by about the variance of that mean.
        lost = np.minimum(span_mean[rows] / count, 0.25)
        r = row_dot(level[:, lag:], level[:, :-lag]) / total[rows] * (1 - lost) + lost
        noise = np.sqrt(span_variance[rows] / count)
        felt = r > _SIGNIFICANT * noise if lag == 1 else np.abs(r) > noise
        span_mean[rows] += felt * np.maximum(r, 0) * (after - before)
        span_variance[rows] += felt * np.abs(r) ** 1.5 * (after - before)
        # Doppler correlation passes through zero and comes back, so look on past the last strong lag.
        last_felt[rows[np.abs(r) > 2 * noise]] = lag
        alive = (felt | (lag > 1)) & (after <= 3 * last_felt[rows]) & (3 * after < count)
        if not alive.all():
            rows, level = rows[alive], level[alive]
        before, lag = lag, after
    return _worth(block.count, span_mean), _worth(block.count, span_variance)


def _worth(count: Ints, span: Floats) -> Floats:
    # A series only a few spans long seems less correlated than it is.
    return np.maximum(count / span - _UNSEEN * (1 - 1 / span), _FEWEST)
