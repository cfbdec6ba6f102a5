"""What every way of polling a controller offers."""

from typing import Protocol

from collector.model.snapshot import Snapshot


class Source(Protocol):
    def poll(self) -> Snapshot:
        """Ask the controller once, within a bounded time. Raises PollError if nothing usable came."""

    def close(self) -> None:
        """Let go of the connection. May be called from another thread, to end a poll early."""
