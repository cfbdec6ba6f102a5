"""A cause that changes some of the paths in one area by a like amount, as a new wall does. It needs no plan."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.evidence import Cause, Evidence, Prices
from analyzers.drift.graph import BAND_NAMES, Graph
from analyzers.drift.places import Places
from analyzers.drift.table import ratio, total
from analyzers.drift.wall import locate_wall

LEAST_CHANGE_DB = 2.5
_LEAST_PAIRS = 3
_SEED_Z = 3.0
#: Paths meet a wall at different angles, so their losses differ by about this share.
_UNEVENNESS = 0.2
#: Prices in log likelihood: of drawing the area round one more AP, and of the two ends of a wall.
_AP_PRICE, _WALL_PRICE = 1.0, 10.0
#: A change confined to one AP's paths is more often that AP's doing, and the more so the larger it is than a wall's.
_ONE_AP_PRICE, _WALL_DB = 15.0, 7.0
#: The chance that a pair changed, if a drawn wall crosses it and if not.
_BEHIND_WALL, _BESIDE_WALL = 0.9, 0.01
#: The chance that a pair strays by a region's amount for no lasting reason, and the odds needed against that.
_STRAY, _CLUSTER_PRICE = 0.01, 8.0


class Region(NamedTuple):
    cause: Cause
    ends: Ints  #: (2, n): the APs of each pair in the area.
    odds: Floats  #: For each, the log likelihood that it changed over that it did not.
    changed: Bools
    price: float


def regions(evidence: Evidence, graph: Graph, prices: Prices) -> list[Region]:
    """A candidate for each area in which several paths lost, or gained; the best first."""
    change_db, weight = evidence.pooled(graph.path, graph.paths)
    sums, weights = (side.sum(axis=(0, 1)) for side in evidence.sides(graph))
    found = []
    for sign in (-1, 1):
        seeds = (sign * change_db * np.sqrt(weight) > _SEED_Z) & (sign * change_db > 0.8 * LEAST_CHANGE_DB)
        if seeds.sum() < _LEAST_PAIRS:
            continue
        involved = (sign * sums > _SEED_Z * np.sqrt(weights)) & (sign * ratio(sums, weights) > 1)
        involved[graph.path_ends[:, seeds]] = True
        for paths in _areas(graph, involved[graph.path_ends].all(axis=0) & (weight > 0)):
            if seeds[paths].sum() >= _LEAST_PAIRS:
                start_db = float(np.median(change_db[paths[seeds[paths]]]))
                found.append(_fit(evidence, graph, prices, paths, change_db[paths], 1 / weight[paths], start_db))
    sound = [region for region in found if region.cause.score > 0 and _is_clustered(region, len(graph.aps))]
    return sorted(sound, key=lambda region: -region.cause.score)


def as_wall(region: Region, places: Places) -> Cause:
    """The cause, scored as one straight wall if that is better: a wall names its paths at almost no price."""
    floors = places.ap_floor[region.ends]
    floor = np.bincount(floors[:, region.changed].ravel()).argmax()
    on_floor = (floors == floor).all(axis=0)
    if floor == places.nowhere or not region.changed[on_floor].any() or region.changed.mean() > 0.7:
        return region.cause
    behind = np.zeros(len(on_floor), bool)
    behind[on_floor] = locate_wall(places.xy_m[region.ends[:, on_floor].T], region.changed[on_floor])[1]
    chance = np.where(behind, _BEHIND_WALL, _BESIDE_WALL)
    gain = np.logaddexp(np.log(chance) + region.odds, np.log1p(-chance)).sum()
    return replace(region.cause, score=max(region.cause.score, gain - region.price - _WALL_PRICE))


def _is_clustered(region: Region, aps: int) -> bool:
    """A large site always has a few stray paths. Those of a region must be too many, at too few APs, for that."""
    if region.changed.sum() < _LEAST_PAIRS:
        return False
    members = np.unique(region.ends[:, region.changed])
    among = np.isin(region.ends, members).all(axis=0)
    odds = -np.logaddexp(-region.odds[among], np.log(_STRAY))
    share = min(region.changed[among].mean(), 0.98)
    gain = np.logaddexp(np.log(share) + odds, np.log1p(-share)).sum()
    return bool(gain - len(members) * np.log(aps / len(members)) > _CLUSTER_PRICE)


def _areas(graph: Graph, among: Bools) -> Iterator[Ints]:
    """The connected sets of these paths."""
    paths = np.flatnonzero(among)
    ends = graph.path_ends[:, paths]
    label = np.arange(len(graph.aps))
    while (label[ends[0]] != label[ends[1]]).any():
        lowest = label[ends].min(axis=0)
        for end in ends:
            np.minimum.at(label, end, lowest)
        label = label[label]
    for area in np.unique(label[ends[0]]):
        yield paths[label[ends[0]] == area]


def _fit(
    evidence: Evidence,
    graph: Graph,
    prices: Prices,
    paths: Ints,
    change_db: Floats,
    variance_db2: Floats,
    start_db: float,
) -> Region:
    """A mixture, fitted by EM: each pair of APs either stayed, or moved by its band's shift."""
    pairs, first, pair = np.unique(graph.path_pair[paths], return_index=True, return_inverse=True)
    band, bands = graph.path_band[paths], len(BAND_NAMES)
    share, shift_db = 0.3, np.full(bands, start_db)
    for _ in range(6):
        moved_db2 = variance_db2 + (_UNEVENNESS * shift_db[band]) ** 2
        misfit = (change_db - shift_db[band]) ** 2 / moved_db2 + np.log(moved_db2 / variance_db2)
        odds = total(pair, (change_db**2 / variance_db2 - misfit) / 2, len(pairs))
        either = np.logaddexp(np.log(share) + odds, np.log1p(-share))
        chance = np.exp(np.log(share) + odds - either)
        share = float(np.clip(chance.mean(), 1e-3, 0.98))
        pull = chance[pair] / moved_db2
        shift_db = ratio(total(band, pull * change_db, bands), total(band, pull, bands))

    changed, ends = chance > 0.8, graph.path_ends[:, paths[first]]
    shift_db[shift_db * np.sign(start_db) < 0.3 * abs(start_db)] = 0
    rows = np.flatnonzero(np.isin(graph.path, paths[changed[pair]]) & (shift_db[graph.band] != 0))
    effect_db = shift_db[graph.band[rows]]
    at_one_ap = np.bincount(ends[:, changed].ravel(), minlength=1).max() >= 0.9 * changed.sum()
    price = prices.group + (_ONE_AP_PRICE * max(abs(start_db) / _WALL_DB, 1) ** 3 if at_one_ap else 0)
    cause = Cause(
        shape="region",
        rows=rows,
        effect_db=effect_db,
        covers=np.flatnonzero(np.isin(graph.pair, pairs[chance > 0.1])),
        score=either.sum() - price - _AP_PRICE * len(np.unique(ends)),
        clear=_is_clear(evidence, graph, rows, effect_db),
    )
    return Region(cause, ends, odds, changed, price)


def _is_clear(evidence: Evidence, graph: Graph, rows: Ints, effect_db: Floats) -> bool:
    """Large enough, and borne out by both directions of some paths or else by many paths."""
    agreeing = rows[(evidence.weight[rows] > 0) & (evidence.change_db[rows] / effect_db > 0.5)]
    two_way = graph.path_pair[np.bincount(graph.path[agreeing], minlength=graph.paths) > 1]
    enough = len(set(two_way)) >= _LEAST_PAIRS or len(set(graph.pair[agreeing])) >= 3 * _LEAST_PAIRS
    return bool(enough and abs(effect_db).max() >= LEAST_CHANGE_DB)
