"""Serves the status page from a thread of the daemon."""

import errno
import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from waitress import create_server, wasyncore

from analyzers.site import Layout
from collector.config.settings import Settings
from collector.config.values import Address
from collector.model.errors import InputError, RfdriftError
from collector.model.health import Health
from collector.store.store import Store
from collector.web.app import THREADS, create_app
from collector.web.hosts import is_loopback

log = logging.getLogger(__name__)
_STOP_WITHIN_S = 2.0
_WAITRESS = {
    "ident": "rfdrift",
    "asyncore_use_poll": True,
    "channel_timeout": 30,
    "cleanup_interval": 10,
    "max_request_header_size": 65536,
    "max_request_body_size": 65536,
}


def check_exposure(settings: Settings) -> None:
    """Raises InputError if the page would be open beyond loopback without a token."""
    if settings.web.token is None and not is_loopback(settings.listen.host):
        raise InputError(
            f"listen: {settings.listen} is open to the network, so the status page needs a token. Add "
            'web: {token: "${RFDRIFT_WEB_TOKEN}"} to the config (`openssl rand -hex 24` makes one), '
            f"or listen on 127.0.0.1:{settings.listen.port}"
        )


@contextmanager
def serving(settings: Settings, store: Store, health: Health, layout: Layout | None) -> Iterator[str]:
    """Gives the page's URL while it is served."""
    check_exposure(settings)
    with _bound(settings) as listener, create_app(settings, store, health, layout) as app:
        address = Address(settings.listen.host, listener.getsockname()[1])
        channels: dict[int, Any] = {}
        server = create_server(app, map=channels, sockets=[listener], threads=THREADS, **_WAITRESS)
        thread = threading.Thread(target=server.run, name="web", daemon=True)
        thread.start()
        try:
            yield (settings.web.url or f"http://{_reachable(address)}").rstrip("/")
        finally:
            _stop(server, channels, thread)


def _stop(server: Any, channels: dict[int, Any], thread: threading.Thread) -> None:
    """waitress has no way to be stopped from another thread. Its loop ends when it has no sockets left."""
    trigger, dispatcher = server.trigger, server.task_dispatcher

    def close_sockets() -> None:
        for channel in list(channels.values()):
            if channel is not trigger:
                wasyncore.dispatcher.close(channel)
        channels.clear()

    dispatcher.shutdown(timeout=_STOP_WITHIN_S)
    trigger.pull_trigger(close_sockets)
    thread.join(_STOP_WITHIN_S)
    # A late worker writes to the trigger's pipe, whose number must not pass to another file before then.
    if not dispatcher.threads and not thread.is_alive():
        trigger.close()


def _bound(settings: Settings) -> socket.socket:
    listen = settings.listen
    try:
        return _listener(listen)
    except OSError as error:
        if error.errno == errno.EADDRINUSE and "listen" not in settings.model_fields_set:
            listener = _listener(Address(listen.host, 0))
            log.warning(
                "%s is taken, so the status page is on port %d for now and links in alerts will miss it; "
                "set listen to a free port",
                listen,
                listener.getsockname()[1],
            )
            return listener
        cause = {
            errno.EADDRINUSE: "another program has that port. Stop it, or choose another port",
            errno.EACCES: "this user may not open that port. Choose one above 1023",
        }.get(error.errno or 0, "it is not an address of this machine. Use one that is, or 127.0.0.1")
        raise RfdriftError(f"listen: cannot serve the status page on {listen}: {cause}") from None


def _listener(address: Address) -> socket.socket:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    both = address.host == "::" and socket.has_dualstack_ipv6()
    return socket.create_server(tuple(address), family=family, dualstack_ipv6=both)


def _reachable(address: Address) -> Address:
    """A browser cannot be sent to "every address"."""
    return Address({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address.host, address.host), address.port)
