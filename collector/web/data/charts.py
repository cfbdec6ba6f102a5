"""The charts of a few links' history: their RSSI, their K and their clients."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from analyzers.arrays import Floats
from analyzers.fading import link_fading
from analyzers.readings import Readings
from collector.render.charts.chart import Chart, Line, line
from collector.render.words.numbers import shortened
from collector.web.data.history import Series
from collector.web.data.network import Network

K_WINDOW = (20, 100)  #: The fewest and most polls behind each K.
LEAST_K = 0.1  #: K is drawn on a log axis, and may be 0.
_K_STEPS = 20


def link_label(network: Network, series: Series, row: int) -> str:
    link = series.links[row]
    tx, rx = (shortened(network.name(ap_id), 28) for ap_id in link[:2])
    slots = f" (radios {link.tx_slot} and {link.rx_slot})"
    twin = sum(other[:3] == link[:3] for other in series.links) > 1
    return f"{tx} \N{RIGHTWARDS ARROW} {rx}" + (f", {link.band} GHz" if link.band else "") + slots * twin


def link_lines(network: Network, series: Series, rows: Iterable[int], values: Floats) -> list[Line]:
    return [line(link_label(network, series, row), values[row], pen=pen) for pen, row in enumerate(rows)]


def rssi_chart(title: str, network: Network, series: Series, rows: Iterable[int], **more: Any) -> Chart:
    note = "Only a sample of the polls is drawn." if series.thinned else ""
    lines = link_lines(network, series, rows, series.rssi_dbm)
    return Chart(title=title, unit="dBm", x=series.time_s, lines=lines, note=note, **more)


def clients_chart(series: Series, **more: Any) -> Chart:
    by_band = enumerate(series.clients_dbm.items())
    lines = [line(f"{band} GHz", level_dbm, pen=pen) for pen, (band, level_dbm) in by_band]
    return Chart(title="RSSI of its median client", unit="dBm", x=series.time_s, lines=lines, **more)


def k_over_time(series: Series) -> tuple[Floats, Floats]:
    """Times, and each link's K in the window that ends at each: (steps,) and (links, steps)."""
    polls = len(series.time_s)
    window = int(np.clip(polls // 5, *K_WINDOW))
    ends = np.unique(np.linspace(window, polls, _K_STEPS).astype(int)) if polls >= window else np.zeros(0, int)
    k = np.full((len(series.links), len(ends)), np.nan)
    rows = {link: row for row, link in enumerate(series.links)}
    for step, end in enumerate(ends.tolist()):
        link, at = np.nonzero(np.isfinite(series.rssi_dbm[:, end - window : end]))
        at += end - window
        if len(link):
            known = {name: getattr(series, name)[link, at] for name in ("channel", "tx_power_dbm")}
            table = link_fading(
                Readings.of(series.links, link, series.rssi_dbm[link, at], time_s=series.time_s[at], **known)
            )
            k[[rows[link] for link in table.links], step] = table.k
    return series.time_s[ends - 1], np.maximum(k, LEAST_K)


def k_chart(title: str, time_s: Floats, lines: list[Line], **more: Any) -> Chart:
    note = f"Each point is K over the {K_WINDOW[0]} to {K_WINDOW[1]} polls before it, and no lower than {LEAST_K}."
    note += " A step in level can pull it down for a while."
    empty = f"K needs {K_WINDOW[0]} polls, and readings that vary."
    return Chart(title=title, unit="K", x=time_s, lines=lines, log_y=True, note=note, empty=empty, **more)


def medians(matrix: Floats, axis: int = 0) -> Floats:
    """Over what is known, and NaN where nothing is."""
    if not matrix.shape[axis]:
        return np.full(matrix.shape[1 - axis], np.nan)
    some = np.isfinite(matrix).any(axis=axis)
    return np.where(some, np.nanmedian(np.where(np.expand_dims(some, axis), matrix, 0), axis=axis), np.nan)


def strongest(series: Series, rows: Iterable[int], count: int) -> list[int]:
    """Those that are heard most often and best, in an order that holds from one refresh to the next."""
    level_dbm = np.nan_to_num(series.rssi_dbm, nan=-100).sum(axis=1)
    return sorted(sorted(rows, key=lambda row: -level_dbm[row])[:count])
