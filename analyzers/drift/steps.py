"""Finds changes that came within hours: a cheap screen of every link, then a close look at what it caught."""

from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift import ap_causes, link_causes, region_causes
from analyzers.drift.evidence import Cause, Evidence, Prices, dispersions
from analyzers.drift.explain import explain
from analyzers.drift.levels import ALL
from analyzers.drift.settings import DAY_SLOTS, RECENT_SLOTS, SLOTS_PER_HOLD
from analyzers.drift.table import ratio
from analyzers.drift.watch import Watch

#: The first slot of a change holds only part of it, so `hold` takes one slot more.
_HOLD_SLOTS = SLOTS_PER_HOLD + 1
#: One path has no neighbors to bear it out, so it must last longer.
_LINK_SLOTS = 2 * _HOLD_SLOTS
#: The ages that are screened, and every how many slots.
_SCREENS = {_HOLD_SLOTS: 1, 6: 1, 10: 1, 20: 2}
_MOST_SUSPECTS, _MOST_LOOKS = 6, 4
_EVERY_AGE = list(range(1, RECENT_SLOTS + 1))


class Finding(NamedTuple):
    cause: Cause
    started_s: float
    slots: int  #: The newest slots that show it.
    gradual: bool = False


class Steps:
    def __init__(self) -> None:
        #: (screens, 2, families): fading sums of what `dispersions` gives.
        self.dispersion = np.zeros((len(_SCREENS), 2, 4))

    def find(self, watch: Watch) -> list[Finding]:
        mature = watch.mature()
        queue = self._screen(watch, mature)
        looked: list[int] = []
        while queue and len(looked) < _MOST_LOOKS:
            age = queue.pop(0)
            if age in looked or not _has_lasted(watch, age, _HOLD_SLOTS):
                continue
            looked.append(age)
            evidence, prices = self._calibrated(watch, _evidence(watch, [age], mature)[0], age)
            findings = []
            for cause in explain(evidence, watch.graph, watch.places, prices):
                if cause.clear:
                    onset = _onset(watch, cause.rows, cause.effect_db)
                    if abs(onset - age) > max(1, age // 4):
                        queue.append(onset)
                    elif (started_s := _start_if_lasting(watch, cause, onset)) is not None:
                        findings.append(Finding(cause, started_s, onset))
            if findings:
                return findings
        return []

    def _screen(self, watch: Watch, mature: Bools) -> list[int]:
        """The onsets, in slots ago, of the APs and paths that stand out most."""
        screens = [(n, age) for n, (age, every) in enumerate(_SCREENS.items()) if watch.tick % every == 0]
        suspects: list[tuple[float, Ints, float]] = []
        known = watch.noise.samples > 3
        for (screen, age), evidence in zip(
            screens, _evidence(watch, [age for _, age in screens], known), strict=True
        ):
            if (watch.tick + screen) % 2 == 0 or watch.tick < DAY_SLOTS or _SCREENS[age] > 1:
                self.dispersion[screen] *= 1 - 1 / DAY_SLOTS
                self.dispersion[screen] += dispersions(evidence, watch.graph)
            if not mature.all():
                evidence = Evidence(evidence.change_db, evidence.weight * mature)
            suspects += _suspects(watch, *self._calibrated(watch, evidence, age))
        suspects.sort(key=lambda suspect: -suspect[0])
        return [_onset(watch, rows, np.full(len(rows), sign)) for _, rows, sign in suspects[:_MOST_SUSPECTS]]

    def _calibrated(self, watch: Watch, evidence: Evidence, age: int) -> tuple[Evidence, Prices]:
        """Widen variances by as much as this site's own statistics have been wider than the model says."""
        squares, count = self.dispersion[np.abs(np.array(list(_SCREENS)) - age).argmin()]
        widths = (squares + 20) / (count + 20)
        path_width = max(float(widths[0]), 1.0)
        ap_width = max(float(widths[1:].max()) / path_width, 1.0)
        prices = watch.prices(every_slots=SLOTS_PER_HOLD)
        return (
            Evidence(evidence.change_db, evidence.weight / path_width),
            prices._replace(ap=prices.ap * ap_width, group=prices.group * ap_width),
        )


def _changes(
    watch: Watch, ages: list[int], least_slots: int, rows: Ints | slice = ALL
) -> tuple[Floats, Floats]:
    """(ages, links): the change at each age, and its weight."""
    split = watch.levels.split(ages, rows)
    variance_db2 = watch.noise.change_variance_db2(split, watch.unrest.factor(watch.graph, ages, rows), rows)
    usable = np.minimum(split.before_slots, split.after_slots) >= least_slots
    return (split.after_dbm - split.before_dbm) * usable, usable / variance_db2


def _evidence(watch: Watch, ages: list[int], among: Bools) -> list[Evidence]:
    change_db, weight = _changes(watch, ages, least_slots=2)
    return list(map(Evidence, change_db.astype(float), (weight * among).astype(float)))


def _suspects(watch: Watch, evidence: Evidence, prices: Prices) -> list[tuple[float, Ints, float]]:
    """The gain, links and sign of the APs and paths that come near to deserving an alert."""
    graph, suspects = watch.graph, []
    sums, weights = evidence.sides(graph)
    sums, weights = (np.concatenate([side, side.sum(axis=0)[None]]) for side in (sums, weights))
    sums, weights = (np.concatenate([side, side.sum(axis=1)[:, None]], axis=1) for side in (sums, weights))
    gains = ratio(sums**2, 2 * weights) * (abs(sums) > 0.8 * ap_causes.LEAST_SHIFT_DB * weights)
    if gains.max() > 0.7 * prices.ap:
        by_ap = gains.reshape(-1, len(graph.aps))
        for ap in _largest(by_ap.max(axis=0), 0.7 * prices.ap):
            sign = np.sign(sums.reshape(by_ap.shape)[by_ap[:, ap].argmax(), ap])
            suspects.append((by_ap[:, ap].max(), np.flatnonzero(graph.touching(ap)), sign))

    change_db, weight = evidence.pooled(graph.path, graph.paths)
    gains = weight * change_db**2 / 2 * (abs(change_db) > region_causes.LEAST_CHANGE_DB)
    if (notable := gains > 0.4 * prices.link).any():
        in_company = (np.bincount(graph.path_ends[:, notable].ravel(), minlength=len(graph.aps)) > 1)[
            graph.path_ends
        ]
        alone = (gains > 0.8 * prices.link) & (abs(change_db) > 0.9 * link_causes.LEAST_CHANGE_DB)
        for path in _largest(gains * (alone | in_company.any(axis=0)), 0.4 * prices.link):
            suspects.append((gains[path], np.flatnonzero(graph.path == path), np.sign(change_db[path])))
    return suspects


def _largest(values: Floats, above: float) -> list[int]:
    found = np.flatnonzero(values > above)
    return found[np.argsort(-values[found], kind="stable")[:_MOST_SUSPECTS]].tolist()


def _onset(watch: Watch, rows: Ints, effect_db: Floats) -> int:
    """How many slots ago a change of this pattern most likely began."""
    change_db, weight = _changes(watch, _EVERY_AGE, 1, rows)
    return _EVERY_AGE[ratio((weight * change_db) @ effect_db, np.sqrt(weight @ effect_db**2)).argmax()]


def _has_lasted(watch: Watch, age: int, slots: int) -> bool:
    return age >= SLOTS_PER_HOLD and watch.now_s - watch.starts_s[age - 1] > (slots - 0.5) * watch.slot_s


def _start_if_lasting(watch: Watch, cause: Cause, age: int) -> float | None:
    """When the change began; or None if it is too young, is already over, or is the end of a short one."""
    levels, rows = watch.levels, cause.rows
    split = levels.split([age], rows)
    slots, sightings = (_LINK_SLOTS, 5) if cause.shape == "link" else (_HOLD_SLOTS, SLOTS_PER_HOLD)
    if not _has_lasted(watch, age, slots) or split.after_slots.max() < sightings:
        return None
    # Slot by slot, the share of the effect that is there: near 0 before the onset, and near 1 after it.
    weight = levels.seen[:, rows] * _changes(watch, [age], 1, rows)[1]
    strength = weight @ cause.effect_db**2
    share = ratio((weight * (levels.recent_dbm[:, rows] - split.before_dbm)) @ cause.effect_db, strength)
    told = strength > 0.1 * strength.max()
    after, before = share[:age][told[:age]], share[age:][told[age:]]
    if len(after) < sightings or after[0] < 0.6 * min(np.median(after), 1) or np.median(after) < 0.6:
        return None
    if len(before) and np.median(before) > 0.6:
        return None
    missed = 1 - np.clip(share[age - 1], 0, 1) if told[age - 1] else 0.0
    early = np.clip(share[age], 0, 0.5) if age < RECENT_SLOTS and told[age] else 0.0
    return float(watch.starts_s[age - 1] + (missed - early) * watch.slot_s)
