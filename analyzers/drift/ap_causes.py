"""Causes at one AP: its links moved together, or it was moved and they went their own ways."""

import numpy as np

from analyzers.arrays import Floats
from analyzers.drift.evidence import Cause, Evidence, Prices, tail_caution
from analyzers.drift.graph import Graph
from analyzers.drift.table import ratio, total

LEAST_SHIFT_DB = 2.0
#: The price of each figure that a cause fits beyond its first, in log likelihood.
FIGURE_PRICE = 2.5
#: When an AP moves a few metres most paths change a little. The nearest, and those round a corner, change a lot.
_MOVE_SPREADS_DB, _MOVE_SHARES = np.array([[3.0], [12.0]]), np.array([[0.85], [0.15]])
_LEAST_MOVE_DB = 2.5
_DEEP_DB, _LEAST_CROSSED = 8.0, 6
#: Each row is a way to fit a band: whether sending and hearing changed, and whether by one amount.
_WAYS = np.array([(0, 0, 0), (1, 1, 1), (1, 0, 0), (0, 1, 0), (1, 1, 0)], bool)


def best_shift(evidence: Evidence, graph: Graph, prices: Prices, but_not: list[int]) -> Cause | None:
    """The AP whose links most clearly moved together: on some bands, in sending, hearing or both."""
    sums, weights = evidence.sides(graph)
    sending, hearing = ratio(sums**2, 2 * weights) - FIGURE_PRICE
    together = ratio(sums.sum(axis=0) ** 2, 2 * weights.sum(axis=0)) - FIGURE_PRICE
    gains = np.array([np.zeros_like(together), together, sending, hearing, sending + hearing])
    scores = gains.max(axis=0).sum(axis=0) + FIGURE_PRICE - prices.ap
    witnesses = _witnesses(evidence, graph, ratio(sums.sum(axis=(0, 1)), weights.sum(axis=(0, 1))))
    scores += FIGURE_PRICE * witnesses * (scores > 0)
    scores[but_not] = 0
    ap = int(scores.argmax())
    if scores[ap] <= 0:
        return None

    sends, hears, alike = _WAYS[gains[:, :, ap].argmax(axis=0)].T
    sums, weights = sums[..., ap], weights[..., ap]
    shift_db = np.where(alike, ratio(sums.sum(axis=0), weights.sum(axis=0)), ratio(sums, weights))
    shift_db *= [sends, hears]
    # What is small beside the main change is wander that happened to be measurable.
    shift_db[abs(shift_db) < min(0.4 * abs(shift_db).max(), LEAST_SHIFT_DB)] = 0
    covers = np.flatnonzero(graph.touching(ap))
    effect_db = shift_db[(graph.rx[covers] == ap).astype(int), graph.band[covers]]
    rows, effect_db = covers[effect_db != 0], effect_db[effect_db != 0]

    told = evidence.weight[rows] > 0
    size_db = np.average(abs(effect_db), weights=evidence.weight[rows])
    shares = evidence.change_db[rows][told] / effect_db[told]
    borne_out = len(set(graph.pair[rows][told])) > 1 or witnesses[ap] > 0
    clear = size_db >= LEAST_SHIFT_DB and borne_out and np.mean(shares > 0.4) > 0.7
    return Cause(
        shape="ap",
        subject=ap,
        rows=rows,
        effect_db=effect_db,
        covers=covers,
        score=scores[ap],
        clear=bool(clear),
    )


def _witnesses(evidence: Evidence, graph: Graph, mean_db: Floats) -> Floats:
    """A deep loss takes nearly all of an AP's links off the lists. Per AP, how many so bear out the few left."""
    if evidence.crossed is None:
        return np.zeros_like(mean_db)
    count = np.sign(mean_db) * sum(total(end, evidence.crossed, len(mean_db)) for end in (graph.tx, graph.rx))
    return np.where((abs(mean_db) >= _DEEP_DB) & (count >= _LEAST_CROSSED), count, 0)


def best_move(evidence: Evidence, graph: Graph, prices: Prices) -> Cause | None:
    """The AP whose paths most clearly changed, each by an amount of its own."""
    change_db, weight = evidence.pooled(graph.path, graph.paths)
    weight = weight * tail_caution(weight)
    # The likelihood of a mixture of N(0, variance + spread^2) over that of N(0, variance).
    kept = 1 - 1 / (1 + weight * _MOVE_SPREADS_DB**2)
    gain = np.logaddexp(*(np.log(_MOVE_SHARES) + (kept * weight * change_db**2 + np.log1p(-kept)) / 2))
    scores = sum(total(end, gain, len(graph.aps)) for end in graph.path_ends) - np.array(prices.group)
    ap = int(scores.argmax())
    if scores[ap] <= 0:
        return None

    covers = np.flatnonzero(graph.touching(ap))
    rows = covers[weight[graph.path[covers]] > 0]
    paths = np.unique(graph.path[rows])
    plain = paths[(abs(change_db[paths]) >= _LEAST_MOVE_DB) & (gain[paths] > 3)]
    strongest_pair = total(graph.path_pair[paths], gain[paths], graph.pairs).max()
    # The other pairs must pay the price too, lest a fluke of one link pass for a move. Far above it, none is a fluke.
    relief = 0.75 * prices.group if scores[ap] > 2 * prices.group else 0.0
    clear = (
        len(set(graph.path_pair[plain])) >= _peers_needed(evidence, graph, rows)
        and scores[ap] - strongest_pair + relief > 0
        and _is_reciprocal(evidence, rows, change_db[graph.path[rows]])
    )
    return Cause(
        shape="moved",
        subject=ap,
        rows=rows,
        effect_db=(kept[1] * change_db)[graph.path[rows]],
        covers=covers,
        score=scores[ap],
        clear=bool(clear),
    )


def _peers_needed(evidence: Evidence, graph: Graph, rows: np.ndarray) -> int:
    """Links heard one way only cannot be checked against the way back, so it takes more of them."""
    told = rows[evidence.weight[rows] > 0]
    return 2 if len(told) > 1.3 * len(set(graph.path[told])) else max(4, len(set(graph.pair[told])) // 3)


def _is_reciprocal(evidence: Evidence, rows: np.ndarray, path_change_db: Floats) -> bool:
    """A move changes both directions of a path alike. Mere noise parts them as much as it moves them."""
    weight = evidence.weight[rows]
    return weight @ (evidence.change_db[rows] - path_change_db) ** 2 < 0.4 * (weight @ path_change_db**2)
