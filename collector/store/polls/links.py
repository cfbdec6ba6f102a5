"""One number for each link, the same in every poll, on every controller and after a restart."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from sys import intern

import numpy as np

from analyzers.arrays import Ints
from analyzers.readings import Link
from collector.store.database import Database
from collector.store.polls.roster import Roster


class LinkNumbers:
    """A link keeps its number while any stored poll has a reading of it. After that the number may pass to a new
    link, so that the list follows the size of the network and not its age.

    Only a process that adds polls saves numbers. What any other gives out holds for its own life.
    Threads may share it.
    """

    def __init__(self, db: Database) -> None:
        self._db = db
        self._lock = threading.Lock()
        self._loaded_at: int | None = None  # The newest poll's id when the table was read.
        self._links: tuple[Link, ...] = ()
        self._numbers: dict[Link, int] = {}
        self._last_poll: Ints = np.zeros(0, np.int64)  # For each number, a poll no older than its last reading.
        self._oldest_poll = 0
        self._reuses = 0
        self._unsaved: set[int] = set()

    def of(self, roster: Roster, rows: Ints, poll_id: int) -> tuple[tuple[Link, ...], Ints]:
        """Every link by its number, and the numbers of the links in these rows of a poll's roster."""
        with self._lock:
            poll_id = max(poll_id, self._load())
            reuses, known = roster.numbered
            known = known if reuses == self._reuses else known[:0]
            if (short := len(roster.links) - len(known)) > 0:
                known = np.append(known, np.full(short, -1, np.int32))
            self._touch(known[rows[known[rows] >= 0]], poll_id)
            reuses = self._reuses
            if len(missing := np.unique(rows[known[rows] < 0])):
                known[missing] = self._look_up([roster.links[row] for row in missing.tolist()], poll_id)
            roster.numbered = reuses, known
            return self._links, known[rows]

    def release(self, oldest_poll_id: int) -> None:
        """The polls before this one are gone."""
        self._oldest_poll = oldest_poll_id

    @contextmanager
    def saving(self) -> Iterator[sqlite3.Connection]:
        """A transaction that ends by saving the new numbers. If it fails, they wait for the next."""
        with self._db.transaction() as connection:
            yield connection
            with self._lock:
                rows = [(number, *self._links[number]) for number in sorted(self._unsaved)]
            connection.executemany("INSERT OR REPLACE INTO link VALUES (?, ?, ?, ?, ?, ?)", rows)
        with self._lock:
            self._unsaved.difference_update(row[0] for row in rows if self._links[row[0]] == row[1:])

    def _load(self) -> int:
        if self._loaded_at is None:
            rows = self._db.query("SELECT tx, rx, band, tx_slot, rx_slot FROM link ORDER BY number")
            self._links = tuple(Link(intern(tx), intern(rx), intern(band), *slots) for tx, rx, band, *slots in rows)
            self._numbers = {link: number for number, link in enumerate(self._links)}
            self._loaded_at = self._db.query("SELECT coalesce(max(id), 0) FROM polls")[0][0]
            self._last_poll = np.full(len(rows), self._loaded_at, np.int64)
        return self._loaded_at

    def _touch(self, numbers: Ints, poll_id: int) -> None:
        self._last_poll[numbers] = np.maximum(self._last_poll[numbers], poll_id)

    def _look_up(self, links: Sequence[Link], poll_id: int) -> list[int]:
        numbers = self._numbers
        self._touch(np.array([numbers[link] for link in links if link in numbers], int), poll_id)
        if new := [link for link in links if link not in numbers]:
            table = list(self._links)
            free = np.flatnonzero(self._last_poll < min(self._oldest_poll, poll_id))[: len(new)].tolist()
            for number, link in zip(free, new, strict=False):
                del numbers[table[number]]
                table[number] = link
            table += new[len(free) :]
            taken = [*free, *range(len(self._links), len(table))]
            numbers.update(zip(new, taken, strict=True))
            self._last_poll = np.pad(self._last_poll, (0, len(table) - len(self._links)))
            self._last_poll[taken] = poll_id
            self._links = tuple(table)
            self._reuses += bool(free)
            self._unsaved.update(taken)
        return [numbers[link] for link in links]
