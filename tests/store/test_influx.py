"""Shipping and reading back: against a real 1.6 server, and a stand-in for what 2.x and 3 do differently."""

import itertools
import json
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.rigs.influx import Influxd
from collector.analyses.site_facts import SiteFacts
from collector.config.influxdb import InfluxSettings
from collector.config.settings import Settings
from collector.daemon.jobs.ship import Shipper
from collector.influx import reading
from collector.influx.client import Influx, InfluxError
from collector.influx.client_series import ClientSeries
from collector.influx.series import poll_line
from collector.model.fleet import Fleet
from collector.model.health import Health
from collector.sources.cisco import mac_aliases
from collector.store.polls.record import PollRecord
from collector.store.store import Store
from tests.support.polls import add, snapshots, steady, unordered

JOB = SimpleNamespace(advance=lambda: True)
NOW_S = int(time.time())
_DATABASES = itertools.count()


@pytest.fixture(scope="module")
def influxd(tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("influxd")) as server:
        yield server


class Shipping:
    def __init__(self, folder, url, most_clients=100, **keys):
        self.database = f"test {next(_DATABASES)}"
        keys = keys or {"database": self.database}
        self.influx, self.health = Influx(InfluxSettings(url=url, **keys)), Health()
        self.store = Store(folder, create=True)
        self._most_clients = most_clients
        self.restart()

    def restart(self):
        facts = SiteFacts(Settings(controllers=[{"name": "wlc"}]))
        clients = ClientSeries(self.store.db, self._most_clients, 1000)
        self._shipper = Shipper(self.store, self.influx, self.health, facts, clients, polls=True)

    def ship(self, *polls):
        for poll in polls:
            add(self.store, poll)
        self._shipper(JOB)


def test_points_have_the_interface_s_tags_and_fields(influxd, tmp_path):
    shipping = Shipping(tmp_path, influxd.url)
    shipping.ship(steady(NOW_S))
    (link,) = influxd.query("SELECT * FROM rf_link WHERE rx = 'ap-0' AND tx = 'ap-1' GROUP BY *", shipping.database)
    assert link == {
        "controller": "wlc",
        "rx": "ap-0",
        "rx_slot": "1",
        "tx": "ap-1",
        "tx_slot": "1",
        "band": "5",
        "time": NOW_S * 1000,
        "rssi_dbm": -52,
        "channel": 36,
        "tx_channel": 40,
        "path_loss_db": 17 + 1 + 1 + 52,
    }
    (radio,) = influxd.query("SELECT * FROM rf_radio WHERE ap = 'ap-0'", shipping.database)
    figures = (
        "tx_power_dbm",
        "noise_dbm",
        "utilization",
        "client_rssi_p10",
        "client_rssi_p90",
        "client_snr_p50",
    )
    assert [radio[name] for name in figures] == [11, -92, 7, -61, -60, 30]


_AWKWARD = st.text(alphabet="a b,=\"'\\é#;$/", min_size=1, max_size=6).map(lambda text: f"x{text}".strip())


@settings(max_examples=25)
@given(st.lists(snapshots(_AWKWARD), min_size=1, max_size=3))
def test_any_polls_read_back_from_influxdb(influxd, tmp_path_factory, polls):
    name = f"it's, a=b {next(_DATABASES)}"
    shipping = Shipping(tmp_path_factory.mktemp("store"), influxd.url, database="any")
    polls = [replace(poll, controller=name, time_s=NOW_S + n, warnings=()) for n, poll in enumerate(polls)]
    shipping.ship(*polls)
    assert shipping.health.rejected_lines == 0
    records = reading.poll_records(shipping.influx, name, NOW_S - 3 * 86400, NOW_S + 60)
    assert list(map(unordered, reading.snapshots(shipping.influx, records).values())) == list(map(unordered, polls))


def test_a_poll_of_over_10_000_links_reads_back(influxd, tmp_path):
    shipping, poll = Shipping(tmp_path, influxd.url), steady(NOW_S, names=[f"ap-{n}" for n in range(102)], spread=0)
    shipping.ship(poll)
    records = reading.poll_records(shipping.influx, "wlc", NOW_S - 1, NOW_S + 1)
    assert sorted(reading.snapshots(shipping.influx, records)[NOW_S].links) == sorted(poll.links)


