"""Some of the paths in one area changed by a like amount, as behind a new wall. It needs no plan."""

from typing import NamedTuple

import numpy as np
from scipy.special import betaln

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.alerts.wording import Wording, counted, listed, moved_by
from analyzers.drift.causes.base import Cause, CauseModel, Description, Evidence, occam_nats, size_db
from analyzers.drift.network.graph import BAND_NAMES, Graph
from analyzers.drift.network.wall import locate_wall
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.table import among, ratio, total

_EM_ROUNDS = 6


class Region:
    name, phrase = "region", "a change of some paths in one area"
    followed_share = 1.0
    episodes, has_subject, grows_into = 1, False, "region"

    def propose(self, evidence: Evidence) -> list[Cause]:
        change_db, weight = evidence.paths
        z = change_db * np.sqrt(weight) * (abs(change_db) > P.lead_share * P.least_area_db)
        found = [cause for sign in (-1, 1) if (cause := self._grown(evidence, sign * z))]
        return sorted(found, key=lambda cause: -cause.score)[:1]

    def holds(self, evidence: Evidence, cause: Cause) -> int:
        """Both directions of three paths must show it, or of two as they would for a link, or else many paths."""
        graph, rows, large_db = evidence.graph, cause.rows, size_db(cause.effect_db)
        shares = ratio(evidence.change_db[rows] * cause.effect_db, cause.effect_db**2)
        agreeing = rows[(abs(cause.effect_db) > large_db / 2) & (evidence.weight[rows] > 0) & (shares > 0.5)]
        two_way = len(set(graph.path_pair[np.bincount(graph.path[agreeing], minlength=graph.paths) > 1]))
        if two_way >= P.smallest_group or len(set(graph.pair[agreeing])) >= P.smallest_group**2:
            return int(large_db >= P.least_area_db * evidence.least_ratio)
        return 2 * (two_way > 0 and large_db >= P.least_link_db * evidence.least_ratio)

    def describe(self, words: Wording, rows: Ints, effect_db: Floats, ap: int) -> Description:
        graph, spot = words.model.graph, words.spot(rows, effect_db)
        what = f"{counted(len(set(graph.pair[rows])), 'path')}{spot.floor} near {listed(map(graph.name, spot.aps))}"
        what += f" {moved_by(effect_db.mean())}{words.on_band(rows)}"
        return Description("region_shift", spot.aps, what, spot.sentence, spot.details)

    def _grown(self, evidence: Evidence, z: Floats) -> Cause | None:
        """Start from the paths that stand out around one AP, and take in the APs that more of them lead to."""
        graph, size = evidence.graph, len(evidence.graph.aps)
        seeds = np.flatnonzero(z > P.outlier_z)
        if len(set(graph.path_pair[seeds].tolist())) < 2:
            return None
        ends = graph.path_ends[:, seeds]
        centre = total(ends.ravel(), np.tile(np.minimum(z[seeds], 2 * P.outlier_z) ** 2, 2), size).argmax()
        near = graph.neighborhood(among(ends[:, (ends == centre).any(axis=0)], size))
        members = among(ends[:, near[ends].all(axis=0)], size)
        start_db = float(np.median(evidence.paths[0][seeds[(ends == centre).any(axis=0)]]))
        best: _Fit | None = None
        for _ in range(P.smallest_group):
            fit = _mixture(evidence, members, start_db)
            if fit.changed().sum() < 2:
                break
            best = fit if best is None or fit.nats > best.nats else best
            core = among(graph.pair_ends[:, fit.changed()], size)
            leads = (z > P.outlier_z * P.lead_share) & core[graph.path_ends].any(axis=0)
            grown = core | (np.bincount(graph.path_ends[:, leads].ravel(), minlength=size) > 1)
            if (grown == members).all():
                break
            members = grown
        if best is None or best.nats < 0:
            return None
        best = max(best, _as_wall(evidence, best), key=lambda fit: fit.nats)
        changed = best.changed()
        core = among(graph.pair_ends[:, changed], size)
        rows = np.flatnonzero(core[graph.tx] | core[graph.rx])
        # Any path of these APs may have changed unseen.
        chance, full_db = best.chance[graph.pair[rows]].clip(P.unevenness**2), best.shift_db[graph.band[rows]]
        effect_db = full_db * changed[graph.pair[rows]]
        variance_db2 = full_db**2 * np.where(effect_db, 1 - chance + P.unevenness**2, chance)
        # What is confined to one AP's paths is more often that AP's doing.
        at_one_ap = np.bincount(graph.pair_ends[:, changed].ravel()).max() >= max(
            (1 - P.unevenness) * changed.sum(), P.smallest_group
        )
        score = best.nats - evidence.thresholds.paths * (1 + at_one_ap)
        return Cause(model=self, rows=rows, effect_db=effect_db, variance_db2=variance_db2, score=score)


