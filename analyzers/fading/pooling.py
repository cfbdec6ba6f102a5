"""One K and m for a link from those of its steady segments."""

from collections.abc import Mapping

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.fading.series import group_sums

_Z95 = 1.96


def pool(owner: Ints, parts: Mapping[str, Floats]) -> tuple[Ints, dict[str, Floats]]:
    """(the series, their columns). The mean of ln(K + 1) or ln m, weighted by length: the typical segment.

    A lone segment keeps its own figures. What is infinite becomes NaN.
    """
    series, group = np.unique(owner, return_inverse=True)
    columns: dict[str, Floats] = {name: group_sums(group, parts[name]) for name in ("used", "independent")}
    for name, shift in (("k", 1), ("m", 0)):
        names = (name, f"{name}_low", f"{name}_high")
        best, low, high = (np.log(parts[each] + shift) for each in names)
        for each, pooled in zip(names, _pool_logs(group, parts["used"], best, low, high), strict=True):
            columns[each] = np.where(np.isfinite(pooled), np.maximum(np.exp(pooled) - shift, 0), np.nan)
    return series, columns


def _pool_logs(group: Ints, length: Floats, best: Floats, low: Floats, high: Floats) -> list[Floats]:
    weight = length / group_sums(group, length)[group]

    def mean(values: Floats) -> Floats:
        return group_sums(group, weight * values)

    def error(values: Floats) -> Floats:
        return np.sqrt(mean(weight * values**2))

    # A segment that never varies counts at its lower bound, unless the link has nothing else.
    varies = np.isfinite(best)
    known = mean(varies * 1.0) > 0
    best, high = np.where(varies, best, low), np.where(varies, high, low)
    typical, middle = mean(best), mean((low + high) / 2)
    # Segments that disagree by more than their own intervals allow widen the interval.
    half = np.maximum(error((high - low) / 2), _Z95 * error((low + high) / 2 - middle[group]))
    lowest, highest = np.minimum(middle - half, typical), np.maximum(middle + half, typical)
    return [np.where(known, typical, np.inf), lowest, np.where(known, highest, np.inf)]
