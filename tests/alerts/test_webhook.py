import base64
import socket
import threading
from contextlib import suppress

import pytest

from benchmarks.rigs.channels import Receiver
from collector.alerts.channels import poster
from collector.alerts.channels.channel import DeliveryError
from collector.alerts.channels.failures import network_error, status_error
from tests.support.delivery import PAGE, SECRET, alert, webhook


def send_one(office, channel, **changes):
    office.start(channel)
    office.record(alert(**changes))
    office.run()
    return office.notifier.last_error


def test_the_body_is_the_alert_and_its_page(office, receiver):
    name = '<b>"café"\n'
    send_one(office, webhook(receiver), aps=(name,), links=((name, "b"),), details={"k": float("nan")})
    assert receiver.requests[0].headers["Content-Type"] == "application/json"
    assert receiver.alerts == [
        {
            "id": "0001c0ffee00",
            "kind": "ap_shift",
            "state": "firing",
            "severity": "warning",
            "started": "2023-11-14T21:43:20Z",
            "fired": "2023-11-14T22:13:20Z",
            "resolved": None,
            "band": "5",
            "floor": "3F",
            "aps": [name],
            "links": [[name, "b"]],
            "change_db": -6.2,
            "summary": "ap-001 lost 6.2 dB since 21:43 UTC.",
            "details": {"k": None},
            "evidence": {},
            "url": f"{PAGE}/alerts/0001c0ffee00",
        }
    ]


def test_credentials_in_the_url_and_in_headers(office, receiver):
    url = f"http://noc:p%40ss@127.0.0.1:{receiver.port}/büro?sig=a%2Fb&v=1"
    send_one(office, webhook(receiver, url=url, headers={"X-Api-Key": "key"}))
    (request,) = receiver.requests
    assert request.path == "/b%C3%BCro?sig=a%2Fb&v=1"
    assert base64.b64decode(request.headers["Authorization"].removeprefix("Basic ")) == b"noc:p@ss"
    assert request.headers["X-Api-Key"] == "key"


@pytest.mark.parametrize("status", [301, 307, 308])
def test_a_move_on_the_same_host_is_followed_with_the_same_post(office, receiver, status):
    receiver.answer = lambda request: 204 if request.path == "/new" else (status, {"Location": "/new"})
    assert send_one(office, webhook(receiver)) is None
    first, second = receiver.requests
    assert (second.method, second.body) == ("POST", first.body)


@pytest.mark.parametrize(("location", "posts"), [("http://localhost:{port}/", 1), ("{path}x", 4), ("", 1)])
def test_a_move_to_another_host_or_without_end_is_not_followed(office, receiver, location, posts):
    receiver.answer = lambda sent: (307, {"Location": location.format(port=receiver.port, path=sent.path)})
    assert "redirect" in send_one(office, webhook(receiver))
    assert len(receiver.requests) == posts


def test_a_certificate_must_be_trusted(office, certificate):
    ca_file, tls = certificate
    with Receiver(tls=tls) as receiver:
        assert "certificate is not trusted" in send_one(office, webhook(receiver))
        assert send_one(office, webhook(receiver, ca_file=str(ca_file))) is None
    assert len(receiver.alerts) == 1


def test_a_proxy_is_used_except_for_loopback(office, receiver, monkeypatch):
    with Receiver() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        send_one(office, webhook(receiver), number=1)
        monkeypatch.setattr(poster, "_LOOPBACK", ())
        send_one(office, webhook(receiver), number=2)
    assert [body["id"] for body in receiver.alerts] == [alert(1).id]
    assert [request.path for request in proxy.requests] == [f"{receiver.url}/{SECRET}"]


def test_a_server_that_drips_its_answer_is_cut_off(office):
    cut = threading.Event()

    def drip(listener):
        with listener.accept()[0] as connection, suppress(OSError):
            connection.sendall(b"HTTP/1.1 200 OK\r\nX: ")
            while not cut.wait(0.05):
                connection.sendall(b"x")
        cut.set()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=drip, args=(listener,), daemon=True).start()
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        assert "did not answer" in send_one(office, {"kind": "webhook", "url": url, "timeout": "1s"})
        assert cut.wait(30)
    assert office.notifier.backlog() == 1


@pytest.mark.parametrize(
    ("value", "seconds"),
    [("120", 120), ("1.5", 1.5), ("Wed, 21 Oct 2015 07:30:00 GMT", 120), ("-5", 0), ("nan", 0), ("soon", 0)],
)
def test_retry_after_in_each_form(value, seconds):
    headers = {"Retry-After": value, "Date": "Wed, 21 Oct 2015 07:28:00 GMT"}
    assert status_error(503, headers).retry_after_s == seconds


@pytest.mark.parametrize(
    ("error", "words"), [(socket.gaierror(-2, SECRET), "not found"), (ValueError(SECRET), "ValueError")]
)
def test_no_text_of_a_library_is_passed_on(error, words):
    explained = network_error(error)
    assert isinstance(explained, DeliveryError)
    assert words in str(explained)
    assert SECRET not in str(explained)
