"""Loss against log distance, with the candidate models and the pairs that went unheard."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from collector.model.text import printable
from collector.render.figures.canvas import drawing
from collector.render.words.fits import fit_title

MOST_FITS = 12
_COLOURS = {"direct": "C1", "route": "C5", "dual_slope": "C3", "multi_wall": "black"}


def draw_fits(path: Path, fits: Sequence[Mapping[str, Any]]) -> None:
    """`fits` are in `fit_json`'s shape, with points."""
    fits = fits[:MOST_FITS]
    columns, rows = (2, math.ceil(len(fits) / 2)) if len(fits) > 1 else (1, 1)
    with drawing(path, 6.2 * columns, 4.4 * rows) as figure:
        for number, fit in enumerate(fits, 1):
            plot_loss(figure.add_subplot(rows, columns, number), fit)
        if not fits:
            figure.text(0.5, 0.5, "No fit: too few links", ha="center")


def plot_loss(axes: Axes, fit: Mapping[str, Any]) -> None:
    """Against the route's length where a corner model won, and otherwise against the straight line's."""
    against = "route_m" if fit["model"] in ("route", "two_segment") else "distance_m"
    heard, unheard = fit["points"]["heard"], fit["points"]["unheard"]
    if unheard["loss_db"]:
        label = "not heard: the loss is higher than this"
        axes.scatter(unheard[against], unheard["loss_db"], 12, "0.7", marker="^", linewidths=0, label=label)
    axes.scatter(heard[against], heard["loss_db"], 12, "C0", alpha=0.5, linewidths=0, label=f"heard ({fit['links']})")
    curves = {curve["model"]: curve for curve in fit["curves"] if curve["against"] == against}
    for candidate in fit["candidates"]:
        model = candidate["model"]
        slopes = ", ".join(f"{slope:.1f}" for slope in candidate["n"])
        label = f"{model}: N {slopes}, weight {candidate['weight']:.0%}"
        if model not in curves:
            axes.plot([], [], " ", label=f"{label} (not drawn)")
            continue
        style: dict[str, Any] = {"linewidth": 2.2} if model == fit["model"] else {"linewidth": 1.2, "linestyle": "--"}
        label += " (before walls)" if model == "multi_wall" else ""
        axes.plot(curves[model]["length_m"], curves[model]["loss_db"], color=_COLOURS[model], label=label, **style)
    axes.set_xscale("log")
    low_m, high_m = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high_m > 8 * low_m else range(1, 10)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel("Route round the walls, m" if against == "route_m" else "Distance, m")
    axes.set_ylabel("Path loss, dB" if fit["calibrated"] else "Path loss, dB (uncalibrated)")
    axes.set_title(printable(fit_title(fit)))
    axes.legend(loc="lower right", fontsize="x-small")
