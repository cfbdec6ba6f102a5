"""Floor plans, with each AP's links to its nearest neighbors classed as LOS or NLOS."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from analyzers.arrays import Ints
from analyzers.site import Layout
from collector.model.text import printable
from collector.render.figures.canvas import drawing

MOST_FLOORS = 6
#: More lines and names than these would hide the plan.
_MOST_LINES = 450
_MOST_NAMES = 100


def draw_floors(path: Path, layout: Layout) -> None:
    count = min(len(layout.site.floors), MOST_FLOORS)
    columns, rows = min(count, 2), math.ceil(count / 2)
    with drawing(path, 10 * columns, 7.5 * rows) as figure:
        for floor in range(count):
            plot_floor(figure.add_subplot(rows, columns, floor + 1), layout, floor)


def plot_floor(axes: Axes, layout: Layout, floor: int) -> None:
    plan, members = layout.site.floors[floor], np.flatnonzero(layout.floor == floor)
    pairs = _nearest_pairs(layout, members)
    los = layout.los(*pairs.T)
    for rows, label, colour, dashes in ((~los, "NLOS", "C1", ":"), (los, "LOS", "C0", "-")):
        lines = list(layout.xy_m[pairs[rows]])
        axes.add_collection(
            LineCollection(lines, colors=colour, linestyles=dashes, linewidths=0.8, label=f"{label} ({len(lines)})")
        )
    walls = [(wall.start, wall.end) for wall in plan.walls]
    axes.add_collection(LineCollection(walls, colors="0.2", linewidths=1.4, label=f"walls ({len(walls)})"))
    axes.scatter(
        layout.xy_m[members, 0],
        layout.xy_m[members, 1],
        30,
        "white",
        edgecolors="black",
        zorder=3,
        label=f"APs ({len(members)})",
    )
    for ap in plan.aps if len(members) <= _MOST_NAMES else ():
        # Long names are told apart by their ends.
        label = printable(ap.name if len(ap.name) <= 10 else f"\u2026{ap.name[-6:]}")
        axes.annotate(label, (ap.x, ap.y), (4, 4), textcoords="offset points", fontsize="x-small")
    everything = len(pairs) == len(members) * (len(members) - 1) // 2
    axes.set_title(printable(f"Floor {plan.name}") + ("" if everything else ": links to the nearest APs"))
    axes.set(xlabel="x, m", ylabel="y, m")
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
    axes.grid(False)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.07), ncols=4, frameon=False)


def _nearest_pairs(layout: Layout, members: Ints) -> Ints:
    """(n, 2): every pair on a small floor, and on a larger one each AP with its nearest few."""
    nearest = max(3, _MOST_LINES // max(len(members), 1))
    pairs = {
        (min(ap, other), max(ap, other))
        for ap in members.tolist()
        for other in members[np.argsort(layout.distance_m(members, ap))[: nearest + 1]].tolist()
        if other != ap
    }
    return np.array(sorted(pairs), int).reshape(-1, 2)
