"""Stored polls in pieces of bounded size, for the analyzers."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from analyzers.readings import ApInfo, ClientLevels, Readings, stacked
from collector.store.polls.encoding import PollData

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


def link_readings(polls: Sequence[PollData]) -> Readings:
    """The store numbers links alike in all polls, and the last to be read knows the most of them."""
    parts = [poll.readings() for poll in polls]
    return stacked(parts, parts[-1].links) if parts else Readings.join([])


def client_levels(polls: Sequence[PollData]) -> ClientLevels:
    parts = [poll.client_levels() for poll in polls]
    numbers: dict[tuple[str, str], int] = {}
    radio = [numbers.setdefault(part.radios[n], len(numbers)) for part in parts for n in part.radio.tolist()]
    columns = {name: np.concatenate([getattr(p, name) for p in parts]) for name in ("time_s", "median_dbm", "count")}
    return ClientLevels(radios=tuple(numbers), radio=np.array(radio, int), **columns)