@pytest.mark.parametrize("error", [None, "timeout"])
def test_a_poll_is_not_read_back_while_some_of_its_fields_are_still_to_land(influxd, error):
    influx = Influx(InfluxSettings(url=influxd.url, database=f"landing{next(_DATABASES)}"))
    record = PollRecord(controller="wlc", time_s=NOW_S, interval_s=60, error=error)
    fields = poll_line(record).split(" ")[1].split(",")
    for n, late in enumerate(fields):
        whole = replace(record, controller=f"wlc{n}")
        series, _, stamp = poll_line(whole).split(" ")
        influx.write([f"{series} {','.join(field for field in fields if field != late)} {stamp}"])
        assert reading.poll_records(influx, whole.controller, NOW_S - 1, NOW_S + 1) == [], late
        assert whole.controller not in reading.newest_good_polls(influx, NOW_S + 1), late
        influx.write([f"{series} {late} {stamp}"])
        assert reading.poll_records(influx, whole.controller, NOW_S - 1, NOW_S + 1) == [whole]


def test_a_replaced_ap_that_lingers_does_not_overwrite_its_namesake(influxd, tmp_path):
    fleet, old, new = Fleet(mac_aliases), steady(NOW_S), steady(NOW_S + 1, names=("ap-1", "ap-2", "ap-0"), first=1)
    new = replace(new, links=new.links + tuple(link for link in old.links if link.tx_mac == old.aps[0].mac))
    fleet.learn(old)
    fleet.learn(new)
    shipping = Shipping(tmp_path, influxd.url)
    shipping.ship(fleet.resolve(new))
    assert len(influxd.query("SELECT rssi_dbm FROM rf_link", shipping.database)) == len(new.links)
    assert list(fleet.names().values()).count("ap-0") == 1


def test_a_name_cannot_start_a_line_of_its_own(influxd, tmp_path):
    shipping = Shipping(tmp_path, influxd.url)
    shipping.ship(steady(NOW_S, names=("a\nevil x=1", "b\\", "c\\, d")))
    assert "evil" not in [row["name"] for row in influxd.query("SHOW MEASUREMENTS", shipping.database)]
    assert len(influxd.query("SELECT * FROM rf_link", shipping.database)) == 6


def test_lines_that_influxdb_rejects_block_nothing(influxd, tmp_path, caplog):
    shipping = Shipping(tmp_path, influxd.url, database="conflict")
    influxd.query("CREATE DATABASE conflict")
    influxd.write(f'rf_client,client=x rssi_dbm="text" {NOW_S * 10**9}', "conflict")
    shipping.ship(steady(NOW_S), steady(NOW_S + 1))
    assert len(influxd.query("SELECT * FROM rf_link", "conflict")) == 12
    assert (shipping.health.rejected_lines, shipping.health.influx_backlog) == (4, 0)
    assert "type conflict" in caplog.text


def test_client_series_are_capped_across_restarts_and_places_are_reused(influxd, tmp_path):
    def clients():
        return {row["value"] for row in influxd.query("SHOW TAG VALUES WITH KEY = client", shipping.database)}

    shipping = Shipping(tmp_path, influxd.url, most_clients=3)
    shipping.ship(steady(NOW_S, clients="ab"), steady(NOW_S + 1, clients="cd"))
    shipping.restart()
    shipping.ship(steady(NOW_S + 2, clients="ae"))
    assert clients() == set("abc")
    shipping.ship(steady(NOW_S + 2000, clients="afgh"))
    assert clients() == set("abcfg")


def test_rights_on_a_server_with_users(tmp_path):
    with Influxd(tmp_path / "influxd", auth=True) as server:
        server.query("CREATE USER root WITH PASSWORD 'root-word' WITH ALL PRIVILEGES")
        server.query("CREATE USER guest WITH PASSWORD 'guest-word'", u="root", p="root-word")

        def probe(username, password):
            return Influx(InfluxSettings(url=server.url, database="d", username=username, password=password)).probe()

        with pytest.raises(InfluxError, match=r"403.*right to write"):
            probe("guest", "guest-word")
        with pytest.raises(InfluxError, match=r"401.*password") as failure:
            probe("root", "wrong-word")
        assert "wrong-word" not in str(failure.value)
        assert probe("root", "root-word").startswith("1.")


