"""Learns a change that comes and goes by its footprint, size and length. The clock plays no part."""

from dataclasses import replace

import numpy as np

from analyzers.drift import causes, policy
from analyzers.drift.alerts.incidents import new_id
from analyzers.drift.alerts.wording import length
from analyzers.drift.causes.base import Cause, on_rows, size_db
from analyzers.drift.changes.change import TrackedChange
from analyzers.drift.model import SiteModel
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import HOLD_BINS
from analyzers.drift.table import among


def begin(site: SiteModel, change: TrackedChange, started_s: float, *, sure: bool = False) -> None:
    """`sure`: the step would have been found even if it had not been expected."""
    since_s = site.watched_s - min(site.now_s - started_s, site.watched_s)
    if (
        sure
        and change.is_pattern
        and change.footprint_db.mean() > 0
        and since_s - change.ended_s <= P.longest_episode_s
    ):
        _turn_round(change, started_s, since_s)
        return
    change.on, change.started_s, change.since_s, change.peak = True, started_s, since_s, change.amplitude
    change.before_dbm = site.window.prior[0, change.rows].copy()


def end(site: SiteModel, change: TrackedChange, ended_s: float, changes: list[TrackedChange]) -> None:
    """Count an episode that is over, towards the pattern that it belongs to."""
    change.ended_s = site.watched_s - (site.now_s - ended_s)
    change.on, change.alert, lasted_s = False, 0, change.ended_s - change.since_s
    pattern = change if change.episodes else _pattern_of(change, changes)
    if lasted_s <= P.longest_episode_s and _may_recur(site, change):
        # An excess stood on top of the amplitude that was usual then.
        peak = change.peak + change.usual_peak * (pattern is not change)
        pattern.usual_peak = max(pattern.usual_peak, change.size_db(peak) / pattern.size_db(1))
        pattern.longest_s = max(pattern.longest_s, policy.counted_s(change.started_s, lasted_s, lasted_s))
        pattern.ended_s, pattern.started_s = change.ended_s, max(pattern.started_s, change.started_s)
        pattern.episodes += 1
        if pattern.episodes == 1:
            _first_learnt(site, pattern, changes)
    if not change.episodes:
        change.set_amplitude(site, 0)
        changes.remove(change)


def overrun(site: SiteModel, pattern: TrackedChange, changes: list[TrackedChange]) -> TrackedChange | None:
    """What a pattern has beyond its usual size or length, as a change of its own."""
    if site.tick - pattern.stepped_tick < HOLD_BINS:
        return None
    usual_db, number = pattern.size_db(pattern.usual_peak), new_id(pattern.id, site.tick)
    lasted_s = policy.counted_s(pattern.started_s, site.watched_s - pattern.since_s, pattern.longest_s)
    if pattern.size_db() > policy.largest_allowed_db(usual_db):
        excess = pattern.excess(number, pattern.usual_peak)
        excess.remark = f" That is on top of the {usual_db:.1f} dB that come and go here."
        pattern.peak = pattern.amplitude
    elif lasted_s > policy.longest_allowed_s(pattern.longest_s, site.settings.hold_s):
        if any(other.outgrew == pattern.id and other.alert for other in changes):
            return None
        pattern.on, pattern.ended_s = False, site.watched_s
        if pattern.share_left(site)[0] < 0.5:  # A retune hid its end.
            pattern.amplitude = 0.0
        few = len(set(site.graph.pair[pattern.plain()[0]])) < P.smallest_group
        if pattern.size_db() < max(usual_db / 2, P.least_link_db if few else P.least_ap_db):
            return None
        excess = pattern.excess(number, 0.0)
        excess.on = True
        excess.remark = f" This comes and goes here, but had never lasted more than {length(pattern.longest_s)}."
    else:
        return None
    excess.next_best = "the pattern that was learnt here", 0.0
    return excess


def split(site: SiteModel, cause: Cause, changes: list[TrackedChange]) -> None:
    """A part of a pattern that steps by itself is a pattern too, as when two doors first shut together."""
    graph, pull = site.graph, cause.effect_db**2
    for whole in changes:
        if not (whole.is_pattern and whole.model.grows_into == cause.model.grows_into != "") or whole.resembles(cause):
            continue
        rows, usual_db = whole.plain()[0], whole.size_db(whole.usual_peak)
        around = graph.neighborhood(among(graph.ends(rows), len(graph.aps)))[graph.pair_ends].all(axis=0)
        sparse = len(set(graph.pair[rows])) < P.remnant_share * around.sum()
        inside = pull[np.isin(cause.rows, rows)].sum() > (1 - P.unevenness) * pull.sum()
        if sparse and inside and usual_db / 2 < size_db(cause.effect_db) < policy.largest_allowed_db(usual_db):
            own = abs(on_rows(cause.rows, cause.effect_db, whole.rows)) > P.remnant_share * size_db(cause.effect_db)
            part = replace(
                whole, id=new_id(whole.id, site.tick), footprint_db=whole.footprint_db * own, steps=whole.steps.copy()
            )
            if (rest_db := whole.footprint_db * ~own).any():
                whole.footprint_db = rest_db
                changes.append(part)
            return


def _first_learnt(site: SiteModel, pattern: TrackedChange, changes: list[TrackedChange]) -> None:
    pattern.blind = True
    if not pattern.model.grows_into:
        return
    rows, footprint_db = pattern.plain()
    if not pattern.model.has_subject:  # What looked like a move, and was undone, was something beside the AP.
        pattern.model = causes.models()[pattern.model.grows_into]
        pattern.footprint_db = on_rows(rows, footprint_db, pattern.rows)
    # A young pattern of as long a time on some of the same paths was a part of this one, seen badly.
    for part in [other for other in changes if other is not pattern and 0 < other.episodes <= P.smallest_group]:
        as_long = max(part.longest_s, pattern.longest_s) < P.overrun_ratio * min(part.longest_s, pattern.longest_s)
        if part.model.grows_into and as_long and np.isin(part.plain()[0], rows).mean() > P.likeness:
            changes.remove(part)


def _pattern_of(change: TrackedChange, changes: list[TrackedChange]) -> TrackedChange:
    for other in changes:
        if other.id == change.outgrew or (
            other.episodes
            and other.model is change.model
            and other.likeness(change.rows, change.footprint_db) > P.likeness
        ):
            return other
    return change


def _may_recur(site: SiteModel, change: TrackedChange) -> bool:
    """People and doors act on both directions of a path. What acts on only one is a fault of a radio."""
    graph, (rows, _) = site.graph, change.plain()
    watched = change.rows[
        np.isin(graph.path[change.rows], graph.path[rows]) & (site.ages.unheard_bins[change.rows] == 0)
    ]
    return bool(np.isin(watched, rows).sum() >= P.likeness * len(watched))


def _turn_round(pattern: TrackedChange, started_s: float, now_s: float) -> None:
    """What comes and goes absorbs. A gain that comes back was the end of a loss, as of a door first seen shut."""
    shut_s = now_s - pattern.ended_s
    pattern.longest_s = policy.counted_s(started_s - shut_s, shut_s, shut_s)
    pattern.footprint_db, pattern.steps = -pattern.footprint_db, -pattern.steps
    pattern.usual_peak = max(pattern.usual_peak, pattern.amplitude)
    pattern.amplitude, pattern.ended_s, pattern.blind = pattern.usual_peak - pattern.amplitude, now_s, True
