"""Explains the changes of many links by as few causes as will do."""

from analyzers.drift.ap_causes import best_move, best_shift
from analyzers.drift.evidence import Cause, Evidence, Prices
from analyzers.drift.floor_causes import floor_causes
from analyzers.drift.graph import Graph
from analyzers.drift.link_causes import link_causes
from analyzers.drift.places import Places
from analyzers.drift.region_causes import region_causes

#: Bounds on the work of one look. What is left over is found at the next.
_MOST_ROUNDS, _MOST_REGIONS = 60, 3


def explain(evidence: Evidence, graph: Graph, places: Places, prices: Prices) -> list[Cause]:
    """The causes, each found with the earlier ones taken out."""
    if not evidence.weight.any():
        return []
    regions: list[Cause] = []
    others = _pursue(evidence, graph, places, prices)
    # A region can hold any set of paths, so alone it would beat each of two dimmed APs. It has to beat both.
    for region in region_causes(evidence, graph, prices)[:_MOST_REGIONS]:
        rest = evidence.without(region)
        rivals = _pursue(rest, graph, places, prices)
        if region.score + _score(rivals) > _score(others):
            regions, others, evidence = [*regions, region], rivals, rest
    return regions + others


def _score(causes: list[Cause]) -> float:
    return sum(cause.score for cause in causes)


def _pursue(evidence: Evidence, graph: Graph, places: Places, prices: Prices) -> list[Cause]:
    """Matching pursuit: take out the best cause, and look again until none is worth its price."""
    found: list[Cause] = []
    for _ in range(_MOST_ROUNDS):
        fitted = {cause.subject for cause in found if cause.shape == "floor"}
        floors = [
            cause for cause in floor_causes(evidence, graph, places, prices) if cause.subject not in fitted
        ]
        aps = [
            cause
            for cause in (best_shift(evidence, graph, prices), best_move(evidence, graph, prices))
            if cause
        ]
        bar = max((cause.score for cause in aps), default=0.0)
        # Floors share no links, and nor do pairs, so all that beat the best of the other shapes go at once.
        best = link_causes(evidence, graph, prices, above=max([bar, *(cause.score for cause in floors)]))
        best = best or [cause for cause in floors if cause.score > bar]
        best = best or [cause for cause in aps if cause.score == bar][:1]
        if not best:
            break
        for cause in best:
            evidence = evidence.without(cause)
        found += best
    return found
