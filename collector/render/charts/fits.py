"""Charts of a path-loss fit, from its JSON."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from collector.render.charts.chart import Chart, line

MODEL_NAMES = {
    "direct": "Straight line",
    "two_segment": "Two legs round a corner",
    "route": "Route round corners",
    "dual_slope": "Two slopes",
    "multi_wall": "Straight line plus walls",
}
_AXES = {"distance_m": "straight-line distance", "route_m": "length of the route"}


def scatter_charts(fit: dict[str, Any]) -> list[Chart]:
    """One for each kind of length that a candidate uses, the winner's first."""
    curves = sorted(fit["curves"], key=lambda curve: curve["model"] != fit["model"])
    return [_scatter(fit, against, curves) for against in dict.fromkeys(c["against"] for c in curves)]


def _scatter(fit: dict[str, Any], against: str, curves: list[dict[str, Any]]) -> Chart:
    heard, unheard = fit["points"]["heard"], fit["points"]["unheard"]
    length_m = np.array([*(heard[against] or ()), *(unheard[against] or ())], float)
    loss_db = np.array([*heard["loss_db"], *unheard["loss_db"]], float)
    order = np.argsort(length_m)
    order = order[length_m[order] > 0]
    length_m, loss_db, was_heard = length_m[order], loss_db[order], order < len(heard["loss_db"])
    lines = [line("Heard", np.where(was_heard, loss_db, np.nan), "dots")]
    if not was_heard.all():
        lines.append(line("Not heard: at least this", np.where(was_heard, np.nan, loss_db), "rings"))
    for pen, curve in enumerate((curve for curve in curves if curve["against"] == against), 1):
        name, won = MODEL_NAMES.get(curve["model"], curve["model"]), curve["model"] == fit["model"]
        label = name + (", before its walls" if curve["model"] == "multi_wall" else "")
        fitted_db = np.interp(np.log(length_m), np.log(curve["length_m"]), curve["loss_db"])
        lines.append(line(label, fitted_db, "bold" if won else "line", pen))
    note = (
        ""
        if was_heard.all()
        else "A pair that is not heard loses more than its ring shows, and the fit allows for that."
    )
    return Chart(
        title=f"Path loss against {_AXES[against]}", note=note, unit="dB", x=length_m, x_label="metres", lines=lines
    )


def history_charts(history: Sequence[tuple[float, dict[str, Any]]], model: str) -> list[Chart]:
    """N and C of one candidate throughout: another model's N is not comparable."""
    time_s = np.array([time_s for time_s, _ in history])
    figures = np.full((4, len(history)), np.nan)
    for column, (_, fit) in enumerate(history):
        for each in fit["candidates"]:
            if each["model"] == model:
                figures[:, column] = [each["n"][0], *each["n_ci"], each["c"] if fit["calibrated"] else None]
    n, low, high, c = figures
    note = f"Of the model that is best now: {MODEL_NAMES.get(model, model).lower()}."
    slopes = [line("N", n, "bold"), line("95% low", low, "faint"), line("95% high", high, "faint")]
    more: dict[str, Any] = {"x": time_s, "least_span": 4.0, "empty": "No fits are stored for this time."}
    return [
        Chart(title="N over time", unit="dB per decade", lines=slopes, note=f"{note} Grey: 95% interval.", **more),
        Chart(title="C over time", unit="dB", lines=[line("C", c, "bold")], note=note, **more),
    ]