@pytest.fixture
def v2():
    """Takes /api/v2/write. `answer(lines)` gives status, headers and message; only a 204 stores them."""
    server = SimpleNamespace(lines=[], requests=[], answer=lambda lines: (204, {}, ""))

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            url, lines = (
                urlsplit(self.path),
                self.rfile.read(int(self.headers["Content-Length"])).decode().split("\n"),
            )
            server.requests.append((url.path, dict(parse_qsl(url.query)), self.headers["Authorization"]))
            status, headers, message = server.answer(lines) if url.path == "/api/v2/write" else (404, {}, "no")
            server.lines += lines if status == 204 else []
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(json.dumps({"message": message}).encode() if message and status != 204 else b"")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        http.handle_error = lambda *_: None
        server.url = f"http://127.0.0.1:{http.server_port}"
        threading.Thread(target=http.serve_forever, args=(0.02,)).start()
        yield server
        http.shutdown()


V2 = {"org": "noc", "bucket": "rf", "token": "t0ken"}
LINES_PER_POLL = 3 + 3 + 6 + 2 + 1


@pytest.mark.parametrize("keys", [V2, {"database": "rf", "token": "t0ken"}, {"database": "rf"}])
def test_2x_and_3_take_the_v2_endpoint(v2, tmp_path, keys):
    Shipping(tmp_path, v2.url, **keys).ship(steady(NOW_S))
    path, query, authorization = v2.requests[-1]
    assert (path, query["bucket"], query["precision"]) == ("/api/v2/write", "rf", "ms")
    assert authorization == ("Token t0ken" if "token" in keys else None)
    assert len(v2.lines) == LINES_PER_POLL
    assert v2.lines[-1].startswith("rf_poll,")


@pytest.mark.parametrize("status", [401, 403, 404, 429, 500, 503])
def test_refusals_lose_nothing_and_retry_after_is_heeded(v2, tmp_path, status, monkeypatch):
    shipping = Shipping(tmp_path, v2.url, **V2)
    v2.answer = lambda lines: (status, {"Retry-After": "120"}, "token t0ken says no")
    for _ in range(2):
        with pytest.raises(InfluxError, match=str(status)) as failure:
            shipping.ship(steady(NOW_S))
    assert (len(v2.requests), shipping.health.influx_backlog) == (1, 2)
    assert "t0ken" not in str(failure.value)
    v2.answer, later = lambda lines: (204, {}, ""), time.monotonic() + 121
    monkeypatch.setattr("collector.daemon.jobs.ship.time", SimpleNamespace(monotonic=lambda: later))
    shipping.ship()
    assert len(v2.lines) == 2 * LINES_PER_POLL


def test_slow_server_costs_one_timeout(v2, tmp_path):
    shipping, released = Shipping(tmp_path, v2.url, timeout=0.2, **V2), threading.Event()
    v2.answer = lambda lines: released.wait(30) and (503, {}, "")
    with pytest.raises(InfluxError, match="timed out"):
        shipping.ship(steady(NOW_S))
    released.set()
    assert shipping.health.influx_backlog == 1


@pytest.mark.parametrize("status", [400, 422])
def test_one_bad_line_that_spoils_a_whole_body_is_found(v2, tmp_path, status):
    shipping = Shipping(tmp_path, v2.url, **V2)
    v2.answer = lambda lines: (status if any("client=c1" in line for line in lines) else 204, {}, "bad line")
    shipping.ship(steady(NOW_S))
    assert (len(v2.lines), shipping.health.rejected_lines) == (LINES_PER_POLL - 1, 1)


@pytest.mark.parametrize("answer", [(400, {}, ""), (400, {}, "no such org"), (200, {}, "please log in")])
def test_an_endpoint_that_takes_nothing_loses_nothing(v2, tmp_path, answer):
    shipping = Shipping(tmp_path, v2.url, **V2)
    v2.answer = lambda lines: answer
    with pytest.raises(InfluxError, match=r"influxdb\.url"):
        shipping.ship(steady(NOW_S))
    assert (shipping.health.influx_backlog, shipping.health.rejected_lines) == (1, 0)


def test_body_that_is_too_large_is_split(v2, tmp_path):
    v2.answer = lambda lines: (413 if len(lines) > 2 else 204, {}, "")
    Shipping(tmp_path, v2.url, **V2).ship(steady(NOW_S))
    assert len(v2.lines) == LINES_PER_POLL
