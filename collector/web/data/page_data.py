"""All that the pages, the API and the report read, kept until the store has something newer."""

import time
from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np

from analyzers.arrays import Bools
from analyzers.drift.alert import Alert
from analyzers.site import Layout
from collector.config.alerts import SEVERITIES
from collector.config.settings import Settings
from collector.model.health import Health
from collector.render.serializers.alerts import pattern_json, status_json
from collector.store.findings import Fits
from collector.store.store import Store
from collector.web.data.aps import ApEntry
from collector.web.data.history import History, Selection, Series
from collector.web.data.maps.sheets import Atlas, Sheet
from collector.web.data.network import Network

_RETIRED_AFTER_S = 3600.0  # For a controller that is in the store but not in the config.
_FITS_READ = 1500


class PageData:
    """Not thread-safe."""

    def __init__(self, settings: Settings, store: Store, layout: Layout | None, health: Health | None) -> None:
        """`health` is None outside the daemon."""
        self.settings = settings
        self.store = store
        self.layout = layout
        self.health = health
        self.now_s = time.time()
        self._history = History(store.polls)
        self._atlas = Atlas(layout)
        self._seen = (-1, -1)
        self.network: Network  #: From the first `refresh`.
        self._fits: Fits | None = None

    def refresh(self) -> None:
        """Once per request, so that all of a page shows the same moment."""
        self.now_s = time.time()
        findings = self.store.findings
        newest = (self.store.polls.last_id(), max(findings.after(self._seen[1], -1), default=self._seen[1]))
        if newest == self._seen:
            return
        polls = self.store.polls.latest()
        ours = {controller.name for controller in self.settings.controllers}
        since_s = max((poll.record.time_s for poll in polls), default=0) - _RETIRED_AFTER_S
        polls = [poll for poll in polls if poll.record.controller in ours or poll.record.time_s > since_s]
        fresh_s = 2 * max([self.settings.drift.hold, *(poll.record.interval_s for poll in polls)])
        layout = self.layout and self.layout.following(self.store.names.history())
        self.network = Network(polls, findings, layout, fresh_s, self.store.names.successors())
        self._fits, self._seen = None, newest

    @property
    def analyzes(self) -> bool:
        """Outside the daemon, a collector is known by polls that no analysis followed."""
        return self.health.role != "collector" if self.health else self._seen[0] == 0 or self._seen[1] > 0

    def sheets(self) -> list[Sheet]:
        return self._atlas.sheets(self.network)

    def fits(self) -> Fits | None:
        self._fits = self._fits or self.store.findings.latest_fits_with_points()
        return self._fits if self.layout else None

    def fit_history(self, since_s: float) -> list[tuple[float, dict[str, Any]]]:
        """Times and fits, oldest first. The more groups a building has, the fewer analyses are read."""
        findings, latest = self.store.findings, self.fits()
        groups = len(latest.document["fits"]) if latest else 0
        most = int(np.clip(_FITS_READ // max(groups, 1), 10, 200))
        return [(each.time_s, fit) for each in findings.fit_history(since_s, most) for fit in each.document["fits"]]

    def series(self, links: Bools, cuts_s: list[float], clients_of: ApEntry | None = None) -> Series:
        """Of these links of the network, and any other that has joined the same APs or those they replaced."""
        network = self.network
        ends = zip(network.tx[links].tolist(), network.rx[links].tolist(), strict=True)
        ids = [(ap.id, *ap.replaces) for ap in network.aps]
        pairs = frozenset(pair for tx, rx in ends for pair in product(ids[tx], ids[rx]))
        listeners = [network.aps[number] for number in np.unique(network.rx[links]).tolist()]
        controllers = {ap.controller for ap in (*listeners, clients_of) if ap}
        if None in controllers:  # An AP that has left could have been on any.
            controllers.update(self.store.polls.controllers())
        heirs = frozenset((old, ap.id) for ap in network.aps for old in ap.replaces)
        selection = Selection(pairs, clients_of.id if clients_of else None, heirs)
        return self._history.series(selection, controllers, cuts_s)

    def alerts(self, since_s: float = float("inf")) -> list[Alert]:
        """Those that fire, gravest first; then those resolved since `since_s`, latest first."""

        def rank(alert: Alert) -> tuple[float, ...]:
            if alert.resolved_s is not None:
                return (1, -alert.resolved_s)
            return (0, -SEVERITIES.index(alert.severity), -alert.fired_s)

        return sorted(self.store.alerts.recent(since_s), key=rank)

    def described(self, alerts: Iterable[Alert]) -> list[dict[str, Any]]:
        return [status_json(status) for status in self.store.alerts.statuses(alerts, self.now_s)]

    def patterns(self) -> list[dict[str, Any]]:
        return [pattern_json(*stored) for stored in self.store.patterns.all()]

    def blamed(self, alert: Alert) -> dict[str, ApEntry]:
        """The APs that an alert names, by the names that they had then."""
        ids = dict(zip(alert.aps, alert.details.get("ap_ids", ()), strict=False))
        find = self.network.find
        return {name: ap for name in alert.aps if (ap := find(ids.get(name, name)) or find(name))}


def group_of(fit: dict[str, Any]) -> tuple[str, str, str]:
    return fit["floor"] or "", fit["band"] or "", fit["class"]
