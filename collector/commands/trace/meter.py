"""Times a piece of work, shows its progress, and stops it at the start if it would take hours."""

import sys
import time
from collections.abc import Callable
from types import TracebackType

import click

from collector.model.errors import InputError

LIMIT_S = 30 * 60
#: Of processor time, so that a busy machine refuses no more than an idle one.
_JUDGE_EVERY_S = 1.0
#: Work that has got this far is seen through.
_COMMITTED = 0.25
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
        self._mark: tuple[float, float] | None = None
        self._shown = False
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
        self._judge(done)
        if self._clock() >= self._show_at_s and done < 1:
            self._shown = True
            self._show_at_s = self._clock() + (0.2 if self._terminal else _LOG_EVERY_S)
            line = f"{self._what[0].upper()}{self._what[1:]}: {done:.0%}"
            click.echo(f"\r{line}" if self._terminal else line, err=True, nl=not self._terminal)

    def _judge(self, done: float) -> None:
        """By the pace since the last judgement, as stages differ and what precedes the first is done once."""
        now_s = self._cpu_clock()
        since_s, before = self._mark = self._mark or (now_s, done)
        if now_s - since_s < _JUDGE_EVERY_S or done <= before:
            return
        self._mark = (now_s, done)
        left_s = (now_s - since_s) * (1 - done) / (done - before)
        if left_s > LIMIT_S and done < _COMMITTED:
            raise InputError(
                f"{self._what} would take about {left_s / 3600:,.1f} hours, past the limit of "
                f"{LIMIT_S // 60} minutes; {self._cure}"
            )
