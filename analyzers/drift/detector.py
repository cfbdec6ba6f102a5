"""The detector: readings in, alerts out. The daemon and `replay` both run this."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.drift import saving
from analyzers.drift.alert import Alert, Pattern
from analyzers.drift.clients import ClientDays
from analyzers.drift.incidents import Ending, Incident, Incidents
from analyzers.drift.intake import NO_CLIENTS, Intake, Slot
from analyzers.drift.lasting import Finding
from analyzers.drift.scatter import CHECK_SLOTS, Scatter, Unsteady
from analyzers.drift.settings import SLOTS_PER_HOLD, DriftSettings
from analyzers.drift.shifts import Shift
from analyzers.drift.silences import review_silences
from analyzers.drift.steps import Steps
from analyzers.drift.trends import BLOCK_SLOTS, Trends
from analyzers.drift.watch import Watch
from analyzers.drift.wording import Wording
from analyzers.pathloss import FitOptions
from analyzers.readings import ClientLevels, Link, Readings
from analyzers.site import Layout


@dataclass(frozen=True, eq=False)
class LinkLevels:
    """An entry per link in each array. Levels are NaN for a link not heard since it was retuned."""

    links: tuple[Link, ...]
    baseline_dbm: Floats  #: Where the link would be, on its present channel, but for the firing alerts.
    level_dbm: Floats  #: Its mean over the last `hold`.
    change_db: Floats
    learning: Bools
    last_s: Floats  #: When it was last heard.


class Detector:
    """Learns how links ordinarily behave, and raises one alert for each cause of lasting change.

    The alerts depend only on the readings: not on how they are batched, nor on a restart from `state()`.
    `layout` adds the place of a wall and `model_drift`, whose fits are made with `fit_options`. It is not
    thread-safe. Raises ValueError for a `state` that is damaged or from another version.
    """

    def __init__(
        self,
        settings: DriftSettings | None = None,
        layout: Layout | None = None,
        state: Mapping[str, np.ndarray] | None = None,
        *,
        fit_options: FitOptions | None = None,
    ) -> None:
        self._watch = watch = Watch(settings or DriftSettings(), layout)
        self._intake, self._steps, self._trends = Intake(watch.slot_s), Steps(), Trends()
        self._scatter, self._unsteady, self._clients = Scatter(), Unsteady(), ClientDays()
        watch.link_tables |= {"trends": self._trends, "scatter": self._scatter}
        watch.ap_tables |= {"unsteady": self._unsteady, "clients": self._clients}
        self._wording = Wording(watch, fit_options or FitOptions())
        self._incidents = Incidents(watch, self._wording.shift)
        if state:
            saving.restore(state, watch, self._intake, self._steps, self._incidents)

    def update(
        self, readings: Readings, clients: ClientLevels | None = None, until_s: float | None = None
    ) -> list[Alert]:
        """Take in new readings. Returns each alert as it fired, changed or resolved, in that order.

        `until_s` promises that no reading before it is still to come; by default it is the newest time given.
        Readings that break the promise are dropped.
        """
        self._watch.graph.rename(readings.aps)
        for slot in self._intake.slots(readings, clients or NO_CLIENTS, until_s):
            self._take(slot)
        return self._news()

    def accept(self, alert_id: str, time_s: float) -> list[Alert]:
        """Make a change the new normal. Returns its alert, resolved; or nothing if it is not firing."""
        for incident in self._incidents.open:
            if incident.alert.id == alert_id:
                self._let_go(incident, "accepted", time_s)
        return self._news()

    def patterns(self) -> list[Pattern]:
        """The recurring changes that have been learnt."""
        return []

    def forget(self, pattern_id: str) -> bool:
        """Make a recurring change news again. Returns whether there was one with this id."""
        return False

    def state(self, *, copy: bool = True) -> dict[str, np.ndarray]:
        """All that a new Detector needs to carry on from here, as arrays of numbers.

        Without `copy` they are the detector's own: only read them, and only until the next call.
        """
        arrays = saving.save(self._watch, self._intake, self._steps, self._incidents)
        return {name: array.copy() for name, array in arrays.items()} if copy else arrays

    def link_levels(self) -> LinkLevels:
        watch, levels = self._watch, self._watch.levels
        split = levels.split([SLOTS_PER_HOLD])
        level_dbm = np.where(split.after_slots[0] > 0, split.after_dbm[0], levels.latest_dbm).astype(float)
        baseline_dbm = np.where(split.before_slots[0] > 0, split.before_dbm[0], level_dbm)
        for incident in self._incidents.open:
            if incident.shift:
                baseline_dbm[incident.shift.rows] -= incident.shift.effect_db
        change_db = level_dbm - baseline_dbm
        return LinkLevels(watch.graph.links, baseline_dbm, level_dbm, change_db, ~watch.mature(), levels.last_s.copy())

    def _take(self, slot: Slot) -> None:
        watch = self._watch
        day = watch.age_s // watch.settings.learn_s
        retuned, departure, within_db2 = watch.add(slot)
        self._trends.break_at(retuned)
        self._scatter.add(departure, within_db2)
        if len(slot.clients.radio):
            self._clients.add(watch, slot.clients)

        review_silences(watch, self._incidents, self._wording)
        for finding in self._steps.find(watch, self._unsteady.suspects()):
            self._take_finding(finding)
        for finding in self._trends.find(watch):
            self._take_finding(finding)
        if watch.tick % CHECK_SLOTS == 0:
            self._check_scatter()
        if watch.age_s // watch.settings.learn_s > day:
            self._check_clients()
        self._review_open()
        if (kept := watch.forget()) is not None:
            self._incidents.keep_links(kept)

    def _take_finding(self, finding: Finding) -> None:
        """Report a cause, then take it out: the links that it touched begin a new baseline."""
        watch, cause, graph = self._watch, finding.cause, self._watch.graph
        self._incidents.take_shift(Shift.of(watch, finding), finding.started_s, finding.evidence.weight > 0)
        rows = np.union1d(cause.rows, cause.covers)
        if cause.shape == "region":  # Some paths behind a wall are too noisy to name, or have left the lists.
            rows = np.flatnonzero(np.isin(graph.tx, ends := graph.ends(cause.rows)) | np.isin(graph.rx, ends))
        if finding.gradual:
            self._trends.restart(rows)
            watch.levels.restart(rows, keep_slots=BLOCK_SLOTS)
        else:
            self._trends.break_at(rows, explained=True)
            watch.levels.restart(rows, keep_slots=min(finding.slots - 1, SLOTS_PER_HOLD))
        for ap in [cause.subject] if cause.shape in ("ap", "moved") else []:
            if not self._clients.reported[ap]:
                self._clients.relearn(ap)

    def _check_scatter(self) -> None:
        aps = self._watch.graph.aps
        fired, calmed = self._unsteady.check(self._watch, self._scatter)
        for found in fired:
            self._incidents.fire(self._wording.scattering(found, self._unsteady.since_s[found.ap]), aps[found.ap])
        for ap in calmed:
            self._incidents.recover("fading_drift", aps[ap])

    def _check_clients(self) -> None:
        aps = self._watch.graph.aps
        weaker, recovered = self._clients.end_day(self._watch)
        for found in weaker:
            self._incidents.fire(self._wording.weakening(found), aps[found.ap])
        for ap in recovered:
            self._incidents.recover("client_shift", aps[ap])

    def _review_open(self) -> None:
        watch = self._watch
        for incident in self._incidents.open:
            shift = incident.shift
            if shift and watch.tick % CHECK_SLOTS == 0 and shift.has_ebbed(watch):
                self._incidents.undo(incident)
                watch.levels.restart(shift.rows)
                self._trends.break_at(shift.rows, explained=True)
                self._trends.restart(shift.rows)
            elif watch.age_s - incident.opened_age_s >= watch.settings.accept_after_s:
                self._let_go(incident, "expired", watch.now_s)

    def _let_go(self, incident: Incident, ending: Ending, time_s: float) -> None:
        self._incidents.end(incident, ending, time_s)
        if (ap := self._watch.graph.index.get(incident.ap)) is not None:
            if incident.alert.kind == "fading_drift":
                self._unsteady.accept(self._watch, self._scatter, ap)
            elif incident.alert.kind == "client_shift":
                self._clients.relearn(ap)

    def _news(self) -> list[Alert]:
        news, self._incidents.news = self._incidents.news, []
        return news