class _Fit(NamedTuple):
    nats: float  #: The log Bayes factor.
    chance: Floats  #: For every pair of APs, that it changed.
    shift_db: Floats  #: For each band.

    def changed(self) -> Bools:
        return self.chance > 1 - P.unevenness


def _pair_nats(evidence: Evidence, shift_db: Floats, paths: Ints) -> Floats:
    """For every pair, the log likelihood ratio that these of its paths moved by their bands' shifts."""
    graph, gone = evidence.graph, evidence.gone.rows
    change_db, weight = (values[paths] for values in evidence.paths)
    expected_db = shift_db[graph.path_band[paths]]
    wider = 1 + weight * (P.unevenness * expected_db) ** 2
    nats = (weight * (change_db**2 - (change_db - expected_db) ** 2 / wider) - np.log(wider)) / 2
    support = total(graph.pair[gone], evidence.support(shift_db[graph.band[gone]]), graph.pairs)
    return total(graph.path_pair[paths], nats, graph.pairs) + support


def _mixture(evidence: Evidence, members: Bools, start_db: float) -> _Fit:
    """Fitted by EM: each pair of members stayed, or moved by its band's shift.

    Each AP has a share of its paths that the cause cuts, since one just behind a wall loses most and the others few.
    """
    graph, bands, size = evidence.graph, len(BAND_NAMES), len(members)
    inside = members[graph.pair_ends].all(axis=0)
    paths, ends = np.flatnonzero(inside[graph.path_pair]), graph.pair_ends[:, inside]
    band, (change_db, weight) = graph.path_band[paths], (values[paths] for values in evidence.paths)
    informed = total(graph.path_pair[paths], weight, graph.pairs)[inside] > 0
    count = total(ends[:, informed].ravel(), None, size)
    shares, shift_db, chance = np.full(size, 0.3), np.full(bands, start_db), np.zeros(graph.pairs)
    for _ in range(_EM_ROUNDS):
        stayed = (1 - shares[ends]).prod(axis=0)
        odds = _pair_nats(evidence, shift_db, paths)[inside] + np.log1p(-stayed)
        either = np.logaddexp(odds, np.log(stayed))
        chance[inside] = np.exp(odds - either)
        cut = total(ends.ravel(), (chance[inside] * informed * shares[ends] / (1 - stayed)).ravel(), size)
        shares = (cut + P.unevenness) / (count + 1)
        pull = chance[graph.path_pair[paths]] * weight / (1 + weight * (P.unevenness * shift_db[band]) ** 2)
        pulls = total(band, pull, bands)
        shift_db = (total(band, pull * change_db, bands) + start_db) / (pulls + 1)
        shift_db[shift_db / start_db < P.remnant_share] = 0
    return _Fit(float(either.sum() - occam_nats(pulls).sum() - naming_nats(graph, members)), chance, shift_db)


def _as_wall(evidence: Evidence, fit: _Fit) -> _Fit:
    """With a plan, one straight wall names the paths that it crosses at the cost of only its two ends."""
    graph, places, changed = evidence.graph, evidence.places, fit.changed()
    floors = places.ap_floor[graph.pair_ends]
    floor = np.bincount(floors[:, changed].ravel()).argmax()
    pairs = np.flatnonzero((floors == floor).all(axis=0))
    if floor == places.nowhere or not 0 < changed[pairs].mean() < P.likeness:
        return fit
    nats = _pair_nats(evidence, fit.shift_db, np.flatnonzero(among(pairs, graph.pairs)[graph.path_pair]))[pairs]
    behind = locate_wall(places.xy_m[graph.pair_ends[:, pairs].T], changed[pairs], changed[pairs] | (nats < -1))[1]
    prior = np.where(behind, 1 - P.unevenness / 2, P.lost_share / 2)
    either = np.logaddexp(np.log(prior) + nats, np.log1p(-prior))
    chance = np.zeros(graph.pairs)
    chance[pairs] = np.exp(np.log(prior) + nats - either)
    wall = _Fit(float(either.sum() - evidence.thresholds.paths), chance, fit.shift_db)
    return wall if wall.changed().any() else fit


def naming_nats(graph: Graph, members: Bools) -> float:
    """Minus the log of the prior chance of just these APs, among those around them."""
    chosen, around = int(members.sum()), int(graph.neighborhood(members).sum())
    return float(-betaln(chosen, around - chosen + 1) + P.member_nats * chosen)


MODEL: CauseModel = Region()
