"""The charts of an AP's page and of a link's, and the maps of the present."""

from collections.abc import Sequence

import numpy as np

from analyzers.arrays import Bools
from analyzers.drift.alert import Alert
from collector.render.charts.chart import Chart, line
from collector.render.words.alerts import silent_part
from collector.web.data import charts
from collector.web.data.aps import ApEntry
from collector.web.data.charts import medians
from collector.web.data.history import Series
from collector.web.data.maps.drawing import Drawing, draw
from collector.web.data.maps.sheets import Sheet
from collector.web.data.page_data import PageData

_NAMED_LINES = 4
_MOST_MARKS = 6


def ap_charts(data: PageData, ap: ApEntry, band: str, since_s: float, alerts: list[Alert]) -> list[Chart]:
    network = data.network
    series = data.series(network.touching(ap), [since_s, data.now_s], ap)
    marks = _onsets(alerts, since_s)
    sent = [row for row, link in enumerate(series.links) if link.tx == ap.id]
    heard = [row for row, link in enumerate(series.links) if link.rx == ap.id]
    found = []
    for title, rows in (("How its nearest neighbors hear it", sent), ("How it hears them", heard)):
        named = charts.strongest(series, [n for n in rows if series.links[n].band == band], _NAMED_LINES)
        found.append(charts.rssi_chart(title, network, series, named, marks=marks))
    time_s, k = charts.k_over_time(series)
    # Its own lists are whole here, and only whole lists show which readings are stale repeats.
    rows = heard or sent
    lines = [
        line(f"{each or '?'} GHz", medians(k[[n for n in rows if series.links[n].band == each]]), pen=pen)
        for pen, each in enumerate(sorted({series.links[row].band for row in rows}))
    ]
    found.append(charts.k_chart("K of its median link", time_s, lines, marks=marks))
    return found + ([charts.clients_chart(series, marks=marks)] if series.clients_dbm else [])


def between(data: PageData, one: ApEntry, other: ApEntry) -> Bools:
    return data.network.touching(one) & data.network.touching(other) & (one is not other)


def link_series(data: PageData, one: ApEntry, other: ApEntry, cuts_s: list[float]) -> tuple[Series, list[int]]:
    """The whole lists of two APs, which K needs to tell stale repeats, and the rows that join the two."""
    network = data.network
    series = data.series(np.isin(network.rx, [network.index[one.id], network.index[other.id]]), cuts_s)
    rows = [row for row, link in enumerate(series.links) if {link.tx, link.rx} == {one.id, other.id}]
    return series, sorted(rows, key=lambda row: (series.links[row].band, series.links[row].tx != one.id))


def link_charts(data: PageData, one: ApEntry, other: ApEntry, since_s: float, alerts: list[Alert]) -> list[Chart]:
    network, marks = data.network, _onsets(alerts, since_s)
    series, rows = link_series(data, one, other, [since_s, data.now_s])
    time_s, k = charts.k_over_time(series)
    return [
        charts.rssi_chart("RSSI", network, series, rows, marks=marks),
        charts.k_chart("K", time_s, charts.link_lines(network, series, rows, k), marks=marks),
    ]


def present_map(data: PageData, sheet: Sheet, firing: Sequence[Alert], band: str = "") -> Drawing:
    network = data.network
    blamed = [(alert, ap.id) for alert in firing for ap in data.blamed(alert).values()]
    return draw(
        sheet,
        network,
        network.figures["change_db"],
        ringed={ap_id for _, ap_id in blamed},
        silent={ap_id: "impaired" for alert, ap_id in blamed if silent_part(alert)}
        | {ap_id: "silent" for alert, ap_id in blamed if alert.kind == "ap_silent" and not silent_part(alert)},
        suspects=[a.details["wall"] for a in firing if "wall" in a.details and sheet.key == f"floor:{a.floor}"],
        among=network.band == band if band else None,
    )


def place_map(data: PageData, aps: Sequence[ApEntry], links: Bools) -> Drawing | None:
    """Where these APs are, with these links drawn in."""
    network = data.network
    sheet = next((sheet for ap in aps for sheet in data.sheets() if ap.id in sheet.ids), None)
    ringed = {ap.id for ap in aps}
    near = {ap_id for row in network.ranked("rssi", links)[:60] for ap_id in network.links[row][:2]}
    if sheet is None:
        return None
    return draw(sheet.around(ringed | near), network, network.figures["change_db"], ringed=ringed, always=links)


def alerts_on(data: PageData, sheet: Sheet, alerts: Sequence[Alert]) -> list[Alert]:
    ids = set(sheet.ids)
    return [
        alert
        for alert in alerts
        if sheet.key == f"floor:{alert.floor}" or any(ap.id in ids for ap in data.blamed(alert).values())
    ]


def alerts_about(data: PageData, aps: Sequence[ApEntry]) -> list[Alert]:
    """Those that name one of the APs, cover its whole floor, or, for two APs, list their link."""
    ids, floors, names = {ap.id for ap in aps}, {ap.floor for ap in aps if ap.floor}, {ap.name for ap in aps}
    return [
        alert
        for alert in data.alerts(0)
        if any(ap.id in ids for ap in data.blamed(alert).values())
        or (not alert.aps and alert.floor in floors)
        or any(names == {*link} for link in alert.links)
    ]


def _onsets(alerts: list[Alert], since_s: float) -> list[tuple[float, str]]:
    return sorted([(alert.started_s, "Onset") for alert in alerts if alert.started_s > since_s][:_MOST_MARKS])
