"""How far each link has moved, how sure that is, and how sure an alert has to be."""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.graph import BAND_NAMES, Graph
from analyzers.drift.settings import DriftSettings
from analyzers.drift.table import ratio, total

_BUDGET_AP_S = 100 * 30 * 86400.0
#: Of the budget, each for tests of APs and of links. The rest is for all the other tests.
_SHARE = 0.3
#: Each radio is tested for sending, hearing and both, on each band and on all.
_TESTS_PER_AP = 9
_NOISY_DB2 = 2.0
_BANDS = len(BAND_NAMES)
#: Sums over an AP's (side, band): each alone, each band's two sides, and all.
_WAYS = np.vstack([np.eye(2 * _BANDS), np.tile(np.eye(_BANDS), 2), np.ones(2 * _BANDS)])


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
    crossed: Floats | None = None  #: 1 for a link that climbed onto its listener's list, and -1 if it fell off.

    def without(self, *causes: Cause) -> "Evidence":
        change_db, weight = self.change_db.copy(), self.weight.copy()
        for cause in causes:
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


def tail_caution(path_weight: Floats) -> Floats:
    """The share of its weight that a path keeps when it has to stand alone.

    Most false alerts would come from the long tails of paths so noisy that they could show little anyway.
    """
    return np.clip(path_weight * _NOISY_DB2, 1 / 3, 1)


class Prices(NamedTuple):
    """The log likelihood, z^2 / 2, that a cause must gain."""

    ap: float
    link: float
    group: float  #: A region, a floor or a moved AP.


def prices(settings: DriftSettings, paths_per_ap: float, every_s: float) -> Prices:
    """Bonferroni bounds that keep to the false-alert budget, when each test is made afresh `every_s`."""
    chance_per_ap = _SHARE * settings.false_alerts * every_s / _BUDGET_AP_S

    def price(tests: float) -> float:
        return NormalDist().inv_cdf(min(chance_per_ap / max(tests, 1), 1e-3) / 2) ** 2 / 2

    return Prices(price(_TESTS_PER_AP), price(paths_per_ap), price(_TESTS_PER_AP))


class Pools(NamedTuple):
    """The mean change and its z^2, for each path and for each way of pooling an AP's links."""

    path_db: Floats
    path_squares: Floats
    ap_db: Floats  #: (ways, APs)
    ap_squares: Floats
    own_squares: Floats  #: As `ap_squares`, once the change that the whole site shares is taken out.

    @classmethod
    def of(cls, evidence: Evidence, graph: Graph) -> "Pools":
        path_db, path_weight = evidence.pooled(graph.path, graph.paths)
        sums, weights = (_WAYS @ side.reshape(-1, len(graph.aps)) for side in evidence.sides(graph))
        ap_db = ratio(sums, weights)
        shared_db = ratio(sums.sum(axis=1, keepdims=True), weights.sum(axis=1, keepdims=True))
        return cls(path_db, path_db**2 * path_weight, ap_db, ap_db * sums, (ap_db - shared_db) ** 2 * weights)

    def dispersions(self) -> Floats:
        """(2, 4): the sum of z^2, and the count, over paths, sides of radios, radios and APs.

        If the variances are right and links are independent, each mean is 1. Large values are cut down,
        since they are changes.
        """
        families = [self.path_squares, *np.split(self.own_squares, [2 * _BANDS, 3 * _BANDS])]
        return np.array([(np.minimum(squares, 12).sum(), np.count_nonzero(squares)) for squares in families]).T
