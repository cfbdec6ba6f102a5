"""How the running daemon is doing. Its jobs write here; /healthz, /metrics and the watchdog read.

Times named `*_at` are on the monotonic clock.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from collector.model.times import format_duration

FAILURES_FOR_DOWN = 3  #: Failed polls in a row after which a controller counts as down.


@dataclass
class JobHealth:
    kind: str  #: poll, fetch, ship, analyze, notify or prune
    subject: str  #: The controller or channel that it serves, or "".
    period_s: float
    longest_s: float  #: No sound run takes longer.
    progress_at: float  #: When it last finished, or showed that a long run is advancing.
    runs: int = 0
    failures: int = 0
    skips: int = 0  #: Runs left out because the one before was still going.
    last_seconds: float = 0.0
    error: str | None = None  #: Of the latest run.
    broken: bool = False  #: The error is ours or the store's, not that of a system outside.

    @property
    def name(self) -> str:
        return f"{self.kind} {self.subject}".strip()

    def stuck(self, now_at: float) -> bool:
        return now_at - self.progress_at > self.period_s + self.longest_s


@dataclass
class ControllerHealth:
    polls: int = 0
    failures: int = 0
    failures_in_a_row: int = 0
    error: str | None = None  #: Of the latest poll.


@dataclass
class ChannelHealth:
    sent: int
    failures: int
    backlog: int  #: Alerts with news that it has not taken.
    error: str | None


class Problem(NamedTuple):
    text: str
    fatal: bool  #: Polling, storing or analysis has stalled.


@dataclass
class Health:
    role: str = "all"
    jobs: list[JobHealth] = field(default_factory=list)
    controllers: dict[str, ControllerHealth] = field(default_factory=dict)
    channels: dict[str, ChannelHealth] = field(default_factory=dict)
    influx_backlog: int | None = None  #: Polls that InfluxDB has not taken; None if none are shipped.
    dropped_polls: int = 0  #: Deleted before InfluxDB took them.
    rejected_lines: int = 0  #: Refused by InfluxDB.
    reload_error: str | None = None  #: Why the config on disk is not the one in use.

    def advancing(self, now_at: float) -> bool:
        """Whether every job still comes round. A restart may cure a stuck job, but not a dead controller."""
        return not any(job.stuck(now_at) for job in self.jobs)

    def problems(self, now_at: float) -> list[Problem]:
        problems = [Problem(self.reload_error, False)] if self.reload_error else []
        for job in self.jobs:
            if job.stuck(now_at):
                waited = format_duration(now_at - job.progress_at)
                problems.append(Problem(f"{job.name}: no progress for {waited}", True))
            elif job.error:
                problems.append(Problem(f"{job.name}: {job.error}", job.broken))
        problems += [Problem(state.error, False) for state in list(self.channels.values()) if state.error]
        all_down = all(state.failures_in_a_row >= FAILURES_FOR_DOWN for state in self.controllers.values())
        return problems + [
            Problem(f"{name}: {state.error}", all_down) for name, state in self.controllers.items() if state.error
        ]
