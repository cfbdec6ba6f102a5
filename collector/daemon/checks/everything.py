"""Runs the checks in the order of the config."""

import os
from collections.abc import Iterator
from contextlib import closing, suppress
from multiprocessing.pool import ThreadPool
from pathlib import Path

from collector.config.influxdb import InfluxSettings
from collector.config.settings import Settings
from collector.daemon.checks.controllers import judge, try_controller
from collector.daemon.checks.outcome import CheckResult
from collector.model.errors import RfdriftError
from collector.store.database import Database
from collector.store.names import ApNames

_CONTROLLERS_AT_ONCE = 8
_NAMES_SHOWN = 20


def check_everything(settings: Settings, *, send_test: bool = False) -> Iterator[CheckResult]:
    yield _state_dir(settings.state_dir)
    trials = []
    # Unlike an executor, this pool does not make Ctrl-C wait for a long poll.
    with ThreadPool(_CONTROLLERS_AT_ONCE) as pool:
        for trial in pool.imap(lambda each: try_controller(each, settings.state_dir), settings.controllers):
            trials.append(trial)
            yield from trial.outcomes
    names = {ap.mac: ap.name for trial in trials if trial.snapshot for ap in trial.snapshot.aps}
    for trial in trials:
        if trial.snapshot is not None:
            yield from judge(trial.controller, trial.snapshot, others_have_aps=bool(names))
    if settings.influxdb is not None:
        yield _influxdb(settings.influxdb)
    if settings.site is not None:
        yield from _site(settings.site, names, _past_names(settings), all(trial.snapshot for trial in trials))
    yield from _channels(settings, send_test)


def _state_dir(path: Path) -> CheckResult:
    nearest = next(folder for folder in (path, *path.absolute().parents) if os.path.exists(folder))
    if nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK):
        return CheckResult("state_dir", "state_dir", "ok", f"{path} can be written")
    cure = "run this as the daemon's user, or choose another state_dir"
    return CheckResult("state_dir", "state_dir", "failed", f"{nearest} is no folder that this user may write; {cure}")


def _influxdb(settings: InfluxSettings) -> CheckResult:
    from collector.influx.client import Influx

    try:
        with closing(Influx(settings)) as influx:
            version = influx.probe()
    except RfdriftError as error:
        return CheckResult("influxdb", "influxdb", "failed", str(error))
    target = settings.database or settings.bucket
    return CheckResult("influxdb", "influxdb", "ok", f"InfluxDB {version}; writing to {target} is allowed")


def _past_names(settings: Settings) -> list[tuple[str, str]]:
    """Empty before the daemon's first run."""
    with suppress(RfdriftError, OSError), closing(Database(settings.state_dir)) as db:
        return ApNames(db).history()
    return []


def _site(path: Path, names: dict[str, str], history: list[tuple[str, str]], all_known: bool) -> Iterator[CheckResult]:
    from analyzers.site import Layout
    from collector.files.sites import read_site
    from collector.files.tables import ReadOptions
    from collector.render.words.renames import placed_by_former_name

    warnings: list[str] = []
    try:
        layout = Layout(read_site(path, ReadOptions(warn=warnings.append)))
    except RfdriftError as error:
        yield CheckResult("site", "file", "failed", str(error))
        return
    yield CheckResult("site", "file", "ok", f"{path} places {len(layout.aps):,} APs")
    yield from (CheckResult("site", "file", "warning", warning) for warning in warnings)
    if not names:
        return
    history = [*history, *names.items()]
    if renamed := placed_by_former_name(layout, history, names):
        message = (
            f"renamed APs, which keep their places: {_listed(renamed)}. Rename them in the site, or add each `mac`"
        )
        yield CheckResult("site", "renamed", "warning", message)
    layout = layout.following(history)
    if unmatched := layout.unmatched(names):
        hints = [
            f"{name} (did you mean {' or '.join(near)}?)" if near else name
            for name, near in sorted(unmatched.items(), key=lambda item: not item[1])
        ]
        yield CheckResult(
            "site",
            "names",
            "failed" if all_known and len(unmatched) == len(layout.aps) else "warning",
            f"names that match no AP: {_listed(hints)}. Spell them as the controller does, or give each its "
            "base radio MAC as `mac`",
        )
    else:
        yield CheckResult("site", "names", "ok", "every name matches an AP")
    if unplaced := [name for mac, name in names.items() if layout.find(mac, name) is None]:
        message = f"APs with no place, which are watched but left out of fits: {_listed(unplaced)}"
        yield CheckResult("site", "places", "warning", f"{message}. Add them to the site")


def _listed(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _channels(settings: Settings, send_test: bool) -> Iterator[CheckResult]:
    from collector.alerts.channels.registry import open_channels

    try:
        channels = open_channels(settings)
    except RfdriftError as error:
        yield CheckResult("alerts", "channel", "failed", str(error))
        return
    if send_test and not channels:
        yield CheckResult("alerts", "channel", "warning", "there is no channel to test; add alerts.channels")
    for channel in channels:
        try:
            if send_test:
                channel.send_test()
        except RfdriftError as error:
            yield CheckResult(channel.name, "channel", "failed", str(error))
        else:
            done = "a test alert was delivered" if send_test else "set up; --send-test tries it"
            yield CheckResult(channel.name, "channel", "ok", done)
