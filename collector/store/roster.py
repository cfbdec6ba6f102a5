"""Numbers for the APs, radios, links and clients of one controller, so that a poll stores no names."""

import sys
from collections.abc import Iterable
from typing import Any, Generic, TypeVar

import numpy as np

from analyzers.arrays import Ints
from analyzers.readings import Link
from collector.snapshot import Ap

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
        if len(known) > len(self.entries):
            self.entries = list(known)
        return np.array(numbers, np.int32)


class Roster:
    """Only ever grows. When most of it has gone out of use, the controller's next poll begins a new one."""

    def __init__(self) -> None:
        self.aps: Register[Ap] = Register()
        self.radios: Register[tuple[str, int]] = Register()  #: MAC and slot; -1 for an unknown slot.
        self.clients: Register[str] = Register()
        self._links: Register[tuple[str, str, str, int, int]] = Register()
        self._saved = [0, 0, 0, 0]
        self.links: tuple[Link, ...] = ()
        self.listener: Ints = np.empty(0, np.int32)  #: Each link's two radios.
        self.sender: Ints = np.empty(0, np.int32)

    def __len__(self) -> int:
        return sum(len(register.entries) for register in self._registers())

    def link_numbers(self, links: Iterable[tuple[str, str, str, int, int]]) -> Ints:
        """`links` are plain tuples in the order of Link's fields."""
        numbers = self._links.numbers(links)
        if new := [Link._make(link) for link in self._links.entries[len(self.links) :]]:
            self.listener = np.append(self.listener, self.radios.numbers((n.rx, n.rx_slot) for n in new))
            self.sender = np.append(self.sender, self.radios.numbers((n.tx, n.tx_slot) for n in new))
            self.links += tuple(new)
        return numbers

    def take_additions(self) -> list[list[Any]]:
        """What was added since the last call: APs, radios, clients and links."""
        registers = self._registers()
        additions = [register.entries[saved:] for register, saved in zip(registers, self._saved, strict=True)]
        self._saved = [len(register.entries) for register in registers]
        return additions

    def extend(self, additions: list[list[Any]]) -> None:
        """Replay what `take_additions` gave, after its trip through JSON."""
        aps, radios, clients, links = additions
        self.aps.numbers(Ap(*ap) for ap in aps)
        self.radios.numbers((mac, slot) for mac, slot in radios)
        self.clients.numbers(clients)
        one = sys.intern
        self.link_numbers((one(tx), one(rx), one(band), tx_slot, rx_slot) for tx, rx, band, tx_slot, rx_slot in links)

    def _registers(self) -> tuple[Register[Any], ...]:
        return self.aps, self.radios, self.clients, self._links
