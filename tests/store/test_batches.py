"""Stored polls reach the analyzers whole, in pieces whose cost grows only as the fleet does."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analyzers import Readings
from collector.analyses.batches import batches, link_readings
from collector.store.polls.record import PollRecord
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
def test_a_batch_gives_the_readings_of_a_plain_join(tmp_path_factory, groups):
    with Store(tmp_path_factory.mktemp("store"), create=True) as store:
        for time_s, group in enumerate(groups):
            cursor = store.polls.last_id()
            for snapshot in group:
                add(store, replace(snapshot, time_s=time_s))
            polls = list(store.polls.read(store.polls.after(cursor, -1)))
            assert rows(link_readings(polls)) == rows(Readings.join([poll.readings() for poll in polls]))


def numbered(store):
    readings = store.polls.get(store.polls.last_id()).readings()
    return {readings.links[number]: number for number in readings.link.tolist()}


def test_a_link_keeps_its_number_through_a_fail_over_a_failed_write_and_a_restart(tmp_path):
    with Store(tmp_path, create=True) as store:
        lost = steady(0, first=50)
        with pytest.raises(OSError, match="disk"), store.polls.adding(PollRecord.of(lost, 180), lost):
            raise OSError("the disk is full")
        add(store, steady(1, "east", first=10))
        add(store, steady(2, "west"))
        before = numbered(store)
    with Store(tmp_path) as store:
        add(store, steady(3, "east", names=("ap-0", "ap-1", "ap-2", "ap-3")))
        after = numbered(store)
    assert before.items() < after.items()
    with Store(tmp_path) as reader:
        assert numbered(reader) == after


def test_numbers_are_used_again_once_their_polls_are_pruned(tmp_path):
    names, lists = [f"ap-{n}" for n in range(20)], []
    with Store(tmp_path, create=True) as store:
        for turn in range(40):
            # One controller's APs change at each poll. The other's come back after their numbers have gone.
            added = steady(turn, names=names, first=20 * turn + 9), steady(turn, "other", first=3 * (turn % 12 > 5))
            for snapshot in added:
                add(store, snapshot)
            polls = list(store.polls.read(store.polls.between(turn)))
            readings = link_readings(polls)
            assert rows(readings) == rows(Readings.join([each.readings() for each in added]))
            lists.append(readings.links)
            store.polls.prune(turn - 2, math.inf, math.inf)
        numbers = numbered(store)
    assert lists[2][: len(lists[1])] == lists[1]
    assert max(map(len, lists)) <= 5 * 20 * 19
    with Store(tmp_path) as reader:
        assert numbered(reader) == numbers
