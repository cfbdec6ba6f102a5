"""Cuts readings into bins on a fixed grid, so that how they were batched makes no difference."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from analyzers.readings import ClientLevels, Readings, added_links, stacked

#: Readings held back for a sender that is behind. Beyond this its readings are treated as late.
MOST_WAITING = 5_000_000
_LAST_TIME_S = 2.5e11  # Later years have five digits, and no date.
_LATE_UPDATES = 3
_READINGS_PER_BIN = 20  # Of one link. More would be repeats, and would only take memory.
CLIENT_COLUMNS = ("radio", "time_s", "median_dbm", "count")
NO_CLIENTS = ClientLevels(
    radios=(), radio=np.zeros(0, int), time_s=np.zeros(0), median_dbm=np.zeros(0), count=np.zeros(0, int)
)


@dataclass(frozen=True, eq=False)
class Bin:
    start_s: float
    end_s: float
    readings: Readings  #: In time order.
    clients: ClientLevels


class Intake:
    def __init__(self, bin_s: float) -> None:
        self._bin_s = bin_s
        self.waiting = Readings.of((), [], [])
        self.waiting_clients = NO_CLIENTS
        self.closed_s = -1.0  #: The start of the last bin given out.
        self.late_s: list[float] = []  #: The first and the latest times of updates that were wholly late.

    def bins(self, readings: Readings, clients: ClientLevels, until_s: float | None) -> Iterator[Bin]:
        """Take these in, and give out each bin that has readings and ends by `until_s`."""
        sound = np.isfinite(readings.rssi_dbm) & (readings.time_s >= 0) & (readings.time_s < _LAST_TIME_S)
        readings = readings if sound.all() else readings.take(sound)
        if len(readings):
            self._follow_clock(float(readings.time_s.max()))
        if until_s is None:
            until_s = float(readings.time_s.max(initial=0))
        waiting = _followed(self.waiting, readings) if len(readings) else self.waiting
        if (np.diff(waiting.time_s) < 0).any():
            waiting = waiting.take(np.argsort(waiting.time_s, kind="stable"))
        waiting = _thinned(waiting, self._bin_s / _READINGS_PER_BIN)
        clients = _joined(self.waiting_clients, clients)
        if len(waiting) > MOST_WAITING:
            until_s = max(until_s, waiting.time_s[-MOST_WAITING])

        numbers, client_numbers = (
            np.floor(waiting.time_s / self._bin_s),
            np.floor(clients.time_s / self._bin_s),
        )
        first = np.searchsorted(numbers, self._last_closed(), "right")
        while first < len(numbers) and (number := float(numbers[first])) + 1 <= until_s / self._bin_s:
            end = np.searchsorted(numbers, number, "right")
            own_clients = slice(*np.searchsorted(client_numbers, [number, number + 1]))
            self.closed_s = number * self._bin_s
            yield Bin(
                self.closed_s,
                self.closed_s + self._bin_s,
                waiting.take(slice(first, end)),
                _picked(clients, own_clients),
            )
            first = end
        self.waiting = waiting.take(np.arange(first, len(waiting)))
        still_open = client_numbers > max(self._last_closed(), until_s / self._bin_s - 1)
        self.waiting_clients = _picked(clients, still_open)

    def _last_closed(self) -> int:
        return round(self.closed_s / self._bin_s) if self.closed_s >= 0 else -1

    def _follow_clock(self, newest_s: float) -> None:
        """Late readings are dropped. When nothing else comes for a while, the clock has been set back."""
        if math.floor(newest_s / self._bin_s) > self._last_closed():
            self.late_s = []
            return
        first_s = self.late_s[0] if self.late_s else math.inf
        self.late_s = [first_s, *self.late_s[1:][-_LATE_UPDATES:], newest_s] if first_s < newest_s else [newest_s]
        if len(self.late_s) >= _LATE_UPDATES and newest_s - first_s >= self._bin_s:
            self.closed_s, self.late_s = (math.floor(newest_s / self._bin_s) - 1) * self._bin_s, []
            self.waiting, self.waiting_clients = Readings.of((), [], []), NO_CLIENTS


def _followed(earlier: Readings, later: Readings) -> Readings:
    """Both, in one. A stream only adds to its `links`, and they then need not be looked up again."""
    if not len(earlier):
        return later
    if added_links(earlier.links, later.links) is not None:
        return stacked([earlier, later], later.links)
    # The empty part puts the stream's links first, so that the next batch can take the quick way again.
    return Readings.join([later.take(slice(0)), trimmed(earlier), later])


def _thinned(readings: Readings, step_s: float) -> Readings:
    """Each link's first reading in every step of a fixed grid. `readings` are in time order."""
    time_s = readings.time_s
    firsts = np.flatnonzero(np.diff(time_s, prepend=-1.0))
    steps, place, times = np.unique(np.floor(time_s[firsts] / step_s), return_index=True, return_counts=True)
    if len(steps) == len(firsts):
        return readings
    bounds = np.append(firsts[place], len(time_s))
    step = np.repeat(np.arange(len(steps)), np.diff(bounds))
    crowded = np.flatnonzero((times > 1)[step])
    _, first, same = np.unique(
        step[crowded] * len(readings.links) + readings.link[crowded], return_index=True, return_inverse=True
    )
    kept = np.ones(len(time_s), bool)
    kept[crowded] = time_s[crowded] == time_s[crowded[first]][same]
    return readings if kept.all() else readings.take(kept)


def trimmed(readings: Readings) -> Readings:
    """The same readings, without the links and names that they do not use."""
    used, link = np.unique(readings.link, return_inverse=True)
    links = tuple(readings.links[number] for number in used.tolist())
    ids = {link.tx for link in links} | {link.rx for link in links}
    aps = {ap: info for ap, info in readings.aps.items() if ap in ids}
    return replace(readings, links=links, link=link.astype(np.int32), aps=aps)


def _picked(clients: ClientLevels, rows: np.ndarray | slice) -> ClientLevels:
    return replace(clients, **{name: getattr(clients, name)[rows] for name in CLIENT_COLUMNS})


def _joined(earlier: ClientLevels, later: ClientLevels) -> ClientLevels:
    """The sound rows of both, in time order."""
    radios = {earlier.radios[radio]: 0 for radio in np.unique(earlier.radio).tolist()}
    numbers = {radio: number for number, radio in enumerate(radios | dict.fromkeys(later.radios))}
    parts = [
        replace(part, radio=np.array([numbers.get(radio, 0) for radio in part.radios], int)[part.radio])
        for part in (earlier, later)
    ]
    columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in CLIENT_COLUMNS}
    both = ClientLevels(radios=tuple(numbers), **columns)
    sound = np.flatnonzero(np.isfinite(both.median_dbm + both.time_s))
    return _picked(both, sound[np.argsort(both.time_s[sound], kind="stable")])
