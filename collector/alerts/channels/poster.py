"""POSTs JSON to a secret URL. It uses the standard library, which unlike urllib3 logs no URLs."""

import base64
import socket
import ssl
import urllib.request
from contextlib import suppress
from functools import cache
from http.client import HTTPConnection, HTTPSConnection
from typing import Any
from urllib.parse import quote, unquote_to_bytes, urljoin, urlsplit

from collector.alerts.channels.deadline import Deadline
from collector.alerts.channels.failures import status_error
from collector.config.alerts import ChannelSettings
from collector.model.jsontext import dumps

# 302 and 303 are left out: they often lead to a login page, whose 200 would pass for delivery.
_MOVED = (301, 307, 308)
_MAX_MOVES = 3
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class Poster:
    def __init__(self, url: str, settings: ChannelSettings) -> None:
        parts = urlsplit(url)
        address = parts._replace(netloc=parts.netloc.rpartition("@")[2], fragment="")
        path, query = (quote(part, safe="%/:=&?~+!$,;'@()*[]") for part in (parts.path, parts.query))
        self._url = address._replace(path=path, query=query).geturl()
        self._headers = {"Content-Type": "application/json", "User-Agent": "rfdrift"}
        if parts.username is not None:
            login = unquote_to_bytes(f"{parts.username}:{parts.password or ''}")
            self._headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"
        self._headers |= {name: value.get_secret_value() for name, value in settings.headers.items()}
        self._timeout_s = settings.timeout
        self._deadline = Deadline(settings.timeout)
        self._tls = ssl.create_default_context(cafile=settings.ca_file) if settings.ca_file else None

    def post(self, document: Any) -> None:
        """Returns once the server has answered 2xx. Raises DeliveryError."""
        body, handler = dumps(document).encode(), _AbortableHandler(self._tls)
        self._deadline.run(lambda: self._post(body, handler), handler.abort)

    def _post(self, body: bytes, handler: "_AbortableHandler") -> None:
        opener = urllib.request.OpenerDirector()
        opener.add_handler(handler)
        if urlsplit(self._url).hostname not in _LOOPBACK:
            opener.add_handler(urllib.request.ProxyHandler())
        url = self._url
        for _ in range(1 + _MAX_MOVES):
            request = urllib.request.Request(url, body, self._headers)
            with opener.open(request, timeout=self._timeout_s) as response:
                status, headers = response.status, response.headers
            if 200 <= status < 300:
                return
            target = urljoin(url, headers.get("Location", ""))
            if status not in _MOVED or not _same_party(url, target):
                break
            url = target
        raise status_error(status, headers)


def _same_party(url: str, target: str) -> bool:
    old, new = urlsplit(url), urlsplit(target)
    return target != url and new.hostname == old.hostname and new.scheme in (old.scheme, "https")


@cache
def _system_trust() -> ssl.SSLContext:
    return ssl.create_default_context()


class _AbortableHandler(urllib.request.AbstractHTTPHandler):
    """Keeps hold of its connection, so that another thread can cut it."""

    http_request = https_request = urllib.request.AbstractHTTPHandler.do_request_

    def __init__(self, tls: ssl.SSLContext | None) -> None:
        super().__init__()
        self._tls = tls
        self._connection: HTTPConnection | None = None

    def http_open(self, request: urllib.request.Request) -> Any:
        return self._open(request, HTTPConnection)

    def https_open(self, request: urllib.request.Request) -> Any:
        return self._open(request, HTTPSConnection, context=self._tls or _system_trust())

    def _open(self, request: urllib.request.Request, kind: type[HTTPConnection], **options: Any) -> Any:
        def connect(host: str, **common: Any) -> HTTPConnection:
            self._connection = kind(host, **common, **options)
            return self._connection

        return self.do_open(connect, request)

    def abort(self) -> None:
        if self._connection and (live := self._connection.sock):
            with suppress(OSError):
                live.shutdown(socket.SHUT_RDWR)
