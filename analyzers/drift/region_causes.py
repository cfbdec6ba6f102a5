"""A cause that changes some of the paths in one area by a like amount, as a new wall does. It needs no plan."""

from collections.abc import Iterator

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.evidence import Cause, Evidence, Prices
from analyzers.drift.graph import Graph
from analyzers.drift.table import ratio

LEAST_CHANGE_DB = 2.5
_LEAST_PAIRS = 3
_SEED_Z = 3.5
#: The price of drawing the area round one more AP, in log likelihood.
_AP_PRICE = 1.5
#: Paths meet a wall at different angles, so their losses differ by about this share.
_UNEVENNESS = 0.2
#: A change confined to one AP's paths is more often that AP's doing.
_ONE_AP_PRICE = 12.0


def region_causes(evidence: Evidence, graph: Graph, prices: Prices) -> list[Cause]:
    """A candidate for each area in which several paths lost, or gained; the best first."""
    change_db, weight = evidence.pooled(graph.path, graph.paths)
    sums, weights = (side.sum(axis=(0, 1)) for side in evidence.sides(graph))
    causes = []
    for sign in (-1, 1):
        seeds = (sign * change_db * np.sqrt(weight) > _SEED_Z) & (sign * change_db > 0.8 * LEAST_CHANGE_DB)
        if seeds.sum() < _LEAST_PAIRS - 1:
            continue
        involved = (sign * sums > _SEED_Z * np.sqrt(weights)) & (sign * ratio(sums, weights) > 1)
        involved[graph.path_ends[:, seeds]] = True
        for paths in _areas(graph, involved[graph.path_ends].all(axis=0) & (weight > 0)):
            if seeds[paths].sum() >= _LEAST_PAIRS - 1:
                start_db = float(np.median(change_db[paths[seeds[paths]]]))
                mixture = _mixture(change_db[paths], 1 / weight[paths], start_db)
                causes.append(_cause(evidence, graph, prices, paths, *mixture))
    return sorted((cause for cause in causes if cause.score > 0), key=lambda cause: -cause.score)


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


def _mixture(change_db: Floats, variance_db2: Floats, shift_db: float) -> tuple[float, Floats, float]:
    """Fit by EM: each path either stayed or moved by the shift.

    Returns the shift, each path's chance of having moved, and the log likelihood gained.
    """
    share = 0.3
    for _ in range(8):
        moved_db2 = variance_db2 + (_UNEVENNESS * shift_db) ** 2
        misfit = (change_db - shift_db) ** 2 / moved_db2 + np.log(moved_db2 / variance_db2)
        moved = np.log(share) + (change_db**2 / variance_db2 - misfit) / 2
        either = np.logaddexp(moved, np.log1p(-share))
        chance = np.exp(moved - either)
        share = float(np.clip(chance.mean(), 1e-3, 0.98))
        shift_db = float(ratio(chance @ (change_db / moved_db2), chance @ (1 / moved_db2)))
    return shift_db, chance, float(either.sum())


def _cause(
    evidence: Evidence,
    graph: Graph,
    prices: Prices,
    paths: Ints,
    shift_db: float,
    chance: Floats,
    gain: float,
) -> Cause:
    members = paths[chance > 0.8]
    pairs = np.unique(graph.path_pair[members], return_index=True)[1]
    at_one_ap = np.bincount(graph.path_ends[:, members[pairs]].ravel(), minlength=1).max()
    score = gain - prices.group - _AP_PRICE * len(np.unique(graph.path_ends[:, paths]))
    rows = np.flatnonzero(np.isin(graph.path, members))
    two_way = (evidence.weight[rows] > 0).sum() > 1.3 * len(members)
    return Cause(
        shape="region",
        rows=rows,
        effect_db=np.full(len(rows), shift_db),
        covers=np.flatnonzero(np.isin(graph.path, paths[chance > 0.1])),
        score=score - _ONE_AP_PRICE * (at_one_ap == len(pairs)) if len(pairs) >= _LEAST_PAIRS else 0.0,
        clear=abs(shift_db) >= LEAST_CHANGE_DB and bool(two_way or len(pairs) >= 3 * _LEAST_PAIRS),
    )
