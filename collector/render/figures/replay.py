"""The figure of a replay: when each alert was firing, and the levels of the links behind it."""

import math
from pathlib import Path

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from analyzers.arrays import Floats
from analyzers.drift import Alert
from collector.model.text import printable
from collector.render.figures.canvas import drawing
from collector.render.replayed import Replayed

_MOST_PANELS, _MOST_LINKS = 24, 6
_ALERT_COLOUR = "#c8102e"
_DAY_S = 86400  # Matplotlib's dates count days from 1970.


def draw_replay(replayed: Replayed, path: Path) -> None:
    """A panel for each alert, the largest changes first if there are too many; or one of the strongest links."""
    alerts = sorted(replayed.alerts.values(), key=lambda alert: -abs(alert.change_db or math.inf))[:_MOST_PANELS]
    alerts.sort(key=lambda alert: alert.fired_s)
    times_s, levels_dbm = replayed.levels()
    columns = 1 if len(alerts) <= 5 else 2
    rows = max(1, math.ceil(len(alerts) / columns))
    with drawing(path, 8 * columns + 1, 1.9 * rows + 1) as figure:
        panels = figure.subplots(rows, columns, sharex=True, squeeze=False).ravel()
        for axes, alert in zip(panels, alerts, strict=False):
            _draw_links(axes, replayed, alert, times_s, levels_dbm)
            _draw_alert(axes, alert, replayed.last_s)
        if not alerts:
            _draw_links(panels[0], replayed, None, times_s, levels_dbm)
        if len(panels) > max(len(alerts), 1):
            panels[-1].set_axis_off()
            panels[-3].tick_params(labelbottom=True)
        locator = dates.AutoDateLocator()
        panels[-1].xaxis.set_major_locator(locator)
        panels[-1].xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        shown = f"The {len(alerts)} largest of {len(replayed.alerts)} alerts. " * (len(alerts) < len(replayed.alerts))
        key = "Dashed: the estimated onset. Shaded: firing." if alerts else "No alerts. These are the strongest links."
        figure.suptitle(f"{shown}{key} Times are UTC.", fontsize="medium")


def _draw_links(axes: Axes, replayed: Replayed, alert: Alert | None, times_s: Floats, levels_dbm: Floats) -> None:
    latest = replayed.latest
    named = set(alert.links if alert else ())
    ends = [(latest.name(link.tx), latest.name(link.rx)) for link in latest.links]
    chosen = [
        number
        for number, link in enumerate(latest.links)
        if (not named or ends[number] in named) and (not alert or alert.band in (None, link.band))
    ]
    # Bins without a reading count as very weak, so the links shown are both strong and often heard.
    strength = np.nan_to_num(levels_dbm[chosen], nan=-110).mean(axis=1)
    for place in np.argsort(-strength)[:_MOST_LINKS]:
        number = chosen[place]
        band = f", {latest.links[number].band} GHz" if latest.links[number].band else ""
        label = printable(" to ".join(filter(None, ends[number])) + band)[:48]
        # A label that starts with an underscore would be left out of the legend.
        axes.plot(times_s / _DAY_S, levels_dbm[number], ".-", markersize=2, linewidth=0.6, label=f" {label}")
    axes.set_ylabel("RSSI, dBm")
    if chosen:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="x-small", frameon=False)


def _draw_alert(axes: Axes, alert: Alert, last_s: float) -> None:
    axes.axvline(alert.started_s / _DAY_S, color=_ALERT_COLOUR, linestyle="--", linewidth=1)
    axes.axvspan(alert.fired_s / _DAY_S, (alert.resolved_s or last_s) / _DAY_S, color=_ALERT_COLOUR, alpha=0.1, lw=0)
    subject = ", ".join(filter(None, alert.aps[:2])) or alert.floor or ""
    change = "" if alert.change_db is None else f"{alert.change_db:+.1f} dB"
    axes.set_title(printable("   ".join([alert.kind, subject[:60], change])), loc="left", fontsize="medium")
