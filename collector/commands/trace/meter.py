"""Times a piece of work, shows its progress, and stops it at the start if it would take hours."""

import sys
import time
from collections.abc import Callable
from types import TracebackType

import click

from collector.errors import InputError

LIMIT_S = 30 * 60
#: Of processor time, so that a busy machine refuses no more than an idle one.
_JUDGE_AFTER_S = 1.0
_SHOW_AFTER_S = 2.0
_LOG_EVERY_S = 10.0


class Meter:
    """A context manager, and the Progress to hand to the tracer. `cure` says what to lower."""

    def __init__(
        self,
        what: str,
        cure: str,
        clock: Callable[[], float] = time.perf_counter,
        cpu_clock: Callable[[], float] = time.process_time,
    ) -> None:
        self._what, self._cure, self._clock, self._cpu_clock = what, cure, clock, cpu_clock
        self._terminal = sys.stderr.isatty()
        self._first: tuple[float, float] | None = None
        self._judged = self._shown = False
        self._start_s = clock()
        self._show_at_s = self._start_s + _SHOW_AFTER_S
        self.seconds = 0.0

    def __enter__(self) -> "Meter":
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self.seconds = self._clock() - self._start_s
        if self._shown and self._terminal:
            click.echo("\r\x1b[K", err=True, nl=False)

    def __call__(self, done: float) -> None:
        # The pace is taken from the first report on, since what comes before it is done only once.
        if self._first is None:
            self._first = (self._cpu_clock(), done)
        spent_s, gained = self._cpu_clock() - self._first[0], done - self._first[1]
        if not self._judged and spent_s > _JUDGE_AFTER_S and gained > 0:
            self._judged = True
            if (left_s := spent_s * (1 - done) / gained) > LIMIT_S:
                raise InputError(
                    f"{self._what} would take about {left_s / 3600:,.1f} hours, past the limit of "
                    f"{LIMIT_S // 60} minutes; {self._cure}"
                )
        if self._clock() >= self._show_at_s and done < 1:
            self._shown = True
            self._show_at_s = self._clock() + (0.2 if self._terminal else _LOG_EVERY_S)
            line = f"{self._what[0].upper()}{self._what[1:]}: {done:.0%}"
            click.echo(f"\r{line}" if self._terminal else line, err=True, nl=not self._terminal)
