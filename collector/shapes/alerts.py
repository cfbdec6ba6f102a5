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


def alert_status_json(
    alert: Alert,
    silenced: bool,
    acknowledged_s: float | None = None,
    accepted_s: float | None = None,
    note: str | None = None,
) -> dict[str, Any]:
    """A stored ALERT, with what operators said about it."""
    return alert_json(alert) | {
        "acknowledged": None if acknowledged_s is None else iso(acknowledged_s),
        "accepted": None if accepted_s is None else iso(accepted_s),
        "silenced": silenced,
        "note": note,
    }
