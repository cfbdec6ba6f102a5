import logging
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from benchmarks.rigs.machine import free_port, wait_for
from benchmarks.rigs.pages import configured, served, visiting
from collector.config.settings import Settings, load_settings
from collector.config.values import Address
from collector.model.errors import InputError, RfdriftError
from collector.model.health import Health
from collector.store.store import Store
from collector.web.data.page_data import PageData
from collector.web.server import check_exposure, serving

TOKEN = "s3cret=token:+/"
PATHS = ("/", "/aps", "/api/v1/status", "/metrics", "/static/page.js", "/nowhere")


def get(url, **options):
    with requests.Session() as session:
        session.trust_env = False
        return session.get(url, timeout=60, **options)


@pytest.fixture
def guarded(tmp_path):
    with visiting(configured(tmp_path, web={"token": TOKEN})) as client:
        yield client


@pytest.mark.parametrize("listen", ["0.0.0.0:9470", "[::]:9470", "192.0.2.7:9470", "localhost.example.org:9470"])
def test_a_token_is_needed_beyond_loopback(listen):
    config = {"controllers": [{"name": "wlc"}], "listen": listen}
    with pytest.raises(InputError, match="needs a token"):
        check_exposure(Settings.model_validate(config))
    check_exposure(Settings.model_validate(config | {"web": {"token": TOKEN}}))


@pytest.mark.parametrize(
    "web", [{"token": "pässword"}, {"token": "two\nlines"}, {"url": "noc"}, {"url": "http://a/?b"}]
)
def test_bad_web_settings_are_refused_without_quoting_the_token(tmp_path, web):
    with pytest.raises(InputError, match=f"web.{next(iter(web))}") as refusal:
        load_settings(configured(tmp_path, web=web).config)
    assert web.get("token", "\0") not in str(refusal.value)


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((host, 200) for host in ("localhost:9470", "127.0.0.1", "[::1]:9470", "NOC.example.org")),
        *((host, 403) for host in ("example.org", "127.0.0.1.example.org", "localhost.example.org:9470", "[", "")),
    ],
)
def test_without_a_token_only_our_own_host_names_are_served(tmp_path, host, status):
    with visiting(configured(tmp_path, web={"url": "https://noc.example.org/rf"})) as client:
        for path in ("/", "/metrics"):
            assert client.get(path, environ_overrides={"HTTP_HOST": host}).status_code == status


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer wrong", f"Bearer {TOKEN}x", "Bearer é", "Basic !!", TOKEN])
def test_nothing_is_served_without_the_token(guarded, header):
    for path in PATHS:
        answer = guarded.get(path, headers={"Authorization": header, "Cookie": "rfdrift=guess"})
        assert answer.status_code == 401
        assert answer.headers["WWW-Authenticate"].startswith("Basic")
        assert "wlc" not in answer.text
        assert "Set-Cookie" not in answer.headers


def test_a_browser_gives_the_token_once(guarded, tmp_path):
    assert guarded.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200
    assert guarded.get("/", auth=(TOKEN[:6], "wrong")).status_code == 401
    first = guarded.get("/", auth=("anyone", TOKEN))
    assert "HttpOnly" in first.headers["Set-Cookie"]
    assert "s3cret" not in first.text + str(first.headers)
    assert guarded.get("/collection").status_code == 200
    with visiting(configured(tmp_path / "later", web={"token": "a new one"})) as later:
        later.set_cookie("rfdrift", guarded.get_cookie("rfdrift").value)
        assert later.get("/").status_code == 401


def test_healthz_gives_only_its_status_without_the_token(guarded):
    assert guarded.get("/healthz").json == {"status": "ok"}
    assert guarded.get("/healthz", auth=("", TOKEN)).json == {"status": "ok", "problems": []}


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE", "PATCH", "OPTIONS"])
def test_it_is_read_only(client, method):
    assert {client.open(path, method=method).status_code for path in (*PATHS, "/healthz")} == {405}
    assert client.head("/").status_code == 200


def test_every_answer_has_a_strict_policy(client):
    for path in PATHS:
        with client.get(path) as answer:
            assert answer.headers["Content-Security-Policy"].startswith("default-src 'none'")
            assert "unsafe" not in answer.headers["Content-Security-Policy"]
    assert client.get("/static/../app.py").status_code == 404


def test_stopping_frees_the_port_and_the_threads_though_a_visitor_lingers(tmp_path):
    port = free_port()
    setup, before = configured(tmp_path, listen=f"127.0.0.1:{port}"), set(threading.enumerate())
    for _ in range(2):
        with served(setup) as url:
            assert get(url).status_code == 200
            visitor = socket.create_connection(("127.0.0.1", port))
        visitor.close()
    wait_for(lambda: set(threading.enumerate()) <= before, "the threads to end")


def test_a_taken_port_is_an_error_only_if_it_was_asked_for(tmp_path, caplog):
    with socket.create_server(("127.0.0.1", 0)) as taken, Store(tmp_path, create=True) as store:
        port = taken.getsockname()[1]
        asked = Settings.model_validate({"controllers": [{"name": "wlc"}], "listen": f"127.0.0.1:{port}"})
        with pytest.raises(RfdriftError, match="another program has that port"), serving(asked, store, Health(), None):
            pass
        default = Settings.model_construct({"controllers"}, **dict(asked) | {"listen": Address("127.0.0.1", port)})
        with caplog.at_level(logging.WARNING, "collector"), serving(default, store, Health(), None) as url:
            assert get(f"{url}/healthz").status_code == 200
        assert f"is taken, so the status page is on port {url.rpartition(':')[2]}" in caplog.text


def test_healthz_answers_while_pages_queue(tmp_path, monkeypatch):
    go = threading.Event()
    monkeypatch.setattr(PageData, "refresh", lambda _: go.wait(60))
    with served(configured(tmp_path)) as url, ThreadPoolExecutor(14) as visitors:
        pages = [visitors.submit(get, f"{url}/api/v1/") for _ in range(14)]
        wait_for(lambda: sum(page.done() for page in pages) == 4, "the excess to be turned away")
        assert get(f"{url}/healthz").status_code == 200
        go.set()
        assert sorted(page.result().status_code for page in pages) == [200] * 10 + [503] * 4


def test_a_fault_of_ours_is_logged_without_its_text(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(PageData, "refresh", lambda _: {}[TOKEN])
    with visiting(configured(tmp_path)) as client:
        answer = client.get("/")
    assert answer.status_code == 500
    assert "KeyError" in caplog.text
    assert TOKEN not in caplog.text + answer.text
