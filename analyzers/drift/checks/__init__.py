"""What is watched beside the links' levels. Each check raises and ends its own alerts."""

from typing import Protocol

from analyzers.drift.model import Observed
from analyzers.drift.table import Table


class Check(Protocol):
    link_tables: list[Table]
    ap_tables: list[Table]

    def update(self, observed: Observed) -> None:
        """Take in the newest bin."""

    def accept(self, alert: int) -> None:
        """Make what this alert is about the new normal, if it is one of this check's."""
