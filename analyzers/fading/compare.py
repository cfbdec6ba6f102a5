"""Rayleigh, Rice and Nakagami side by side: over all samples, and in the tail that sets the margin."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from analyzers.arrays import Bools, Floats
from analyzers.fading.curves import nakagami_curve, rice_curve
from analyzers.fading.distributions import Nakagami, Rice
from analyzers.fading.estimators import Segments
from analyzers.fading.links import measure_links
from analyzers.fading.moments import NEPER_PER_DB
from analyzers.fading.quantized import SHEPPARD_MIN_VARIANCE
from analyzers.fading.table import FadingTable
from analyzers.readings import Readings

DISTRIBUTIONS = ("rayleigh", "rice", "nakagami")
_PARAMETERS = np.array([0, 1, 1])
_TAIL_SHARE = 0.1
_FEWEST_IN_TAIL = 5
_CHECKED_SHARES = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 0.9])
#: A poor fit misses the measured CDF by this, and by Kolmogorov's 1% point on top.
_TOLERATED_GAP = 0.03
_KOLMOGOROV = 1.63
#: A fit is poor too if twice this share of the samples, and four standard errors on top, lie below its level.
_DEEP_SHARE = 0.01


@dataclass(frozen=True, eq=False, kw_only=True)
class FadingComparison:
    """Each matrix is (links, 3): a row per link of `table` and a column per name in `DISTRIBUTIONS`."""

    table: FadingTable
    weight: Floats  #: Schwarz (BIC) weights. A row sums to 1, or is NaN where there is no K.
    tail_weight: Floats  #: The same from the weakest tenth, or NaN where that has too few samples.
    poor_fit: Bools  #: Per link: all three are far from the measured distribution, or from its tail.
    _stretches: list[Segments] = field(repr=False)

    def margin_db(self, outage: float) -> Floats:
        """(links, 3): the fall from the mean power to the level at `outage` (0 to 1). See `Fading.margin_db`."""
        return self._columns(*(fading.margin_db(outage) for fading in self._fitted()))

    def hysteresis_db(self, outage: float) -> Floats:
        """(links, 3): the fall from the median to the level at `outage` (0 to 1). See `Fading.hysteresis_db`."""
        return self._columns(*(fading.hysteresis_db(outage) for fading in self._fitted()))

    def levels_db(self, link: int) -> Floats:
        """(used,): the samples behind row `link`'s K, in dB above the mean power of their own steady segment."""
        parts = [
            each.block.deviation_db[row, : each.block.count[row]] - _gain_db(each)[row]
            for each in self._stretches
            for row in np.flatnonzero(each.owner == link)
        ]
        return np.concatenate([np.zeros(0), *parts])

    def _fitted(self) -> tuple[Rice, Rice, Nakagami]:
        return Rice(0.0), Rice(self.table.k), Nakagami(self.table.m)

    def _columns(self, rayleigh: Floats, rice: Floats, nakagami: Floats) -> Floats:
        return np.column_stack([np.where(np.isnan(rice), np.nan, rayleigh), rice, nakagami])


def compare_fading(readings: Readings) -> FadingComparison:
    """`link_fading`, and how well each distribution fits each link.

    A weight is proportional to `exp(ln L * n_eff / n - p ln(n_eff) / 2)` (Schwarz), where n_eff is the effective
    sample size and p is 0 for Rayleigh and 1 for the others. Each steady segment pays its own penalty.
    """
    kept: list[Segments] = []
    table = measure_links(readings, kept)
    size = len(table)
    whole, tail, gap = np.zeros((3, size, len(DISTRIBUTIONS)))
    segment_count, in_tail = np.zeros((2, size))
    for segments in kept:
        np.add.at(segment_count, segments.owner, 1)
        for total, part in zip((whole, tail, gap, in_tail), _goodness_of_fit(segments), strict=True):
            np.add.at(total, segments.owner, part)
    # Correlated samples repeat their evidence, and each segment had its own parameter.
    effective_share = np.where(np.isnan(table.k), np.nan, table.independent / np.maximum(table.used, 1))
    per_segment = table.independent / np.maximum(segment_count, 1)
    penalty = np.outer(segment_count * np.log(per_segment), _PARAMETERS) / 2
    tail_share = np.where(in_tail >= _FEWEST_IN_TAIL, effective_share, np.nan)
    misses_body = gap.min(axis=1) > (_TOLERATED_GAP + _KOLMOGOROV / np.sqrt(per_segment)) * table.used
    return FadingComparison(
        table=table,
        weight=special.softmax(whole * effective_share[:, None] - penalty, axis=1),
        tail_weight=special.softmax(tail * tail_share[:, None] - penalty, axis=1),
        poor_fit=misses_body | _misses_tail(table, kept),
        _stretches=kept,
    )


