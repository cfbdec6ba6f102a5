"""The pages. Each gathers what its template shows."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from flask import redirect, request
from werkzeug.exceptions import NotFound

from analyzers.channels import BANDS
from collector.model.times import parse_duration
from collector.render.charts import fits as fit_charts
from collector.web.data import details
from collector.web.data.evidence import EvidenceView
from collector.web.data.maps.drawing import MUCH_CHANGED_DB
from collector.web.data.page_data import PageData, group_of
from collector.web.data.status import VERSION, Status
from collector.web.views import request_args
from collector.web.views.rendering import Urls, render

_RANGES = ("15m", "1h", "6h", "24h", "7d", "14d")
_APS_PER_PAGE, _ALERTS_PER_PAGE, _LINKS_SHOWN = 500, 100, 50


def page_urls() -> Urls:
    return Urls(request.path)


def overview(data: PageData) -> str:
    status, network, sheets = Status(data), data.network, data.sheets()
    firing_on = {sheet: details.alerts_on(data, sheet, status.firing) for sheet in sheets}
    # A wall display is left on this page, so it turns by itself to the gravest alert's floor.
    troubled = (sheet for alert in status.firing for sheet in sheets if alert in firing_on[sheet])
    asked = (sheet for sheet in sheets if sheet.key == request.args.get("map"))
    sheet = next(asked, None) or next(troubled, None) or next(iter(sheets), None)
    band = request_args.choice("band", BANDS, "")
    changed, fits = network.ranked("change", abs(network.figures["change_db"]) >= MUCH_CHANGED_DB), data.fits()
    return _page(
        "overview.html",
        data,
        status,
        firing_on=firing_on,
        band=band,
        bands=[each for each in BANDS if each in network.band],
        drawing=sheet and details.present_map(data, sheet, status.firing, band),
        changed=[network.link_json(row) for row in changed[:4]],
        fits=[fit for fit in (fits.document["fits"] if fits else []) if sheet and sheet.key == f"floor:{fit['floor']}"],
        resolved=data.alerts(data.now_s - 86400)[len(status.firing) :][:3],
    )


def alerts(data: PageData) -> str:
    found = data.alerts(0)
    start = request_args.whole_number("start", 0, 10**6)
    paging = {"start": start, "size": _ALERTS_PER_PAGE, "total": len(found)}
    shown, patterns = found[start : start + _ALERTS_PER_PAGE], data.store.patterns.all()
    return _page("alerts.html", data, alerts=shown, paging=paging, patterns=patterns)


def alert(data: PageData, alert_id: str) -> str:
    found = request_args.named_alert(data, alert_id)
    controller = found.details.get("controller")
    polls = data.store.polls.records(controller, 12) if controller else []
    (said,) = data.described([found])
    return _page("alert.html", data, alert=found, said=said, evidence=EvidenceView(data, found), polls=polls)


def aps(data: PageData) -> Any:
    network, query = data.network, request.args.get("q", "").strip()[:200]
    found = network.search(query)
    if query and data.store.alerts.get(query):
        return redirect(page_urls().alert(query))
    if query and len(found) == 1:
        return redirect(page_urls().ap(found[0].id))
    start, status = request_args.whole_number("start", 0, 10**6), Status(data)
    blamed = {ap.id: each for each in reversed(status.firing) for ap in data.blamed(each).values()}
    found.sort(key=lambda ap: (ap.id not in blamed, ap.presence == "foreign"))
    return _page(
        "aps.html",
        data,
        status,
        query=query,
        aps=[network.ap_json(ap) for ap in found[start : start + _APS_PER_PAGE]],
        blamed=blamed,
        paging={"start": start, "size": _APS_PER_PAGE, "total": len(found)},
    )


def ap(data: PageData) -> str:
    network, found, status = data.network, request_args.named_ap(data, "name"), Status(data)
    touching = network.touching(found)
    bands = sorted(set(network.band[touching].tolist()))
    band = request_args.choice("band", BANDS, "5" if "5" in bands else next(iter(bands), ""))
    span, since_s = _range(data, status)
    named_in = details.alerts_about(data, [found])
    return _page(
        "ap.html",
        data,
        status,
        ap=found,
        figures=network.ap_json(found),
        alerts=named_in[:5],
        band=band,
        bands=bands,
        span=span,
        charts=details.ap_charts(data, found, band, since_s, named_in),
        drawing=details.place_map(data, [found], touching),
        links=[network.link_json(row) for row in network.ranked("rssi", touching & (network.band == band))[:200]],
    )


def link(data: PageData) -> str:
    network, status = data.network, Status(data)
    tx, rx = request_args.named_ap(data, "tx"), request_args.named_ap(data, "rx")
    if not (joining := details.between(data, tx, rx)).any():
        raise NotFound("These two APs do not hear each other.")
    span, since_s = _range(data, status)
    named_in = details.alerts_about(data, [tx, rx])
    geometry = None
    if data.layout and tx.place is not None and rx.place is not None:
        ends = [tx.place], [rx.place]
        geometry = float(data.layout.distance_m(*ends)[0]), bool(data.layout.los(*ends)[0])
    rows = sorted(np.flatnonzero(joining).tolist(), key=lambda row: (network.band[row], network.links[row].tx != tx.id))
    return _page(
        "link.html",
        data,
        status,
        tx=tx,
        rx=rx,
        geometry=geometry,
        alerts=named_in[:5],
        span=span,
        charts=details.link_charts(data, tx, rx, since_s, named_in),
        drawing=details.place_map(data, [tx, rx], joining),
        links=[network.link_json(row) for row in rows],
    )


def links(data: PageData) -> str:
    network, by = data.network, request_args.choice("sort", ("change", "k", "rssi"), "")
    by = by or ("change" if len(network.ranked("change")) else "k" if len(network.ranked("k")) else "rssi")
    rows = network.ranked(by, network.live)
    return _page("links.html", data, by=by, links=[network.link_json(n) for n in rows[:_LINKS_SHOWN]])


def models(data: PageData) -> str:
    return _page("models.html", data, fits=data.fits())


def model(data: PageData) -> str:
    fits, status = data.fits(), Status(data)
    group = (request.args.get("floor", ""), request.args.get("band", ""), request.args.get("class", ""))
    fit = next((fit for fit in fits.document["fits"] if group_of(fit) == group), None) if fits else None
    if fits is None or fit is None:
        raise NotFound("The latest analysis has no fit for that floor, band and class.")
    span, since_s = _range(data, status, "7d")
    history = [(time_s, each) for time_s, each in data.fit_history(since_s) if group_of(each) == group]
    return _page(
        "model.html",
        data,
        status,
        fit=fit,
        fitted_s=fits.time_s,
        span=span,
        scatters=fit_charts.scatter_charts(fit),
        charts=fit_charts.history_charts(history, fit["model"]),
    )


def collection(data: PageData) -> str:
    return _page("collection.html", data, now_at=time.monotonic())


def _range(data: PageData, status: Status, usual: str = "24h") -> tuple[str, float]:
    """The time that the charts cover: its name, and its start."""
    default = "15m" if status.refresh_s < 10 else usual
    since_s = request_args.moment("since", data.now_s, data.now_s - parse_duration(default))
    return request.args.get("since") or default, since_s


def _page(template: str, data: PageData, status: Status | None = None, **context: Any) -> str:
    urls, page = page_urls(), request.path.removeprefix("/")
    return render(
        template,
        urls=urls,
        here=lambda **changes: urls.to(page, **request.args.to_dict() | changes),
        data=data,
        now_s=data.now_s,
        status=status or Status(data),
        wall=bool(request.args.get("wall")),
        ranges=_RANGES,
        version=VERSION,
        **context,
    )


PAGES: dict[str, Callable[..., Any]] = {
    "/": overview,
    "/alerts/<alert_id>": alert,
    **{f"/{view.__name__}": view for view in (alerts, aps, ap, links, link, models, model, collection)},
}
