"""A simulated building: a plan, its habits, and the changes that happen to it."""

import math
import threading
from collections.abc import Iterable, Iterator

import numpy as np

from analyzers.readings import ApInfo, ClientLevels, Link, Readings
from analyzers.site.model import Site
from collector.simulator.air import Air, Paths
from collector.simulator.changes import Change, Conditions
from collector.simulator.crowd import Crowd
from collector.simulator.habits import Habits
from collector.simulator.plans import STOREY_M
from collector.simulator.propagation import distances_m, ways_round
from collector.simulator.view import ApView, ClientView, ControllerView, Heard, RadioView

#: 2026-03-07 00:00 UTC. On a Saturday, so that the first working day comes after the learning.
SATURDAY_S = 1772841600.0
_MODEL = "AIR-CAP3702I-E-K9"
_NOISE_DBM = -95
_BATCH_READINGS = 100_000


class Building:
    """Time only runs forward: asking for an earlier time gives the present. `changes` may be added to."""

    def __init__(
        self,
        site: Site,
        changes: Iterable[Change] = (),
        *,
        habits: Habits | None = None,
        start_s: float = SATURDAY_S,
        seed: int = 0,
    ) -> None:
        self.site, self.changes, self.start_s = site, list(changes), start_s
        self.habits = habits or Habits()
        self.bands = self.habits.bands
        self._macs = [ap.mac or ap.name for floor in site.floors for ap in floor.aps]
        self._now = Conditions(site)
        self._paths = self._find_paths()
        air_random, crowd_random, self._poll_random = np.random.default_rng(seed).spawn(3)
        self._airs = [Air(band, self._paths, self.habits, air_random) for band in self.habits.bands]
        self._crowd = Crowd(len(self._macs), self.habits, crowd_random)
        self._links = tuple(
            Link(self._macs[tx], self._macs[rx], air.band, slot, slot)
            for slot, air in enumerate(self._airs)
            for tx, rx in zip(air.sender.flat, air.listener.flat, strict=True)
        )
        self._radios = tuple((mac, air.band) for air in self._airs for mac in self._macs)
        self._progress: list[float] | None = None
        self._refresh = -1
        self._view: ControllerView | None = None
        self._lock = threading.Lock()

    def view(self, time_s: float) -> ControllerView:
        """What the controller knows at a Unix time. It is the same object until the next refresh."""
        with self._lock:
            self._advance(time_s)
            self._view = self._view or self._describe()
            return self._view

    def polls(
        self, until_s: float, interval_s: float | None = None, *, since_s: float = 0.0
    ) -> Iterator[tuple[Readings, ClientLevels]]:
        """Batches of what a collector would gather, with its gaps and partial polls, in time order.

        The times count from the building's start. The interval defaults to the refresh interval.
        """
        habits, random = self.habits, self._poll_random
        interval_s = interval_s or habits.refresh_s
        batch: list[dict[str, np.ndarray]] = []
        clients: list[tuple[float, np.ndarray]] = []
        gap_end_s = -math.inf
        for poll in range(math.ceil(since_s / interval_s), math.ceil(until_s / interval_s)):
            time_s = round(self.start_s + (poll + random.uniform(0.0, 0.05)) * interval_s, 3)
            if random.random() < interval_s / habits.gap_every_s:
                gap_end_s = time_s + habits.longest_gap_s * random.random() ** 2
            if time_s < gap_end_s:
                continue
            self._advance(time_s)
            if batch and (len(batch) * len(self._links) >= _BATCH_READINGS):
                yield self._join(batch, clients)
                batch, clients = [], []
            batch.append(self._poll(time_s, partial=random.random() < habits.partial_share))
            clients.append((time_s, np.where(self._now.off[:, None], np.nan, self._crowd.rssi_dbm)))
        if batch:
            yield self._join(batch, clients)

    def _advance(self, time_s: float) -> None:
        refresh = max(0, int((time_s - self.start_s) // self.habits.refresh_s))
        if refresh <= self._refresh:
            return
        since_last_s = (refresh - self._refresh) * self.habits.refresh_s
        self._refresh, self._view = refresh, None
        progress = [change.progress(refresh * self.habits.refresh_s) for change in self.changes]
        if progress != self._progress:
            self._apply(progress)
        for air in self._airs:
            air.refresh(time_s, since_last_s)
        if self.habits.clients_per_ap:
            self._crowd.refresh(time_s, since_last_s, self._now.client_gain_db)

    def _apply(self, progress: list[float]) -> None:
        points, self._now, self._progress = self._now.points, Conditions(self.site), progress
        for change, share in zip(self.changes, progress, strict=True):
            if share:
                change.apply(self._now, share)
        if not np.array_equal(points, self._now.points):
            self._paths = self._find_paths()
        for air in self._airs:
            air.set_conditions(self._now, self._paths)

    def _find_paths(self) -> Paths:
        storey = np.array([n for n, floor in enumerate(self.site.floors) for _ in floor.aps], float)
        route_m = distances_m(np.column_stack([self._now.points, storey * STOREY_M]))
        blocked = np.zeros(route_m.shape, bool)
        for n, floor in enumerate(self.site.floors):
            block = np.ix_(storey == n, storey == n)
            blocked[block], route_m[block] = ways_round(self._now.points[storey == n], floor.walls)
        return blocked, route_m, abs(storey[:, None] - storey)

    def _poll(self, time_s: float, partial: bool) -> dict[str, np.ndarray]:
        parts = []
        for slot, air in enumerate(self._airs):
            link = np.flatnonzero(air.listed)
            if partial:  # The walk broke off, so the later lists are missing and the last one is cut.
                link = link[: self._poll_random.integers(0, len(link) + 1)]
            tx, rx = air.sender.ravel()[link], link // air.sender.shape[1]
            parts.append(
                {
                    "link": link + slot * air.sender.size,
                    "rssi_dbm": air.rssi_dbm.ravel()[link],
                    "time_s": np.full(len(link), time_s),
                    "channel": air.channel[rx],
                    "tx_channel": air.channel[tx],
                    "tx_power_dbm": air.power_dbm[tx],
                    "partial": rx == rx[-1:] if partial else np.zeros(len(link), bool),
                }
            )
        return _stack(parts)

    def _join(
        self, polls: list[dict[str, np.ndarray]], clients: list[tuple[float, np.ndarray]]
    ) -> tuple[Readings, ClientLevels]:
        names = {mac: ApInfo(name, _MODEL) for mac, name in zip(self._macs, self._now.names, strict=True)}
        columns = _stack(polls)
        readings = Readings.of(self._links, columns.pop("link"), columns.pop("rssi_dbm"), aps=names, **columns)
        rssi_dbm = np.array([levels for _, levels in clients])
        slots = len(self._airs)
        count = self.habits.clients_per_ap // slots
        median_dbm = np.full((len(clients), len(self._radios)), np.nan)
        if count:
            median_dbm = np.hstack([np.median(rssi_dbm[..., slot::slots], axis=2) for slot in range(slots)])
        poll, radio = np.nonzero(np.isfinite(median_dbm))
        return readings, ClientLevels(
            radios=self._radios,
            radio=radio,
            time_s=np.array([time_s for time_s, _ in clients])[poll],
            median_dbm=median_dbm[poll, radio],
            count=np.full(len(poll), count),
        )

    def _describe(self) -> ControllerView:
        aps, clients = [], []
        for ap in np.flatnonzero(~self._now.off).tolist():
            mac = self._macs[ap]
            radios = tuple(self._describe_radio(ap, slot) for slot in range(len(self._airs)))
            aps.append(ApView(self._now.names[ap], mac, "06" + mac[2:], radios, _MODEL, str(self._now.floor[ap])))
            for n, level in enumerate(self._crowd.rssi_dbm[ap].astype(int).tolist()):
                client = f"0a{mac[2:-2]}{n:02x}"
                clients.append(ClientView(client, mac, n % len(radios), level, level - _NOISE_DBM))
        return ControllerView(tuple(aps), tuple(clients), neighbor_interval_s=math.ceil(self.habits.refresh_s))

    def _describe_radio(self, ap: int, slot: int) -> RadioView:
        air = self._airs[slot]
        senders, levels = air.sender[ap, air.listed[ap]], air.rssi_dbm[ap, air.listed[ap]].astype(int)
        heard = zip(senders.tolist(), air.channel[senders].tolist(), levels.tolist(), strict=True)
        return RadioView(
            slot,
            air.band,
            int(air.channel[ap]),
            power_levels_dbm=tuple(range(int(air.power_dbm[ap]), 1, -3)),
            noise_dbm=_NOISE_DBM,
            neighbors=tuple(Heard(self._macs[tx], slot, channel, rssi) for tx, channel, rssi in heard),
        )


def _stack(parts: list[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
