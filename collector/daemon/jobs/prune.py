"""The prune job: retention."""

import logging
import math
import time

from collector.config.settings import Settings
from collector.model.health import Health
from collector.store.cursors import ANALYZED_POLLS, SHIPPED_FINDINGS, SHIPPED_POLLS
from collector.store.store import Store

log = logging.getLogger(__name__)


def prune(store: Store, settings: Settings, health: Health) -> None:
    """Delete what is past retention, unless analysis or InfluxDB still waits for it."""
    now_s, ran_s, influx = time.time(), store.ran_s(), settings.influxdb

    def cursor(key: str, in_use: bool) -> float:
        return store.db.get(key, 0) if in_use else math.inf

    analyzed = cursor(ANALYZED_POLLS, health.role != "collector")
    shipped = cursor(SHIPPED_POLLS, influx is not None and health.role != "analyzer")
    findings_shipped = cursor(SHIPPED_FINDINGS, influx is not None)
    age_s = settings.retention
    store.findings.drop_superseded(findings_shipped)
    store.polls.prune(now_s - age_s, ran_s - age_s, min(analyzed, shipped))
    store.findings.prune(now_s - age_s, ran_s - age_s, findings_shipped)
    if influx is not None:
        age_s = max(age_s, influx.max_backlog)
        store.findings.prune(now_s - age_s, ran_s - age_s, math.inf)
        if dropped := store.polls.prune(now_s - age_s, ran_s - age_s, analyzed):
            health.dropped_polls += dropped
            log.error("polls deleted before InfluxDB took them, past influxdb.max_backlog: %d", dropped)
    if ran_s > (age_s := settings.alerts_kept_s):
        store.alerts.prune(now_s - age_s)
    store.db.shrink()
