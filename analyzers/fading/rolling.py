"""K over each link's latest readings, for a process that runs for months."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analyzers.arrays import Bools, Floats, Ints
from analyzers.fading.series import Series
from analyzers.fading.stale import list_numbers, listeners, stale_readings
from analyzers.fading.table import MIN_SAMPLES, FadingTable, blank_columns, fill, measure
from analyzers.readings import Link, Readings

_CHUNK_READINGS = 2**17
_CHUNK_SAMPLES = 2**21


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
        self._known: tuple[tuple[Link, ...], Ints, Ints] | None = None  # The last batch's links, looked up.
        self._ring: NDArray[Any] = np.zeros((0, window), np.int8)
        self._written = np.zeros(0, np.int64)  # Since the window last started.
        self._last_s = np.zeros(0)
        self._last_dbm = np.zeros(0)
        self._channel = np.zeros(0)
        self._power_dbm = np.zeros(0)
        self._tally = np.zeros((0, 2))

    def add(self, readings: Readings) -> None:
        """Take in one poll or many. Batches must come in time order."""
        if not len(readings):
            return
        if (readings.time_s[1:] < readings.time_s[:-1]).any():
            readings = readings.take(np.argsort(readings.time_s, kind="stable"))
        row_of, listener_of = self._look_up(readings.links)
        start = 0
        while start < len(readings):
            end = min(start + max(_CHUNK_READINGS, 4 * len(row_of)), len(readings))
            ahead_s = readings.time_s[end - 1 : end + _CHUNK_READINGS]
            end += int(np.argmax(ahead_s[1:] != ahead_s[0])) if len(ahead_s) > 1 else 0  # Keep lists whole.
            chunk = readings.take(slice(start, end))
            if not (finite := np.isfinite(chunk.rssi_dbm)).all():
                chunk = chunk.take(finite)
            if len(chunk):
                self._add(chunk, row_of, listener_of)
            start = end

    def forget(self, before_s: float) -> None:
        """Drop the links that have not been heard since this time, and give back their memory."""
        kept = np.flatnonzero(~(self._last_s < before_s))
        if len(kept) == len(self._rows):
            return
        links = list(self._rows)
        self._rows = {links[old]: new for new, old in enumerate(kept.tolist())}
        self._known = None
        for array, _ in self._arrays():
            for start in range(0, len(kept), 1024):  # Rows only move down, so no second ring is needed.
                part = kept[start : start + 1024]
                array[start : start + len(part)] = array[part]
        self._resize()

    def estimates(self) -> FadingTable:
        """The fading of every link that has a reading."""
        heard = np.flatnonzero(self._written)
        columns = blank_columns(len(heard))
        size = max(1, _CHUNK_SAMPLES // self._window)
        for start in range(0, len(heard), size):
            fill(columns, slice(start, start + size), measure(self._series(heard[start : start + size])))
        links = list(self._rows)
        return FadingTable(links=tuple(links[row] for row in heard.tolist()), **columns)

    def _series(self, rows: Ints) -> Series:
        written = self._written[rows]
        oldest = np.where(written > self._window, written % self._window, 0)
        turns = sliding_window_view(np.tile(self._ring[rows], 2), self._window, axis=1)
        index = np.arange(len(rows))
        return Series(turns[index, oldest].ravel(), index * self._window, np.minimum(written, self._window))

    def _look_up(self, links: tuple[Link, ...]) -> tuple[Ints, Ints]:
        if self._known is None or (self._known[0] is not links and self._known[0] != links):
            rows = np.array([self._rows.setdefault(link, len(self._rows)) for link in links], np.intp)
            self._known = links, rows, listeners(links)
            self._resize()
        return self._known[1:]

    def _arrays(self) -> list[tuple[NDArray[Any], float]]:
        """Everything that has a row per link, with what a new row holds."""
        unknown = (self._last_dbm, self._channel, self._power_dbm)
        counted = (self._ring, self._written, self._tally)
        return [(self._last_s, -np.inf), *((a, np.nan) for a in unknown), *((a, 0) for a in counted)]

    def _resize(self) -> None:
        for array, blank in self._arrays():
            before = len(array)
            array.resize((len(self._rows), *array.shape[1:]), refcheck=False)  # In place: no second copy.
            array[before:] = blank

    def _add(self, chunk: Readings, row_of: Ints, listener_of: Ints) -> None:
        # NumPy sorts 16-bit keys in linear time.
        order = np.argsort(
            chunk.link.astype(np.uint16) if len(row_of) <= 2**16 else chunk.link, kind="stable"
        )
        link, rssi_dbm = chunk.link[order].astype(np.intp), chunk.rssi_dbm[order]
        first = np.flatnonzero(np.diff(link, prepend=-1))
        last = np.append(first[1:], len(link)) - 1
        rows = row_of[link[first]]

        same = rssi_dbm == _previous(rssi_dbm, first, self._last_dbm[rows])
        tally = self._tally[row_of]
        stale = stale_readings(same, link, list_numbers(listener_of[chunk.link], chunk.time_s)[order], tally)
        self._tally[rows] = tally[link[first]]
        self._last_dbm[rows], self._last_s[rows] = rssi_dbm[last], chunk.time_s[order[last]]

        since = first.copy()  # Each link's first reading on its present channel and power.
        for setting, stored, unknown in (
            (chunk.channel, self._channel, chunk.channel == 0),
            (chunk.tx_power_dbm, self._power_dbm, np.isnan(chunk.tx_power_dbm)),
        ):
            if ((setting != stored[row_of][chunk.link]) & ~unknown).any():
                known = np.flatnonzero(~unknown[order])
                changed = known[_changes(setting[order[known]], row_of[link[known]], stored)]
                whose = np.searchsorted(first, changed, side="right") - 1
                np.maximum.at(since, whose, changed)
                self._written[rows[whose]] = 0
        self._write(rows, rssi_dbm, ~stale, since, last)

    def _write(self, rows: Ints, rssi_dbm: Floats, fresh: Bools, since: Ints, last: Ints) -> None:
        """Append to each row its fresh readings from `since` to `last`."""
        if self._ring.dtype == np.int8 and (np.clip(rssi_dbm, -128, 127).astype(np.int8) != rssi_dbm).any():
            self._ring = self._ring.astype(np.float32)
        if not fresh.all():
            before = np.concatenate([[0], np.cumsum(fresh)])
            rssi_dbm, since, last = rssi_dbm[fresh], before[since], before[last + 1] - 1
        written = self._written[rows] + last + 1 - since
        count = np.minimum(last + 1 - since, self._window)
        ends = np.cumsum(count)
        back = np.repeat(ends, count) - np.arange(ends[-1])  # 1 for a link's newest reading.
        column = np.repeat(written % self._window, count) - back
        column += self._window * (column < 0)
        cells = np.repeat(rows * self._window, count) + column
        self._ring.reshape(-1)[cells] = rssi_dbm[np.repeat(last + 1, count) - back]
        self._written[rows] = written


def _previous(values: Floats, first: Ints, stored: Floats) -> Floats:
    """Each value's predecessor on its own link, for values sorted by link."""
    previous = np.roll(values, 1)
    previous[first] = stored
    return previous


def _changes(setting: Floats | Ints, row: Ints, stored: Floats) -> Bools:
    """Where a setting differs from the one before it on its link. Leaves the latest in `stored`."""
    first = np.flatnonzero(np.diff(row, prepend=-1))
    previous = _previous(setting.astype(float), first, stored[row[first]])
    stored[row[first]] = setting[np.append(first[1:], len(row)) - 1]
    return (setting != previous) & ~np.isnan(previous)
