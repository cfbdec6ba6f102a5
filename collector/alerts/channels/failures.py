"""Puts a failed send into words. Libraries and servers quote the URL, so none of their text is passed on."""

import os
import socket
import ssl
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from time import time

from collector.alerts.channels.channel import DeliveryError, RefusedError, RejectedError

_BUSY = (408, 425, 429)
_BAD_CONTENT = (400, 413, 422)


def status_error(status: int, headers: Mapping[str, str]) -> DeliveryError:
    phrase = next((f" ({known.phrase})" for known in HTTPStatus if known == status), "")
    answer = f"it answered HTTP {status}{phrase}"
    if status in _BAD_CONTENT:
        return RejectedError(f"{answer}; see the receiver's log for what it dislikes")
    if 400 <= status < 500 and status not in _BUSY:
        return RefusedError(f"{answer}; check the channel's url and its credentials")
    if 300 <= status < 400:
        return DeliveryError(f"{answer}, a redirect that could lose the alert; set url to the final address")
    return DeliveryError(answer, _retry_after_s(headers))


def _retry_after_s(headers: Mapping[str, str]) -> float:
    """Retry-After is seconds or a date. A date is read by the server's own clock where it gives one."""
    value = headers.get("Retry-After", "").strip()
    try:
        if value.replace(".", "", 1).isdecimal():
            return float(value)
        server_s = parsedate_to_datetime(headers["Date"]).timestamp() if "Date" in headers else time()
        return max(0.0, parsedate_to_datetime(value).timestamp() - server_s)
    except (ValueError, OverflowError):
        return 0.0


def network_error(error: BaseException) -> DeliveryError:
    """Explains the deepest cause that we have words for."""
    causes = [error]
    while (cause := causes[-1].__cause__ or causes[-1].__context__) and cause not in causes:
        causes.append(cause)
    words = next(filter(None, map(_explain, reversed(causes))), None)
    return DeliveryError(words or f"the exchange failed ({type(error).__name__}); check the channel's url")


def _explain(error: BaseException) -> str | None:
    if isinstance(error, ssl.SSLCertVerificationError):
        return "its certificate is not trusted, has expired or is for another name; check it and our CA file"
    if isinstance(error, ssl.SSLError):
        return "TLS failed; check that the port speaks it"
    if isinstance(error, socket.gaierror):
        return "its host name was not found; check the channel's url and DNS"
    if isinstance(error, TimeoutError):
        return "it did not answer in time"
    if isinstance(error, OSError) and error.errno:
        return f"{os.strerror(error.errno).lower()}; check that it is running and can be reached"
    if isinstance(error, ConnectionError):
        return "it hung up without an answer"
    return None
