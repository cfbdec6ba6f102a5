"""/api/v1/: what the pages show, as JSON. docs/status-page.md describes each answer."""

from collections.abc import Callable
from typing import Any

import numpy as np
from flask import Response, request

from analyzers.channels import BANDS
from collector.jsontext import dumps
from collector.shapes.site import site_json
from collector.times import iso
from collector.web import asking, details
from collector.web.aps import ApEntry
from collector.web.evidence import Evidence
from collector.web.outlook import Outlook
from collector.web.status import Status

Document = dict[str, Any]
_DAY_S = 86400
_MOST_ROWS, _USUAL_ROWS = 2000, 500
_FIT_HISTORY = ("floor", "band", "class", "links", "model", "n", "n_ci", "c", "sigma_db", "r2")


def json_response(document: Document) -> Response:
    return Response(dumps(document) + "\n", mimetype="application/json")


def index(outlook: Outlook) -> Document:
    return {"endpoints": [rule.replace("<alert_id>", "ID") for rule in ENDPOINTS]}


def status(outlook: Outlook) -> Document:
    return Status(outlook).json()


def alerts(outlook: Outlook) -> Document:
    state = asking.choice("state", ("firing", "resolved"), "")
    found = outlook.alerts(asking.moment("since", outlook.now_s, outlook.now_s - 7 * _DAY_S))
    found = [alert for alert in found if state in ("", alert.state)]
    return {"alerts": outlook.described(found[_window()]), "total": len(found)}


def alert(outlook: Outlook, alert_id: str) -> Document:
    found = asking.named_alert(outlook, alert_id)
    (document,), evidence = outlook.described([found]), Evidence(outlook, found)
    # Here `evidence` is promised to be the list of links, so the rest of an ALERT's evidence stands beside it.
    beside = {key: document["evidence"].get(key) for key in ("measured", "score", "next_best")}
    return (
        document
        | beside
        | {"evidence": evidence.links, "link_count": evidence.link_count, "evidence_stored": evidence.stored}
    )


def patterns(outlook: Outlook) -> Document:
    return {"patterns": outlook.patterns()}


def aps(outlook: Outlook) -> Document:
    found = outlook.network.search(request.args.get("q", ""))
    return {"aps": [_ap_json(outlook, ap) for ap in found[_window()]], "total": len(found)}


def links(outlook: Outlook) -> Document:
    network = outlook.network
    among = network.live
    if "ap" in request.args:
        among = among & network.touching(asking.named_ap(outlook, "ap"))
    if band := asking.choice("band", BANDS, ""):
        among = among & (network.band == band)
    rows = network.ranked(asking.choice("sort", ("rssi", "change", "k"), "rssi"), among)
    return {"links": [network.link_json(row) for row in rows[_window()]], "total": len(rows)}


def series(outlook: Outlook) -> Document:
    tx, rx, now_s = asking.named_ap(outlook, "tx"), asking.named_ap(outlook, "rx"), outlook.now_s
    cuts_s = [asking.moment("since", now_s, now_s - _DAY_S), asking.moment("until", now_s, now_s)]
    found, rows = details.link_series(outlook, tx, rx, cuts_s)
    name, polled = outlook.network.name, np.flatnonzero(found.polled)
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


def fits(outlook: Outlook) -> Document:
    if (found := outlook.fits()) is None:
        return {"time": None, "fits": [], "skipped": [], "floor_loss": []}
    bare = [{k: v for k, v in fit.items() if k not in ("points", "curves")} for fit in found.document["fits"]]
    return {"time": iso(found.time_s), **found.document, "fits": bare}


def fit_history(outlook: Outlook) -> Document:
    since_s = asking.moment("since", outlook.now_s, outlook.now_s - 7 * _DAY_S)
    rows = [
        {"time": iso(time_s)} | {key: fit[key] for key in _FIT_HISTORY} for time_s, fit in outlook.fit_history(since_s)
    ]
    return {"fits": rows}


def site(outlook: Outlook) -> Document:
    return site_json(outlook.layout.site) if outlook.layout else {"floors": []}


def _ap_json(outlook: Outlook, ap: ApEntry) -> Document:
    keys = ("slot", "band", "channel", "tx_power_dbm", "max_power_dbm", "noise_dbm", "utilization", "clients")
    return outlook.network.ap_json(ap) | {"radios": [{key: getattr(r, key) for key in keys} for r in ap.radios]}


def _window() -> slice:
    start = asking.whole_number("offset", 0, 10**9)
    return slice(start, start + asking.whole_number("limit", _USUAL_ROWS, _MOST_ROWS))


def _as_json(view: Callable[..., Document]) -> Callable[..., Response]:
    return lambda outlook, **parts: json_response(view(outlook, **parts))


_VIEWS: dict[str, Callable[..., Document]] = {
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
