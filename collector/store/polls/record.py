"""What is kept of every poll, also of one that failed."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from collector.model.snapshot import PollCost, Snapshot

_SHARED_FIELDS = ("controller", "time_s", "model", "software", "refresh_s", "partial", "warnings", "cost")


@dataclass(frozen=True, kw_only=True)
class PollRecord:
    """How a poll went."""

    controller: str
    time_s: float
    interval_s: float  #: The time between this controller's polls.
    error: str | None = None  #: Set if it failed.
    model: str | None = None
    software: str | None = None
    refresh_s: float | None = None
    partial: bool = False
    warnings: Sequence[str] = ()
    cost: PollCost = field(default_factory=PollCost)
    aps: int = 0
    radios: int = 0
    links: int = 0
    clients: int = 0

    @classmethod
    def of(cls, snapshot: Snapshot, interval_s: float) -> "PollRecord":
        figures: dict[str, Any] = {name: getattr(snapshot, name) for name in _SHARED_FIELDS}
        figures |= {name: len(getattr(snapshot, name)) for name in ("aps", "radios", "links", "clients")}
        return cls(interval_s=interval_s, **figures)

    def snapshot(self, **tables: Any) -> Snapshot:
        """The poll again, given its rows."""
        shared: dict[str, Any] = {name: getattr(self, name) for name in _SHARED_FIELDS}
        shared.update(tables, warnings=tuple(self.warnings))
        return Snapshot(**shared)

    def summary(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key not in ("controller", "time_s")}
