"""When a change began, and whether it has lasted."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.evidence import Cause, Evidence
from analyzers.drift.levels import Split
from analyzers.drift.settings import RECENT_SLOTS, SLOTS_PER_HOLD
from analyzers.drift.table import ratio
from analyzers.drift.watch import Watch
from analyzers.drift.windows import changes, unbiased_above_dbm

#: The first slot of a change holds only part of it, so `hold` takes one slot more.
HOLD_SLOTS = SLOTS_PER_HOLD + 1
#: One path has no neighbors to bear it out, so it must last longer.
LINK_SLOTS = 2 * HOLD_SLOTS
#: What a link must gain beyond its price, for each slot by which it is early.
_LINK_HASTE = 2.0
_LINK_SIGMAS = 1.8
#: A change is sized on the links that stay clear of the foot of their list, if there are this many.
_ENOUGH_LINKS = 3
_EVERY_AGE = list(range(1, RECENT_SLOTS + 1))


class Finding(NamedTuple):
    cause: Cause
    started_s: float
    slots: int  #: The newest slots that show it.
    evidence: Evidence
    gradual: bool = False


def onset(watch: Watch, rows: Ints, effect_db: Floats) -> int:
    """How many slots ago a change of this pattern most likely began."""
    change_db, weight = changes(watch, _EVERY_AGE, 1, rows)
    return _EVERY_AGE[ratio((weight * change_db) @ effect_db, np.sqrt(weight @ effect_db**2)).argmax()]


def has_lasted(watch: Watch, age: int, slots: int) -> bool:
    return age >= SLOTS_PER_HOLD and watch.now_s - watch.starts_s[age - 1] > (slots - 0.5) * watch.slot_s


def confirm(watch: Watch, cause: Cause, age: int, evidence: Evidence) -> Finding | None:
    """The cause with its onset and size; or None if it is too young, is already over, or is the end of a short one."""
    levels, rows = watch.levels, cause.rows
    split = levels.split([age], rows)
    slots, sightings = (LINK_SLOTS, 5) if cause.shape == "link" else (HOLD_SLOTS, SLOTS_PER_HOLD)
    if not has_lasted(watch, age, slots) or split.after_slots.max() < sightings:
        return None
    if cause.shape == "link" and not _stands_alone(watch, cause, age, split):
        return None
    # Slot by slot, the share of the effect that is there: near 0 before the onset, and near 1 after it.
    weight = levels.seen[:, rows] * changes(watch, [age], 1, rows)[1]
    strength = weight @ cause.effect_db**2
    # A real step shows early. One that only shows late, against a short past, is that past's bad luck.
    pulls = weight.max(axis=0) * cause.effect_db**2
    if pulls @ split.before_slots[0] < age / 3 * pulls.sum():
        return None
    share = ratio((weight * (levels.recent_dbm[:, rows] - split.before_dbm)) @ cause.effect_db, strength)
    told = strength > 0.1 * strength.max()
    after, before = share[:age][told[:age]], share[age:][told[age:]]
    # In a sparse series it takes several slots to hear from most links.
    newest = slice(1 + int((np.cumsum(strength[:age]) < 0.5 * weight.max(axis=0) @ cause.effect_db**2).sum()))
    if (
        len(after) < sightings
        or ratio(share[newest] @ strength[newest], strength[newest].sum()) < 0.6 * min(np.median(after), 1)
        or np.median(after) < 0.6
    ):
        return None
    if len(before) and np.median(before) > 0.6:
        return None
    missed = 1 - np.clip(share[age - 1], 0, 1) if told[age - 1] else 0.0
    early = np.clip(share[age], 0, 0.5) if age < RECENT_SLOTS and told[age] else 0.0
    cause = replace(cause, effect_db=cause.effect_db * _true_scale(watch, cause, age))
    return Finding(cause, float(watch.starts_s[age - 1] + (missed - early) * watch.slot_s), age, evidence)


def _true_scale(watch: Watch, cause: Cause, age: int) -> float:
    """What the effect must be multiplied by. The test that found it is tuned to find, and understates it."""
    # The slot of the onset and the one before it may each hold a part of the change.
    split, effect_db = watch.levels.split([age - 1, age + 1], cause.rows), cause.effect_db
    before = 1 if split.before_slots[1].any() else 0
    before_dbm, after_dbm, after_slots = split.before_dbm[before], split.after_dbm[0], split.after_slots[0]
    weight = changes(watch, [age], 1, cause.rows)[1][0] * (after_slots > 0) * (split.before_slots[before] > 0)
    clear = (weight > 0) & (before_dbm + np.minimum(effect_db, 0) > unbiased_above_dbm(watch)[cause.rows])
    if clear.sum() >= _ENOUGH_LINKS:
        # All but the noisiest count alike, since the links that look calmest in a short record were only lucky.
        weight = clear * np.minimum(weight, np.quantile(weight[clear], 0.25, method="lower"))
    pull = weight * effect_db
    return float(pull @ (after_dbm - before_dbm) / (pull @ effect_db)) if pull.any() else 1.0


def _stands_alone(watch: Watch, cause: Cause, age: int, split: Split) -> bool:
    """What more is asked of a lone link."""
    # One that is only just clear can wait a little longer, and most runs of bad luck end meanwhile.
    waited = (watch.now_s - watch.starts_s[age - 1]) / watch.slot_s
    if cause.score < _LINK_HASTE * (LINK_SLOTS + 3 - waited):
        return False
    # It needs a past: a few high readings may be all that was ever seen of a weak link. And its step must be in sight.
    heard = split.after_slots[0] > 1
    if split.before_slots[0, heard].sum() < LINK_SLOTS or age >= RECENT_SLOTS:
        return False
    if heard.sum() > 3:  # Both directions on two bands bear each other out.
        return True
    # A change within its scatter may be a change of the scatter, seen through the foot of a list.
    unrest = np.maximum(watch.unrest.factor(watch.graph, [RECENT_SLOTS], cause.rows)[0], 1)
    scatter_db = np.sqrt(watch.noise.model[1, cause.rows] * unrest)
    return bool(np.mean(abs(cause.effect_db[heard]) / scatter_db[heard]) >= _LINK_SIGMAS)
