"""The detector: readings in, alerts out. The daemon and `replay` both run this."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift import migrations
from analyzers.drift.alert import Alert, RecurringPattern
from analyzers.drift.alerts.incidents import Ending, as_text
from analyzers.drift.identity import succession
from analyzers.drift.intake import NO_CLIENTS, Bin
from analyzers.drift.settings import DAY_BINS, HOLD_BINS, DriftSettings
from analyzers.drift.state import DetectorState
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
    thread-safe. Raises ValueError for a `state` that is damaged or from a later release.
    """

    def __init__(
        self,
        settings: DriftSettings | None = None,
        layout: Layout | None = None,
        state: Mapping[str, np.ndarray] | None = None,
        *,
        fit_options: FitOptions | None = None,
    ) -> None:
        self._state = DetectorState(settings or DriftSettings(), layout, fit_options or FitOptions())
        if state:
            migrations.load(self._state, state)

    def update(
        self, readings: Readings, clients: ClientLevels | None = None, until_s: float | None = None
    ) -> list[Alert]:
        """Take in new readings. Returns each alert as it fired, changed or resolved, in that order.

        `until_s` promises that no reading before it is still to come; by default it is the newest time given.
        Readings that break the promise are dropped.
        """
        self._state.model.graph.rename(readings.aps)
        for newest in self._state.intake.bins(readings, clients or NO_CLIENTS, until_s):
            self._cycle(newest)
        return self._state.incidents.take_news()

    def accept(self, alert_id: str, time_s: float) -> list[Alert]:
        """Make a change the new normal. Returns its alert, resolved; or nothing if it is not firing."""
        for number in [number for number in self._state.incidents.firing if as_text(number) == alert_id]:
            self._let_go(number, "accepted", time_s)
        return self._state.incidents.take_news()

    def patterns(self) -> list[RecurringPattern]:
        """The recurring changes that have been learnt, in the order in which they were first seen."""
        found = self._state.ledger.patterns() + self._state.silence.schedules.patterns()
        return sorted(found, key=lambda pattern: pattern.first_s)

    def forget(self, pattern_id: str) -> bool:
        """Make a recurring change news again. Returns whether there was one with this id.

        If it is there now, the next bin raises its alert.
        """
        return self._state.ledger.forget(pattern_id) or self._state.silence.schedules.forget(pattern_id)

    def state(self, *, copy: bool = True) -> dict[str, np.ndarray]:
        """All that a new Detector needs to carry on from here, as arrays of numbers.

        Without `copy` they are the detector's own: only read them, and only until the next call.
        """
        arrays = self._state.save()
        return {name: array.copy() for name, array in arrays.items()} if copy else arrays

    def link_levels(self) -> LinkLevels:
        model, window = self._state.model, self._state.model.window
        usual_dbm, level_dbm = window.usual_dbm().astype(float), window.recent_dbm(HOLD_BINS).astype(float)
        level_dbm = np.where(np.isnan(level_dbm) & np.isfinite(usual_dbm), model.presence.rssi_dbm, level_dbm)
        for change in self._state.ledger.changes:
            usual_dbm[change.rows] -= change.amplitude * change.footprint_db * bool(change.alert)
        last_s = model.presence.last_s.copy()
        return LinkLevels(model.graph.links, usual_dbm, level_dbm, level_dbm - usual_dbm, ~model.mature(), last_s)

    def _cycle(self, newest: Bin) -> None:
        state, model = self._state, self._state.model
        observed = model.add(newest)
        smoothed = state.finder.find_steps()
        model.retire(smoothed)
        state.ledger.review(smoothed)
        state.finder.find_ramps()
        for check in state.checks:
            check.update(observed)
        for number in state.incidents.expired():
            self._let_go(number, "expired", model.now_s)
        while found := succession(model):
            self._succeed(*found)
        if model.tick % DAY_BINS == 0:
            self._keep(model.current_rows())

    def _let_go(self, number: int, ending: Ending, time_s: float) -> None:
        self._state.incidents.end(number, ending, time_s)
        self._state.ledger.accept(number)
        for check in self._state.checks:
            check.accept(number)

    def _succeed(self, old: int, new: int) -> None:
        """The newcomer gives up its few bins of history, and takes over the other's."""
        model, graph = self._state.model, self._state.model.graph
        old_id, new_id = graph.aps[old], graph.aps[new]
        if graph.name(old) != old_id:  # In a table that has only names, it was only renamed.
            model.ap_ages.replaced_s[old] = model.now_s
        self._keep(np.flatnonzero(~graph.touching(new)))
        model.graph = (
            model.graph.relabelled(old_id, new_id, graph.info[new_id]) if old_id in model.graph.index else model.graph
        )

    def _keep(self, rows: Ints) -> None:
        if len(rows) < len(self._state.model.graph):
            self._state.model.keep(rows)
            self._state.ledger.keep(rows)
