"""What every way of polling a controller offers."""

from typing import Protocol

from collector.model.snapshot import Snapshot


class Source(Protocol):
    def poll(self) -> Snapshot:
        """Ask the controller once, within a bounded time. Raises PollError if nothing usable came."""

    def facts(self) -> dict[str, str]:
        """What `rfdrift check` should show of the connection after a poll, by the name of the check."""

    def close(self) -> None:
        """Let go of the connection. May be called from another thread, to end a poll early."""
