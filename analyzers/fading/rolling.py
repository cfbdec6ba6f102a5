"""K over each link's latest readings, for a process that runs for months."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analyzers.arrays import Bools, Floats, Ints
from analyzers.fading.series import RaggedSeries
from analyzers.fading.stale import NeighborLists, listeners
from analyzers.fading.table import MIN_SAMPLES, FadingTable, blank_columns, fill, measure
from analyzers.readings import Link, Readings, added_links

_CHUNK_SAMPLES = 2**21
_NO_LINKS: tuple[tuple[Link, ...], Ints, Ints] = ((), np.zeros(0, np.intp), np.zeros(0, np.intp))


class RollingFading:
    """Keeps the last `window` fresh readings of every link, at a byte each while they are whole dB.

    Stale repeats are not kept. A link's window starts again when its channel or transmit power changes.
    Not safe for use by two threads at once.
    """

    def __init__(self, window: int = 1000) -> None:
        if window < MIN_SAMPLES:
            raise ValueError(f"the window must hold at least {MIN_SAMPLES} readings")
        self._window = window
        self._rows: dict[Link, int] = {}
        self._known = _NO_LINKS  # The last batch's links, with their rows and listeners.
        self._listeners: dict[tuple[str, str, int], int] = {}
        self._ring: NDArray[Any] = np.zeros((0, window), np.int8)
        self._written = np.zeros(0, np.int64)  # Since the window last started.
        self._last_s = np.zeros(0)
        self._last_dbm = np.zeros(0)
        self._channel = np.zeros(0)
        self._power_dbm = np.zeros(0)
        self._repeats = np.zeros(0)  # Equal readings, in the polls that were proven fresh.
        self._proven = np.zeros(0)
        self._scratch = np.zeros(0, np.intp)

    def add(self, readings: Readings) -> None:
        """Take in one poll or many. Batches must come in time order."""
        if not (finite := np.isfinite(readings.rssi_dbm)).all():
            readings = readings.take(finite)
        if not len(readings):
            return
        if (readings.time_s[1:] < readings.time_s[:-1]).any():
            readings = readings.take(np.argsort(readings.time_s, kind="stable"))
        row_of, listener_of = self._look_up(readings)
        borders = np.flatnonzero(readings.time_s[1:] != readings.time_s[:-1]) + 1
        for start, end in pairwise([0, *borders.tolist(), len(readings)]):
            poll = readings.take(slice(start, end))
            link = poll.link.astype(np.intp)
            rows, heard_in = row_of[link], listener_of[link]
            self._scratch[rows] = place = np.arange(len(rows))
            if (self._scratch[rows] == place).all():
                self._add_poll(poll, rows, heard_in)
            else:
                for turn in _turns(rows):
                    self._add_poll(poll.take(turn), rows[turn], heard_in[turn])

    def forget(self, before_s: float) -> None:
        """Drop the links that have not been heard since this Unix time, and give back their memory."""
        kept = np.flatnonzero(~(self._last_s < before_s))
        if len(kept) == len(self._rows):
            return
        links = list(self._rows)
        self._rows = {links[old]: new for new, old in enumerate(kept.tolist())}
        self._known, self._listeners = _NO_LINKS, {}
        for array, _ in self._arrays():
            for start in range(0, len(kept), 1024):  # Rows only move down, so no second ring is needed.
                part = kept[start : start + 1024]
                array[start : start + len(part)] = array[part]
        self._resize()

    def estimates(self) -> FadingTable:
        """The fading of every link that has a reading, over its window. `FadingTable` gives the equations."""
        heard = np.flatnonzero(self._written)
        columns = blank_columns(len(heard))
        size = max(1, _CHUNK_SAMPLES // self._window)
        for start in range(0, len(heard), size):
            fill(columns, slice(start, start + size), measure(self._series(heard[start : start + size])))
        links = list(self._rows)
        return FadingTable(links=tuple(links[row] for row in heard.tolist()), **columns)

    def _series(self, rows: Ints) -> RaggedSeries:
        written = self._written[rows]
        oldest = np.where(written > self._window, written % self._window, 0)
        turns = sliding_window_view(np.tile(self._ring[rows], 2), self._window, axis=1)
        index = np.arange(len(rows))
        return RaggedSeries(turns[index, oldest].ravel(), index * self._window, np.minimum(written, self._window))

    def _look_up(self, readings: Readings) -> tuple[Ints, Ints]:
        """Each link's row and listener. A link gets its row with its first reading."""
        links = readings.links
        before, row_of, listener_of = self._known
        if (added := added_links(before, links)) is None:
            added, row_of, listener_of, self._listeners = links, row_of[:0], listener_of[:0], {}
        if added:
            row_of = np.append(row_of, [self._rows.get(link, -1) for link in added])
            listener_of = np.append(listener_of, listeners(added, self._listeners))
        self._known = links, row_of, listener_of
        if (row_of < 0).any():
            heard = np.zeros(len(links), bool)
            heard[readings.link] = True
            new = np.flatnonzero(heard & (row_of < 0))
            row_of[new] = [self._rows.setdefault(links[index], len(self._rows)) for index in new.tolist()]
            self._resize()
        return row_of, listener_of

    def _arrays(self) -> list[tuple[NDArray[Any], float]]:
        """Everything that has a row per link, with what a new row holds."""
        unknown = (self._last_dbm, self._channel, self._power_dbm)
        counted = (self._ring, self._written, self._repeats, self._proven, self._scratch)
        return [(self._last_s, -np.inf), *((a, np.nan) for a in unknown), *((a, 0) for a in counted)]

    def _resize(self) -> None:
        for array, blank in self._arrays():
            before = len(array)
            array.resize((len(self._rows), *array.shape[1:]), refcheck=False)  # In place: no second copy.
            array[before:] = blank

    def _add_poll(self, poll: Readings, rows: Ints, heard_in: Ints) -> None:
        """`poll` has one time, and no link twice."""
        rssi_dbm = poll.rssi_dbm
        same = rssi_dbm == self._last_dbm[rows]
        self._last_dbm[rows], self._last_s[rows] = rssi_dbm, poll.time_s
        self._restart_if_changed(rows, poll.channel, poll.channel > 0, self._channel)
        self._restart_if_changed(rows, poll.tx_power_dbm, ~np.isnan(poll.tx_power_dbm), self._power_dbm)

        lists = NeighborLists(same, heard_in)
        self._proven[rows] += lists.proven_fresh
        self._repeats[rows[np.flatnonzero(lists.proven_fresh & same)]] += 1
        if len(lists.suspects):
            suspects = rows[lists.suspects]
            stale = lists.stale(self._repeats[suspects], self._proven[suspects])
            rows, rssi_dbm = np.delete(rows, stale), np.delete(rssi_dbm, stale)

        if self._ring.dtype == np.int8 and (np.clip(rssi_dbm, -128, 127).astype(np.int8) != rssi_dbm).any():
            self._ring = self._ring.astype(np.float32)
        written = self._written[rows]
        # The remainder by way of //, which NumPy does several times as fast as %.
        cells = (rows - written // self._window) * self._window + written
        self._ring.reshape(-1)[cells] = rssi_dbm.astype(self._ring.dtype)
        self._written[rows] = written + 1

    def _restart_if_changed(self, rows: Ints, setting: Floats | Ints, known: Bools, stored: Floats) -> None:
        differs = np.flatnonzero(known & (setting != stored[rows]))
        changed = rows[differs]
        self._written[changed[~np.isnan(stored[changed])]] = 0
        stored[changed] = setting[differs]


def _turns(rows: Ints) -> list[Ints]:
    """Indices of every row's first appearance, of every second appearance, and so on."""
    order = np.argsort(rows, kind="stable")
    turn = np.arange(len(rows)) - np.searchsorted(rows[order], rows[order])
    return np.split(order[np.argsort(turn, kind="stable")], np.cumsum(np.bincount(turn))[:-1])
