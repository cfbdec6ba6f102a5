"""A store that any release wrote opens whole, and the daemon carries on from it."""

import pytest

from collector.alerts.courier import couriers
from collector.config.settings import load_settings
from collector.store.database import FORMAT_VERSION
from collector.store.influx.client_series import ClientSeries
from collector.store.store import claimed
from tests.release.make_store import FAILED, POLLS, STORES, poll, run, unpack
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
        (described,) = store.alerts.described([alert], now_s)
        assert (described["kind"], described["aps"], described["note"]) == ("ap_shift", ["lifts"], "on my way")
        assert [silence.ap for silence in store.alerts.silences.active(now_s + 1)] == ["café"]
        assert [courier.backlog(now_s) for courier in couriers(settings, store.alerts)] == [1]

        # Only the stored baselines can know that the AP is back at its old level.
        run(store, settings, range(POLLS, POLLS + 40))
        (ended,) = store.alerts.recent(0)
        assert (ended.id, ended.details["ended"]) == (alert.id, "recovered")
