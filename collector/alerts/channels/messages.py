"""Alerts in words, for someone who reads them on a phone."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from collector.alerts.channels.channel import is_test
from collector.config.alerts import SEVERITIES
from collector.model.times import format_duration, iso
from collector.render.words.alerts import advice, headline
from collector.render.words.evidence import evidence_lines
from collector.store.alerts.outbox import Notice

_STAGES = ("firing", "worse", "came and went", "resolved")
_PLAIN_NAMES = re.compile(r"[^\W_]+(?:(?:[ ._-]|, )[^\W_]+)*")


@dataclass(frozen=True)
class Message:
    """Plain text that no service has been considered for yet."""

    title: str  #: Holds no name that any service could take for markup.
    lines: list[str]
    optional: list[str]  #: Follow the lines as far as there is room.
    counted: bool = False  #: Each optional line is an alert, so the reader is told how many were left out.


def message_of(notices: Sequence[Notice]) -> Message:
    return _single(notices[0]) if len(notices) == 1 else _storm(notices)


def _single(notice: Notice) -> Message:
    alert = notice.alert
    if is_test(alert):
        return Message("Test from rfdrift", [alert.summary], [])
    title = headline(alert)
    place = ", ".join(alert.aps) if 0 < len(alert.aps) <= 2 else alert.floor or ""
    if len(place) <= 60 and _PLAIN_NAMES.fullmatch(place):
        title = f"{title}: {place}"
    if alert.resolved_s is None:
        title = f"Critical: {title}" if alert.severity == "critical" else title
        title = f"Worse: {title}" if notice.worsened else title
        return Message(title, [alert.summary], [advice(alert), *evidence_lines(alert.evidence), f"Alert {alert.id}"])
    lasted = format_duration(max(0.0, alert.resolved_s - alert.started_s))
    ended = f"Resolved at {iso(alert.resolved_s, 'minutes')[:-1].replace('T', ' ')} UTC, after {lasted}"
    if notice.missed:
        lines = [f"{ended}, before this channel could be told.", f"It was: {alert.summary}"]
        return Message(f"Came and went: {title}", lines, [f"Alert {alert.id}"])
    return Message(f"Resolved: {title}", [f"{ended}.", f"It was: {alert.summary}"], [f"Alert {alert.id}"])


def _storm(notices: Sequence[Notice]) -> Message:
    """What needs someone comes first, since the end of the list may be cut."""
    ranked = sorted(
        notices,
        key=lambda notice: (_STAGES.index(_stage(notice)), -SEVERITIES.index(notice.alert.severity)),
    )
    stages = Counter(map(_stage, ranked))
    title = f"{len(ranked)} RF alerts: " + ", ".join(f"{count} {stage}" for stage, count in stages.items())
    leading = [notice.alert for notice in ranked if _stage(notice) == _stage(ranked[0])]
    kinds = Counter(headline(alert) for alert in leading)
    lines = [", ".join(f"{kind} ({count})" for kind, count in kinds.most_common()) + "."]
    if stages["firing"] > 1:
        lines.append("Look first for one cause: power, a switch, a controller change or building work.")
    entries = [f"{_stage(notice).capitalize()}: {shorten(notice.alert.summary, 200)}" for notice in ranked]
    return Message(title, lines, entries, counted=True)


def _stage(notice: Notice) -> str:
    return "came and went" if notice.missed else "worse" if notice.worsened else notice.alert.state


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: max(0, length - 1)].rstrip()}…"
