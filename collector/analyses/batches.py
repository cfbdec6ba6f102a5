"""Stored polls in pieces of bounded size, for the analyzers."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from analyzers.arrays import Ints
from analyzers.readings import ApInfo, ClientLevels, Link, Readings, added_links, stacked
from collector.store.polls.encoding import PollData
from collector.store.polls.roster import Register

_READINGS_AT_ONCE = 60_000
_ROUNDS_AT_ONCE = 2  # A round is a poll of each controller.
_POLLS_AT_ONCE = 500


def batches(polls: Iterable[PollData]) -> Iterator[list[PollData]]:
    """Taking in a batch costs a pass over all controllers' links, so a batch grows with the fleet.

    A batch has one name for each AP, so it ends where an AP is renamed.
    """
    batch: list[PollData] = []
    sizes: dict[str, int] = {}
    aps: dict[str, ApInfo] = {}
    readings = 0
    for poll in polls:
        if batch and any(aps.get(ap, info).name != info.name for ap, info in poll.ap_info.items()):
            yield batch
            batch, readings = [], 0
        aps |= poll.ap_info
        batch.append(poll)
        sizes[poll.record.controller] = size = poll.record.links + poll.record.clients
        readings += size
        if readings >= max(_READINGS_AT_ONCE, _ROUNDS_AT_ONCE * sum(sizes.values())) or len(batch) >= _POLLS_AT_ONCE:
            yield batch
            batch, readings = [], 0
    if batch:
        yield batch


class LinkStream:
    """Joins polls under one list of links that only grows, so that the analyzers look up each link once."""

    def __init__(self) -> None:
        self._register: Register[Link] = Register()
        self._links: tuple[Link, ...] = ()
        self._numbered: dict[str, tuple[Sequence[Link], Ints]] = {}  # By controller: its links, and their numbers.

    def readings(self, polls: Sequence[PollData]) -> Readings:
        if len(self._links) > 2 * sum(len(links) for links, _ in self._numbered.values()):
            self._register, self._links, self._numbered = Register(), (), {}  # Most of it has gone out of use.
        parts = [self._renumbered(poll.record.controller, poll.readings()) for poll in polls]
        self._links += tuple(self._register.entries[len(self._links) :])
        return stacked(parts, self._links)

    def _renumbered(self, controller: str, readings: Readings) -> Readings:
        before, numbers = self._numbered.get(controller, ((), np.zeros(0, np.int32)))
        if (added := added_links(before, readings.links)) is None:
            added, numbers = readings.links, numbers[:0]
        numbers = np.append(numbers, self._register.numbers(added))
        self._numbered[controller] = readings.links, numbers
        return replace(readings, link=numbers[readings.link])


def client_levels(polls: Sequence[PollData]) -> ClientLevels:
    parts = [poll.client_levels() for poll in polls]
    numbers: dict[tuple[str, str], int] = {}
    radio = [numbers.setdefault(part.radios[n], len(numbers)) for part in parts for n in part.radio.tolist()]
    columns = {name: np.concatenate([getattr(p, name) for p in parts]) for name in ("time_s", "median_dbm", "count")}
    return ClientLevels(radios=tuple(numbers), radio=np.array(radio, int), **columns)
