"""Causes on the path between two APs."""

import numpy as np

from analyzers.arrays import Bools
from analyzers.drift.ap_causes import FIGURE_PRICE
from analyzers.drift.evidence import Cause, Evidence, Prices
from analyzers.drift.graph import Graph
from analyzers.drift.table import total

LEAST_CHANGE_DB = 3.5
#: For a link that is heard one way only, where nothing tells a change of the path from a change of multipath.
LEAST_ONE_WAY_DB = 8.0


def link_causes(evidence: Evidence, graph: Graph, prices: Prices, above: float) -> list[Cause]:
    """Every pair of APs whose own change scores more than `above`."""
    change_db, weight = evidence.pooled(graph.path, graph.paths)
    gain = np.maximum(weight * change_db**2 / 2 - FIGURE_PRICE, 0)
    scores = total(graph.path_pair, gain, graph.pairs) + FIGURE_PRICE - prices.link
    causes = []
    for pair in np.flatnonzero(scores > above).tolist():
        covers = np.flatnonzero(graph.pair == pair)
        paths = graph.path[covers]
        changed = (gain[paths] > 0) & (
            abs(change_db[paths]) >= 0.5 * abs(change_db[paths])[gain[paths].argmax()]
        )
        rows = covers[changed]
        causes.append(
            Cause(
                shape="link",
                subject=pair,
                rows=rows,
                effect_db=change_db[graph.path[rows]],
                covers=covers,
                score=scores[pair],
                clear=any(
                    _is_clear(evidence, graph.path == path, change_db[path]) for path in set(paths[changed])
                ),
            )
        )
    return causes


def _is_clear(evidence: Evidence, links: Bools, path_change_db: float) -> bool:
    """Whatever stands on a path changes both of its directions."""
    shares = evidence.change_db[links & (evidence.weight > 0)] / path_change_db
    least_db = LEAST_CHANGE_DB if len(shares) > 1 else LEAST_ONE_WAY_DB
    return bool(abs(path_change_db) >= least_db and shares.min() > 0.35 * shares.max())
