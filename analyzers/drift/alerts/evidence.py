"""The figures that an alert carries, so that every page and message shows the same ones for as long as it is kept."""

from typing import Any

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.model import SiteModel

_MOST_LINKS = 120


def evidence_of(
    model: SiteModel,
    rows: Ints,
    before_dbm: Floats,
    after_dbm: Floats,
    score: float | None = None,
    next_best: tuple[str, float] | None = None,
) -> dict[str, Any]:
    """The levels run parallel to `rows`, and are NaN where a link was not heard."""
    graph, change_db = model.graph, after_dbm - before_dbm
    order = np.lexsort([-np.nan_to_num(before_dbm, nan=-np.inf), -np.nan_to_num(abs(change_db))])
    # Evenly, not the first: those are the most changed, and would flatter the alert.
    order = order[np.unique(np.linspace(0, len(order) - 1, min(len(order), _MOST_LINKS)).round().astype(int))]
    links = []
    for n in order.tolist():
        link, before, after = graph.links[rows[n]], _rounded(before_dbm[n]), _rounded(after_dbm[n])
        links.append(
            {
                "tx": graph.info[link.tx].name,
                "rx": graph.info[link.rx].name,
                "tx_id": link.tx,
                "rx_id": link.rx,
                "band": link.band or None,
                "before_dbm": before,
                "after_dbm": after,
                "change_db": None if before is None or after is None else round(after - before, 1),
            }
        )
    return {
        "measured_s": round(model.now_s, 3),
        "score": None if score is None else round(float(score), 1),
        "next_best": next_best and {"explanation": next_best[0], "score": round(float(next_best[1]), 1)},
        "link_count": len(rows),
        "links": links,
    }


def _rounded(level_dbm: float) -> float | None:
    return round(float(level_dbm), 1) if np.isfinite(level_dbm) else None
