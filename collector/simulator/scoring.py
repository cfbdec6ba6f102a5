"""Holds alerts against the changes that were made."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analyzers.drift.alert import Alert
from collector.simulator.changes import ModelChange, NewWall
from collector.simulator.habits import HOUR_S
from collector.simulator.trials import Trial

Verdict = Literal["right", "missed", "late", "misblamed", "repeated"]
#: Of the links that an alert names, the share that must have changed.
_LEAST_PRECISION = 0.8
#: How long after its deadline an alert about a change's APs is still put down to that change.
_AFTERMATH_S = 10 * HOUR_S


@dataclass(frozen=True)
class Outcome:
    trial: Trial
    verdict: Verdict
    delay_s: float | None = None  #: Time in which polls were made, from the change to its first alert.
    off_by_m: float | None = None  #: From the middle of the wall that the alert drew to the real wall.


def score(
    trials: Sequence[Trial], events: Iterable[Alert], start_s: float, poll_times_s: Sequence[float]
) -> tuple[list[Outcome], list[Alert]]:
    """Each trial's outcome, and the false alerts. An alert is judged as it was when it fired."""
    fired: dict[str, Alert] = {}
    for alert in events:
        fired.setdefault(alert.id, alert)
    polls_s = np.unique(poll_times_s)
    collected_s = np.cumsum(np.minimum(np.diff(polls_s, prepend=start_s), 2 * np.median(np.diff(polls_s))))

    def delay_s(trial: Trial, alert: Alert) -> float:
        return float(np.diff(np.interp([start_s + trial.change.at_s, alert.fired_s], polls_s, collected_s))[0])

    claimed: list[list[Alert]] = [[] for _ in trials]
    false_alerts = []
    for alert in fired.values():
        suspects = [
            number
            for number, trial in enumerate(trials)
            if 0 < delay_s(trial, alert) <= trial.deadline_s + _AFTERMATH_S and _concerns(trial, alert)
        ]
        if suspects:
            best = max(suspects, key=lambda n: (_blames_rightly(trials[n], alert), trials[n].change.at_s))
            claimed[best].append(alert)
        else:
            false_alerts.append(alert)
    outcomes = [
        _outcome(trial, alerts, delay_s(trial, alerts[0])) if alerts else Outcome(trial, "missed")
        for trial, alerts in zip(trials, claimed, strict=True)
    ]
    return outcomes, false_alerts


def _outcome(trial: Trial, alerts: list[Alert], delay_s: float) -> Outcome:
    verdict: Verdict = "right" if delay_s <= trial.deadline_s else "late"
    if not _blames_rightly(trial, alerts[0]):
        verdict = "misblamed"
    elif len(alerts) > 1:
        verdict = "repeated"
    off_by_m = None
    if isinstance(wall := trial.change, NewWall) and (drawn := alerts[0].details.get("wall")):
        middle, along = np.mean([drawn["from"], drawn["to"]], axis=0) - wall.start, np.subtract(wall.end, wall.start)
        off_by_m = float(np.linalg.norm(middle - along * np.clip(middle @ along / (along @ along), 0, 1)))
    return Outcome(trial, verdict, delay_s, off_by_m)


def _concerns(trial: Trial, alert: Alert) -> bool:
    if isinstance(trial.change, ModelChange):
        return alert.floor == trial.change.floor
    named = {*alert.aps, *(ap for link in alert.links for ap in link)}
    return alert.kind == "model_drift" or not named.isdisjoint(trial.aps.union(*trial.pairs))


def _blames_rightly(trial: Trial, alert: Alert) -> bool:
    if alert.kind != trial.kind or (trial.aps and set(alert.aps) != trial.aps):
        return False
    if trial.pairs:
        return bool(np.mean([frozenset(link) in trial.pairs for link in alert.links] or [False]) >= _LEAST_PRECISION)
    return trial.direction in (None, alert.details.get("direction")) and trial.band in (None, alert.band)
