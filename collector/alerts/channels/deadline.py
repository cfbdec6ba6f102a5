"""A limit on the whole of a send. Socket timeouts cover neither DNS nor a server that drips its answer."""

import threading
from collections.abc import Callable

from collector.alerts.channels.channel import DeliveryError
from collector.alerts.channels.failures import network_error
from collector.model.times import format_duration

_MAX_ABANDONED = 4


class Deadline:
    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._abandoned: list[threading.Thread] = []

    def run(self, send: Callable[[], None], abort: Callable[[], None] = lambda: None) -> None:
        """Raises only DeliveryError, with no other exception chained to it."""
        self._abandoned = [thread for thread in self._abandoned if thread.is_alive()]
        if len(self._abandoned) >= _MAX_ABANDONED:
            raise DeliveryError("it has not finished answering earlier messages")
        failures: list[DeliveryError] = []

        def attempt() -> None:
            try:
                send()
            except DeliveryError as error:
                failures.append(type(error)(str(error), error.retry_after_s))
            except Exception as error:
                failures.append(network_error(error))

        thread = threading.Thread(target=attempt, name="send", daemon=True)
        thread.start()
        thread.join(self._timeout_s)
        if thread.is_alive():
            self._abandoned.append(thread)
            abort()
            raise DeliveryError(f"it did not answer within {format_duration(self._timeout_s)}")
        if failures:
            raise failures[0]
