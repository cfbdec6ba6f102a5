"""Loopback stand-ins for the services that alerts go to."""

import json
import threading
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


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
            self._server = ThreadingHTTPServer(("127.0.0.1", self.port), _Handler)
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
