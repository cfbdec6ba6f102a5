"""An alert's evidence for the pages: its links before and after, their readings over time, and where they are."""

from collections import Counter
from typing import Any

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.drift.alert import Alert
from analyzers.readings import Link
from collector.render.charts.chart import Chart, line
from collector.render.words.alerts import silent_part
from collector.web.data import charts
from collector.web.data.charts import medians
from collector.web.data.history import Series
from collector.web.data.maps.drawing import Drawing, draw
from collector.web.data.page_data import PageData
from collector.web.data.remeasure import involved_links, remeasured_links

_FAINT_LINES, _NAMED_LINES = 16, 4
_HOLDS_BEFORE, _HOLDS_AFTER = 8, 4


class EvidenceView:
    """The figures are those that the alert carries. Only for one that has none are they measured from the polls."""

    def __init__(self, data: PageData, alert: Alert) -> None:
        self._data, self._network, self.alert = data, data.network, alert
        self.blamed = data.blamed(alert)
        self.stored = bool(alert.evidence)
        hold_s = data.settings.drift.hold
        # The onset keeps its own share of the polls, however long ago it was.
        lead_s = max(_HOLDS_BEFORE * hold_s, alert.fired_s - alert.started_s)
        end_s = max(data.now_s, alert.fired_s) if alert.resolved_s is None else alert.resolved_s + lead_s / 2
        near_s = min(alert.fired_s + _HOLDS_AFTER * hold_s, end_s)
        lead_s = max(lead_s, (end_s - alert.started_s) / 3)
        self._cuts_s = [alert.started_s - lead_s, alert.started_s, near_s, end_s]
        self._series: Series | None = None
        self.links: list[dict[str, Any]]  #: The most changed first.
        if self.stored:
            self.links = list(alert.evidence.get("links", ()))
        else:
            self._series = self._read(involved_links(self._network, alert, self.blamed))
            self.links = remeasured_links(self._network, alert, self._series, hold_s, near_s)
        self.link_count: int = alert.evidence.get("link_count", len(self.links))
        # By (sender, listener, band) as the network has them now. Of two radios in a band, the more changed.
        self._figures = {key: link for link in reversed(self.links) if (key := self._key(link))}

    def linkable(self, link: dict[str, Any]) -> bool:
        """Whether one of `links` still has a page."""
        tx, rx = (self._network.find(link[end]) for end in ("tx_id", "rx_id"))
        return bool(tx and rx and (self._network.touching(tx) & self._network.touching(rx)).any())

    def charts(self) -> list[Chart]:
        """The one that makes the case comes first."""
        alert = self.alert
        moments = {"Onset": alert.started_s, "Fired": alert.fired_s, "Resolved": alert.resolved_s}
        marks = [(time_s, label) for label, time_s in moments.items() if time_s is not None]
        if alert.kind == "collector_down":
            return []
        series = self._series or self._read(self._listed(self._network.links))
        rows = [row for row, link in enumerate(series.links) if link[:3] in self._figures]
        if alert.kind == "client_shift":
            return [charts.clients_chart(series, marks=marks)]
        named = charts.strongest(series, rows, _NAMED_LINES)
        title = "RSSI" if len(named) == len(rows) else f"RSSI of the {len(named)} strongest links"
        levels = charts.rssi_chart(title, self._network, series, named, marks=marks)
        if alert.kind == "ap_silent":
            hearing = np.isfinite(series.rssi_dbm[rows]).sum(axis=0)
            lines = [line("Links", np.where(series.polled, hearing, np.nan), "bold")] if rows else []
            title = f"Links on which it {'hears' if silent_part(alert) == 'hearing' else 'is heard'}"
            return [Chart(title=title, unit="links", x=series.time_s, lines=lines, marks=marks), levels]
        if alert.kind == "fading_drift":
            time_s, k = charts.k_over_time(series)
            lines = [line("Median link", medians(k[rows]), "bold")]
            return [levels, charts.k_chart("K of its links", time_s, lines, marks=marks)]
        if len(rows) <= _NAMED_LINES:
            return [levels]
        moved_db = series.rssi_dbm - self._figure("before_dbm", series.links)[:, None]
        lines = [line("", moved_db[row], "faint") for row in charts.strongest(series, rows, _FAINT_LINES)]
        lines.append(line(f"Median of {len(rows)} links", medians(moved_db[rows]), "bold"))
        note = f"Each link against its own level before the onset. Grey: the strongest links. {levels.note}"
        title = "Change in RSSI"
        return [Chart(title=title, unit="dB", x=series.time_s, lines=lines, marks=marks, note=note), levels]

    def drawing(self) -> Drawing | None:
        """The change that this alert is about, even after it has resolved."""
        alert, network = self.alert, self._network.including(Link(*key) for key in self._figures)
        ringed = {ap.id for ap in self.blamed.values()}
        votes = Counter(ap_id for key in self._figures for ap_id in key[:2])
        sheet = max(
            self._data.sheets(),
            key=lambda s: (s.key == f"floor:{alert.floor}", len(ringed & {*s.ids}), sum(votes[n] for n in s.ids)),
            default=None,
        )
        if sheet is None or not (ringed or votes):
            return None
        listed, change_db = self._listed(network.links), np.zeros(len(network.links))
        if self.link_count > len(self.links):  # A link outside the sample may have changed as well.
            touched = [bool(ringed & {*link[:2]}) or not alert.kind.startswith("ap_") for link in network.links]
            change_db[np.array(touched, bool)] = np.nan
        if self.stored or alert.change_db is not None:
            change_db[listed] = self._figure("change_db", network.links)[listed]
        if not (self.stored or alert.links or ringed) and alert.state == "firing":  # It is about more than the sample.
            change_db = network.figures["change_db"]
        wall, silent = alert.details.get("wall"), ringed if alert.kind == "ap_silent" else ()
        return draw(
            sheet.around(ringed | {*votes}) if ringed else sheet,
            network,
            change_db,
            ringed=ringed,
            silent=dict.fromkeys(silent, "impaired" if silent_part(alert) else "silent"),
            suspects=[wall] if wall and sheet.key == f"floor:{alert.floor}" else [],
            always=listed if alert.links or self.stored else None,
        )

    def _read(self, links: Bools) -> Series:
        served_by = next(iter(self.blamed.values()), None) if self.alert.kind == "client_shift" else None
        return self._data.series(links, self._cuts_s, served_by)

    def _key(self, link: dict[str, Any]) -> tuple[str, str, str] | None:
        find = self._network.find
        tx, rx = (find(link[f"{end}_id"]) or find(link[end]) for end in ("tx", "rx"))
        return (tx.id, rx.id, link["band"] or "") if tx and rx else None

    def _listed(self, links: list[Link]) -> Bools:
        return np.array([link[:3] in self._figures for link in links], bool)

    def _figure(self, name: str, links: list[Link]) -> Floats:
        """NaN where there is none."""
        return np.array([self._figures.get(link[:3], {}).get(name) for link in links], float)
