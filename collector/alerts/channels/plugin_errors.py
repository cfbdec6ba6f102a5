"""Learns why an Apprise plugin failed, since it returns only False, and keeps urllib3 from logging its URL.

Apprise takes no session or hook, so the module of a plugin that we use gets a `requests` of its own, which adds a
response hook to each call. The real `requests`, and so every other user of it, is left as it was.
"""

import logging
import smtplib
import sys
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache, partial
from typing import Any

import requests

from collector.alerts.channels.channel import DeliveryError, RefusedError
from collector.alerts.channels.failures import network_error, status_error

_QUOTING_URLS = ("urllib3.connection", "urllib3.connectionpool", "urllib3.poolmanager", "urllib3.util.retry")
_SENDING = ("request", "get", "head", "post", "put", "patch", "delete")
_failures: ContextVar[list[DeliveryError] | None] = ContextVar("failures", default=None)


class _HookedRequests:
    """Stands for the `requests` module."""

    def __getattr__(self, name: str) -> Any:
        found = getattr(requests, name)
        return partial(found, hooks={"response": _note_status}) if name in _SENDING else found

    def Session(self) -> requests.Session:
        session = requests.Session()
        session.hooks["response"].append(_note_status)
        return session


def explained(plugin: object, notify: Callable[[], bool]) -> None:
    """Raises DeliveryError unless `notify`, which sends through `plugin`, succeeds."""
    _filter_logs()
    for names in (vars(sys.modules[kind.__module__]) for kind in type(plugin).__mro__):
        if names.get("requests") is requests:
            names["requests"] = _HookedRequests()
    failures: list[DeliveryError] = []
    token = _failures.set(failures)
    try:
        if not notify():
            raise failures[0] if failures else RefusedError("it did not take the message; check its url")
    finally:
        _failures.reset(token)


@cache
def _filter_logs() -> None:
    logging.getLogger("apprise").setLevel(logging.DEBUG)
    logging.getLogger("apprise").filters.insert(0, _note_exception)
    for name in _QUOTING_URLS:
        logging.getLogger(name).addFilter(lambda record: _failures.get() is None)


def _note_status(response: requests.Response, **_: Any) -> None:
    if (failures := _failures.get()) is not None and response.status_code >= 300:
        failures.append(status_error(response.status_code, response.headers))


def _note_exception(record: logging.LogRecord) -> bool:
    """Plugins log from inside their `except` blocks, so the exception is still at hand."""
    failures, error = _failures.get(), sys.exception()
    while error is not None and not isinstance(error, OSError):
        error = error.__context__
    if failures is not None and error is not None:
        failures.append(_mail_error(error) or network_error(error))
    return False


def _mail_error(error: BaseException) -> DeliveryError | None:
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return DeliveryError("the mail server refused the login; check the user and password", 300.0)
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return DeliveryError("the mail server refused the recipient; check to= and that it relays for us")
    if isinstance(error, smtplib.SMTPResponseException):
        kind = RefusedError if error.smtp_code >= 500 else DeliveryError
        return kind(f"the mail server answered {error.smtp_code}; see its log")
    return None
