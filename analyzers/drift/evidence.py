"""How far each link has moved, how sure that is, and how sure an alert has to be."""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.graph import Graph
from analyzers.drift.settings import DriftSettings
from analyzers.drift.table import ratio, total

_BUDGET_AP_S = 100 * 30 * 86400.0
#: Of the budget, each for tests of APs and of links. The rest is for all the other tests.
_SHARE = 0.3
#: Each radio is tested for sending, hearing and both, on each band and on all.
_TESTS_PER_AP = 9


@dataclass(frozen=True, eq=False, kw_only=True)
class Cause:
    """One explanation for the change of some links."""

    shape: Literal["ap", "moved", "link", "region", "floor"]
    subject: int = -1  #: The AP, pair or floor.
    rows: Ints  #: The links that it changed,
    effect_db: Floats  #: and by how much.
    covers: Ints  #: The links that it accounts for, and that can say nothing about another cause.
    score: float  #: The log likelihood that it gains over no change, less its price.
    clear: bool  #: Large and consistent enough to tell someone.


@dataclass(frozen=True, eq=False)
class Evidence:
    change_db: Floats
    weight: Floats  #: One over the variance of the change; 0 for a link that has nothing to say.

    def without(self, cause: Cause) -> "Evidence":
        change_db, weight = self.change_db.copy(), self.weight.copy()
        change_db[cause.rows] -= cause.effect_db
        weight[cause.covers] = 0
        return replace(self, change_db=change_db, weight=weight)

    def pooled(self, index: Ints, size: int) -> tuple[Floats, Floats]:
        """The weighted mean change of the links that share each index, and its weight."""
        weight = total(index, self.weight, size)
        return ratio(total(index, self.weight * self.change_db, size), weight), weight

    def sides(self, graph: Graph) -> tuple[Floats, Floats]:
        """(2, bands, APs): the weighted sum of changes, and the weight, of what each radio sends and hears."""
        shape = (2, -1, len(graph.aps))
        sums, weights = (
            np.concatenate([total(end, values, graph.radios) for end in (graph.tx_radio, graph.rx_radio)])
            for values in (self.weight * self.change_db, self.weight)
        )
        return sums.reshape(shape), weights.reshape(shape)


class Prices(NamedTuple):
    """The log likelihood, z^2 / 2, that a cause must gain."""

    ap: float
    link: float
    group: float  #: A region or a floor.


def prices(settings: DriftSettings, paths_per_ap: float, every_s: float) -> Prices:
    """Bonferroni bounds that keep to the false-alert budget, when each test is made afresh `every_s`."""
    chance_per_ap = _SHARE * settings.false_alerts * every_s / _BUDGET_AP_S

    def price(tests: float) -> float:
        return NormalDist().inv_cdf(min(chance_per_ap / max(tests, 1), 1e-3) / 2) ** 2 / 2

    return Prices(price(_TESTS_PER_AP), price(paths_per_ap), price(_TESTS_PER_AP))


def dispersions(evidence: Evidence, graph: Graph) -> Floats:
    """(2, 4): the sum of z^2, and the count, over paths, sides of radios, radios and APs.

    If the variances are right and links are independent, each mean is 1. Large values are cut off, since
    they are changes.
    """
    sums, weights = evidence.sides(graph)
    change_db, weight = evidence.pooled(graph.path, graph.paths)
    families = [
        (change_db * weight, weight),
        (sums, weights),
        (sums.sum(axis=0), weights.sum(axis=0)),
        (sums.sum(axis=(0, 1)), weights.sum(axis=(0, 1))),
    ]
    return np.array(
        [
            (np.minimum(ratio(pull**2, weight), 12).sum(), np.count_nonzero(weight))
            for pull, weight in families
        ]
    ).T
