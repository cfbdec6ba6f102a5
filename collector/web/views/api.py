"""/api/v1/: what the pages show, as JSON. docs/reference/http.md describes each answer."""

from collections.abc import Callable
from typing import Any

import numpy as np
from flask import Response, request

from analyzers.channels import BANDS
from collector.model.jsontext import dumps
from collector.model.times import iso
from collector.render.serializers.site import site_json
from collector.web.data import details
from collector.web.data.aps import ApEntry
from collector.web.data.evidence import EvidenceView
from collector.web.data.page_data import PageData
from collector.web.data.status import Status
from collector.web.views import request_args

JsonObject = dict[str, Any]
_DAY_S = 86400
_MOST_ROWS, _USUAL_ROWS = 2000, 500
_FIT_HISTORY = ("floor", "band", "class", "links", "model", "n", "n_ci", "c", "sigma_db", "r2")


def json_response(document: JsonObject) -> Response:
    return Response(dumps(document) + "\n", mimetype="application/json")


def index(data: PageData) -> JsonObject:
    return {"endpoints": [rule.replace("<alert_id>", "ID") for rule in ENDPOINTS]}


def status(data: PageData) -> JsonObject:
    return Status(data).json()


def alerts(data: PageData) -> JsonObject:
    state = request_args.choice("state", ("firing", "resolved"), "")
    found = data.alerts(request_args.moment("since", data.now_s, data.now_s - 7 * _DAY_S))
    found = [alert for alert in found if state in ("", alert.state)]
    return {"alerts": data.described(found[_window()]), "total": len(found)}


def alert(data: PageData, alert_id: str) -> JsonObject:
    found = request_args.named_alert(data, alert_id)
    (document,), evidence = data.described([found]), EvidenceView(data, found)
    # Here `evidence` is promised to be the list of links, so the rest of an ALERT's evidence stands beside it.
    beside = {key: document["evidence"].get(key) for key in ("measured", "score", "next_best")}
    return (
        document
        | beside
        | {"evidence": evidence.links, "link_count": evidence.link_count, "evidence_stored": evidence.stored}
    )


def patterns(data: PageData) -> JsonObject:
    return {"patterns": data.patterns()}


def aps(data: PageData) -> JsonObject:
    found = data.network.search(request.args.get("q", ""))
    return {"aps": [_ap_json(data, ap) for ap in found[_window()]], "total": len(found)}


def links(data: PageData) -> JsonObject:
    network = data.network
    among = network.live
    if "ap" in request.args:
        among = among & network.touching(request_args.named_ap(data, "ap"))
    if band := request_args.choice("band", BANDS, ""):
        among = among & (network.band == band)
    rows = network.ranked(request_args.choice("sort", ("rssi", "change", "k"), "rssi"), among)
    return {"links": [network.link_json(row) for row in rows[_window()]], "total": len(rows)}


def series(data: PageData) -> JsonObject:
    tx, rx, now_s = request_args.named_ap(data, "tx"), request_args.named_ap(data, "rx"), data.now_s
    cuts_s = [request_args.moment("since", now_s, now_s - _DAY_S), request_args.moment("until", now_s, now_s)]
    found, rows = details.link_series(data, tx, rx, cuts_s)
    name, polled = data.network.name, np.flatnonzero(found.polled)
    return {
        "time": [iso(time_s, "milliseconds") for time_s in found.time_s[polled]],
        "thinned": found.thinned,
        "links": [
            {"tx": name(link.tx), "rx": name(link.rx), "band": link.band or None}
            | {"rssi_dbm": found.rssi_dbm[row, polled]}
            for row in rows
            for link in [found.links[row]]
        ],
    }


def fits(data: PageData) -> JsonObject:
    if (found := data.fits()) is None:
        return {"time": None, "fits": [], "skipped": [], "floor_loss": []}
    bare = [{k: v for k, v in fit.items() if k not in ("points", "curves")} for fit in found.document["fits"]]
    return {"time": iso(found.time_s), **found.document, "fits": bare}


def fit_history(data: PageData) -> JsonObject:
    since_s = request_args.moment("since", data.now_s, data.now_s - 7 * _DAY_S)
    rows = [
        {"time": iso(time_s)} | {key: fit[key] for key in _FIT_HISTORY} for time_s, fit in data.fit_history(since_s)
    ]
    return {"fits": rows}


def site(data: PageData) -> JsonObject:
    return site_json(data.layout.site) if data.layout else {"floors": []}


def _ap_json(data: PageData, ap: ApEntry) -> JsonObject:
    keys = ("slot", "band", "channel", "tx_power_dbm", "max_power_dbm", "noise_dbm", "utilization", "clients")
    return data.network.ap_json(ap) | {"radios": [{key: getattr(r, key) for key in keys} for r in ap.radios]}


def _window() -> slice:
    start = request_args.whole_number("offset", 0, 10**9)
    return slice(start, start + request_args.whole_number("limit", _USUAL_ROWS, _MOST_ROWS))


def _as_json(view: Callable[..., JsonObject]) -> Callable[..., Response]:
    return lambda data, **parts: json_response(view(data, **parts))


_VIEWS: dict[str, Callable[..., JsonObject]] = {
    "": index,
    "status": status,
    "alerts": alerts,
    "alerts/<alert_id>": alert,
    "patterns": patterns,
    "aps": aps,
    "links": links,
    "series": series,
    "fits": fits,
    "fits/history": fit_history,
    "site": site,
}
ENDPOINTS = {f"/api/v1/{path}": _as_json(view) for path, view in _VIEWS.items()}
