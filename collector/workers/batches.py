"""Stored polls in pieces of bounded size, for the analyzers."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from analyzers.readings import ClientLevels
from collector.store.poll_layout import PollData

_READINGS_AT_ONCE = 60_000
_POLLS_AT_ONCE = 500


def batches(polls: Iterable[PollData]) -> Iterator[list[PollData]]:
    batch: list[PollData] = []
    readings = 0
    for poll in polls:
        batch.append(poll)
        readings += poll.record.links + poll.record.clients
        if readings >= _READINGS_AT_ONCE or len(batch) >= _POLLS_AT_ONCE:
            yield batch
            batch, readings = [], 0
    if batch:
        yield batch


def client_levels(polls: Sequence[PollData]) -> ClientLevels:
    parts = [poll.client_levels() for poll in polls]
    numbers: dict[tuple[str, str], int] = {}
    radio = [numbers.setdefault(part.radios[n], len(numbers)) for part in parts for n in part.radio.tolist()]
    columns = {name: np.concatenate([getattr(p, name) for p in parts]) for name in ("time_s", "median_dbm", "count")}
    return ClientLevels(radios=tuple(numbers), radio=np.array(radio, int), **columns)
