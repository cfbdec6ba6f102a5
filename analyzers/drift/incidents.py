"""The alerts that are firing, from the finding that opens each to what ends it."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from analyzers.arrays import Bools, Ints
from analyzers.drift.alert import Alert, Kind
from analyzers.drift.shifts import Shift
from analyzers.drift.watch import Watch

Ending = Literal["recovered", "accepted", "expired"]
#: What a recovery may overshoot by without that being a change of its own.
_OVERSHOOT_DB = 3.0


@dataclass
class Incident:
    alert: Alert
    opened_age_s: float
    ap: str = ""  #: The id of the AP to blame, where there is one.
    shift: Shift | None = None


class Incidents:
    def __init__(self, watch: Watch, describe: Callable[[Shift, float], Alert]) -> None:
        self._watch, self._describe = watch, describe
        self.open: list[Incident] = []
        self.news: list[Alert] = []  #: Each alert as it fired, changed or resolved.

    def fire(self, alert: Alert, ap: str = "", shift: Shift | None = None) -> None:
        graph = self._watch.graph
        subject = ap or (shift.subject or graph.links[shift.rows[0]] if shift else alert.details["ap_ids"][0])
        digest = hashlib.blake2b(ascii((alert.kind, subject, alert.started_s, alert.fired_s)).encode(), digest_size=6)
        self.open.append(Incident(replace(alert, id=digest.hexdigest()), self._watch.age_s, ap, shift))
        self.news.append(self.open[-1].alert)

    def end(self, incident: Incident, ending: Ending, time_s: float) -> None:
        self.open = [other for other in self.open if other is not incident]
        alert = incident.alert
        details = {**alert.details, "ended": ending}
        self.news.append(replace(alert, resolved_s=max(time_s, alert.fired_s), details=details))

    def reword(self, incident: Incident, alert: Alert) -> None:
        """The same alert, with new figures."""
        old = incident.alert
        incident.alert = replace(alert, id=old.id, kind=old.kind, started_s=old.started_s, fired_s=old.fired_s)
        self.news.append(incident.alert)

    def recover(self, kind: Kind, ap: str) -> None:
        for incident in self.open:
            if (incident.alert.kind, incident.ap) == (kind, ap):
                self.end(incident, "recovered", self._watch.now_s)

    def take_shift(self, new: Shift, started_s: float, told: Bools) -> None:
        """A change first undoes what it can of the open ones. What is left adds to one, or is a new alert."""
        least_db = 0.0
        for incident, old in reversed(self._shifts()):
            seen = old.part(told[old.rows])
            if not len(seen.rows) or seen.likeness(new) > -0.6:
                continue
            share = seen.share_left_by(new)
            if not old.is_over_at(share):
                self._pass_on(new, 1.0, incident)
                self._revise(
                    incident,
                    _pruned(old.plus(new)) if old.shape == new.shape == "ap" else _scaled(old, share),
                )
                return
            self.undo(incident)
            new, least_db = _scaled(new, max(-share / (1 - share), 0)), _OVERSHOOT_DB
            if new.size_db() < _OVERSHOOT_DB / 2:
                return
        if new.size_db() < least_db:
            return
        grown = next((pair for pair in reversed(self._shifts()) if self._belongs(new, started_s, *pair)), None)
        self._pass_on(new, 1.0, grown[0] if grown else None)
        if grown:
            self._revise(grown[0], grown[1].plus(new))
        else:
            self.fire(self._describe(new, started_s), new.subject if new.shape in ("ap", "moved") else "", new)

    def undo(self, incident: Incident) -> None:
        self.end(incident, "recovered", self._watch.now_s)
        if incident.shift:
            self._pass_on(incident.shift, -1.0, incident)

    def keep_links(self, kept: Ints) -> None:
        for incident, shift in self._shifts():
            incident.shift = shift.only(kept)

    def _belongs(self, new: Shift, started_s: float, incident: Incident, old: Shift) -> bool:
        """Whether a change is more of an open one. A lone path takes longer to confirm than the wall across it."""
        if (old.shape, new.shape) != ("region", "link") or old.effect_db.mean() * new.effect_db.mean() < 0:
            return old.is_continued_by(new)
        graph = self._watch.graph
        nearby = graph.rx[np.isin(graph.tx, graph.ends(old.rows))]
        together = abs(started_s - incident.alert.started_s) <= 2 * self._watch.slot_s
        return old.is_continued_by(new) or bool(together and np.isin(graph.ends(new.rows), nearby).all())

    def _shifts(self) -> list[tuple[Incident, Shift]]:
        return [(incident, incident.shift) for incident in self.open if incident.shift]

    def _pass_on(self, change: Shift, sign: float, owner: Incident | None) -> None:
        """To every other open change, this one is part of what is normal."""
        for incident, shift in self._shifts():
            if incident is not owner:
                shift.normal_dbm = shift.normal_dbm + sign * change.on(shift.rows)

    def _revise(self, incident: Incident, shift: Shift) -> None:
        incident.shift = shift
        self.reword(incident, self._describe(shift, incident.alert.started_s))


def _scaled(shift: Shift, factor: float) -> Shift:
    return replace(shift, effect_db=shift.effect_db * factor)


def _pruned(shift: Shift) -> Shift:
    """Without the band or the direction that has recovered."""
    return shift.part(abs(shift.effect_db) > 0.35 * abs(shift.effect_db).max())
