"""What the stored readings say about an alert: its links before and after the onset, and where they are."""

from collections import Counter
from typing import Any

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.drift.alert import Alert
from collector.web import charts
from collector.web.charts import Chart, line, medians
from collector.web.maps.drawing import Drawing, draw
from collector.web.network import rounded
from collector.web.outlook import Outlook

_MOST_PAIRS = 120
_FAINT_LINES, _NAMED_LINES = 16, 4
_HOLDS_BEFORE, _HOLDS_AFTER = 8, 4


class Evidence:
    def __init__(self, outlook: Outlook, alert: Alert) -> None:
        self._outlook, self._network, self.alert = outlook, outlook.network, alert
        self.blamed = outlook.blamed(alert)
        self._links = self._involved()
        hold_s = outlook.settings.drift.hold
        # The onset keeps its own share of the polls, however long ago it was.
        lead_s = max(_HOLDS_BEFORE * hold_s, alert.fired_s - alert.started_s)
        end_s = max(outlook.now_s, alert.fired_s) if alert.resolved_s is None else alert.resolved_s + lead_s / 2
        near_s = min(alert.fired_s + _HOLDS_AFTER * hold_s, end_s)
        lead_s = max(lead_s, (end_s - alert.started_s) / 3)
        served_by = next(iter(self.blamed.values()), None) if alert.kind == "client_shift" else None
        cuts_s = [alert.started_s - lead_s, alert.started_s, near_s, end_s]
        self.series = series = outlook.series(self._links, cuts_s, served_by)
        self._rows = [n for n, link in enumerate(series.links) if alert.band in (None, link.band)]
        from_s = alert.fired_s - hold_s if alert.details.get("gradual") else alert.started_s
        until_s = near_s if alert.resolved_s is None else min(near_s, max(alert.resolved_s - hold_s, alert.fired_s))
        after = (series.time_s > from_s) & (series.time_s <= until_s)
        self.before_dbm, self.after_dbm = self._levels(after)
        self.change_db = self.after_dbm - self.before_dbm

    def links(self) -> list[dict[str, Any]]:
        """The most changed first."""
        name, links = self._network.name, self.series.links
        return [
            {
                "tx": name(links[row].tx),
                "rx": name(links[row].rx),
                "tx_id": links[row].tx,
                "rx_id": links[row].rx,
                "band": links[row].band or None,
                "before_dbm": rounded(self.before_dbm[row]),
                "after_dbm": rounded(self.after_dbm[row]),
                "change_db": rounded(self.change_db[row]),
            }
            for row in sorted(self._rows, key=lambda row: -np.nan_to_num(abs(self.change_db[row])))
        ]

    def charts(self) -> list[Chart]:
        """The one that makes the case comes first."""
        alert, series, rows = self.alert, self.series, self._rows
        moments = {"Onset": alert.started_s, "Fired": alert.fired_s, "Resolved": alert.resolved_s}
        marks = [(time_s, label) for label, time_s in moments.items() if time_s is not None]
        if alert.kind == "collector_down":
            return []
        if alert.kind == "client_shift":
            return [charts.clients_chart(series, marks=marks)]
        named = charts.strongest(series, rows, _NAMED_LINES)
        title = "RSSI" if len(named) == len(rows) else f"RSSI of the {len(named)} strongest links"
        levels = charts.rssi_chart(title, self._network, series, named, marks=marks)
        if alert.kind == "ap_silent":
            hearing = np.isfinite(series.rssi_dbm[rows]).sum(axis=0)
            lines = [line("Links", np.where(series.polled, hearing, np.nan), "bold")] if rows else []
            title = "Links on which it is heard"
            return [Chart(title=title, unit="links", x=series.time_s, lines=lines, marks=marks), levels]
        if alert.kind == "fading_drift":
            time_s, k = charts.k_over_time(series)
            lines = [line("Median link", medians(k[rows]), "bold")]
            return [levels, charts.k_chart("K of its links", time_s, lines, marks=marks)]
        if len(rows) <= _NAMED_LINES:
            return [levels]
        moved_db = series.rssi_dbm - self.before_dbm[:, None]
        lines = [line("", moved_db[row], "faint") for row in charts.strongest(series, rows, _FAINT_LINES)]
        lines.append(line(f"Median of {len(rows)} links", medians(moved_db[rows]), "bold"))
        note = f"Each link against its own level before the onset. Grey: the strongest links. {levels.note}"
        title = "Change in RSSI"
        return [Chart(title=title, unit="dB", x=series.time_s, lines=lines, marks=marks, note=note), levels]

    def drawing(self) -> Drawing | None:
        """The change that this alert is about, even after it has resolved."""
        alert, network = self.alert, self._network
        ringed = {ap.id for ap in self.blamed.values()}
        votes = Counter(ap_id for row in np.flatnonzero(self._links) for ap_id in network.links[row][:2])
        sheets = self._outlook.sheets()
        sheet = max(
            sheets,
            key=lambda s: (s.key == f"floor:{alert.floor}", len(ringed & {*s.ids}), sum(votes[n] for n in s.ids)),
            default=None,
        )
        if sheet is None or not (ringed or votes):
            return None
        change_db = np.zeros(len(network.links))
        measured = {self.series.links[row]: self.change_db[row] for row in self._rows}
        for row in np.flatnonzero(self._links).tolist() if alert.change_db is not None else ():
            change_db[row] = measured.get(network.links[row], np.nan)
        if not alert.links and not ringed and alert.state == "firing":  # It is about more than the sample.
            change_db = network.figures["change_db"]
        wall = alert.details.get("wall")
        return draw(
            sheet.around(ringed | {*votes}) if ringed else sheet,
            network,
            change_db,
            ringed=ringed,
            silent=ringed if alert.kind == "ap_silent" else (),
            suspects=[wall] if wall and sheet.key == f"floor:{alert.floor}" else [],
            always=self._links if alert.links else None,
        )

    def _levels(self, after: Bools) -> tuple[Floats, Floats]:
        """Before the onset, only readings on the channel that the link had after it are comparable."""
        series = self.series
        channel = medians(series.channel[:, after], axis=1)[:, None]
        before = series.time_s < self.alert.started_s
        comparable = np.where(series.channel == channel, series.rssi_dbm, np.nan)[:, before]
        before_dbm = medians(comparable, axis=1)
        before_dbm = np.where(np.isnan(before_dbm), medians(series.rssi_dbm[:, before], axis=1), before_dbm)
        return before_dbm, medians(series.rssi_dbm[:, after], axis=1)

    def _involved(self) -> Bools:
        """The alert's links. For one about a whole floor, an even sample of the floor's."""
        alert, network = self.alert, self._network
        count = len(network.aps)
        directed = network.tx * count + network.rx
        on_band = np.full(len(directed), True) if alert.band is None else network.band == alert.band
        if alert.links:
            ends = [[self.blamed.get(name) or network.find(name) for name in link] for link in alert.links]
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
