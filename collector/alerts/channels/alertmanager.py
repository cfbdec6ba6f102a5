"""The `alertmanager` channel. Alertmanager does the grouping, so nothing is folded here."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import urlsplit

from analyzers.drift.alert import Alert
from collector.alerts.channels.channel import Batch, Channel, RefusedError, RejectedError, is_test
from collector.alerts.channels.poster import Poster
from collector.config.alerts import ChannelSettings
from collector.model.times import iso
from collector.render.words.alerts import advice, headline
from collector.render.words.evidence import evidence_lines
from collector.store.alerts.outbox import Notice

_API_PATH = "/api/v2/alerts"
_PER_POST = 64
#: Alertmanager tells nobody of an alert that ends within its `group_wait`, which is 30 s by default.
_MISSED_SHOWN_S = 120.0


class Alertmanager(Channel):
    # It keeps alerts in memory alone, and resolves those it has not heard of for `resolve_timeout`.
    repeat_s = 30.0

    def __init__(self, name: str, settings: ChannelSettings, page_url: str) -> None:
        super().__init__(name, settings, page_url)
        parts = urlsplit(settings.url.get_secret_value())
        path = parts.path.rstrip("/").removesuffix(_API_PATH) + _API_PATH
        self._poster = Poster(parts._replace(path=path).geturl(), settings)

    def plan(self, news: Sequence[Notice], standing: Sequence[Notice]) -> list[Batch]:
        # Labels are the identity, so they stay as first sent even if an AP is renamed or a band joins.
        labelled = [replace(notice, reference=notice.reference or json.dumps(_labels(notice.alert))) for notice in news]
        return [labelled[start : start + _PER_POST] for start in range(0, len(labelled), _PER_POST)]

    def send(self, batch: Batch, now_s: float) -> None:
        try:
            self._poster.post([self._entry(notice, now_s) for notice in batch])
        except RejectedError as error:
            # It keeps the sound part of a list, and a long wait before the next try would let that expire.
            raise RefusedError(str(error)) from None

    def _entry(self, notice: Notice, now_s: float) -> dict[str, Any]:
        alert = notice.alert
        annotations = {"title": headline(alert), "summary": alert.summary, "description": advice(alert)}
        if alert.change_db is not None:
            annotations["change_db"] = f"{alert.change_db:.1f}"
        if lines := evidence_lines(alert.evidence):
            annotations["evidence"] = " ".join(lines)
        labels = json.loads(notice.reference)
        if labels["severity"] != alert.severity:
            annotations["severity"] = alert.severity
        entry = {
            "labels": labels,
            "annotations": annotations,
            "generatorURL": self.link(alert),
        }
        ends_s = now_s if alert.resolved_s is None else min(alert.resolved_s, now_s)
        entry["startsAt"] = iso(min(alert.started_s, ends_s))
        if is_test(alert):
            entry["annotations"] = {"summary": alert.summary}
        elif notice.missed:
            annotations["description"] = f"It resolved at {iso(ends_s)}, before Alertmanager could be told."
        if alert.resolved_s is not None:
            entry["endsAt"] = iso(now_s + _MISSED_SHOWN_S if notice.missed else ends_s)
        return entry


def _labels(alert: Alert) -> dict[str, str]:
    labels = {
        "alertname": "rfdrift_test" if is_test(alert) else f"rfdrift_{alert.kind}",
        "service": "rfdrift",
        "id": alert.id,
        "kind": alert.kind,
        "severity": alert.severity,
        "floor": alert.floor,
        "band": alert.band,
        "ap": alert.aps[0] if len(alert.aps) == 1 else None,
    }
    return {name: value for name, value in labels.items() if value}
