"""Alerts in the daemon's log."""

import logging

from analyzers.drift.alert import Alert

log = logging.getLogger(__name__)


def log_alert(alert: Alert) -> None:
    level = logging.WARNING if alert.state == "firing" else logging.INFO
    log.log(level, "alert %s %s %s: %s", alert.id, alert.kind, alert.state, alert.summary)
