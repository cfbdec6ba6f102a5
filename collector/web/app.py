"""Puts the pages, the API and the probes behind one gate."""

import contextvars
import logging
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any

from flask import Flask, Response, g, request
from werkzeug.exceptions import HTTPException, InternalServerError, ServiceUnavailable

from analyzers.site import Layout
from collector.config.settings import Settings
from collector.model.errors import RfdriftError
from collector.model.health import Health
from collector.store.store import Store
from collector.web.access import Gate
from collector.web.data.page_data import PageData
from collector.web.views.api import ENDPOINTS, json_response
from collector.web.views.pages import PAGES, page_urls
from collector.web.views.probes import probes
from collector.web.views.rendering import render

log = logging.getLogger(__name__)
THREADS = 12
_SPARE_THREADS = 2  # For /healthz and /metrics, however many pages wait.


@contextmanager
def create_app(settings: Settings, store: Store, health: Health, layout: Layout | None) -> Iterator[Flask]:
    """Pages are made one at a time and by one thread, so that visitors cannot multiply the daemon's memory."""
    data = PageData(settings, store, layout, health)
    maker = ThreadPoolExecutor(1, thread_name_prefix="web-pages")
    queue = threading.Semaphore(THREADS - _SPARE_THREADS)

    def in_turn(view: Callable[..., Any]) -> Callable[..., Any]:
        def make(parts: dict[str, str]) -> Any:
            data.refresh()
            return view(data, **parts)

        @wraps(view)
        def wait(**parts: str) -> Any:
            if not queue.acquire(blocking=False):
                raise ServiceUnavailable("The status page is busy. Try again in a moment.", retry_after=2)
            try:
                return maker.submit(contextvars.copy_context().run, make, parts).result()
            except CancelledError:
                raise ServiceUnavailable("rfdrift is stopping or reloading.", retry_after=2) from None
            finally:
                queue.release()

        return wait

    app = Flask(__name__)
    Gate(app, settings.web)
    app.register_blueprint(probes(store, health))
    for rule, view in (PAGES | ENDPOINTS).items():
        app.add_url_rule(rule, rule, in_turn(view))
    app.register_error_handler(Exception, _error_response)
    try:
        yield app
    finally:
        maker.shutdown(wait=False, cancel_futures=True)


def _error_response(error: Exception) -> Response:
    if isinstance(error, RfdriftError):
        error = ServiceUnavailable(str(error))
    elif not isinstance(error, HTTPException):
        # By its place only, since its text may quote the request.
        frames = traceback.extract_tb(error.__traceback__)[-3:]
        places = " > ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
        log.error("status page: %s at %s. This is a fault in rfdrift; please report it", type(error).__name__, places)
        error = InternalServerError("This is a fault in rfdrift. Its log says where; please report it.")
    if request.path.startswith("/api/"):
        response = json_response({"error": error.description})
    elif g.get("admitted"):
        response = Response(render("error.html", urls=page_urls(), error=error))
    else:  # The style sheet is behind the gate too.
        response = Response(f"{error.description}\n", mimetype="text/plain")
    response.status_code = error.code or 500
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response
