"""What every cause is given, and what it must give."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.alert import Kind
from analyzers.drift.alerts.wording import Wording
from analyzers.drift.calibrate import Thresholds
from analyzers.drift.network.graph import Graph
from analyzers.drift.network.places import Places
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.table import ratio, total


@dataclass(frozen=True, eq=False, kw_only=True)
class Cause:
    """One explanation. Its *footprint* is what it does to each link."""

    model: "CauseModel"
    rows: Ints  #: The links that it may have touched, in rising order,
    effect_db: Floats  #: what it is expected to do to each,
    variance_db2: Floats  #: and the variance about that.
    score: float = 0.0  #: The log Bayes factor against no change, less the threshold.
    known: Any = None  #: The change already known, if this is a step in it.


class Gone(NamedTuple):
    """The links that left their lists at the onset: readings censored from above."""

    rows: Ints
    headroom_db: Floats  #: The loss that would take each off.
    nats: Floats  #: What its going proves of a cause that large.


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """What every link did at one onset."""

    graph: Graph
    places: Places
    thresholds: Thresholds
    change_db: Floats
    weight: Floats  #: One over the variance of the change; 0 for a link that has nothing to say.
    gone: Gone
    scatter_db: Floats  #: The standard deviation of a bin, as things are now.
    tuned_bins: Floats  #: From its last retune to the onset; negative if that came later.
    least_ratio: float = 1.0  #: What the least sizes that are reported are multiplied by.

    def without(self, cause: Cause) -> "Evidence":
        change_db, weight = self.change_db.copy(), self.weight.copy()
        change_db[cause.rows] -= cause.effect_db
        weight[cause.rows] /= 1 + weight[cause.rows] * cause.variance_db2
        gone = self.gone._replace(nats=self.gone.nats - self.support(self._on_gone(cause)))
        return replace(self, change_db=change_db, weight=weight, gone=gone)

    def measured_db(self) -> Floats:
        return np.where(self.weight > 0, self.change_db, np.nan)

    def sums(self, index: Ints, size: int) -> tuple[Floats, Floats]:
        """Of the links that share each index: the sum of weight times change, and of weight."""
        return total(index, self.weighted_db, size), total(index, self.weight, size)

    @cached_property
    def weighted_db(self) -> Floats:
        return self.weight * self.change_db

    @cached_property
    def paths(self) -> tuple[Floats, Floats]:
        """The change of each path, and its weight."""
        weighted_db, weight = self.sums(self.graph.path, self.graph.paths)
        return ratio(weighted_db, weight), weight

    @cached_property
    def sides(self) -> tuple[Floats, Floats]:
        """`sums` of what each radio sends and hears, as (2, bands, APs)."""
        both = np.array([self.sums(radio, self.graph.radios) for radio in (self.graph.tx_radio, self.graph.rx_radio)])
        weighted_db, weight = both.swapaxes(0, 1).reshape(2, 2, -1, len(self.graph.aps))
        return weighted_db, weight

    def support(self, effect_db: Floats) -> Floats:
        """What each of the `gone` links proves of a cause that has this effect on it."""
        if not len(effect_db):
            return effect_db
        return self.gone.nats * np.clip(1 + (-effect_db - self.gone.headroom_db) / P.step_db, 0, 1) * (effect_db < 0)

    def log_likelihood_ratio(self, cause: Cause) -> float:
        """Of the cause as it stands, against no change."""
        change_db, weight = self.change_db[cause.rows], self.weight[cause.rows]
        wider = 1 + weight * cause.variance_db2
        nats = weight * (change_db**2 - (change_db - cause.effect_db) ** 2 / wider) - np.log(wider)
        return float(nats.sum() / 2 + self.support(self._on_gone(cause)).sum())

    def scored(self, cause: Cause, penalty_nats: float) -> Cause:
        return replace(cause, score=self.log_likelihood_ratio(cause) - penalty_nats)

    def scored_unevenly(self, cause: Cause, penalty_nats: float, *shares: float) -> Cause:
        """The best, as its links differ besides by each of these multiples of `unevenness`."""
        spreads_db2 = (cause.variance_db2 + (share * P.unevenness * cause.effect_db) ** 2 for share in shares)
        causes = (self.scored(replace(cause, variance_db2=spread_db2), penalty_nats) for spread_db2 in spreads_db2)
        return max(causes, key=lambda each: each.score)

    def _on_gone(self, cause: Cause) -> Floats:
        return on_rows(cause.rows, cause.effect_db, self.gone.rows)


class Description(NamedTuple):
    kind: Kind
    aps: list[int]  #: To blame or inspect.
    what: str  #: The start of the summary: what changed, where and by how much.
    more: str = ""  #: Further sentences, each after a space.
    details: Mapping[str, Any] = {}


class CauseModel(Protocol):
    name: str  #: As it is saved.
    phrase: str  #: As it is called in the evidence.
    #: How often it must come and go to be learnt as a pattern. An AP's faults recur too, so it takes more of those.
    episodes: int
    #: Whether two that touch the same links are one, as an AP's bands are. Two walls are not.
    has_subject: bool
    #: For a cause of some paths, the model that it is once it takes in more paths, or recurs; otherwise "".
    grows_into: str
    #: The share of its least size from which it is followed in silence, as what builds up over hours must be.
    followed_share: float

    def propose(self, evidence: Evidence) -> list[Cause]:
        """The best causes of this kind, the best first, each with its score. They must share no link."""

    def holds(self, evidence: Evidence, cause: Cause) -> float:
        """For how many `hold`s it must last to be reported; 0 if it is too small ever to be."""

    def describe(self, words: Wording, rows: Ints, effect_db: Floats, ap: int) -> Description:
        """`rows` are the links that it plainly changed, and `ap` is the AP that most of all its links touch."""


def holds_to_follow(evidence: Evidence, cause: Cause) -> float:
    return cause.model.holds(replace(evidence, least_ratio=cause.model.followed_share), cause)


def occam_nats(weight: Floats) -> Floats:
    """What integrating over one unknown size takes off the log likelihood ratio."""
    return np.log1p(weight * P.size_sd_db**2) / 2


def log_bayes_factor(weighted_db: Floats, weight: Floats) -> Floats:
    """For one size common to some links, drawn from N(0, `size_sd_db`²), given their `Evidence.sums`."""
    return weighted_db**2 / (weight + P.size_sd_db**-2) / 2 - occam_nats(weight)


def on_rows(rows: Ints, values: Floats, wanted: Ints) -> Floats:
    """The values of the `wanted` links, which are 0 for those not in the rising `rows`."""
    at = np.searchsorted(rows, wanted).clip(max=len(rows) - 1)
    return np.where(rows[at] == wanted, values[at], 0)


def size_db(effect_db: Floats) -> float:
    """The typical size of a footprint, which its untouched links do not dilute."""
    sizes_db = abs(effect_db)
    sizes_db = sizes_db[sizes_db >= P.remnant_share * ratio(sizes_db**2 @ sizes_db, sizes_db @ sizes_db)]
    return float(ratio(sizes_db @ sizes_db, sizes_db.sum()))
