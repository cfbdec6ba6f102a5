"""Alerts, learnt patterns and silences as `alerts` and `replay` print them for people."""

import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from collector.model.times import format_duration
from collector.render.terminal.output import print_table, say
from collector.render.words.evidence import evidence_lines


def print_alerts(alerts: Sequence[Mapping[str, Any]]) -> None:
    """ALERTs for people: a line of facts each, and the summary under it."""
    if not alerts:
        say("No alerts.")
    for place, alert in enumerate(alerts):
        marks = [mark for mark in ("acknowledged", "accepted", "silenced") if alert.get(mark)]
        times = [f"{key} {_minute(alert[key])}" for key in ("started", "fired", "resolved") if alert[key]]
        if place:
            say()
        say("  ".join((alert["state"].upper(), alert["kind"], alert["severity"], alert["id"], *marks)))
        say_indented(alert["summary"])
        for line in evidence_lines(alert["evidence"]):
            say_indented(line)
        say_indented(f"{', '.join(times)} UTC")
        if alert.get("note"):
            say_indented(f"Note: {alert['note']}")


def print_patterns(patterns: Sequence[Mapping[str, Any]]) -> None:
    if not patterns:
        say("No recurring change has been learnt.")
    for place, pattern in enumerate(patterns):
        marks = [mark for mark in ("active", "forgetting") if pattern[mark]]
        if place:
            say()
        say("  ".join(("LEARNT", pattern["kind"], pattern["id"], *marks)))
        say_indented(pattern["summary"])
        say_indented(
            f"episodes: {pattern['episodes']}, the last from {_minute(pattern['last'])} UTC; "
            f"longest {format_duration(pattern['longest_s'])}, alerts after {format_duration(pattern['limit_s'])}"
        )


def print_silences(silences: Sequence[Mapping[str, Any]]) -> None:
    if not silences:
        say("No silences.")
        return
    rows = [(each["id"], _scope(each), _minute(each["until"]), each["note"]) for each in silences]
    print_table((">Silence", "Covers", "Until (UTC)", "Note"), rows)


def _scope(silence: Mapping[str, Any]) -> str:
    if silence["ap"]:
        return f"AP {silence['ap']}"
    return f"floor {silence['floor']}" if silence["floor"] else "everything"


def _minute(iso_time: str) -> str:
    return iso_time[:16].replace("T", " ")


def say_indented(text: str) -> None:
    # In a pipe nothing is folded, so that a summary stays one line for grep.
    width = shutil.get_terminal_size().columns - 2 if sys.stdout.isatty() else sys.maxsize
    for line in textwrap.wrap(text, max(width, 20), break_on_hyphens=False):
        say(f"  {line}")
