"""The analyze job: runs each analysis on the polls that are new to it, so history costs nothing."""

from collector.analyses.analysis import Cycle
from collector.analyses.registry import ANALYSES
from collector.analyses.scope import Scope
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import Settings
from collector.daemon import memory
from collector.daemon.intake import PollIntake
from collector.daemon.scheduler import Job
from collector.store.store import Store


class Analyst:
    def __init__(
        self, store: Store, intake: PollIntake, settings: Settings, site_facts: SiteFacts, *, shared: bool
    ) -> None:
        """`shared`: the polls come from InfluxDB, and some are other analyzers' to report on."""
        self._store = store
        self._intake = intake
        self._layout = site_facts.layout
        self._own = {controller.name for controller in settings.controllers} if shared else None
        self._analyses = [make(store, settings, site_facts) for make in ANALYSES]
        memory.size_heap(len(settings.controllers))

    def __call__(self, job: Job) -> None:
        last_id, until_s = self._intake.settled()
        layout = self._layout and self._layout.following(self._store.names.history())
        cycle = Cycle(
            last_id=last_id,
            until_s=until_s if self._own is None else None,
            scope=Scope(self._own, self._intake.fleet, layout),
            layout=layout,
            advance=job.advance,
        )
        failures = []
        for analysis in self._analyses:
            try:
                if job.advance():
                    analysis.run(cycle)
            except Exception as error:  # One analysis that fails must not cost the others.
                failures.append(error)
            memory.give_back()
        if failures:
            raise failures[0]
