"""An alert's stored evidence in a line or two, for chat and the terminal."""

from collections.abc import Mapping
from typing import Any

_LINKS_NAMED = 3


def evidence_lines(evidence: Mapping[str, Any]) -> list[str]:
    """Takes `Alert.evidence`, or its JSON."""
    lines = []
    if links := evidence.get("links", [])[:_LINKS_NAMED]:
        among = f" of {evidence['link_count']:,} links" if evidence["link_count"] > len(links) else ""
        lines.append(f"Most changed{among}: {'; '.join(map(_link_words, links))}.")
    verdict = [] if evidence.get("score") is None else [f"Score {evidence['score']:.1f}."]
    if rival := evidence.get("next_best"):
        verdict.append(f"Next best explanation: {rival['explanation']} (score {rival['score']:.1f}).")
    return [*lines, " ".join(verdict)] if verdict else lines


def _link_words(link: Mapping[str, Any]) -> str:
    band = f" at {link['band']} GHz" if link["band"] else ""
    before_dbm, after_dbm = link["before_dbm"], link["after_dbm"]
    if after_dbm is None:
        levels = "not heard" if before_dbm is None else f"{before_dbm:.1f} dBm, then not heard"
    else:
        levels = f"now {after_dbm:.1f} dBm" if before_dbm is None else f"{before_dbm:.1f} to {after_dbm:.1f} dBm"
    return f"{link['tx']} → {link['rx']}{band}, {levels}"
