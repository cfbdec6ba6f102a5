"""Polls go into the store and come out the same."""

import math
import sqlite3
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analyzers.readings import Link
from collector.model.clients import with_identity
from collector.model.errors import InputError, RfdriftError
from collector.model.fleet import Fleet
from collector.sources.cisco import mac_aliases
from collector.store.database import FORMAT_VERSION
from collector.store.findings import LinkFigures
from collector.store.polls.record import PollRecord
from collector.store.store import Store, claimed
from tests.support.polls import add, rows, snapshots, steady, unordered


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path, create=True) as store:
        yield store


@settings(max_examples=25)
@given(st.lists(snapshots(), max_size=4))
def test_any_polls_read_back_whole(tmp_path_factory, polls):
    folder, fleet, written = tmp_path_factory.mktemp("store"), Fleet(mac_aliases), []
    with Store(folder, create=True) as store:
        for time_s, poll in enumerate(polls):
            fleet.learn(poll)
            written.append(fleet.resolve(replace(poll, time_s=time_s)))
            add(store, written[-1])
    with Store(folder) as store:
        for stored, poll in zip(store.polls.read(store.polls.between(0)), written, strict=True):
            assert unordered(stored.snapshot()) == unordered(poll)
            assert rows(stored.readings()) == rows(poll.readings())


def test_a_poll_is_all_or_nothing(store):
    add(store, steady(1))
    grown = steady(2, names=("a", "b", "c", "d"))
    with pytest.raises(KeyError), store.polls.adding(PollRecord.of(grown, 180), grown):
        raise KeyError
    assert store.polls.last_id() == 1
    add(store, grown)
    assert unordered(store.polls.latest()[0].snapshot()) == unordered(grown)


def test_clients_that_rotate_do_not_grow_the_store_for_ever(store):
    for n in range(60):
        add(store, steady(n, clients=[f"{n}-{c}" for c in range(100)]))
    assert store.polls.prune(55, math.inf, math.inf) == 55
    assert store.db.query("SELECT count(*) FROM rosters")[0][0] <= 20
    assert [poll.snapshot().clients[0].mac for poll in store.polls.read(store.polls.between(0))] == [
        f"{n}-0" for n in range(55, 60)
    ]


def test_polling_goes_on_after_everything_was_pruned(store):
    add(store, steady(1))
    store.polls.prune(math.inf, math.inf, math.inf)
    add(store, steady(2))
    assert unordered(store.polls.latest()[0].snapshot()) == unordered(steady(2))


@pytest.mark.parametrize(("identity", "links"), [("hash", 2), ("plain", 2), ("none", 0)])
def test_client_identity(store, identity, links):
    macs = ("02:11:22:33:44:55", "02:11:22:33:44:56")
    add(store, with_identity(steady(1, clients=macs), identity, b"key"))
    (poll,) = store.polls.latest()
    assert len(poll.client_readings()) == links
    assert ({client.mac for client in poll.snapshot().clients} == set(macs)) == (identity == "plain")
    levels = poll.client_levels()
    assert (levels.median_dbm.tolist(), levels.count.tolist()) == ([-61], [2])


def test_the_client_hash_depends_on_the_key():
    assert len({with_identity(steady(1), "hash", key).clients[0].mac for key in (b"a", b"a", b"b")}) == 2


def test_figures_and_detector_state_read_back(store):
    links = [Link("a", "b", "5", 1, 0), Link("naïve", "a")]
    store.findings.add_figures(
        "fading", LinkFigures(7.0, links, {"k": np.array([3.5, np.nan])}, {"a": "A"}, {"b": "w"})
    )
    found = store.findings.latest_figures("fading")
    assert (found.time_s, found.links, found.names, found.controllers) == (7.0, links, {"a": "A"}, {"b": "w"})
    np.testing.assert_array_equal(found.columns["k"], [3.5, np.nan])
    state = {"grid": np.eye(3, dtype=np.float16), "word": np.array("x"), "none": np.zeros((0, 4))}
    store.findings.save_detector(state)
    np.testing.assert_equal(store.findings.detector_state(), state)


def test_one_damaged_poll_costs_no_other(store, caplog):
    for n in range(3):
        add(store, steady(n))
    with store.db.transaction() as connection:
        connection.execute("UPDATE polls SET links = substr(links, 1, 20) WHERE id = 2")
    assert [poll.record.time_s for poll in store.polls.read([1, 2, 3])] == [0, 2]
    assert "damaged" in caplog.text


def test_second_daemon_is_refused(tmp_path):
    with claimed(tmp_path), pytest.raises(RfdriftError, match="already running"), claimed(tmp_path):
        pass
    with claimed(tmp_path) as store:
        assert store.polls.last_id() == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [(f"user_version = {FORMAT_VERSION + 1}", "newer rfdrift"), ("application_id = 5", "another program")],
)
def test_store_that_is_not_ours_to_read_is_left_untouched(tmp_path, change, message):
    with claimed(tmp_path) as store:
        add(store, steady(1))
    connection = sqlite3.connect(tmp_path / "rfdrift.db")
    connection.execute(f"PRAGMA {change}")
    connection.close()
    before = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(InputError, match=message), claimed(tmp_path):
        pass
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize("offset", [0, 4096 * 3])
def test_damaged_store_is_set_aside_and_never_overwritten(tmp_path, offset):
    damaged = []
    for _ in range(2):
        with claimed(tmp_path) as store:
            assert store.polls.last_id() == 0
            add(store, steady(1))
        with (tmp_path / "rfdrift.db").open("r+b") as file:
            file.seek(offset)
            file.write(b"\x55" * 8192)
        damaged.append((tmp_path / "rfdrift.db").read_bytes())
    with claimed(tmp_path):
        assert [(tmp_path / f"rfdrift.db.damaged-{n}").read_bytes() for n in (1, 2)] == damaged
