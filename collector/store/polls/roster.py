"""Rows for the APs, radios, links and clients of one controller, so that a poll's blobs hold only small integers.

The rows do not leave the store: a link is known outside by its number in `LinkNumbers`.
"""

from collections.abc import Iterable, Sequence
from itertools import islice
from sys import intern
from typing import Any, Generic, TypeVar

import numpy as np

from analyzers.arrays import Ints
from analyzers.readings import Link
from collector.model.snapshot import Ap

Entry = TypeVar("Entry")


class Register(Generic[Entry]):
    """Entries numbered in the order that they were first seen."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self._numbers: dict[Entry, int] = {}

    def numbers(self, entries: Iterable[Entry]) -> Ints:
        """The number of each entry. New ones are added."""
        known = self._numbers
        numbers = [known.setdefault(entry, len(known)) for entry in entries]
        added = islice(reversed(known), len(known) - len(self.entries))  # From the end, to pass over none.
        self.entries += reversed(list(added))
        return np.array(numbers, np.int32)


class Roster:
    """Only ever grows. When most of it has gone out of use, the controller's next poll begins a new one."""

    def __init__(self) -> None:
        self.aps: Register[Ap] = Register()
        self.radios: Register[tuple[str, int]] = Register()  #: MAC and slot; -1 for an unknown slot.
        self.clients: Register[str] = Register()
        self._link_rows: dict[tuple[str, str, str, int, int], int] = {}  # Only a writer fills it.
        self._saved = [0, 0, 0, 0]
        self.links: tuple[Link, ...] = ()
        self.listener: Ints = np.empty(0, np.int32)  #: Each link's two radios.
        self.sender: Ints = np.empty(0, np.int32)
        #: For `LinkNumbers`: how often it had reused numbers, and each link's number as of then, or -1.
        self.numbered: tuple[int, Ints] = (0, np.empty(0, np.int32))

    def __len__(self) -> int:
        return sum(map(len, self._entries()))

    def link_rows(self, links: Iterable[tuple[str, str, str, int, int]]) -> Ints:
        """`links` are plain tuples in the order of Link's fields. New ones are added."""
        known, numbers, new = self._link_rows, [], []
        for link in links:
            if (number := known.get(link)) is None:
                new.append(Link._make(link))
                number = known[new[-1]] = len(known)
            numbers.append(number)
        self._add_links(new)
        return np.array(numbers, np.int32)

    def take_additions(self) -> list[Sequence[Any]]:
        """What was added since the last call: APs, radios, clients and links."""
        additions = [entries[saved:] for entries, saved in zip(self._entries(), self._saved, strict=True)]
        self._saved = list(map(len, self._entries()))
        return additions

    def extend(self, additions: list[list[Any]]) -> None:
        """For a reader: replay what `take_additions` gave, after its trip through JSON."""
        aps, radios, clients, links = additions
        self.aps.numbers(Ap(*ap) for ap in aps)
        self.radios.numbers((mac, slot) for mac, slot in radios)
        self.clients.numbers(clients)
        self._add_links([Link(intern(tx), intern(rx), intern(band), *slots) for tx, rx, band, *slots in links])

    def _add_links(self, new: list[Link]) -> None:
        if new:
            self.listener = np.append(self.listener, self.radios.numbers((n.rx, n.rx_slot) for n in new))
            self.sender = np.append(self.sender, self.radios.numbers((n.tx, n.tx_slot) for n in new))
            self.links += tuple(new)

    def _entries(self) -> tuple[Sequence[Any], ...]:
        return self.aps.entries, self.radios.entries, self.clients.entries, self.links
