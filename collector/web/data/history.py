"""A few links' readings over time. However long the time, a bounded number of polls is read."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analyzers.arrays import Bools, Floats
from analyzers.readings import Link, added_links
from collector.store.polls.encoding import PollData
from collector.store.polls.table import Polls

MOST_POLLS = 480  #: Per controller and chart.
_PROBES = 3  # Polls of each other controller that are searched for APs which were once its own.
_SELECTIONS_KEPT = 4
_FIGURES = {"rssi_dbm": "i1", "channel": "i2", "tx_power_dbm": "f4"}
_ROW = np.dtype([("link", "i4"), *_FIGURES.items()])


class Selection(NamedTuple):
    pairs: frozenset[tuple[str, str]]  #: (sender, listener) ids
    clients_of: str | None = None  #: An AP's id.
    successors: frozenset[tuple[str, str]] = frozenset()  #: (old, new) ids. The old one's links count as the new one's.


@dataclass(frozen=True, eq=False)
class Series:
    """Matrices of links x times. NaN is not heard. A time that is not `polled` marks an outage."""

    time_s: Floats
    polled: Bools
    links: list[Link]
    rssi_dbm: Floats
    channel: Floats
    tx_power_dbm: Floats
    clients_dbm: dict[str, Floats]  #: The median client, by band.
    thinned: bool


class _Extract(NamedTuple):
    controller: str
    time_s: float
    interval_s: float
    rows: NDArray[Any]
    clients_dbm: dict[str, float]


class _Extracts:
    """What each poll had of one selection, so that a page that refreshes reads only the new polls."""

    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        self.links: dict[Link, int] = {}
        self.by_poll: dict[int, _Extract] = {}
        self._stored: Sequence[Link] = ()  # The store's links, and each one's row here or -1.
        self._rows = np.zeros(0, int)

    def get(self, polls: Polls, poll_id: int) -> _Extract | None:
        if poll_id not in self.by_poll and isinstance(poll := polls.get(poll_id), PollData):
            self.by_poll[poll_id] = self._extract(poll)
        return self.by_poll.get(poll_id)

    def keep(self, poll_ids: Collection[int]) -> None:
        self.by_poll = {n: extract for n, extract in self.by_poll.items() if n in poll_ids}

    def _extract(self, poll: PollData) -> _Extract:
        readings, (pairs, served_by, successors) = poll.readings(), self.selection
        if (added := added_links(self._stored, readings.links)) is None:
            added, self._rows = readings.links, self._rows[:0]
        if added:
            known, heir = self.links, dict(successors)
            more = [
                known.setdefault(Link(heir.get(n.tx, n.tx), heir.get(n.rx, n.rx), *n[2:]), len(known))
                if n[:2] in pairs
                else -1
                for n in added
            ]
            self._stored, self._rows = readings.links, np.append(self._rows, more)
        link = self._rows[readings.link]
        chosen = np.flatnonzero(link >= 0)
        # A replaced AP lingers in the lists at its last level, so its successor's reading comes later and wins.
        if successors:
            replaced = {old for old, _ in successors}
            current = [replaced.isdisjoint(readings.links[number][:2]) for number in readings.link[chosen].tolist()]
            chosen = chosen[np.argsort(current, kind="stable")]
        rows = np.empty(len(chosen), _ROW)
        rows["link"] = link[chosen]
        for name in _FIGURES:
            rows[name] = getattr(readings, name)[chosen]
        clients_dbm = {}
        if served_by is not None:
            levels = poll.client_levels()
            medians = zip(levels.radios, levels.median_dbm.tolist(), strict=True)
            clients_dbm = {band: dbm for (ap, band), dbm in medians if ap == served_by}
        record = poll.record
        return _Extract(record.controller, record.time_s, record.interval_s, rows, clients_dbm)


class History:
    """Not thread-safe."""

    def __init__(self, polls: Polls) -> None:
        self._polls = polls
        self._kept: dict[Selection, _Extracts] = {}

    def series(self, selection: Selection, controllers: Collection[str | None], cuts_s: list[float]) -> Series:
        """From the first of `cuts_s` to the last. Each span between two gets an equal share of the polls.

        `controllers` have the listeners now.
        """
        extracts = self._kept[selection] = self._kept.pop(selection, _Extracts(selection))
        while len(self._kept) > _SELECTIONS_KEPT:
            del self._kept[next(iter(self._kept))]
        found: list[tuple[_Extract, int]] = []
        used: set[int] = set()
        for controller in self._polls.controllers():
            spans = [self._polls.between(*span, controller) for span in pairwise(cuts_s)]
            place = {n: at for at, n in enumerate(dict.fromkeys(n for span in spans for n in span))}
            if controller not in controllers:
                used.update(probes := thin(list(place), _PROBES))
                if not any((e := extracts.get(self._polls, n)) and len(e.rows) for n in probes):
                    continue
            chosen = sorted({n for span in spans for n in thin(span, MOST_POLLS // len(spans))}, key=place.__getitem__)
            used.update(chosen)
            for poll_id, stride in zip(chosen, np.diff([0, *map(place.get, chosen)]).tolist(), strict=True):
                if extract := extracts.get(self._polls, poll_id):
                    found.append((extract, stride))
        extracts.keep(used)
        return _series(sorted(found, key=lambda each: each[0].time_s), list(extracts.links))


def thin(ids: list[int], most: int) -> list[int]:
    """At most `most`, with the last. The choice follows from the ids, so it stays as the range slides on."""
    if len(ids) <= most:
        return ids
    width = 2 ** math.ceil(math.log2((max(ids) - min(ids) + 1) / max(most - 2, 1)))
    firsts = {poll_id // width: poll_id for poll_id in reversed(ids)}
    kept = {*firsts.values(), ids[-1]}
    return [poll_id for poll_id in ids if poll_id in kept]


def _series(found: list[tuple[_Extract, int]], links: list[Link]) -> Series:
    """A column is one round of polls, in which each controller and each link appears once."""
    time_s: list[float] = []
    columns, in_round = [], set[str | int]()
    for extract, stride in found:
        if time_s and extract.time_s - time_s[-1] > (2 * stride + 3) * extract.interval_s:
            time_s.append((time_s[-1] + extract.time_s) / 2)
            in_round.clear()
        members = {extract.controller, *extract.rows["link"].tolist()}
        if not in_round or members & in_round:
            time_s.append(extract.time_s)
            in_round.clear()
        in_round |= members
        columns.append(len(time_s) - 1)
    matrices = {name: np.full((len(links), len(time_s)), np.nan) for name in _FIGURES}
    clients_dbm: dict[str, Floats] = {}
    for (extract, _), column in zip(found, columns, strict=True):
        for name, matrix in matrices.items():
            matrix[extract.rows["link"], column] = extract.rows[name]
        for band, level_dbm in extract.clients_dbm.items():
            clients_dbm.setdefault(band, np.full(len(time_s), np.nan))[column] = level_dbm
    heard = np.flatnonzero(np.isfinite(matrices["rssi_dbm"]).any(axis=1)).tolist()
    heard.sort(key=links.__getitem__)
    return Series(
        time_s=np.array(time_s),
        polled=np.isin(np.arange(len(time_s)), columns),
        links=[links[row] for row in heard],
        clients_dbm=dict(sorted(clients_dbm.items())),
        thinned=any(stride > 1 for _, stride in found),
        **{name: matrix[heard] for name, matrix in matrices.items()},
    )
