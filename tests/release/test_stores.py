"""A store that any release wrote opens whole, and the daemon carries on from it."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pytest

from collector.alerts.notifier import notifiers
from collector.config.settings import load_settings
from collector.influx.client_series import ClientSeries
from collector.render.serializers.alerts import status_json
from collector.store.database import FILE_NAME, FORMAT_VERSION, Database
from collector.store.store import claimed
from tests.release.make_store import FAILED, MACS, NAMES, PATTERN, POLLS, STORES, poll, run, unpack
from tests.support.polls import unordered


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_released_store(version, tmp_path):
    settings = load_settings(unpack(STORES / f"format-{version}.db.gz", tmp_path))
    with claimed(tmp_path) as store:
        found = [unordered(stored.snapshot()) for stored in store.polls.read(store.polls.between(0))]
        assert found == [unordered(poll(number)) for number in range(POLLS) if number != FAILED]
        assert store.polls.get(FAILED + 1).error == "no answer"
        assert store.client_key() == b"not a secret"
        assert poll(0).clients[0].mac in ClientSeries(store.db, 10, 86400)

        (fit,) = store.findings.latest_fits()
        assert (fit["floor"], fit["band"], fit["links"]) == ("1F", "5", 56)
        assert len(store.findings.fit_history(0)) == 1
        sizes = {kind: len(store.findings.latest_figures(kind).links) for kind in ("fading", "client_fading", "levels")}
        assert sizes == {"fading": 57, "client_fading": 1, "levels": 57}

        now_s = poll(POLLS).time_s
        (alert,) = store.alerts.firing()
        (described,) = map(status_json, store.alerts.statuses([alert], now_s))
        assert (described["kind"], described["aps"], described["note"]) == ("ap_shift", ["lifts"], "on my way")
        assert [silence.ap for silence in store.alerts.silences.active(now_s + 1)] == ["café"]
        assert [notifier.backlog(now_s) for notifier in notifiers(settings, store.alerts)] == [1]
        assert store.patterns.all() == ([(PATTERN, True)] if version > 1 else [])

        # Only the stored baselines can know that the AP is back at its old level.
        run(store, settings, range(POLLS, POLLS + 40))
        (ended,) = store.alerts.recent(0)
        assert (ended.id, ended.details["ended"]) == (alert.id, "recovered")
        assert store.names.history() == list(zip(MACS, NAMES, strict=True))


def test_a_channel_that_heard_of_an_alert_in_format_1_hears_again_only_when_it_grows(tmp_path):
    settings = load_settings(unpack(STORES / "format-1.db.gz", tmp_path))
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as old, old:
        old.execute("INSERT INTO outbox (channel, alert, told) SELECT channel.id, alert.id, 1 FROM channel, alert")
        old.execute("UPDATE channel SET cursor = 1")
    with claimed(tmp_path) as store:
        (notifier,), (alert,) = notifiers(settings, store.alerts), store.alerts.firing()
        assert (alert.evidence, notifier.backlog()) == ({}, 0)
        store.alerts.record([replace(alert, change_db=alert.change_db - 3)])
        assert notifier.backlog() == 1


def test_a_daemon_and_commands_may_all_open_an_old_store_at_once(tmp_path):
    unpack(STORES / "format-1.db.gz", tmp_path)
    with ThreadPoolExecutor(8) as pool:
        opened = list(pool.map(Database, [tmp_path] * 8))
    assert [db.query("PRAGMA user_version") for db in opened] == [[(FORMAT_VERSION,)]] * 8
    for db in opened:
        db.close()
