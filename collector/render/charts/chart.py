"""A chart as plain data. charts.js draws it on a page, and svg.py in a report."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from analyzers.arrays import Floats
from collector.model.jsontext import plain
from collector.model.text import printable

#: A `faint` line has no entry in the legend.
LineStyle = Literal["line", "bold", "faint", "dots", "rings"]


@dataclass(frozen=True)
class Line:
    label: str
    y: Floats
    style: LineStyle = "line"
    pen: int = 0  #: Each has its own colour and dashes.


@dataclass(frozen=True, kw_only=True)
class Chart:
    title: str
    unit: str
    x: Floats
    lines: list[Line]
    x_label: str | None = None  #: None for Unix time. Any other x is on a log axis.
    log_y: bool = False
    least_span: float = 10.0  #: Of the y axis, so that a quiet series looks quiet.
    marks: Sequence[tuple[float, str]] = field(default=())  #: Moments, and what happened.
    note: str = ""
    empty: str = "No readings are stored for this time."

    @property
    def has_data(self) -> bool:
        return any(np.isfinite(each.y).any() for each in self.lines)

    def json(self) -> dict[str, Any]:
        return plain({key: value for key, value in asdict(self).items() if key not in ("note", "empty")})


def line(label: str, y: ArrayLike, style: LineStyle = "line", pen: int = 0) -> Line:
    return Line(printable(label), np.asarray(y, float).round(2), style, pen)
