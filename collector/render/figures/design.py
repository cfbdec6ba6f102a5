"""Path loss against distance, and where it uses up the link budget."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from analyzers.pathloss import PathLossModel
from collector.model.text import printable
from collector.render.figures.canvas import drawing

_MOST_MODELS = 10


def draw_design(path: Path, document: dict[str, Any]) -> None:
    """`document` is what `design --json` prints."""
    models = document["models"][:_MOST_MODELS]
    uses = (("cell", "cell_radius_m", "AP to client", "o"), ("relay", "relay_reach_m", "AP to AP", "s"))
    allowed_db = {use: document[use]["allowed_loss_db"] for use, *_ in uses}
    farthest_m = max(model[key] or 10 for model in models for _, key, _, _ in uses)
    distance_m = np.array([1, 2 * farthest_m])
    with drawing(path, 8, 5) as figure:
        axes = figure.add_subplot()
        for model in models:
            loss_db = PathLossModel(model["n"], model["c"]).loss_db(distance_m, model["freq_mhz"])
            radius = f": cell radius {model['cell_radius_m']:.0f} m" if model["cell_radius_m"] else ""
            loss_db += model["shadow_margin_db"] + document["extra_loss_db"]
            (line,) = axes.plot(distance_m, loss_db, label=f" {printable(model['name'])}{radius}")
            for use, key, _, marker in uses:
                if model[key]:
                    axes.plot(model[key], allowed_db[use], marker, color=line.get_color())
        for (use, _, words, _), dashes in zip(uses, ("--", ":"), strict=True):
            label = f" Allowed, {words}: {allowed_db[use]:.1f} dB"
            axes.axhline(allowed_db[use], color="black", linestyle=dashes, linewidth=1, label=label)
        axes.set(xscale="log", xlim=distance_m, xlabel="Distance, m")
        axes.set_ylabel("Path loss with shadow margin and extra loss, dB")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        left_out = len(document["models"]) - len(models)
        axes.legend(loc="lower right", title=f"{left_out} more are not drawn" if left_out else None)
