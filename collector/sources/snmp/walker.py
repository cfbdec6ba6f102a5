"""Walks single columns over a transport, one request at a time, in bounded time whatever the agent does."""

import threading
import time
from collections.abc import Callable
from sys import intern

from collector.config.snmp import SnmpSettings
from collector.sources.snmp.pacing import RateLimit, RequestSize, Timeout
from collector.sources.snmp.transport import BadAnswer, NoAnswer, Refused, Transport, Value, VarBind

_SCALAR_TRIES = 4
_WALK_TRIES = 9


class OutOfTime(Exception):
    """The poll's time budget is spent, or the daemon is stopping."""


class TooManyRows(Exception):
    """A column is longer than any controller's should be."""


class Walker:
    """Lives as long as its controller is polled, and so keeps what it learnt about the agent."""

    def __init__(self, connect: Callable[[], Transport], settings: SnmpSettings, stop: threading.Event) -> None:
        self._connect = connect
        self._stop = stop
        self._transport: Transport | None = None
        self._size = RequestSize()
        self._timeout = Timeout(settings.timeout)
        self._rate = RateLimit(settings.max_requests_per_s)
        self._deadline = 0.0
        self.requests = self.retries = 0

    def begin(self, budget_s: float) -> None:
        self._deadline = time.monotonic() + budget_s
        self.requests = self.retries = 0

    def disconnect(self) -> None:
        """The next request resolves the host again and, with v3, rediscovers the agent."""
        transport, self._transport = self._transport, None
        if transport is not None:
            transport.close()

    def scalar(self, oid: str) -> Value:
        rows = self._ask(oid, _SCALAR_TRIES, single=True)
        return rows[0][1] if rows and rows[0][0] == f"{oid}.0" else None

    def walk(self, column: str, into: dict[str, Value], most_rows: int) -> None:
        """Fill `into` by index. After an error it holds the rows up to that point."""
        prefix, after = f"{column}.", column
        start = len(prefix)
        while rows := self._ask(after, _WALK_TRIES):
            before = len(into)
            for oid, value in rows:
                # The prefix alone ends a column: the tables beside ours may come out of order.
                if not oid.startswith(prefix):
                    return
                into[intern(oid[start:])] = value  # A table's columns share their indexes.
            if len(into) == before:
                raise BadAnswer("the agent repeats the same OIDs")
            if len(into) > most_rows:
                raise TooManyRows
            after = rows[-1][0]

    def _ask(self, after: str, tries: int, single: bool = False) -> list[VarBind]:
        failures = 0
        while True:
            repetitions = 1 if single else self._size.repetitions
            try:
                rows = self._send(after, repetitions, failures)
            except (NoAnswer, BadAnswer, Refused) as error:
                failures += 1
                if failures >= (2 if isinstance(error, Refused) else tries):
                    raise
                self.retries += 1
                if isinstance(error, Refused):
                    self.disconnect()  # An agent that restarted may have reset its boot count.
                elif not single and (failures > 1 or isinstance(error, BadAnswer)):
                    self._size.halve()  # One silence is more likely a lost packet.
            else:
                if not single:
                    self._size.answered()
                return rows

    def _send(self, after: str, repetitions: int, failures: int) -> list[VarBind]:
        if delay_s := self._rate.delay_s(time.monotonic()):
            self._stop.wait(min(delay_s, self._deadline - time.monotonic()))
        if self._stop.is_set() or time.monotonic() >= self._deadline:
            raise OutOfTime
        self._transport = self._transport or self._connect()
        self.requests += 1
        sent = time.monotonic()
        rows = self._transport.bulk(after, repetitions, self._timeout.seconds(failures))
        self._timeout.observe(time.monotonic() - sent)
        return rows
