"""A cause that changes a whole floor: its links follow another path-loss model than they did."""

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.ap_causes import FIGURE_PRICE
from analyzers.drift.evidence import Cause, Evidence, Prices
from analyzers.drift.graph import Graph
from analyzers.drift.places import GROUPS_PER_FLOOR, Places
from analyzers.drift.table import ratio, total

LEAST_CHANGE_DB = 2.0
LEAST_SLOPE_CHANGE = 1.6  # Of N, in dB per decade
_LEAST_APS = 4
#: What one band and class must gain to be given a change of slope unlike the rest of its floor: three sigma.
_OWN_SLOPE_PRICE = 4.5


def floor_causes(evidence: Evidence, graph: Graph, places: Places, prices: Prices) -> list[Cause]:
    """For each floor where it pays, the regression of the changes on log distance, per band and class."""
    group, size = places.group, places.groups
    mean_db, weight = evidence.pooled(group, size)
    # Three orthogonal terms: a constant (C), the straight distance (N), and the detour round walls.
    terms: list[Floats] = [np.ones(len(graph))]
    sizes, weights = [mean_db], [weight]
    for term in places.decades if places.layout else ():
        for earlier in terms:
            term = term - _fit(term, earlier, evidence.weight, group, size)[0][group] * earlier
        slope, slope_weight = _fit(evidence.change_db, term, evidence.weight, group, size)
        terms.append(term)
        sizes.append(slope)
        weights.append(slope_weight)
    gains = np.array(weights) * np.array(sizes) ** 2 / 2
    paying = np.maximum(gains - FIGURE_PRICE, 0)
    scores = paying.sum(axis=0).reshape(-1, GROUPS_PER_FLOOR).sum(axis=1) + FIGURE_PRICE - prices.group
    if scores.max() <= 0:
        return []

    kept = paying > 0
    kept[:2] |= kept[0]  # Once a group has changed, its N is worth telling even if it is not certain.
    told_sizes = np.array(sizes) * kept
    if places.layout:
        told_sizes[1] = _shared_slopes(sizes[1], weights[1] * kept[1])
        told_sizes[2] *= gains[2] > _OWN_SLOPE_PRICE
    effect_db = (told_sizes[:, group] * terms).sum(axis=0)
    large = ratio(total(group, evidence.weight * effect_db**2, size), weight) >= LEAST_CHANGE_DB**2
    large &= paying.sum(axis=0) > prices.group
    if places.layout:
        large |= (abs(sizes[1]) >= LEAST_SLOPE_CHANGE) & (gains[1] > 1.5 * prices.group)
    causes = []
    for floor in np.flatnonzero(scores > 0).tolist():
        rows = np.flatnonzero((places.floor == floor) & (effect_db != 0))
        told = rows[(evidence.weight[rows] > 0) & large[group[rows]]]
        # Links between floors belong to no model. They speak only for a site that has no other.
        speaks = floor != places.nowhere or (places.floor == floor).mean() > 0.8
        causes.append(
            Cause(
                shape="floor",
                subject=floor,
                rows=rows,
                effect_db=effect_db[rows],
                covers=rows[:0],
                score=scores[floor],
                clear=bool(speaks) and _is_widespread(evidence, graph, told, effect_db[told]),
            )
        )
    return causes


def _shared_slopes(slope: Floats, weight: Floats) -> Floats:
    """Each group's change of N. Its own is too noisy to tell, so it takes its floor's unless clearly unlike."""
    slope, weight = slope.reshape(-1, GROUPS_PER_FLOOR), weight.reshape(-1, GROUPS_PER_FLOOR)
    shared = ratio((weight * slope).sum(axis=1), weight.sum(axis=1))[:, None]
    unlike = weight * (slope - shared) ** 2 / 2 > _OWN_SLOPE_PRICE
    return (np.where(unlike.any(axis=1, keepdims=True), slope, shared) * (weight > 0)).ravel()


def _fit(values: Floats, term: Floats, weight: Floats, group: Ints, size: int) -> tuple[Floats, Floats]:
    """Per group, the weighted least-squares slope of `values` on `term`, and its weight."""
    slope_weight = total(group, weight * term**2, size) + 1e-6
    return total(group, weight * term * values, size) / slope_weight, slope_weight


def _is_widespread(evidence: Evidence, graph: Graph, rows: Ints, effect_db: Floats) -> bool:
    """Enough APs take part, and most links, not just a few large ones, went the way of the fit."""
    if len(graph.ends(rows)) < _LEAST_APS or len(set(graph.pair[rows])) <= _LEAST_APS:
        return False
    weight = evidence.weight[rows] * effect_db**2
    return bool(weight @ (evidence.change_db[rows] * effect_db > 0.3 * effect_db**2) > 0.6 * weight.sum())
