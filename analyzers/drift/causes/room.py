"""Several neighboring APs changed together, as when a hall fills with people."""

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.alerts.wording import MOST_APS, Wording, listed, moved_by
from analyzers.drift.causes.base import Cause, CauseModel, Description, Evidence, log_bayes_factor, occam_nats, size_db
from analyzers.drift.causes.region import MODEL as REGION
from analyzers.drift.causes.region import naming_nats
from analyzers.drift.network.graph import BAND_NAMES
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.table import among, ratio, total

_MOST_MEMBERS = 100


class RoomShift:
    """Paths with one end in the room change by one amount, and those with both ends in it by another."""

    name, phrase = "room", "a change of several neighboring APs"
    followed_share = 1.0
    episodes, has_subject, grows_into = 1, False, "room"

    def propose(self, evidence: Evidence) -> list[Cause]:
        graph = evidence.graph
        weighted_db, weight = (values.sum(axis=(0, 1)) for values in evidence.sides)
        large = abs(weighted_db) > weight * P.least_ap_db / 2
        nats = log_bayes_factor(weighted_db, weight) * large
        if (nats > P.known_nats).sum() < P.smallest_group:
            return []
        members = _members(evidence, int(nats.argmax()))
        if members.sum() < P.smallest_group:
            return []
        ends_inside = members[graph.tx].astype(int) + members[graph.rx]
        part = ends_inside * len(BAND_NAMES) + graph.band
        weighted_db, weight = evidence.sums(part, 3 * len(BAND_NAMES))
        rows = np.flatnonzero(ends_inside)
        effect_db = (weighted_db / (weight + P.size_sd_db**-2))[part[rows]]
        variance_db2 = (1 / (weight + P.size_sd_db**-2))[part[rows]]
        cause = Cause(model=self, rows=rows, effect_db=effect_db, variance_db2=variance_db2)
        occam = float(occam_nats(weight[len(BAND_NAMES) :]).sum())
        return [evidence.scored_unevenly(cause, evidence.thresholds.ap + occam + naming_nats(graph, members), 0.5, 1.5)]

    def holds(self, evidence: Evidence, cause: Cause) -> int:
        return int(size_db(cause.effect_db) >= P.least_area_db * evidence.least_ratio)

    def describe(self, words: Wording, rows: Ints, effect_db: Floats, ap: int) -> Description:
        graph = words.model.graph
        size = len(graph.aps)
        heard = words.model.window.seen().any(axis=0) | among(rows, len(graph))
        changed, every = (
            total(graph.tx[some], None, size) + total(graph.rx[some], None, size) for some in (rows, heard)
        )
        aps = np.flatnonzero(changed > (1 - P.unevenness / 2) * every).tolist()
        if len(aps) < P.smallest_group:  # Only the paths into the room changed: a wall has closed it off.
            return REGION.describe(words, rows, effect_db, ap)
        floor = words.model.places.floor_of(np.array(aps))
        names = listed(map(graph.name, aps[:MOST_APS])) if len(aps) <= MOST_APS else f"{len(aps)} APs"
        what = (
            f"The links of {names}{f' on {floor}' if floor else ''} {moved_by(effect_db.mean())}{words.on_band(rows)}"
        )
        return Description(
            "region_shift", aps[: 2 * MOST_APS], what, " They changed together, as in a room that fills."
        )


def _members(evidence: Evidence, first: int) -> np.ndarray:
    """Forward selection: take in the neighbor that explains most, while that pays."""
    graph, size = evidence.graph, len(evidence.graph.aps)
    sums = np.array(evidence.sums(graph.pair, graph.pairs))
    ends, others = graph.pair_ends.ravel(), graph.pair_ends[::-1].ravel()
    own = np.array([total(ends, np.tile(values, 2), size) for values in sums])
    (members, adjacent), to_members = np.zeros((2, size), bool), np.zeros((2, size))
    across, within, newest = own[:, first], np.zeros(2), first
    for _ in range(_MOST_MEMBERS):
        members[newest] = True
        joined = np.flatnonzero(others == newest)
        adjacent[ends[joined]] = True
        to_members[:, ends[joined]] += sums[:, joined % graph.pairs]
        next_across, next_within = across[:, None] + own - 2 * to_members, within[:, None] + to_members
        nats = _explained(next_across) + _explained(next_within)
        newest = int(np.where(adjacent & ~members, nats, -np.inf).argmax())
        if (
            members[newest]
            or not adjacent[newest]
            or nats[newest] < _explained(across) + _explained(within) + P.member_nats
        ):
            break
        across, within = next_across[:, newest], next_within[:, newest]
    return members


def _explained(sums: Floats) -> Floats:
    return ratio(sums[0] ** 2, 2 * (sums[1] + P.size_sd_db**-2))


MODEL: CauseModel = RoomShift()
