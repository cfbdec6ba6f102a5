"""Loopback stand-ins for the services that alerts go to."""

import json
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from email import message_from_bytes
from email.message import Message
from email.policy import default
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import takewhile
from socketserver import StreamRequestHandler
from urllib.request import ProxyHandler, build_opener

from benchmarks.rigs.machine import free_port, program, running, wait_for


@dataclass
class Request:
    method: str
    path: str
    headers: Message
    body: bytes
    status: int = 0

    @property
    def json(self):
        return json.loads(self.body)


class Receiver:
    """An HTTP server that keeps what it is sent. `down()` refuses connections until `up()`, on the same port.

    `answer` takes a Request and gives a status, or (status, headers). `reply` is the body of every answer.
    """

    def __init__(self, answer=lambda request: 200, reply=b"ok", tls=None):
        self.answer = answer
        self.reply = reply
        self.requests = []
        self.port = 0
        self.handler = _Handler
        self._tls = tls
        self._server = None

    def __enter__(self):
        self.up()
        return self

    def __exit__(self, *_):
        self.down()

    @property
    def url(self):
        return f"{'https' if self._tls else 'http'}://127.0.0.1:{self.port}"

    @property
    def alerts(self):
        """The JSON of each request that was answered with 2xx."""
        return [request.json for request in list(self.requests) if 200 <= request.status < 300]

    def up(self):
        if self._server is None:
            self._server = ThreadingHTTPServer(("127.0.0.1", self.port), self.handler)
            if self._tls:
                self._server.socket = self._tls.wrap_socket(self._server.socket, server_side=True)
            self._server.receiver = self
            self._server.handle_error = lambda *_: None  # A sender that was killed is no fault of ours.
            self.port = self._server.server_port
            threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def down(self):
        if self._server is not None:
            self._server.shutdown()
            self._server.server_close()
            self._server = None


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        receiver = self.server.receiver
        length = int(self.headers.get("Content-Length", 0))
        request = Request(self.command, self.path, self.headers, self.rfile.read(length))
        if len(request.body) < length:
            return
        answer = receiver.answer(request)
        request.status, headers = answer if isinstance(answer, tuple) else (answer, {})
        receiver.requests.append(request)
        self.send_response(request.status)
        for name, value in {"Content-Length": len(receiver.reply), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(receiver.reply)

    do_GET = do_PUT = do_POST

    def log_message(self, *_):
        pass


class Mailbox(Receiver):
    """An SMTP server, with the same `down()` and `up()`. `answer` takes a mail and gives a reply code."""

    def __init__(self):
        super().__init__(answer=lambda mail: 250)
        self.handler = _MailHandler
        self.mails = []


class _MailHandler(StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            code = 221 if line.upper().startswith(b"QUIT") else 250
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                lines = takewhile(lambda line: line != b".\r\n", self.rfile)
                mail = message_from_bytes(b"".join(line.removeprefix(b".") for line in lines), policy=default)
                if (code := self.server.receiver.answer(mail)) == 250:
                    self.server.receiver.mails.append(mail)
            self.wfile.write(b"%d done\r\n" % code)


@contextmanager
def real_alertmanager(folder, notify_url, port=None):
    """The URL of an Alertmanager on loopback, with no cluster, that passes each alert to `notify_url`."""
    address = f"127.0.0.1:{port or free_port()}"
    route = {"receiver": "test", "group_by": ["id"], "group_wait": "0s", "group_interval": "200ms"}
    receivers = [{"name": "test", "webhook_configs": [{"url": notify_url}]}]
    (folder / "alertmanager.yml").write_text(json.dumps({"route": route, "receivers": receivers}))
    command = [
        program("prometheus-alertmanager", "prometheus-alertmanager"),
        f"--config.file={folder / 'alertmanager.yml'}",
        f"--storage.path={folder / 'alertmanager'}",
        f"--web.listen-address={address}",
        "--cluster.listen-address=",
    ]
    with running(command, folder / "alertmanager.log"):
        wait_for(lambda: active_alerts(f"http://{address}") is not None, "Alertmanager to start")
        yield f"http://{address}"


def active_alerts(alertmanager_url):
    """None while it does not answer."""
    try:
        with build_opener(ProxyHandler({})).open(f"{alertmanager_url}/api/v2/alerts", timeout=30) as response:
            return json.load(response)
    except OSError:
        return None
