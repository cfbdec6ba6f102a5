"""An AP was moved or turned, so each of its paths changed by an amount of its own."""

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.alerts.wording import Wording
from analyzers.drift.causes.base import Cause, CauseModel, Description, Evidence, occam_nats, on_rows
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.table import ratio, total

#: The far paths hardly change. The nearest, and those round a corner, change a lot.
_SPREADS_DB2 = np.array([[P.move_sd_db / 3], [P.move_sd_db], [4 * P.move_sd_db]]) ** 2
_SHARES = np.array([[(1 - P.near_share) / 2], [(1 - P.near_share) / 2], [P.near_share]])


class Moved:
    name, phrase = "moved", "a moved AP"
    followed_share = 1.0
    episodes, has_subject, grows_into = 1, False, "region"

    def propose(self, evidence: Evidence) -> list[Cause]:
        """Distance changes all bands of a pair alike, and multipath each by itself."""
        graph = evidence.graph
        if graph.pairs < 2:
            return []
        groupings = [(graph.pair, graph.pair_ends), (graph.path, graph.path_ends)][: 1 + (graph.paths > graph.pairs)]
        found = filter(None, (self._best(evidence, *grouping) for grouping in groupings))
        return sorted(found, key=lambda cause: -cause.score)[:1]

    def _best(self, evidence: Evidence, group: Ints, ends: Ints) -> Cause | None:
        graph, gone = evidence.graph, evidence.gone
        weighted_db, weight = evidence.sums(group, ends.shape[1])
        change_db = ratio(weighted_db, weight)
        nats = _nats(_parts(change_db, weight, 0.0))
        scores = total(ends.ravel(), np.tile(nats, 2), len(graph.aps))
        # A link that left its list proves half as much as for a cause that says how far each must fall.
        scores += sum(total(end[gone.rows], gone.nats / 2, len(graph.aps)) for end in (graph.tx, graph.rx))
        ap = int(np.argmax(scores))
        if scores[ap] < P.lead_share * evidence.thresholds.ap:
            return None
        rows = np.flatnonzero(graph.touching(ap))
        own, place = np.unique(group[rows], return_inverse=True)
        change_db, weight = change_db[own], weight[own]
        # Into a cupboard or out of one, all its paths change by some amount besides.
        pull = weight / (1 + weight * _SPREADS_DB2[1])
        mean_db = float(np.quantile(change_db, 0.5, weights=pull + 1e-9, method="inverted_cdf"))
        more = _nats(_parts(change_db, weight, mean_db)).sum() - nats[own].sum() - occam_nats(pull.sum())
        mean_db *= more > 0
        parts = _parts(change_db, weight, mean_db)
        chances, wider = np.exp(parts - _nats(parts)), 1 + weight * _SPREADS_DB2
        effect_db = (mean_db + (change_db - mean_db) * (chances * (1 - 1 / wider)).sum(axis=0))[place]
        exact = Cause(model=self, rows=rows, effect_db=effect_db, variance_db2=np.zeros(len(rows)))
        # The links of a group differ a little too.
        uneven = evidence.scored_unevenly(exact, evidence.log_likelihood_ratio(exact), 0, 1)
        variance_db2 = uneven.variance_db2 + (chances * _SPREADS_DB2 / wider).sum(axis=0)[place]
        if len(gone.rows):
            left_db = on_rows(gone.rows, gone.headroom_db.clip(0) + 1, rows)
            effect_db = np.where(left_db > 0, np.minimum(effect_db, -left_db), effect_db)
        score = float(scores[ap] + max(more, 0) + uneven.score - evidence.thresholds.ap)
        return Cause(model=self, rows=rows, effect_db=effect_db, variance_db2=variance_db2, score=score)

    def holds(self, evidence: Evidence, cause: Cause) -> int:
        """It takes two paths in both directions, or a third of all in one. A move takes no days."""
        graph, rows = evidence.graph, cause.rows
        plain = abs(evidence.paths[0][graph.path[rows]]) >= np.maximum(P.least_area_db, evidence.scatter_db[rows])
        plain &= cause.effect_db**2 > P.outlier_z**2 * cause.variance_db2
        agrees = (evidence.weight[rows] > 0) & (
            ratio(evidence.change_db[rows] * cause.effect_db, cause.effect_db**2) > 0.5
        )
        shown = rows[plain & agrees]
        directions, peers = len(set(zip(graph.tx[shown], graph.rx[shown], strict=True))), len(set(graph.pair[shown]))
        enough = directions > peers or peers > P.remnant_share * len(set(graph.pair[rows[evidence.weight[rows] > 0]]))
        return int(enough and directions > P.smallest_group and evidence.least_ratio == 1)

    def describe(self, words: Wording, rows: Ints, effect_db: Floats, ap: int) -> Description:
        low_db, high_db = (round(float(end), 1) for end in (effect_db.min(), effect_db.max()))
        what = f"{words.named(ap)} seems to have been moved or turned: "
        what += f"its links changed by {low_db:+.0f} to {high_db:+.0f} dB"
        details = {"direction": "moved", "range_db": [low_db, high_db]}
        return Description("ap_shift", [ap], what + words.on_band(rows), "", details)


def _parts(change_db: Floats, weight: Floats, mean_db: float) -> Floats:
    """(3, groups): the log of each part of the mixture, over the density with no change."""
    wider = 1 + weight * _SPREADS_DB2
    return np.log(_SHARES) + (weight * (change_db**2 - (change_db - mean_db) ** 2 / wider) - np.log(wider)) / 2


def _nats(parts: Floats) -> Floats:
    most = parts.max(axis=0)
    return most + np.log(np.exp(parts - most).sum(axis=0))


MODEL: CauseModel = Moved()
