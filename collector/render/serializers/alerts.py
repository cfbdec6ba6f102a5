"""ALERT and PATTERN: the shapes that `alerts`, `replay`, the webhook and the API give."""

from collections.abc import Mapping
from typing import Any

from analyzers.drift.alert import Alert, RecurringPattern
from collector.model.times import iso
from collector.store.alerts.log import AlertStatus
from collector.store.alerts.silences import Silence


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
        "evidence": evidence_json(alert.evidence),
    }


def evidence_json(evidence: Mapping[str, Any]) -> dict[str, Any]:
    """Empty for an alert that has none."""
    if not evidence:
        return {}
    return {"measured": iso(evidence["measured_s"])} | {k: v for k, v in evidence.items() if k != "measured_s"}


def pattern_json(pattern: RecurringPattern, forgetting: bool = False) -> dict[str, Any]:
    return {
        "id": pattern.id,
        "kind": pattern.kind,
        "band": pattern.band,
        "floor": pattern.floor,
        "aps": list(pattern.aps),
        "ap_ids": list(pattern.ap_ids),
        "change_db": pattern.change_db,
        "longest_s": pattern.longest_s,
        "limit_s": pattern.limit_s,
        "episodes": pattern.episodes,
        "first": iso(pattern.first_s),
        "last": iso(pattern.last_s),
        "active": pattern.active,
        "forgetting": forgetting,
        "summary": pattern.summary,
    }


def status_json(status: AlertStatus) -> dict[str, Any]:
    """A stored ALERT, with what operators said about it."""
    return alert_json(status.alert) | {
        "acknowledged": None if status.acknowledged_s is None else iso(status.acknowledged_s),
        "accepted": None if status.accepted_s is None else iso(status.accepted_s),
        "silenced": status.silenced,
        "note": status.note,
    }


def silence_json(silence: Silence) -> dict[str, Any]:
    times = {"from": iso(silence.from_s), "until": iso(silence.until_s)}
    return {"id": silence.id, "ap": silence.ap, "floor": silence.floor, **times, "note": silence.note}
