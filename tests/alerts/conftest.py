import os
import socket
from contextlib import ExitStack, closing

import pytest

from benchmarks.rigs.channels import Receiver
from tests.support.delivery import Office, Service, make_certificate


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    """Should Apprise rename an endpoint that we redirect, a test fails before it looks up the real host."""
    resolve = socket.getaddrinfo

    def checked(host, *arguments, **options):
        assert host in ("127.0.0.1", "localhost"), host
        return resolve("127.0.0.1", *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", checked)
    monkeypatch.setattr(socket, "getfqdn", lambda name="": "rf.example.org")
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    return make_certificate(tmp_path_factory.mktemp("tls"))


@pytest.fixture
def office(tmp_path):
    with closing(Office(tmp_path)) as office:
        yield office


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture
def connect(office, monkeypatch, certificate):
    """Starts the office with one channel, to a stand-in for the named service."""
    with ExitStack() as stack:

        def start(name, url_ending="", **keys):
            service = Service(name, monkeypatch, certificate)
            stack.callback(service.server.down)
            office.start(service.channel | {"url": service.channel["url"] + url_ending} | keys)
            return service

        yield start
