"""Causes on the path between two APs."""

import numpy as np

from analyzers.arrays import Bools
from analyzers.drift.ap_causes import FIGURE_PRICE
from analyzers.drift.evidence import Cause, Evidence, Prices, tail_caution
from analyzers.drift.graph import Graph
from analyzers.drift.table import total

LEAST_CHANGE_DB = 4.0
#: For a link that is heard one way only, where nothing tells a change of the path from a change of multipath.
LEAST_ONE_WAY_DB = 8.0
#: The least that one direction may show of the other's change. A link that is barely over its price must show more,
#: because most false alerts are an outlier in one direction that met a little wander in the other.
_EVEN, _EVEN_IF_BARE, _BARE_SCORE = 0.35, 0.6, 6.0


def link_causes(evidence: Evidence, graph: Graph, prices: Prices, above: float) -> list[Cause]:
    """Every pair of APs whose own change scores more than `above`."""
    change_db, weight = evidence.pooled(graph.path, graph.paths)
    gain = np.maximum(weight * change_db**2 / 2 - FIGURE_PRICE, 0)
    scores = total(graph.path_pair, gain, graph.pairs) + FIGURE_PRICE - prices.link
    causes = []
    for pair in np.flatnonzero(scores > above).tolist():
        covers = np.flatnonzero(graph.pair == pair)
        paths = graph.path[covers]
        changed = (gain[paths] > 0) & (abs(change_db[paths]) >= 0.5 * abs(change_db[paths])[gain[paths].argmax()])
        rows, paths = covers[changed], np.unique(paths[changed])
        sure = gain[paths] @ tail_caution(weight[paths]) + FIGURE_PRICE > prices.link
        even = _EVEN if scores[pair] > _BARE_SCORE else _EVEN_IF_BARE
        plain = (_is_clear(evidence, graph.path == path, change_db[path], even) for path in paths)
        causes.append(
            Cause(
                shape="link",
                subject=pair,
                rows=rows,
                effect_db=change_db[graph.path[rows]],
                covers=covers,
                score=scores[pair],
                clear=bool(sure) and any(plain),
            )
        )
    return causes


def _is_clear(evidence: Evidence, links: Bools, path_change_db: float, even: float) -> bool:
    """Whatever stands on a path changes both of its directions, though one may only show it by leaving a list."""
    crossed = np.zeros_like(links) if evidence.crossed is None else links & (evidence.crossed * path_change_db > 0)
    shares = evidence.change_db[links & ~crossed & (evidence.weight > 0)] / path_change_db
    least_db = LEAST_CHANGE_DB if len(shares) + crossed.sum() > 1 else LEAST_ONE_WAY_DB
    return bool(abs(path_change_db) >= least_db and len(shares) and shares.min() > even * shares.max())
