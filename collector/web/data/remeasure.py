"""Figures from the stored polls for an alert that carries no evidence, as in a store of format 1."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analyzers.arrays import Bools
from analyzers.drift.alert import Alert
from collector.web.data.aps import ApEntry
from collector.web.data.charts import medians
from collector.web.data.history import Series
from collector.web.data.network import Network, rounded

_MOST_PAIRS = 120


def involved_links(network: Network, alert: Alert, blamed: Mapping[str, ApEntry]) -> Bools:
    """The alert's links. For one about a whole floor, an even sample of the floor's."""
    count = len(network.aps)
    directed = network.tx * count + network.rx
    on_band = np.full(len(directed), True) if alert.band is None else network.band == alert.band
    if alert.links:
        ends = [[blamed.get(name) or network.find(name) for name in link] for link in alert.links]
        pairs = np.array([network.index[tx.id] * count + network.index[rx.id] for tx, rx in ends if tx and rx])
    elif alert.kind in ("model_drift", "region_shift"):
        inside = np.array([alert.floor in (None, ap.floor) for ap in network.aps], bool)
        candidates = inside[network.tx] & inside[network.rx] & on_band
        changed = candidates & (np.sign(alert.change_db or 0) * network.figures["change_db"] > 1)
        placed = alert.floor is not None or alert.state == "resolved" or not changed.any()
        pairs = np.unique(directed[candidates if placed else changed])
    else:
        pairs = np.zeros(0, int)
    # Evenly, not the first: an alert lists its most changed links first, which would flatter it.
    return np.isin(directed, pairs[:: len(pairs) // _MOST_PAIRS + 1]) & on_band


def remeasured_links(
    network: Network, alert: Alert, series: Series, hold_s: float, near_s: float
) -> list[dict[str, Any]]:
    """Median levels before the onset and from then to `near_s`, shaped as in `Alert.evidence`."""
    from_s = alert.fired_s - hold_s if alert.details.get("gradual") else alert.started_s
    until_s = near_s if alert.resolved_s is None else min(near_s, max(alert.resolved_s - hold_s, alert.fired_s))
    before, after = series.time_s < alert.started_s, (series.time_s > from_s) & (series.time_s <= until_s)
    # Before the onset, only readings on the channel that the link had after it are comparable.
    channel = medians(series.channel[:, after], axis=1)[:, None]
    before_dbm = medians(np.where(series.channel == channel, series.rssi_dbm, np.nan)[:, before], axis=1)
    before_dbm = np.where(np.isnan(before_dbm), medians(series.rssi_dbm[:, before], axis=1), before_dbm)
    after_dbm = medians(series.rssi_dbm[:, after], axis=1)
    change_db = after_dbm - before_dbm
    rows = [row for row, link in enumerate(series.links) if alert.band in (None, link.band)]
    return [
        {
            "tx": network.name(link.tx),
            "rx": network.name(link.rx),
            "tx_id": link.tx,
            "rx_id": link.rx,
            "band": link.band or None,
            "before_dbm": rounded(before_dbm[row]),
            "after_dbm": rounded(after_dbm[row]),
            "change_db": rounded(change_db[row]),
        }
        for row in sorted(rows, key=lambda row: -np.nan_to_num(abs(change_db[row])))
        for link in [series.links[row]]
    ]
