"""Polls a controller by each of its transports, and judges what came."""

from collections.abc import Iterator
from contextlib import closing
from functools import reduce
from pathlib import Path
from typing import NamedTuple

from collector.config.controller import ControllerSettings
from collector.daemon.checks.outcome import CheckResult
from collector.model.errors import RfdriftError
from collector.model.snapshot import Snapshot
from collector.model.times import format_duration
from collector.sources.combined import merged
from collector.sources.registry import kinds_of


class ControllerCheck(NamedTuple):
    controller: ControllerSettings
    outcomes: list[CheckResult]
    snapshot: Snapshot | None  #: All that its transports gave.


def try_controller(controller: ControllerSettings, state_dir: Path) -> ControllerCheck:
    """Each transport is tried apart, or one would hide the other's failure."""
    name = controller.name
    outcomes: list[CheckResult] = []
    snapshots: list[Snapshot] = []
    for kind in kinds_of(controller):
        source = None
        try:
            source = kind.open(controller, state_dir, "check")
            with closing(source):
                snapshot = source.poll()
        except RfdriftError as error:
            outcomes.append(CheckResult(name, kind.label, "failed", str(error)))
        else:
            snapshots.append(snapshot)
            outcomes.append(CheckResult(name, kind.label, "ok", _summary(snapshot)))
            outcomes.extend(CheckResult(name, kind.label, "warning", warning) for warning in snapshot.warnings)
        if source is not None:
            outcomes.extend(CheckResult(name, check, "ok", fact) for check, fact in source.facts().items())
    if controller.host is None:
        outcomes.append(CheckResult(name, "host", "ok", "not polled from here, as it has no host"))
    return ControllerCheck(controller, outcomes, reduce(merged, snapshots) if snapshots else None)


def _summary(snapshot: Snapshot) -> str:
    identity = " ".join(filter(None, (snapshot.model, snapshot.software))) or "a controller"
    return (
        f"{identity}: {len(snapshot.aps):,} APs, {len(snapshot.links):,} links and "
        f"{len(snapshot.clients):,} clients in {snapshot.cost.seconds:.1f} s"
    )


def judge(controller: ControllerSettings, snapshot: Snapshot, others_have_aps: bool) -> Iterator[CheckResult]:
    name = controller.name
    if not snapshot.aps and not snapshot.links:
        # Beside a controller that has the APs, a standby is as it should be.
        yield CheckResult(
            name,
            "aps",
            "warning" if others_have_aps else "failed",
            "no APs are joined, so this may be a standby controller, or not a wireless one. Give the active "
            "controller's management address, or list both. Over SNMP, check that the view includes "
            "1.3.6.1.4.1.14179",
        )
        return
    if not snapshot.links:
        yield _no_neighbors(controller, snapshot)
    yield from _judge_interval(controller, snapshot)


def _no_neighbors(controller: ControllerSettings, snapshot: Snapshot) -> CheckResult:
    if len(snapshot.aps) == 1:
        message = "the neighbor table is empty, as its only AP hears no other; links need two APs within range"
        return CheckResult(controller.name, "neighbors", "warning", message)
    cure = "Check that radios are up, that RRM is on, and that `show ap auto-rf` lists Nearby APs"
    if controller.cli is None:
        cure += "; if it does, let the SNMP view include 1.3.6.1.4.1.14179.2.2.17, or add a cli section"
    message = f"no neighbor table: none of {len(snapshot.aps):,} APs hears another. {cure}"
    return CheckResult(controller.name, "neighbors", "failed", message)


def _judge_interval(controller: ControllerSettings, snapshot: Snapshot) -> Iterator[CheckResult]:
    name, refresh_s = controller.name, snapshot.refresh_s
    if (interval_s := controller.interval or refresh_s) is None:
        return
    interval = format_duration(interval_s)
    if refresh_s is not None and interval_s < refresh_s:
        yield CheckResult(
            name,
            "interval",
            "warning",
            f"the interval of {interval} is shorter than the controller's refresh of {refresh_s:.0f}s, so "
            f"polls would repeat readings; set interval to {refresh_s:.0f}s, or leave it out",
        )
    elif snapshot.cost.seconds > interval_s and len(kinds_of(controller)) < 2:
        took = format_duration(snapshot.cost.seconds)
        yield CheckResult(
            name, "interval", "warning", f"a poll took {took}, of an interval of {interval}; raise interval"
        )
    else:
        yield CheckResult(name, "interval", "ok", f"polled every {interval}")
