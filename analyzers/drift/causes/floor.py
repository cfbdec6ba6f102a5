"""A whole floor changed: its links follow another path-loss model than they did."""

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.alerts.fits import model_changes
from analyzers.drift.alerts.wording import Wording, counted, moved_by
from analyzers.drift.causes.base import Cause, CauseModel, Description, Evidence, log_bayes_factor, occam_nats
from analyzers.drift.network.places import GROUPS_PER_FLOOR
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.table import ratio, total

_CLASSES = {"los": "line-of-sight", "nlos": "obstructed"}


class FloorShift:
    """A regression on a constant (C), log distance (N) and the detour round walls, per band and class."""

    name, phrase = "floor", "a change of the whole floor"
    followed_share = 0.5
    episodes, has_subject, grows_into = 1, True, ""

    def propose(self, evidence: Evidence) -> list[Cause]:
        places = evidence.places
        weighted_db, weight = evidence.sums(places.group, places.groups)
        if (
            evidence.graph.pairs <= P.smallest_group
            or not ((abs(weighted_db) > weight * P.least_ap_db / 4) & (log_bayes_factor(weighted_db, weight) > 0)).any()
        ):
            return []
        terms = _terms(evidence)
        # (terms, floors, groups of a floor)
        weighted_db, weight = (
            np.array([total(places.group, values * term**power, places.groups) for term in terms]).reshape(
                len(terms), -1, GROUPS_PER_FLOOR
            )
            for values, power in ((evidence.weighted_db, 1), (evidence.weight, 2))
        )
        # Each term has one size for the floor, or one for each group in which it pays, or none.
        apart = log_bayes_factor(weighted_db, weight).clip(0)
        all_weighted_db, all_weight = weighted_db.sum(axis=2, keepdims=True), weight.sum(axis=2, keepdims=True)
        together = log_bayes_factor(all_weighted_db, all_weight).clip(0)
        is_apart = apart.sum(axis=2, keepdims=True) > together + P.known_nats
        nats = np.where(is_apart, apart.sum(axis=2, keepdims=True), together).sum(axis=(0, 2))
        floors = np.flatnonzero(nats > evidence.thresholds.ap).tolist()
        if not floors:
            return []
        shared = ratio(all_weighted_db, all_weight) * (together > 0)
        sizes = np.where(is_apart, ratio(weighted_db, weight) * (apart > 0), shared).reshape(len(terms), -1)
        occam = np.where(
            is_apart,
            (occam_nats(weight) * (apart > 0)).sum(axis=2, keepdims=True),
            occam_nats(all_weight) * (together > 0),
        )
        causes = []
        for floor in floors:
            rows = np.flatnonzero(places.floor == floor)
            effect_db = (sizes[:, places.group[rows]] * terms[:, rows]).sum(axis=0)
            cause = Cause(model=self, rows=rows, effect_db=effect_db, variance_db2=np.zeros(len(rows)))
            causes.append(evidence.scored_unevenly(cause, evidence.thresholds.ap + occam[:, floor].sum(), 0.5, 1.5))
        return sorted(causes, key=lambda cause: -cause.score)

    def holds(self, evidence: Evidence, cause: Cause) -> int:
        places, rows = evidence.places, cause.rows
        # Links between floors belong to no model. They speak only for a site that has hardly any other.
        if places.floor[rows[0]] == places.nowhere and len(rows) < (1 - P.unevenness) * len(places.floor):
            return 0
        group, weight = places.group[rows], evidence.weight[rows]
        of_group = total(group, weight, places.groups)
        large = (
            ratio(total(group, weight * cause.effect_db**2, places.groups), of_group)
            >= (P.least_ap_db * min(evidence.least_ratio, 1)) ** 2
        )
        # The size may be shared with groups that have changed less.
        own_db = ratio(total(group, weight * evidence.change_db[rows], places.groups), of_group)
        large |= (abs(own_db) >= P.least_ap_db) & (own_db**2 * of_group / 2 > 2 * evidence.thresholds.link)
        if places.layout:
            decades = _terms(evidence)[1, rows]
            slope_weight = total(group, weight * decades**2, places.groups)
            slope_db = ratio(total(group, weight * decades * cause.effect_db, places.groups), slope_weight)
            steep = abs(slope_db) >= P.least_slope_db
            large |= steep & (slope_db**2 @ (slope_weight * steep) / 2 > 2 * evidence.thresholds.link)
        counts = large[group] & (weight > 0)
        pull = (weight * cause.effect_db**2)[counts]
        agrees = (evidence.change_db[rows] * cause.effect_db > P.remnant_share * cause.effect_db**2)[counts]
        widespread = len(set(evidence.graph.pair[rows[counts]].tolist())) > P.smallest_group + 1
        return int(widespread and pull @ agrees > (1 - P.remnant_share) * pull.sum())

    def describe(self, words: Wording, rows: Ints, effect_db: Floats, ap: int) -> Description:
        places, change = words.model.places, f"{moved_by(effect_db.mean())} on average{words.on_band(rows)}"
        floor = int(np.bincount(places.floor[rows]).argmax())
        if floor == places.nowhere:
            what = f"The links among {counted(len(words.model.graph.ends(rows)), 'AP')} {change}"
            return Description(
                "region_shift", [], what, " A site file would tell which floor, and how its path loss changed."
            )
        what = f"Path loss changed across {places.floor_names[floor]}: links {change}"
        if words.fit_options is None:
            return Description("model_drift", [], what)
        on_floor = places.floor[rows] == floor
        fits = model_changes(words.model, floor, rows[on_floor], effect_db[on_floor], words.fit_options)
        more = ""
        for fit in [fit for fit in fits if "n_before" in fit][:2]:
            models = dict.fromkeys([fit["model_before"], fit["model_after"]])
            more += (
                f" {fit['band'] + ' GHz' if fit['band'] else 'All'} {_CLASSES[fit['class']]} links: "
                f"N {fit['n_before']} to {fit['n_after']}, C {fit['c_before']} to {fit['c_after']}, "
                f"best model {'still ' * (len(models) == 1)}{' to '.join(models)}."
            )
        return Description("model_drift", [], what, more, {**fits[0], "fits": fits})


def _terms(evidence: Evidence) -> Floats:
    """(terms, links), made orthogonal within each group."""
    places, weight = evidence.places, evidence.weight
    terms = [np.ones(len(weight))]
    for term in places.decades if places.layout else ():
        for earlier in terms:
            along = (total(places.group, weight * earlier * other, places.groups) for other in (term, earlier))
            term = term - ratio(*along)[places.group] * earlier
        terms.append(term * (abs(term) > 1e-6))
    return np.array(terms)


MODEL: CauseModel = FloorShift()
