"""Something on the path between two APs changed, and so did both directions."""

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.alerts.wording import Wording, larger_db, moved_by
from analyzers.drift.causes.base import Cause, CauseModel, Description, Evidence, log_bayes_factor, occam_nats, size_db
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import HOLD_BINS
from analyzers.drift.table import ratio, total

_MOST_AT_ONCE = 40


class LinkShift:
    name, phrase = "link", "a change of one path"
    followed_share = 1.0
    episodes, has_subject, grows_into = 1, True, "region"

    def propose(self, evidence: Evidence) -> list[Cause]:
        graph, (change_db, weight) = evidence.graph, evidence.paths
        nats = log_bayes_factor(change_db * weight, weight)
        gone = graph.path[evidence.gone.rows]
        nats += total(gone, evidence.support(change_db[gone]), graph.paths)
        threshold = evidence.thresholds.link - P.slack_nats
        scores = total(graph.path_pair, nats.clip(0), graph.pairs) - threshold
        pairs = np.flatnonzero(scores > 0)
        causes = []
        for pair in pairs[np.argsort(-scores[pairs], kind="stable")[:_MOST_AT_ONCE]].tolist():
            rows = np.flatnonzero(graph.pair == pair)
            path = graph.path[rows]
            changed = (nats[path] > 0) & (abs(change_db[path]) >= abs(change_db[path[nats[path].argmax()]]) / 2)
            effect_db = change_db[path] * changed
            # A band that shows nothing may only have had too little to say.
            variance_db2 = np.where(changed, P.unevenness / 2 * effect_db, size_db(effect_db) * (weight[path] < 1)) ** 2
            cause = Cause(model=self, rows=rows, effect_db=effect_db, variance_db2=variance_db2)
            occam = float(occam_nats(weight[np.unique(path[changed])]).sum())
            causes.append(evidence.scored(cause, threshold + occam))
        return sorted(causes, key=lambda cause: -cause.score)

    def holds(self, evidence: Evidence, cause: Cause) -> float:
        """With no others to bear it out it must be surer, and last longer. Multipath alone moves one direction."""
        rows, effect_db = cause.rows[cause.effect_db != 0], cause.effect_db[cause.effect_db != 0]
        shares = ratio(evidence.change_db[rows] * effect_db, effect_db**2)
        agrees = ((evidence.weight[rows] > 0) & (shares > P.remnant_share)) | np.isin(rows, evidence.gone.rows)
        # One that is not far over its threshold can wait a little longer, and most runs of bad luck end meanwhile.
        holds = 2 if cause.score > 1.5 * evidence.thresholds.link else 2.7
        least_db = P.least_link_db * evidence.least_ratio
        if cause.score < P.slack_nats * (1 + (agrees.sum() <= 2)):
            return 0
        # A change within its scatter may be a run of bad luck, unless a second band bears it out.
        if (
            agrees.sum() <= 2
            and size_db(effect_db) < P.scatter_ratio * (1 - P.unevenness / 2) * evidence.scatter_db[rows].mean()
        ):
            return 0
        # What comes after a retune cannot show that a change before it has lasted.
        if ((evidence.tuned_bins[rows] < 0) & (evidence.tuned_bins[rows] > -HOLD_BINS)).all():
            return 0
        if len(set(evidence.graph.tx[rows[agrees]])) > 1:
            return holds * (size_db(effect_db) >= least_db)
        one_way = len(set(evidence.graph.tx[cause.rows])) == 1 and evidence.least_ratio == 1
        settled = not 0 <= evidence.tuned_bins[rows[0]] <= 2 * (HOLD_BINS + 1)
        return holds * (
            one_way and settled and cause.score > evidence.thresholds.link and size_db(effect_db) >= 2 * least_db
        )

    def describe(self, words: Wording, rows: Ints, effect_db: Floats, ap: int) -> Description:
        graph = words.model.graph
        tx, rx = int(graph.tx[rows[0]]), int(graph.rx[rows[0]])
        both = len(set(graph.tx[rows])) > 1
        ends = f" between {graph.name(tx)} and " if both else f" from {graph.name(tx)} to "
        change = words.by_band(
            rows, effect_db, lambda _, part: moved_by(larger_db(part)) + " in both directions" * both
        )
        what = f"The link{ends + words.named(rx) if tx != rx else ''} {change}"
        more = " Their other links are as before." if len(graph.aps) > 2 else ""
        return Description("link_shift", list(dict.fromkeys([tx, rx])), what, more)


MODEL: CauseModel = LinkShift()
