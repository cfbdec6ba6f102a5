"""Explains the changes of many links by as few causes as will do."""

from dataclasses import replace

from analyzers.drift.ap_causes import best_move, best_shift
from analyzers.drift.evidence import Cause, Evidence, Prices
from analyzers.drift.floor_causes import floor_causes
from analyzers.drift.graph import Graph
from analyzers.drift.link_causes import link_causes
from analyzers.drift.places import Places
from analyzers.drift.region_causes import as_wall, regions

#: Bounds on the work of one look. What is left over is found at the next.
_MOST_ROUNDS, _MOST_REGIONS = 60, 3
#: Moves can mimic anything, but people seldom move two APs in the same few minutes.
_SECOND_MOVE_PRICE = 30.0
_FLOOR_WIDE = 0.8


def explain(evidence: Evidence, graph: Graph, places: Places, prices: Prices) -> list[Cause]:
    """The causes, each found with the earlier ones taken out."""
    if not evidence.weight.any():
        return []
    taken: list[Cause] = []
    others = _pursue(evidence, graph, places, prices)
    # A region can hold any set of paths, so alone it would beat each of two dimmed APs. It has to beat both.
    for region in regions(evidence, graph, prices)[:_MOST_REGIONS]:
        if not evidence.weight[region.cause.rows].any() or _is_floor_wide(region.cause, others, evidence, places):
            continue
        cause, rest = region.cause, evidence.without(region.cause)
        rivals = _pursue(rest, graph, places, prices)
        needed = _score(others) - _score(rivals)
        if cause.score <= needed and len(others) > len(rivals) + 1:
            cause = as_wall(region, places)
        if cause.score > needed:
            taken, others, evidence = [*taken, cause], rivals, rest
    return taken + [replace(one, clear=False) if _is_leftover(one, taken, graph, prices) else one for one in others]


def _is_leftover(cause: Cause, walls: list[Cause], graph: Graph, prices: Prices) -> bool:
    """Whether a faint shift of an AP behind a wall is only those of its paths that the region left out."""
    return (cause.shape == "ap" and cause.score < prices.ap) and any(
        cause.subject in graph.ends(wall.rows) and cause.effect_db.mean() * wall.effect_db.mean() > 0 for wall in walls
    )


def _is_floor_wide(region: Cause, others: list[Cause], evidence: Evidence, places: Places) -> bool:
    """Whether a region is only a floor's change over again. No wall crosses nearly every path of a floor."""
    for cause in others:
        if cause.shape == "floor" and cause.clear and cause.subject != places.nowhere:
            weight = evidence.weight * (places.floor == cause.subject)
            if weight[region.rows].sum() > _FLOOR_WIDE * weight.sum():
                return True
    return False


def _as_move(shift: Cause | None, move: Cause | None, prices: Prices) -> Cause | None:
    """A move outwards weakens most paths. As a shift it fits but is too uneven to tell, and would hide the move."""
    if shift and move and shift.subject == move.subject and move.clear > shift.clear and move.score > prices.group:
        return replace(move, score=max(shift.score, move.score))
    return shift


def _score(causes: list[Cause]) -> float:
    moves = sum(cause.shape == "moved" for cause in causes)
    return sum(cause.score for cause in causes) - _SECOND_MOVE_PRICE * max(moves - 1, 0)


def _pursue(evidence: Evidence, graph: Graph, places: Places, prices: Prices) -> list[Cause]:
    """Matching pursuit: take out the best cause, and look again until none is worth its price."""
    found: list[Cause] = []
    # An AP that shifted accounts for all its links, but the AP at the other end of one may have shifted too.
    shared = evidence
    for _ in range(_MOST_ROUNDS):
        fitted = [cause.subject for cause in found if cause.shape == "floor"]
        shifted = [cause.subject for cause in found if cause.shape == "ap"]
        floors = [cause for cause in floor_causes(evidence, graph, places, prices) if cause.subject not in fitted]
        shift, move = best_shift(shared, graph, prices, shifted), best_move(evidence, graph, prices)
        aps = [cause for cause in (_as_move(shift, move, prices), move) if cause and graph.pairs > 1]
        bar = max((cause.score for cause in aps), default=0.0)
        # Floors share no links, and nor do pairs, so all that beat the best of the other shapes go at once.
        best = link_causes(evidence, graph, prices, above=max([bar, *(cause.score for cause in floors)]))
        best = best or [cause for cause in floors if cause.score > bar]
        best = best or [cause for cause in aps if cause.score == bar][:1]
        if not best:
            break
        evidence = evidence.without(*best)
        shared = shared.without(*(replace(one, covers=one.covers[:0]) if one.shape == "ap" else one for one in best))
        found += best
    return found
