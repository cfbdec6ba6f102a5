"""Explains the changes at one onset by the causes that together score most."""

import functools
import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Ints
from analyzers.drift.causes.base import Cause, Evidence, on_rows, size_db
from analyzers.drift.parameters import PARAMETERS as P

Proposer = Callable[[Evidence], list[Cause]]
#: A bound on the work of one search. What is left over is found by the next.
_MOST_ROUNDS = 8


class Explanation(NamedTuple):
    causes: list[Cause]
    residuals: list[Evidence]  #: What each cause had to explain, once the earlier ones were taken out.

    def score(self) -> float:
        return sum(cause.score for cause in self.causes)


def explain(evidence: Evidence, proposers: Sequence[Proposer], known: Proposer | None = None) -> list[Explanation]:
    """The best explanation, and then its rivals.

    The cause that scores most by itself need not belong to the best: a region can hold two dimmed APs. So each kind
    of cause goes first once, and matching pursuit does the rest.
    """
    if known:
        # Most steps are of known changes, and leave nothing more to explain.
        found = _pursue(evidence, [known], _proposals(evidence, [known]))
        if found.causes:
            more = _proposals(functools.reduce(Evidence.without, found.causes, evidence), proposers, found.causes)
            if not more:
                return [found]
        proposers = [*proposers, known]
    firsts = _proposals(evidence, proposers)
    explanations = [greedy := _pursue(evidence, proposers, firsts)]
    for first, *_ in firsts[1:]:
        # What was found elsewhere in a large site stands. The runner-up is always tried, and others if they come near.
        apart = [cause for cause in greedy.causes if not _meet(cause, first)]
        near = first.score > P.remnant_share * (greedy.score() - sum(cause.score for cause in apart))
        if (near or len(explanations) == 1) and not any(cause is first for cause in greedy.causes):
            explanations.append(_pursue(evidence, proposers, [[first, *apart]], _MOST_ROUNDS // 2))
    return sorted(explanations, key=lambda explanation: -explanation.score())


def next_best(cause: Cause, explanations: list[Explanation]) -> tuple[str, float]:
    """The best explanation of a cause's links that does without it, and what that would score in its place."""
    best, rivals = explanations[0], explanations[1:]
    for rival in rivals:
        shares = [_overlap(cause, other) for other in rival.causes]
        instead = [other for other, share in zip(rival.causes, shares, strict=True) if share > 0]
        score = cause.score - best.score() + rival.score()
        same = any(
            other.model is cause.model and share > 0.5 for other, share in zip(rival.causes, shares, strict=True)
        )
        if instead and not same and score > 0:
            counts = Counter(other.model.phrase for other in instead).most_common(2)
            return " and ".join(phrase + f" ({count} times)" * (count > 1) for phrase, count in counts), score
    return "no change", 0.0


def _proposals(evidence: Evidence, proposers: Sequence[Proposer], taken: Sequence[Cause] = ()) -> list[list[Cause]]:
    """What each has to offer that reaches its threshold, the best first."""
    offers = []
    for propose in proposers:
        causes = (cause for cause in propose(evidence) if cause.score > 0 and cause.effect_db.any())
        causes = (_as_second(cause, taken, evidence) for cause in causes)
        offers.append(sorted((cause for cause in causes if cause.score > 0), key=lambda cause: -cause.score))
    return sorted(filter(None, offers), key=lambda causes: -causes[0].score)


def _as_second(cause: Cause, taken: Sequence[Cause], evidence: Evidence) -> Cause:
    """No footprint is exact, so what is left on the links of a large or very sure cause must be surer to be another."""
    if cause.known or not (met := [one for one in taken if _meet(cause, one)]):
        return cause
    own, pull, penalty = _own_ap(cause, evidence), cause.effect_db**2 / (cause.effect_db**2).sum(), 0.0
    for one in met:
        overlap = _overlap(cause, one)
        if one.known and one.model.grows_into and cause.model.grows_into and overlap > P.likeness:
            return replace(cause, score=0.0)  # The known change has another footprint this time.
        # One AP has one thing happen to it at a time. Two of its paths may change together, as behind a door.
        if own and not one.known and own & (other := _own_ap(one, evidence)) and min(len(own), len(other)) == 1:
            return replace(cause, score=0.0)
        if overlap > P.remnant_share and size_db(one.effect_db) > size_db(cause.effect_db) * P.likeness:
            penalty = max(penalty, evidence.thresholds.ap)
        if not one.known and pull @ _among(cause.rows, one.rows) > P.remnant_share:
            penalty = max(penalty, P.unevenness / 2 * one.score)
    return replace(cause, score=cause.score - penalty)


def _own_ap(cause: Cause, evidence: Evidence) -> set[int]:
    """The APs that nearly all of a footprint touches."""
    graph, pull = evidence.graph, cause.effect_db**2
    shares = sum(np.bincount(end[cause.rows], pull, len(graph.aps)) for end in (graph.tx, graph.rx)) / pull.sum()
    return set(np.flatnonzero(shares > 1 - P.unevenness / 2).tolist())


def _overlap(cause: Cause, other: Cause) -> float:
    """The share of a cause's footprint that lies on links that the other changes."""
    pull = cause.effect_db**2
    return float(pull @ (on_rows(other.rows, other.effect_db, cause.rows) != 0) / pull.sum())


def _among(rows: Ints, others: Ints) -> Bools:
    return others[np.searchsorted(others, rows).clip(max=len(others) - 1)] == rows


def _meet(cause: Cause, other: Cause) -> bool:
    fewer, more = sorted([cause.rows, other.rows], key=len)
    return bool(_among(fewer, more).any())


def _pursue(
    evidence: Evidence, proposers: Sequence[Proposer], offers: list[list[Cause]], rounds: int = _MOST_ROUNDS
) -> Explanation:
    """Each round takes every cause that has no better one on any of its links."""
    found = Explanation([], [])
    for left in reversed(range(rounds)):
        ranked = offers[0] if len(offers) == 1 else sorted(itertools.chain(*offers), key=lambda cause: -cause.score)
        claimed = np.zeros(len(evidence.weight), bool)
        for cause in ranked:
            if len(offers) == 1 or not claimed[cause.rows].any():
                found.causes.append(cause)
                found.residuals.append(evidence)
                evidence = evidence.without(cause)
            claimed[cause.rows] = True
        if not (ranked and left and (offers := _proposals(evidence, proposers, found.causes))):
            break
    return found
