"""ALERT: the shape that `alerts`, `replay`, the webhook and the API give."""

from typing import Any

from analyzers.drift.alert import Alert
from collector.times import iso


def alert_json(alert: Alert) -> dict[str, Any]:
    return {
        "id": alert.id,
        "kind": alert.kind,
        "state": alert.state,
        "severity": alert.severity,
        "started": iso(alert.started_s),
        "fired": iso(alert.fired_s),
        "resolved": None if alert.resolved_s is None else iso(alert.resolved_s),
        "band": alert.band,
        "floor": alert.floor,
        "aps": list(alert.aps),
        "links": [list(link) for link in alert.links],
        "change_db": alert.change_db,
        "summary": alert.summary,
        "details": dict(alert.details),
    }
