"""A page's chart as an SVG picture, for the report, which has no scripts."""

import io
import warnings
from datetime import UTC
from typing import Any

import numpy as np
from matplotlib import dates, rc_context, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from collector.render.charts.chart import Chart, Line

# As in charts.js and the light theme of page.css.
_COLOURS = ("#1f63c6", "#c2570c", "#0f8066", "#8a45b8", "#b3255f", "#5d6877")
_DASHES = ("-", (0, (4, 2)), (0, (1, 1.5)), (0, (5, 1.5, 1, 1.5)), (0, (8, 2)), (0, (2, 3)))
_GREY = "#5d6877"
_STYLE: dict[Any, Any] = {
    **dict.fromkeys(("axes.labelcolor", "xtick.color", "ytick.color"), _GREY),
    **{f"axes.spines.{side}": False for side in ("left", "right", "top", "bottom")},
    **{f"{axis}tick.{kind}.size": 0 for axis in "xy" for kind in ("major", "minor")},
    "axes.grid": True,
    "axes.axisbelow": True,
    "font.size": 8.5,
    "grid.color": "#e8ebef",
    "legend.frameon": False,
    "svg.fonttype": "none",  # The reader's browser has fonts for scripts that matplotlib's lack.
    "text.parse_math": False,
}


def chart_svg(chart: Chart) -> bytes:
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(5.6, 3.0), dpi=160, layout="constrained")
        axes = figure.subplots()
        x = chart.x if chart.x_label else chart.x / 86400  # matplotlib counts days from 1970.
        drawn = [(axes.plot(x, each.y, **_pen(each))[0], each) for each in chart.lines]
        _scale(axes, chart)
        for row, (time_s, label) in enumerate(chart.marks):
            axes.axvline(time_s / 86400, color="#1b222c", linewidth=0.8, linestyle="-" if row == 0 else ":")
            place = (time_s / 86400, 1)
            side = "right" if row == 0 else "left"
            axes.annotate(
                f" {label} ", place, xycoords=("data", "axes fraction"), ha=side, va="bottom" if row < 2 else "top"
            )
        named = [(handle, each.label) for handle, each in drawn if each.style != "faint"]
        figure.legend(*zip(*named, strict=True), loc="outside lower left", ncols=2)
        picture = io.BytesIO()
        figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    return picture.getvalue()


def _pen(each: Line) -> dict[str, Any]:
    colour, points = _COLOURS[each.pen % len(_COLOURS)], {"linestyle": "", "marker": "o", "rasterized": True}
    lone = {"marker": "o", "markersize": 3} if np.isfinite(each.y).sum() < 3 else {}
    pens: dict[str, dict[str, Any]] = {
        "line": {"color": colour, "linewidth": 1.1, "linestyle": _DASHES[each.pen % len(_DASHES)], **lone},
        "bold": {"color": colour, "linewidth": 2, **lone},
        "faint": {"color": _GREY, "linewidth": 0.6, "alpha": 0.3},
        "dots": {"color": colour, "markersize": 3, "markeredgewidth": 0, "alpha": 0.55, **points},
        "rings": {"color": _GREY, "markersize": 3, "markeredgewidth": 0.5, "fillstyle": "none", "alpha": 0.4, **points},
    }
    return pens[each.style]


def _scale(axes: Axes, chart: Chart) -> None:
    axes.set_ylabel(chart.unit)
    if chart.x_label:
        axes.set(xscale="log", xlabel=chart.x_label)
    else:
        locator = dates.AutoDateLocator(tz=UTC, minticks=3, maxticks=7)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=UTC))
        axes.set_xlabel("UTC")
    low, high = axes.get_ylim()
    if chart.log_y:
        axes.set_yscale("log")
    elif (spare := (chart.least_span - (high - low)) / 2) > 0:
        axes.set_ylim(low - spare, high + spare)
    for axis in (axis for axis in (axes.xaxis, axes.yaxis) if axis.get_scale() == "log"):
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_locator(ticker.NullLocator())
