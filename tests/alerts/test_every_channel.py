"""What each kind of channel must do."""

import logging
import threading
import traceback
from dataclasses import replace

import pytest
import requests

from collector.model.errors import RfdriftError
from tests.support.delivery import PAGE, SECRET, SERVICES, alert, resolved

every_service = pytest.mark.parametrize("name", SERVICES)
every_http_service = pytest.mark.parametrize("name", [name for name in SERVICES if name != "mail"])


@every_service
def test_an_alert_is_told_once_as_it_fires_and_once_as_it_resolves(name, connect, office):
    service = connect(name)
    office.record(alert())
    office.run(3)
    office.record(replace(alert(), change_db=-7.0))
    office.run(3)
    (firing,) = service.texts()
    assert "ap-001 lost 6.2 dB" in firing
    assert f"{PAGE}/alerts/{alert().id}" in firing

    office.record(resolved(alert()))
    office.run(3)
    office.restart()
    office.run(3)
    _, ending = service.texts()
    assert alert().id in ending
    assert "endsAt" in ending or "resolve" in ending.lower()
    assert (office.notifier.backlog(), office.notifier.last_error) == (0, None)


@every_service
def test_an_outage_and_a_restart_lose_nothing(name, connect, office):
    service = connect(name)
    service.server.down()
    office.record(alert(1), alert(2))
    office.run(2)
    office.record(resolved(alert(2)))
    office.restart()
    office.run(2)
    assert "connection refused" in office.notifier.last_error
    assert office.notifier.backlog() == 2

    service.server.up()
    office.run(10)
    assert sum("ap-001 lost" in text for text in service.texts()) == 1
    assert any("ap-002 lost" in text for text in service.texts())
    assert (office.notifier.backlog(), office.notifier.last_error) == (0, None)


@every_service
def test_nothing_is_said_of_an_alert_that_was_silenced_throughout(name, connect, office):
    service = connect(name)
    office.log.silences.add(office.now_s, office.now_s + 5)
    office.record(alert())
    office.run(2)
    office.record(resolved(alert()))
    office.run(10)
    assert service.texts() == []


@every_service
def test_the_url_is_in_no_log_error_or_file(name, connect, office, caplog):
    caplog.set_level(1)
    service = connect(name)
    service.server.answer = lambda _: 550 if name == "mail" else 403
    service.server.reply = f"no such hook: {SECRET}".encode()
    office.record(alert())
    said = []
    for expected in ("550" if name == "mail" else "403", "connection refused"):
        office.run(3)
        assert expected in office.notifier.last_error
        with pytest.raises(RfdriftError, match=expected) as failure:
            office.notifier.send_test()
        said += [office.notifier.last_error, *traceback.format_exception(failure.value)]
        service.server.down()
    assert any(record.levelno == logging.WARNING for record in caplog.records)
    assert SECRET not in "".join([*said, caplog.text, repr(vars(office.notifier._channel))])
    assert not any(SECRET.encode() in file.read_bytes() for file in office.state_dir.iterdir())


@every_service
def test_a_test_message_says_that_it_is_one(name, connect, office):
    service = connect(name)
    office.notifier.send_test()
    assert "This is a test from rfdrift" in service.texts()[0]
    assert office.log.recent(0) == []


@every_http_service
def test_retry_after_is_heeded(name, connect, office):
    service = connect(name)
    service.server.answer = lambda _: (429, {"Retry-After": "100"})
    office.record(alert())
    office.run()
    service.server.answer = lambda _: 200
    office.run(99)
    assert len(service.server.requests) == 1
    office.run(20)
    assert len(service.texts()) == 1


@every_http_service
def test_a_redirect_to_a_login_page_is_not_delivery(name, connect, office):
    service = connect(name)
    service.server.answer = lambda request: 200 if request.path == "/login" else (302, {"Location": "/login"})
    office.record(alert())
    office.run()
    assert [request.status for request in service.server.requests] == [302]
    assert "redirect" in office.notifier.last_error
    assert office.notifier.backlog() == 1


@pytest.mark.parametrize("name", ["webhook", "slack", "mail"])
def test_a_server_that_never_answers_is_given_up_on(name, connect, office):
    service = connect(name, timeout="1s")
    released = threading.Event()
    service.server.answer = lambda _: released.wait(60) and 500
    office.record(alert())
    office.run()
    released.set()
    assert "did not answer" in office.notifier.last_error


def test_other_users_of_requests_are_left_alone(connect, office):
    service = connect("slack")
    service.server.answer = lambda _: 503
    office.record(alert())
    office.run()
    assert "HTTP 503" in office.notifier.last_error
    assert (requests.Session.send.__module__, requests.post.__module__) == ("requests.sessions", "requests.api")
