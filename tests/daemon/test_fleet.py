"""Several controllers: the order in which an analyzer takes their polls, and whose news each thing is."""

import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from analyzers.drift import Alert, Detector
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import Settings
from collector.daemon.intake import PollIntake
from collector.daemon.jobs import analyze, fetch
from collector.influx import reading
from collector.influx.client import InfluxError
from collector.model.health import Health
from collector.store.polls.record import PollRecord
from collector.store.store import Store
from tests.support.polls import steady

JOB = SimpleNamespace(advance=lambda: True)
START_S = int(time.time()) - 3000
SETTINGS = Settings(controllers=[{"name": "a", "interval": "10s"}, {"name": "b", "interval": "10s"}])


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path, create=True) as store:
        yield store


class Analyzer:
    """A Fetcher with a clock that we move, and a list in place of InfluxDB."""

    def __init__(self, store, monkeypatch):
        self.now_s, self.away, self.arrived, self.store = 0, False, [], store
        monkeypatch.setattr(fetch, "time", SimpleNamespace(monotonic=lambda: 1000 + self.now_s, time=time.time))
        monkeypatch.setattr(reading, "poll_records", self._records)
        monkeypatch.setattr(reading, "newest_good_polls", lambda *_: {})
        monkeypatch.setattr(reading, "snapshots", lambda _, records: {r.time_s: self._poll(r) for r in records})
        intake = PollIntake(store, Health(), "ab", alerting=True)
        self._fetcher = fetch.Fetcher(None, store, intake, SETTINGS.controllers, 3600)

    def _poll(self, record):
        return steady(record.time_s, record.controller, first=10 * (record.controller == "b"))

    def _records(self, _, controller, after_s, until_s):
        if self.away:
            raise InfluxError("away")
        return [record for record in self.arrived if record.controller == controller and record.time_s > after_s]

    def arrive(self, controller, *times_s):
        self.arrived += [PollRecord.of(steady(START_S + time_s, controller), 10) for time_s in times_s]

    def look(self, now_s, away=False):
        self.now_s, self.away = now_s, away
        if away:
            with pytest.raises(InfluxError):
                self._fetcher(JOB)
        else:
            self._fetcher(JOB)

    def taken(self):
        polls = self.store.polls.read(self.store.polls.after(0, -1))
        return [(poll.record.controller, poll.record.time_s - START_S) for poll in polls]


def test_backlogs_that_arrive_unevenly_after_an_outage_are_taken_in_time_order(store, monkeypatch):
    analyzer = Analyzer(store, monkeypatch)
    for now_s in range(5, 200, 5):
        analyzer.look(now_s, away=True)
    analyzer.arrive("a", 0, 10, 20)
    analyzer.look(200)
    assert analyzer.taken() == []
    analyzer.arrive("b", 1, 11, 21)
    analyzer.look(210)
    assert analyzer.taken() == [("a", 0), ("b", 1), ("a", 10), ("b", 11), ("a", 20)]


def test_a_dead_collector_holds_up_no_other_even_when_influxdb_stumbles(store, monkeypatch, caplog):
    analyzer = Analyzer(store, monkeypatch)
    for now_s in range(0, 100, 2):
        analyzer.arrive("a", *[now_s] * (now_s % 10 == 0))
        analyzer.look(now_s, away=now_s % 20 == 4)
    assert analyzer.taken() == [("a", time_s) for time_s in range(0, 100, 10)]
    assert [alert.details["controller"] for alert in store.alerts.firing()] == ["b"]
    analyzer.arrive("b", 1, 11)
    analyzer.look(100)
    assert analyzer.taken()[-2:] == [("b", 1), ("b", 11)]
    assert (store.alerts.firing(), caplog.text.count("come after later ones")) == ([], 1)


def feed(intake, *snapshots):
    for snapshot in snapshots:
        intake.add_now(PollRecord.of(snapshot, 10), snapshot)


def empty(controller):
    return steady(0, controller, names=(), clients=())


def test_a_controller_that_loses_all_its_aps_is_one_alert_until_they_turn_up(store):
    feed(PollIntake(store, Health(), "ab", alerting=True), steady(0, "a"), *[empty("a"), empty("b")] * 3)
    restarted = PollIntake(store, Health(), "ab", alerting=True)
    feed(restarted, *[empty("a")] * 4)
    (alert,) = store.alerts.firing()
    assert (alert.details["controller"], "3 APs are gone" in alert.summary) == ("a", True)
    feed(restarted, steady(0, "b"), empty("a"))
    assert [each.state for each in store.alerts.recent(0)] == ["resolved"]


def test_an_alert_stays_with_its_analyzer_when_its_ap_fails_over(store, monkeypatch):
    ours = Settings(controllers=[{"name": "b"}])
    mac = steady(0).aps[0].mac
    alert = Alert(
        id="01", kind="ap_shift", started_s=1, fired_s=2, summary="", aps=("ap-0",), details={"ap_ids": [mac]}
    )
    news = [[alert], [replace(alert, change_db=-3), replace(alert, resolved_s=3), replace(alert, id="02")]]
    monkeypatch.setattr(Detector, "update", lambda *_: news.pop(0))
    intake = PollIntake(store, Health(), "b", alerting=True)
    for controller in "ab":
        feed(intake, steady(0, controller))
        analyze.Analyst(store, intake, ours, SiteFacts(ours), shared=True)(JOB)
    assert [each.id for each in store.alerts.recent(0)] == ["02"]
