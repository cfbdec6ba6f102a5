"""The words of an `ap_silent`."""

from dataclasses import replace

import numpy as np

from analyzers.arrays import Bools
from analyzers.drift.alert import Alert
from analyzers.drift.alerts.evidence import evidence_of
from analyzers.drift.alerts.incidents import as_text
from analyzers.drift.alerts.wording import MOST_APS, Wording, counted, listed
from analyzers.drift.baseline.presence import CHANCES, HEARING, MISSES, SENDING
from analyzers.drift.checks.silence.table import SCHEDULED, SilentSides, aps_of, band_of
from analyzers.drift.settings import HOLD_BINS


def silence_alert(words: Wording, table: SilentSides, sides: Bools, score: float | None) -> Alert:
    model, graph, aps = words.model, words.model.graph, aps_of(sides)
    started_s, listed_often = float(table.since_s[sides].min()), model.presence.listed
    steady = listed_often[CHANCES] > listed_often[MISSES]
    rows = np.flatnonzero(sides.ravel()[graph.side].any(axis=0) & steady)
    listeners = len(np.setdiff1d(graph.rx[rows[np.isin(graph.tx[rows], aps)]], aps))
    had = model.sides.misses[CHANCES][:, :, aps] > HOLD_BINS
    ours, band = bool(had[HEARING].any()), band_of(sides)
    whole = bool((sides[:, :, aps] >= had).all())
    direction = "both" if sides.any(axis=(1, 2)).all() or whole else "sending" if sides[SENDING].any() else "hearing"
    on_band, since = f" at {band} GHz" if band and not whole else "", words.moment(started_s)
    if len(aps) > 1:
        state = {"both": "been silent", "sending": "not been heard", "hearing": "heard nothing"}[direction]
        summary = (
            f"{len(aps)} APs have {state}{on_band} since {since}: {named(words, aps)}. They went together, "
            f"so look for {'a switch, a power circuit or a controller' if whole else 'a setting'} that they share."
        )
    else:
        lost = f"is lost to the {counted(listeners, 'AP')} that used to hear it"
        stopped, more = {
            "hearing": ("hearing", "It reports no neighbors there, but is still heard."),
            "sending": ("sending", f"It still hears its neighbors, but {lost}."),
            "both": ("sending and hearing", f"The AP is up, but that radio {lost}."),
        }[direction]
        summary = f"{words.named(aps[0])} has stopped {stopped}{on_band}, since {since}. {more}"
        if whole:
            summary = f"{words.named(aps[0])} has been silent since {since}. It reports no neighbors, and {lost}."
    alert = words.alert("ap_silent", summary, aps, rows, started_s, "critical" if ours else "info")
    before_dbm = (model.window.level_dbm + model.window.offset_db)[rows]
    evidence = evidence_of(model, rows, before_dbm, np.full(len(rows), np.nan), score, ("readings lost by chance", 0.0))
    details = {"listeners": listeners, "direction": direction, "whole_ap": whole, **alert.details}
    if (schedule := table.schedule[sides & (table.alert == SCHEDULED) & (table.schedule != 0)]).size:
        details["pattern"] = as_text(int(schedule[0]))
    return replace(alert, band=band, details=details, evidence=evidence)


def named(words: Wording, aps: list[int]) -> str:
    more = [f"{len(aps) - MOST_APS} more"] if aps[MOST_APS:] else []
    return listed([*map(words.model.graph.name, aps[:MOST_APS]), *more])
