"""Path loss: fits each floor's models to the newest polls."""

from analyzers.pathloss import fit_path_loss
from collector.analyses.analysis import Cycle
from collector.analyses.batches import link_readings
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import Settings
from collector.render.serializers.fits import fits_json
from collector.store.cursors import Cursor
from collector.store.store import Store


class PathLossAnalysis:
    """The cursor is not stored, so each start fits again: the site file may have changed."""

    def __init__(self, store: Store, settings: Settings, site_facts: SiteFacts) -> None:
        self.cursor = Cursor(store.db)
        self._store = store
        self._count = settings.analysis.fit_polls
        self._options = site_facts.options

    def run(self, cycle: Cycle) -> None:
        polls, count = self._store.polls, self._count
        if cycle.layout is None:
            return
        # Only controllers that are still being polled: a fit says how the building is now.
        recent = [polls.newest(name, count, cycle.last_id) for name in polls.controllers()]
        if max((ids[-1] for ids in recent if ids), default=0) <= self.cursor.position:
            return
        found = list(polls.read(sorted(n for ids in recent for n in ids)))
        newest_s = max((poll.record.time_s for poll in found), default=0.0)
        fresh = [p for p in found if newest_s - p.record.time_s <= 2 * count * max(p.record.interval_s, 60)]
        outcomes = fit_path_loss(link_readings(fresh), cycle.layout, self._options)
        ours = [outcome for outcome in outcomes if cycle.scope.has_floor(getattr(outcome, "floor", None))]
        self._store.findings.add_fits(newest_s, fits_json(ours), fits_json(ours, points=True))
        self.cursor.move_to(cycle.last_id)
