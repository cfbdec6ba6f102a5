"""The effective sample size of a correlated series."""

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.fading.series import PaddedSeries, row_dot

#: Standard errors by which neighbours must correlate before the samples count as dependent.
_SIGNIFICANT = 2.0
_FEWEST = 3.0
_SHORT_SERIES_BIAS = 3.0


def effective_samples(block: PaddedSeries) -> tuple[Floats, Floats]:
    """Each row's effective size for a mean, n / (1 + 2 sum r), and for a variance, n / (1 + 2 sum |r|^1.5).

    The autocorrelation r is taken at lags that grow by half each time, until it has died away. The exponent
    lies between 2, which is right for a normal process (Bartlett), and 1, for a value that is held.
    """
    total = row_dot(block.deviation_db, block.deviation_db)
    inflation_mean, inflation_variance = np.ones(len(total)), np.ones(len(total))
    last_significant = np.ones(len(total))
    rows = np.flatnonzero(total > 0)
    level = block.deviation_db if len(rows) == len(total) else block.deviation_db[rows]
    before, lag = 0, 1
    while len(rows):
        after = lag + max(1, lag // 2)
        count = block.count[rows]
        # Taking off the sample mean lowers every correlation by about the variance of that mean.
        lost = np.minimum(inflation_mean[rows] / count, 0.25)
        r = row_dot(level[:, lag:], level[:, :-lag]) / total[rows] * (1 - lost) + lost
        noise = np.sqrt(inflation_variance[rows] / count)
        significant = r > _SIGNIFICANT * noise if lag == 1 else np.abs(r) > noise
        inflation_mean[rows] += significant * np.maximum(r, 0) * (after - before)
        inflation_variance[rows] += significant * np.abs(r) ** 1.5 * (after - before)
        # Doppler correlation passes through zero and comes back, so look on past the last strong lag.
        last_significant[rows[np.abs(r) > 2 * noise]] = lag
        alive = (significant | (lag > 1)) & (after <= 3 * last_significant[rows]) & (3 * after < count)
        if not alive.all():
            rows, level = rows[alive], level[alive]
        before, lag = lag, after
    return _effective_size(block.count, inflation_mean), _effective_size(block.count, inflation_variance)


def _effective_size(count: Ints, inflation: Floats) -> Floats:
    # A series only a few correlation times long seems less correlated than it is.
    return np.maximum(count / inflation - _SHORT_SERIES_BIAS * (1 - 1 / inflation), _FEWEST)