def _misses_tail(table: FadingTable, kept: list[Segments]) -> Bools:
    """Whether far more samples lie below the margin than the link's own K and m allow.

    Each segment can fit well with a K of its own, while the one K that is reported hides the deep fades.
    """
    margin_db = np.fmax(Rice(table.k).margin_db(_DEEP_SHARE), Nakagami(table.m).margin_db(_DEEP_SHARE))
    deep = np.zeros(len(table))
    for each in kept:
        border_db = _gain_db(each) - margin_db[each.owner] - each.step_db / 2
        np.add.at(deep, each.owner, np.sum(each.block.deviation_db < border_db[:, None], 1, where=each.block.inside()))
    return deep > (2 * _DEEP_SHARE + 4 * np.sqrt(_DEEP_SHARE / table.independent)) * table.used


def _gain_db(segments: Segments) -> Floats:
    """How far the mean power lies above the mean in dB."""
    return segments.moments.mean_dbm - segments.block.centre_db


def _goodness_of_fit(segments: Segments) -> tuple[Floats, Floats, Floats, Floats]:
    """Per segment and distribution: the log likelihood, that of the tail with the rest censored, and the
    widest gap between the fitted and measured CDFs, in samples. Then the samples in each segment's tail.

    The parameters are fitted to the readings as they are, rounding and all, so that no side is handicapped.
    """
    block, moments = segments.block, segments.moments
    inside, count, half_step_db = block.inside(), block.count[:, None], segments.step_db[:, None] / 2
    level_db = block.deviation_db - _gain_db(segments)[:, None]
    log_power = level_db * (2 * NEPER_PER_DB)
    power = np.exp(log_power)
    k = rice_curve().shape_at(np.maximum(moments.envelope_spread, 1e-9))[:, None]
    m = nakagami_curve().shape_at(np.maximum(moments.log_spread, 1e-9))[:, None]
    fitted = Rice(0.0), Rice(k), Nakagami(m)
    densities = (-power, _rice_log_density(power, k), _nakagami_log_density(power, log_power, m))
    whole = np.column_stack([np.sum(density, axis=1, where=inside) for density in densities])

    ranked_db = np.sort(np.where(inside, level_db, np.inf), axis=1)
    border_db = np.take_along_axis(ranked_db, (count * _TAIL_SHARE).astype(int) - 1, 1) + half_step_db
    weak = inside & (level_db <= border_db)
    in_tail = weak.sum(axis=1)
    above = np.hstack([1 - fading.cdf(border_db) for fading in fitted])
    tail = np.column_stack([np.sum(density, axis=1, where=weak) for density in densities])
    tail += (count - in_tail[:, None]) * np.log(np.maximum(above, 1e-300))

    rank = (count * _CHECKED_SHARES).astype(int)
    at_db = np.take_along_axis(ranked_db, rank, 1)
    misses = [
        np.maximum(count * each.cdf(at_db - half_step_db) - rank, rank + 1 - count * each.cdf(at_db + half_step_db))
        for each in fitted
    ]
    gap = np.max(misses, axis=2).T

    # A link that takes two or three values cannot tell Rice from Nakagami, and has no tail to speak of.
    coarse = block.variance_db2() < np.maximum(SHEPPARD_MIN_VARIANCE * segments.step_db**2, 1e-12)
    whole[coarse, 2], tail[coarse], gap[coarse], in_tail[coarse] = whole[coarse, 1], 0, 0, 0
    return whole, tail, gap, in_tail.astype(float)


def _rice_log_density(power: Floats, k: Floats) -> Floats:
    scattered = np.sqrt((k + 1) * power)
    return np.log((k + 1) * special.i0e(2 * np.sqrt(k) * scattered)) - (scattered - np.sqrt(k)) ** 2


def _nakagami_log_density(power: Floats, log_power: Floats, m: Floats) -> Floats:
    return m * np.log(m) - special.gammaln(m) + (m - 1) * log_power - m * power
