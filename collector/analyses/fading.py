"""Fading: keeps a window of each link's and each client's readings, and stores their K and m."""

import numpy as np

from analyzers.fading import RollingFading
from analyzers.readings import Readings
from collector.analyses.analysis import Cycle, link_figures
from collector.analyses.batches import batches, link_readings
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import Settings
from collector.model.snapshot import USUAL_REFRESH_S
from collector.store.cursors import Cursor
from collector.store.findings import K_FIELDS, FigureKind
from collector.store.store import Store

_LINK_KEPT_S = 86400.0  # Unheard for longer, a link loses its K window. Clients come and go sooner.
_CLIENT_KEPT_POLLS = 20


class FadingAnalysis:
    """The windows are not stored, and so neither is the cursor: a start refills them from the polls."""

    def __init__(self, store: Store, settings: Settings, site_facts: SiteFacts) -> None:
        self.cursor = Cursor(store.db)
        self._store = store
        self._window = settings.analysis.fading_window
        self._links = RollingFading(self._window)
        self._clients = RollingFading(self._window)

    def run(self, cycle: Cycle) -> None:
        ids = self.cursor.pending(cycle.last_id) if self.cursor.position else self._window_ids(cycle.last_id)
        self.cursor.move_to(cycle.last_id)  # At once: after a failure, a gap is better than readings counted twice.
        newest_s, interval_s = 0.0, 0.0
        for batch in batches(self._store.polls.read(ids)):
            if not cycle.advance():
                return
            self._links.add(link_readings(batch))
            self._clients.add(Readings.join([poll.client_readings() for poll in batch]))
            newest_s = batch[-1].record.time_s
            interval_s = max(interval_s, *(poll.record.interval_s for poll in batch))
            self._links.forget(newest_s - max(_LINK_KEPT_S, _CLIENT_KEPT_POLLS * interval_s))
            self._clients.forget(newest_s - _CLIENT_KEPT_POLLS * interval_s)
        trackers: dict[FigureKind, RollingFading] = {"fading": self._links, "client_fading": self._clients}
        for kind, tracker in trackers.items() if newest_s else ():
            table = tracker.estimates()
            ours = np.array([cycle.scope.has_ap(link.rx) for link in table.links], bool)
            self._store.findings.add_figures(kind, link_figures(newest_s, table, K_FIELDS, ours, cycle.scope))

    def _window_ids(self, last_id: int) -> list[int]:
        """The polls that refill the K windows at a start: more, where fast polls are mostly repeats."""
        polls, ids = self._store.polls, []
        for name in polls.controllers():
            for newest in polls.read(polls.newest(name)):
                repeats = (newest.record.refresh_s or USUAL_REFRESH_S) / newest.record.interval_s
                count = round(self._window * min(max(repeats, 1), 3))
                ids += polls.newest(name, count, last_id)
        return sorted(ids)
