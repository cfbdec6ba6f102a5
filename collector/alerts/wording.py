"""Alerts in words, for someone who reads them on a phone."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from analyzers.drift.alert import Alert, Kind
from collector.alerts.channel import is_test
from collector.config.alerts import SEVERITIES
from collector.shapes.evidence import evidence_lines
from collector.store.alerts_outbox import Notice
from collector.times import format_duration, iso

HEADLINES: dict[Kind, str] = {
    "ap_shift": "AP signal changed",
    "ap_silent": "AP went silent",
    "link_shift": "One link changed",
    "region_shift": "Signal changed across an area",
    "model_drift": "Path loss drifted",
    "fading_drift": "Link steadiness changed",
    "client_shift": "Client signal changed",
    "collector_down": "Controller not answering",
}
_ADVICE: dict[Kind, str] = {
    "ap_shift": "Look at the AP: is it moved, turned or covered, or is an antenna loose?",
    "ap_silent": "Check the AP's power and switch port, and that its radios are up on the controller.",
    "link_shift": "Walk the line between the two APs: look for a door, shelf or machine that came or went.",
    "region_shift": "Walk the area on the map: look for a wall, partition or stock that came or went.",
    "model_drift": "Ask what changed across the floor (fit-out, stock, use), and check its coverage.",
    "fading_drift": "Look round the AP for a loose mount or antenna, or for something that moves near it.",
    "client_shift": "Look for something new between the AP and its users, or for a neighbor AP that is down.",
    "collector_down": "Run rfdrift check. Until the controller answers, its APs are not watched.",
}
_PARTLY_SILENT_ADVICE = {
    "both": "The AP is otherwise up. Check that radio's state on the controller, and that its port gives full power.",
    "sending": "The AP is up and still hears. Check the radio's state and any radar wait, then reset the radio.",
    "hearing": "The AP is up and still heard. Look for strong interference beside it, then reset the radio.",
}
_STAGES = ("firing", "worse", "came and went", "resolved")
_PLAIN_NAMES = re.compile(r"[^\W_]+(?:(?:[ ._-]|, )[^\W_]+)*")


def silent_part(alert: Alert) -> str | None:
    """`both`, `sending` or `hearing`, for an `ap_silent` whose AP is otherwise up. Otherwise None."""
    direction = alert.details.get("direction") if alert.kind == "ap_silent" else None
    return None if direction == "both" and alert.band is None else direction


def headline(alert: Alert) -> str:
    if part := silent_part(alert):
        subject = f"{alert.band} GHz radio" if alert.band else "AP"
        return f"{subject} {'went silent' if part == 'both' else f'stopped {part}'}"
    return "AP replaced, and its signal changed" if alert.details.get("replaced") else HEADLINES[alert.kind]


def advice(alert: Alert) -> str:
    """What to go and look at."""
    if part := silent_part(alert):
        return _PARTLY_SILENT_ADVICE[part]
    if alert.details.get("replaced"):
        return "Compare the new AP with the old one: its model, its antennas and their cables, and how it is mounted."
    return _ADVICE[alert.kind]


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
