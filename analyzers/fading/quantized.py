"""The spread of a link that moves by less than the step it is rounded to.

Here Sheppard's correction fails, because what rounding does depends on where the level sits between two
steps. The counts of each value are fitted instead. K is large, so the envelope is normal.
"""

from functools import cache

import numpy as np
from scipy import special

from analyzers.arrays import Floats
from analyzers.fading.curves import TAIL
from analyzers.fading.moments import NEPER_PER_DB
from analyzers.fading.series import PaddedSeries

#: Above this variance, in steps squared, Sheppard's correction is right to 1%.
SHEPPARD_MIN_VARIANCE = 0.4
_VALUES = np.arange(-3, 4)  # Steps from the value nearest the mean. The outer two take all beyond them.
_LOG_SIGMA = np.linspace(np.log(0.01), np.log(2.5), 280)  # The envelope's deviation, in steps.
_OFFSETS = 60  # Tabulated places of the mean on each side of a value, closest together near it.
_MOST_SAMPLES = 3000  # More would give a likelihood that is narrower than the grid.


def quantized_spread(block: PaddedSeries, step_db: float, independent: Floats) -> Floats:
    """(best, most, least) envelope spread of rows that take more than one value."""
    share = _shares(block, step_db)
    offset = share @ _VALUES
    place = _OFFSETS + np.rint(np.sign(offset) * np.sqrt(2 * np.abs(offset)) * _OFFSETS).astype(int)
    log_chance, log_prior = _table(step_db)
    place = np.clip(place, 0, 2 * _OFFSETS)
    counts = share * np.minimum(independent, _MOST_SAMPLES)[:, None]
    log_weight = np.vecdot(log_chance[place], counts[:, None, :]) + log_prior[place]
    weight = np.exp(np.maximum(log_weight - log_weight.max(axis=1, keepdims=True), -60))
    variance = np.exp(2 * _LOG_SIGMA)
    # Powers 2 and 1 would give the least squared relative error in K; the rest is the prior of `rice_curve`.
    best = (weight @ variance**3.5) / (weight @ variance**2.5)
    most, least = (np.exp(2 * _quantile(weight, probability)) for probability in (1 - TAIL, TAIL))
    return _envelope_spread(np.array([np.minimum(best, most), most, least]), step_db)


def constant_spread(step_db: Floats, independent: Floats) -> Floats:
    """The most spread under which all samples take one value 5% of the time, with the level right on it."""
    sigma = 0.5 / special.ndtri((1 + (2 * TAIL) ** (1 / independent)) / 2)
    return _envelope_spread(sigma**2, step_db)


def _envelope_spread(variance_steps: Floats, step_db: Floats | float) -> Floats:
    relative = variance_steps * (step_db * NEPER_PER_DB) ** 2
    return relative / (1 + relative)


def _shares(block: PaddedSeries, step_db: float) -> Floats:
    steps = block.deviation_db / step_db
    steps -= steps[:, :1] - np.rint(steps[:, :1])
    inside = block.inside()
    below = [np.count_nonzero((steps < value + 0.5) & inside, axis=1) for value in _VALUES[:-1]]
    return np.diff([0 * block.count, *below, block.count], axis=0).T / block.count[:, None]


def _quantile(weight: Floats, probability: float) -> Floats:
    total = np.cumsum(weight, axis=1)
    wanted = probability * total[:, -1]
    rows, cell = np.arange(len(weight)), np.argmax(total >= wanted[:, None], axis=1)
    overshoot = (total[rows, cell] - wanted) / weight[rows, cell]
    return _LOG_SIGMA[cell] + (0.5 - overshoot) * (_LOG_SIGMA[1] - _LOG_SIGMA[0])


@cache
def _table(step_db: float) -> tuple[Floats, Floats]:
    """ln P(value) by (place of the mean, sigma, value), and the ln weight that integrates the level out."""
    side = np.linspace(-1, 1, 2 * _OFFSETS + 1)
    offset = (np.sign(side) * side**2 / 2)[:, None]
    neper = step_db * NEPER_PER_DB
    sigma = np.exp(_LOG_SIGMA)[:, None] * neper

    def borders(level: Floats) -> Floats:
        return np.expm1((_VALUES[:-1] + 0.5 - level[..., None]) * neper) / sigma

    # Bisect for the true level at which the rounded readings have this mean.
    level = np.zeros((len(offset), len(sigma)))
    for halving in range(1, 15):
        mean = _VALUES[-1] - special.ndtr(borders(level)).sum(axis=-1)
        level += np.where(mean < offset, 2.0, -2.0) / 2**halving
    z = np.pad(borders(level), ((0, 0), (0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
    lower, upper = z[..., :-1], z[..., 1:]
    near, far = np.minimum(upper, -lower), np.minimum(lower, -upper)  # Mirrored, to keep a tail's digits.
    log_near = special.log_ndtr(near)
    log_chance = log_near + np.log1p(-np.exp(special.log_ndtr(far) - log_near))
    # Laplace's method: a level that may lie anywhere integrates out to 1 / sqrt(its Fisher information).
    slope = (np.exp(-(lower**2) / 2) - np.exp(-(upper**2) / 2)) / np.sqrt(2 * np.pi)
    information = (slope**2 / np.maximum(np.exp(log_chance), 1e-300)).sum(axis=-1) / np.exp(2 * _LOG_SIGMA)
    return log_chance, -0.5 * np.log(np.maximum(information, 0.1))
