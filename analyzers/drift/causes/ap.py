"""An AP's links moved together: on some bands, in sending, hearing or both."""

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.alerts.wording import Wording, counted, larger_db, moved_by
from analyzers.drift.causes.base import Cause, CauseModel, Description, Evidence, log_bayes_factor, occam_nats, size_db
from analyzers.drift.network.graph import BAND_NAMES
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.table import ratio, total

_BANDS = len(BAND_NAMES)
#: Each row is a set of an AP's (side, band) that share a size: both sides, sending or hearing, of all bands or of one.
_WAYS = np.array(
    [
        np.outer(sides, bands).ravel()
        for bands in [np.ones(_BANDS), *np.eye(_BANDS)]
        for sides in [(1, 1), (1, 0), (0, 1)]
    ]
)


class ApShift:
    name, phrase = "ap", "a change of one AP"
    followed_share = 1.0
    episodes, has_subject, grows_into = 2, True, ""

    def propose(self, evidence: Evidence) -> list[Cause]:
        graph = evidence.graph
        weighted_db, weight = (values.reshape(2 * _BANDS, -1) for values in evidence.sides)
        nats = log_bayes_factor(_WAYS @ weighted_db, _WAYS @ weight)
        best = nats.max(axis=0)
        if len(gone := evidence.gone.rows):
            mean_db = ratio(weighted_db.sum(axis=0), weight.sum(axis=0))
            best += sum(total(ap, evidence.support(mean_db[ap]), len(best)) for ap in (graph.tx[gone], graph.rx[gone]))
        ap = int(best.argmax())
        if graph.pairs < 2 or best[ap] < P.lead_share * evidence.thresholds.ap:
            return []
        shift_db, occam = _sizes(weighted_db[:, ap], weight[:, ap])
        rows = np.flatnonzero(graph.touching(ap))
        effect_db = shift_db[(graph.rx[rows] == ap) * _BANDS + graph.band[rows]]
        cause = Cause(model=self, rows=rows, effect_db=effect_db, variance_db2=np.zeros(len(rows)))
        return [evidence.scored_unevenly(cause, evidence.thresholds.ap + occam, 0.1, 0.5)] if effect_db.any() else []

    def holds(self, evidence: Evidence, cause: Cause) -> int:
        """It takes two neighbors to tell an AP from a link.

        Twice as much is asked of someone else's AP, which is only ever heard: its power may follow its own controller.
        """
        graph = evidence.graph
        ap = graph.hub(cause.rows)
        holds = 1 if (graph.tx[cause.rows] == ap).any() and (graph.rx[cause.rows] == ap).any() else 2
        least_db = P.least_ap_db * evidence.least_ratio * holds
        rows = cause.rows[cause.effect_db != 0]
        witnesses = rows[(evidence.weight[rows] > 0) | np.isin(rows, evidence.gone.rows)]
        change_db, weight = (values[graph.path[rows]] for values in evidence.paths)
        plain = rows[(abs(change_db) - least_db) * np.sqrt(weight) > 1]
        large = size_db(cause.effect_db) >= least_db * (
            1
            - P.remnant_share
            * (len(set(graph.pair[plain])) > P.smallest_group and cause.score > evidence.thresholds.link)
        )
        sure = holds == 1 or cause.score > evidence.thresholds.ap
        return holds * (large and sure and len(set(graph.pair[witnesses])) > 1)

    def describe(self, words: Wording, rows: Ints, effect_db: Floats, ap: int) -> Description:
        graph = words.model.graph

        def sides(rows: Ints, effect_db: Floats) -> dict[str, float]:
            sent = graph.tx[rows] == ap
            parts = {"sending": effect_db[sent], "hearing": effect_db[~sent]}
            return {side: round(larger_db(part), 1) for side, part in parts.items() if len(part)}

        def change(rows: Ints, effect_db: Floats) -> str:
            sizes = sides(rows, effect_db)
            if np.ptp(list(sizes.values())) >= P.least_ap_db:
                return " and ".join(f"{moved_by(db)} in {side}" for side, db in sizes.items())
            return f"{moved_by(larger_db(effect_db))} in {' and '.join(sizes)}"

        sizes = sides(rows, effect_db)
        details = {"direction": "both" if len(sizes) == 2 else next(iter(sizes))}
        return Description(
            "ap_shift",
            [ap],
            f"{words.named(ap)} {words.by_band(rows, effect_db, change)}",
            f" Seen on its links with {counted(len(graph.ends(rows)) - 1, 'neighbor')}.",
            {**details, "sending_db": sizes.get("sending"), "hearing_db": sizes.get("hearing")},
        )


def _sizes(weighted_db: Floats, weight: Floats) -> tuple[Floats, float]:
    """The shift of each (side, band) of one AP, in as few sizes as pay for themselves; and their Occam factor."""
    nats, sizes_db = log_bayes_factor(_WAYS @ weighted_db, _WAYS @ weight), ratio(_WAYS @ weighted_db, _WAYS @ weight)
    # What is small beside the main change is wander that happened to be measurable.
    small = abs(sizes_db) < min(P.remnant_share * abs(sizes_db[nats.argmax()]), P.least_ap_db)
    # A fault of one band or direction is less likely than one of the whole AP.
    nats = np.where(small, -np.inf, nats - np.log([1, *[3] * (len(_WAYS) - 1)]))

    def best_of(band: int) -> list[int]:
        both, sending, hearing = range(3 * band, 3 * band + 3)
        return max([[], [both], [sending], [hearing], [sending, hearing]], key=lambda ways: nats[ways].sum())

    apart = [way for band in range(1, _BANDS + 1) for way in best_of(band)]
    ways = max([best_of(0), apart], key=lambda ways: nats[ways].sum()) or [int(nats.argmax())]
    return sizes_db[ways] @ _WAYS[ways], float(occam_nats(_WAYS[ways] @ weight).sum())


MODEL: CauseModel = ApShift()
