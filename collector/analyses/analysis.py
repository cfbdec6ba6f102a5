"""What every analysis is given, and what it must offer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from analyzers.arrays import Bools
from analyzers.readings import Link
from analyzers.site import Layout
from collector.analyses.scope import Scope
from collector.store.cursors import Cursor
from collector.store.findings import LinkFigures


@dataclass(frozen=True, kw_only=True)
class Cycle:
    """One round of analysis. All analyses see the same polls."""

    last_id: int  #: The newest poll to take in.
    until_s: float | None  #: No poll from before this time is still to come. None where that cannot be promised.
    scope: Scope
    layout: Layout | None  #: In which renamed APs keep their places.
    advance: Callable[[], bool]  #: Call it between steps. False means that the daemon is stopping.


class Analysis(Protocol):
    cursor: Cursor  #: The newest poll that it has taken in.

    def run(self, cycle: Cycle) -> None:
        """Take in the polls after `cursor`, and store what is found. If it raises, the other analyses still run."""


def link_figures(time_s: float, table: Any, fields: Sequence[str], rows: Bools, scope: Scope) -> LinkFigures:
    """Some rows and fields of an analyzer's table of links, as the store takes them."""
    links: list[Link] = [link for link, wanted in zip(table.links, rows.tolist(), strict=True) if wanted]
    columns = {name: getattr(table, name)[rows] for name in fields}
    narrow = {n: c.astype(np.float32) for n, c in columns.items() if c.dtype == float and not n.endswith("_s")}
    return LinkFigures(time_s, links, columns | narrow, scope.names, scope.controllers)
