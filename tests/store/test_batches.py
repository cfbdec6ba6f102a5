"""Stored polls reach the analyzers whole, in pieces whose cost grows only as the fleet does."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analyzers import Readings
from collector.analyses.batches import LinkStream, batches
from collector.store.store import Store
from tests.support.polls import add, rows, snapshots, steady


@pytest.mark.parametrize("controllers", [1, 3, 10, 40])
def test_a_larger_fleet_makes_larger_batches_and_not_more(controllers):
    records = [SimpleNamespace(controller=n, links=24_000, clients=7_000) for n in range(controllers)]
    polls = [SimpleNamespace(record=record, ap_info={}) for record in records * 20]
    found = list(batches(polls))
    assert [poll for batch in found for poll in batch] == polls
    assert [len(batch) for batch in found] == [2 * controllers] * 10


@settings(max_examples=25)
@given(st.lists(st.lists(snapshots(), min_size=1, max_size=3), max_size=3))
def test_a_stream_gives_the_readings_of_a_plain_join(tmp_path_factory, groups):
    stream = LinkStream()
    with Store(tmp_path_factory.mktemp("store"), create=True) as store:
        for time_s, group in enumerate(groups):
            cursor = store.polls.last_id()
            for snapshot in group:
                add(store, replace(snapshot, time_s=time_s))
            polls = list(store.polls.read(store.polls.after(cursor, -1)))
            assert rows(stream.readings(polls)) == rows(Readings.join([poll.readings() for poll in polls]))


def test_a_stream_keeps_its_numbers_until_most_links_are_gone(tmp_path):
    stream, names, lists = LinkStream(), [f"ap-{n}" for n in range(20)], []
    with Store(tmp_path, create=True) as store:
        for turn in range(40):
            add(store, steady(turn, names=names, first=20 * turn))
            poll = store.polls.get(store.polls.last_id())
            readings = stream.readings([poll])
            assert rows(readings) == rows(poll.readings())
            lists.append(readings.links)
    assert lists[2][: len(lists[1])] == lists[1]
    assert max(map(len, lists)) <= 12 * 20 * 19
