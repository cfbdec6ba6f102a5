"""What is deleted, and what must outlive `retention`."""

import time

import pytest

from collector.config.settings import Settings
from collector.daemon.jobs.prune import prune
from collector.model.health import Health
from collector.store.cursors import ANALYZED_POLLS, SHIPPED_POLLS
from collector.store.store import Store
from tests.support.polls import add, steady

DAY_S = 86400


@pytest.fixture
def store(tmp_path, monkeypatch):
    """Has run for ten days, with a poll at the end of each, all analyzed."""
    ran_s = 0
    monkeypatch.setattr(Store, "ran_s", lambda _: ran_s)
    with Store(tmp_path, create=True) as store:
        for day in range(1, 11):
            ran_s = day * DAY_S
            add(store, steady(time.time() - (10 - day) * DAY_S))
        store.db.put(ANALYZED_POLLS, 10)
        yield store


def kept(store, health=None, **config):
    prune(store, Settings(controllers=[{"name": "wlc"}], retention="2.5d", **config), health or Health())
    return store.polls.between(0)


def test_old_polls_go(store):
    assert kept(store) == [8, 9, 10]


def test_polls_not_yet_analyzed_stay(store):
    store.db.put(ANALYZED_POLLS, 4)
    assert kept(store) == [5, 6, 7, 8, 9, 10]
    assert kept(store, Health("collector")) == [8, 9, 10]


def test_outage_longer_than_retention_loses_nothing_until_max_backlog(store, caplog):
    influx, health = {"url": "http://127.0.0.1:1", "database": "x"}, Health()
    store.db.put(SHIPPED_POLLS, 2)
    assert (kept(store, health, influxdb=influx), health.dropped_polls) == (list(range(3, 11)), 0)
    assert (kept(store, health, influxdb=influx | {"max_backlog": "5.5d"}), health.dropped_polls) == (
        [5, 6, 7, 8, 9, 10],
        2,
    )
    assert "max_backlog" in caplog.text


def test_clock_that_steps_a_year_ahead_deletes_nothing_early(store, monkeypatch):
    ahead_s = time.time() + 365 * DAY_S
    monkeypatch.setattr(time, "time", lambda: ahead_s)
    assert kept(store) == [8, 9, 10]
