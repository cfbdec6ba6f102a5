"""Measured and fitted distributions of signal level, on a log scale that opens up the deep fades."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from analyzers.arrays import Floats
from analyzers.fading import FadingComparison, Nakagami, Rice
from collector.model.text import printable
from collector.render.figures.canvas import drawing

_PANELS = 6


def draw_fading(path: Path, comparison: FadingComparison, rows: Mapping[int, dict[str, Any]], outage: float) -> None:
    """`rows` are the links' JSON by their place in `comparison`, those that matter most first.

    Up to six links get a panel each. With more, the first panel is the spread of K over all of them.
    """
    known = {index: row for index, row in rows.items() if row["k"] is not None}
    crowded = len(known) > _PANELS
    shown = list(known)[: _PANELS - crowded]
    panels = max(1, len(shown) + crowded)
    across = 2 if panels == 4 else min(panels, 3)
    down = -(-panels // across)
    with drawing(path, 7 if panels == 1 else 4.4 * across, 5 if panels == 1 else 3.8 * down + 0.3) as figure:
        grid = [figure.add_subplot(down, across, place + 1) for place in range(panels)]
        if crowded:
            _draw_spread(grid[0], np.array([row["k"] for row in known.values()]))
            figure.suptitle(f"All {len(known):,} links with a K, and the {len(shown)} that fade most")
        for axes, index in zip(grid[crowded:], shown, strict=False):
            _draw_cdf(axes, comparison.levels_db(index), known[index], outage)
        if not known:
            grid[0].set_axis_off()
            grid[0].text(0.5, 0.5, "No link has enough varying readings for a distribution", ha="center")
        figure.supxlabel(
            "K from a controller's RSSI says how steady a link is. It is not the fast-fading K.", size="small"
        )


def _draw_spread(axes: Axes, k: Floats) -> None:
    axes.hist(10 * np.log10(np.maximum(k, 0.1)), bins=30)
    axes.set(xlabel="K, dB (-10 stands for anything lower)", ylabel="Links")
    axes.set_title(f"Median K {np.median(k):.1f}", size="medium")


def _draw_cdf(axes: Axes, level_db: Floats, row: dict[str, Any], outage: float) -> None:
    ranked_db = np.sort(level_db)
    rank = np.unique(np.geomspace(1, len(ranked_db), 400).astype(int)) - 1
    edge_db = np.unique(ranked_db[rank])
    share = np.searchsorted(ranked_db, edge_db + 1e-6, "right")
    if len(np.unique(ranked_db.round(4))) <= np.ptp(ranked_db) / max(row["step_db"], 1e-6) + 2:
        edge_db += row["step_db"] / 2  # A rounded reading stands for everything up to half a step above it.
    lowest = min(0.5 / len(ranked_db), outage / 2)
    left_db = min(ranked_db[0], -row["margin_db"]) * 1.15 - 1
    sweep_db = np.linspace(left_db, ranked_db[-1] + 1, 300)
    axes.plot(edge_db, share / len(ranked_db), "o", color="black", markersize=3, label="Measured", zorder=3)
    for model, label, fading, dashes in (
        ("rice", f"Rice, K = {row['k']:.1f}", Rice(row["k"]), "-"),
        ("nakagami", f"Nakagami, m = {row['m']:.1f}", Nakagami(row["m"]), "--"),
        ("rayleigh", "Rayleigh", Rice(0.0), ":"),
    ):
        best = " (best)" if model == row["best"] else ""
        axes.plot(sweep_db, fading.cdf(sweep_db), dashes, label=label + best)
    margin = f"Margin {row['margin_db']:.1f} dB"
    axes.plot([left_db, -row["margin_db"], -row["margin_db"]], [outage, outage, lowest], "0.5", lw=1, label=margin)
    axes.set(yscale="log", ylim=(lowest, 1.3), xlim=(left_db, sweep_db[-1]))
    axes.set(xlabel="Level, dB above the mean power", ylabel="Time below this level")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set_title(_title(row), size="medium")
    axes.legend(loc="best", fontsize="x-small")


def _title(row: dict[str, Any]) -> str:
    ends = " to ".join(printable(row[end])[:22] for end in ("tx", "rx") if row[end])
    facts = [f"{row['band']} GHz"] if row["band"] else []
    facts.append(f"{row['used']:,} samples" + ("" if row["steady"] else ", level changes left out"))
    return f"{ends}\n{', '.join(facts)}".strip()
