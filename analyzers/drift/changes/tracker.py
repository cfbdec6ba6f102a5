"""What a cause that has been found means: less of a change under way, more of one, or a new one."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analyzers.arrays import Floats
from analyzers.drift import causes, policy
from analyzers.drift.alerts.incidents import new_id
from analyzers.drift.causes.base import Cause, Evidence, on_rows, size_db
from analyzers.drift.changes import patterns
from analyzers.drift.changes.change import TrackedChange
from analyzers.drift.changes.ledger import Ledger
from analyzers.drift.model import SiteModel
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import DAY_BINS
from analyzers.drift.table import among


class Finding(NamedTuple):
    cause: Cause
    age: int  #: Of a step, in bins; 0 for a ramp.
    started_s: float
    measured_db: Floats  #: The change of every link of the site, or NaN.
    reportable: bool  #: It is large enough to be a change of its own.
    next_best: tuple[str, float] | None = None


class Tracker:
    def __init__(self, site: SiteModel, ledger: Ledger) -> None:
        self._site, self._ledger = site, ledger

    def propose(self, evidence: Evidence) -> list[Cause]:
        """Steps in known changes compete with new causes, at a lower threshold. A pattern goes before an alert."""
        causes = filter(None, (change.propose(evidence, self._site.tick) for change in self._ledger.followed()))
        ranked = sorted(causes, key=lambda cause: -cause.score - P.known_nats * cause.known.on * cause.known.is_pattern)
        taken, apart = np.zeros(len(evidence.weight), bool), []
        for cause in ranked:
            if not taken[cause.rows].any():
                apart.append(cause)
            taken[cause.rows] = True
        return apart

    def take(self, finding: Finding) -> None:
        """A cause first undoes what it can of the changes under way. What is left adds to one, or is news."""
        cause, full_db = finding.cause, size_db(finding.cause.effect_db)
        if finding.age and cause.known is None and not self._host(finding):
            patterns.split(self._site, cause, self._ledger.changes)
        newest_first = self._ledger.followed()[::-1]
        for change in sorted(newest_first, key=lambda change: change is not cause.known):
            if (
                change in self._ledger.changes
                and self._opposes(change, cause)
                and size_db(cause.effect_db) >= P.remnant_share * full_db
            ):
                cause = self._undo(change, cause, finding)
        undone, left_db = cause is not finding.cause, size_db(cause.effect_db)
        # Only what overshoots along the cause's own footprint is news. The rest is the error of two fits.
        overshoot_db = full_db * (cause.effect_db @ finding.cause.effect_db) / (finding.cause.effect_db**2).sum()
        finding = finding._replace(cause=cause)
        if undone and overshoot_db < P.step_db:
            self._explain(finding, keep=left_db >= P.step_db)
        elif continued := next(
            (change for change in reversed(self._ledger.changes) if self._continues(change, finding)), None
        ):
            self._grow(continued, finding)
        elif host := self._host(finding):
            self._join(host, finding)
        elif finding.reportable or (cause.known is None and not undone):
            self._open(finding)
        else:
            self._explain(finding, keep=False)

    def _opposes(self, change: TrackedChange, cause: Cause) -> bool:
        if not (change.on or cause.known is change):
            return False
        in_part = not change.episodes and change.has_subject_of(cause)
        return change.resembles(cause) < 0 or (
            in_part and change.likeness(cause.rows, cause.effect_db) < -P.remnant_share
        )

    def _undo(self, change: TrackedChange, cause: Cause, finding: Finding) -> Cause:
        """Returns what is left of the cause."""
        in_part = change.likeness(cause.rows, cause.effect_db) > P.unevenness / 2 - 1
        if in_part and cause.known is None and change.has_subject_of(cause) and not change.episodes:
            # One band or direction has recovered.
            there_db = change.amplitude * change.footprint_db
            undone_db = on_rows(cause.rows, cause.effect_db, change.rows).clip(
                -there_db.clip(0), -there_db.clip(None, 0)
            )
            part = replace(cause, rows=change.rows, effect_db=undone_db, variance_db2=change.variance_db2)
            self._explain(finding._replace(cause=part), keep=True)
            if policy.is_over(size_db(there_db + undone_db), size_db(there_db)):
                change.amplitude = 0.0
            else:
                change.reshape(change.rows, undone_db, change.variance_db2)
        else:
            step = self._as_step(change, cause)
            beyond = change.size_db(-step - change.amplitude) >= P.step_db
            unseen = beyond and change.is_pattern and change.blind  # It must have begun unseen.
            step = -max(change.amplitude, 0) if beyond and not unseen else step
            self._step(change, finding, step)
            undone_db = step * change.footprint_db
            change.amplitude *= not unseen
        if change.on:
            self._ledger.settle(change, finding.started_s, finding.cause.score)
        return replace(cause, effect_db=cause.effect_db - on_rows(change.rows, undone_db, cause.rows))

    def _continues(self, change: TrackedChange, finding: Finding) -> bool:
        cause = finding.cause
        if cause.known not in (None, change):
            return False
        if change.episodes:
            # An AP's own change is never put down to a pattern of its surroundings that the search has turned down.
            may_be = cause.known is change or cause.model.episodes == 1 or change.has_subject_of(cause)
            return change.is_pattern and finding.age > 0 and may_be and change.resembles(cause) > 0
        if not change.on:
            return False
        since = self._site.tick - change.stepped_tick
        slow = not finding.age or change.gradual or size_db(cause.effect_db) < P.step_db
        spreading = change.has_subject_of(cause) and not finding.age and change.gradual
        return spreading or (
            change.resembles(cause) > 0
            and (change.is_recent(self._site.tick) or (slow and (cause.known is change or since <= 2 * DAY_BINS)))
        )

    def _grow(self, change: TrackedChange, finding: Finding) -> None:
        cause = finding.cause
        change.gradual |= not change.episodes and (not finding.age or not change.is_recent(self._site.tick))
        if cause.known is None and not change.episodes:
            self._explain(finding, keep=True)
            change.reshape(cause.rows, cause.effect_db, cause.variance_db2)
            change.stepped_tick = self._site.tick
        else:
            step = self._as_step(change, cause)
            if change.is_pattern and change.on and change.blind and step > change.usual_peak / 2:
                change.amplitude, change.on = 0.0, False  # It must have ended unseen.
            self._step(change, finding, step)
            if cause.known is None:
                rest_db = cause.effect_db - step * on_rows(change.rows, change.footprint_db, cause.rows)
                self._site.window.explain(cause.rows, finding.age, 0 * rest_db, rest_db**2)
        self._ledger.settle(change, finding.started_s, finding.cause.score)

    def _as_step(self, change: TrackedChange, cause: Cause) -> float:
        if cause.known is None and (change.is_pattern or not change.model.has_subject):
            return change.adopt(self._site, cause)
        return float(
            on_rows(cause.rows, cause.effect_db, change.rows) @ change.footprint_db / (change.footprint_db**2).sum()
        )

    def _host(self, finding: Finding) -> TrackedChange | None:
        """A few paths that change along with others nearby share their cause, though the search saw them apart."""
        cause, graph = finding.cause, self._site.graph
        rows = cause.rows[cause.effect_db != 0]
        few = cause.model.grows_into and len(set(graph.pair[rows])) <= P.smallest_group + 1
        for change in reversed(self._ledger.changes) if finding.age else ():
            step_db = change.step_near(finding.age) * float(change.plain()[1].mean())
            # One more AP of a room joins it too, but not once the room is a pattern, which would hide a fault.
            alike = abs(cause.effect_db[cause.effect_db != 0].mean() - step_db) < P.remnant_share * abs(step_db)
            joins = few or (
                alike and not change.episodes and change.model.grows_into == "room" and cause.model.episodes > 1
            )
            if (
                joins
                and change.model.grows_into
                and abs(step_db) >= P.least_ap_db
                and step_db * cause.effect_db.sum() > 0
            ):
                near = graph.neighborhood(among(graph.ends(change.plain()[0]), len(graph.aps)))
                if near[graph.ends(rows)].all():
                    return change
        return None

    def _join(self, change: TrackedChange, finding: Finding) -> None:
        cause, step = finding.cause, change.step_near(finding.age)
        self._explain(finding, keep=True)
        change.extend(cause.rows, cause.effect_db / step, cause.variance_db2 / step**2)
        self._site.history.attribute(cause.rows, (change.amplitude / step - 1) * cause.effect_db)
        self._site.history.forget(cause.rows[cause.effect_db != 0])
        if change.model.has_subject:
            change.model = causes.models()[change.model.grows_into]
        if change.alert:
            self._ledger.tell(change)

    def _open(self, finding: Finding) -> None:
        site, cause = self._site, finding.cause
        change = TrackedChange(
            id=new_id(cause.model.name, site.graph.links[cause.rows[0]], finding.started_s, len(self._ledger.changes)),
            model=cause.model,
            rows=cause.rows,
            footprint_db=cause.effect_db,
            variance_db2=cause.variance_db2,
            links_known=len(site.graph),
            before_dbm=site.window.level_dbm[cause.rows],
            gradual=not finding.age,
            first_s=finding.started_s,
            score=cause.score,
            next_best=finding.next_best,
        )
        self._ledger.changes.append(change)
        self._step(change, finding, 1.0)
        patterns.begin(site, change, finding.started_s)
        if not site.mature()[change.plain()[0]].any():
            change.told_db = change.size_db()
        elif finding.reportable:
            self._ledger.tell(change, finding.measured_db)

    def _step(self, change: TrackedChange, finding: Finding, step: float) -> None:
        if finding.age:
            change.step(self._site, finding.age, step, finding.cause)
            change.blind &= abs(step) < change.peak / 2
        else:
            change.set_amplitude(self._site, change.amplitude + step)
            change.stepped_tick = self._site.tick
            self._site.history.restart(change.rows)

    def _explain(self, finding: Finding, *, keep: bool) -> None:
        """Take a cause out of the links. Unless `keep`, it stays in their levels, and only their variance grows."""
        cause, site = finding.cause, self._site
        if finding.age:
            site.window.explain(
                cause.rows,
                finding.age,
                cause.effect_db * keep,
                cause.effect_db**2 * (not keep) + cause.variance_db2 * (cause.known is None),
            )
        else:
            site.history.attribute(cause.rows, cause.effect_db)
            site.history.restart(cause.rows)
