"""`rfdrift alerts`: list, acknowledge, accept and silence, also while the daemon runs."""

import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.commands.options import DURATION, FILE, json_option
from collector.commands.output import print_json, print_table, say, warn
from collector.text import printable

if TYPE_CHECKING:
    from collector.config.settings import Settings
    from collector.store.alerts import AlertLog
    from collector.store.alerts_silences import Silence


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
        _say_indented(alert["summary"])
        _say_indented(f"{', '.join(times)} UTC")
        if alert.get("note"):
            _say_indented(f"Note: {alert['note']}")


def _minute(iso_time: str) -> str:
    return iso_time[:16].replace("T", " ")


def _say_indented(text: str) -> None:
    # In a pipe nothing is folded, so that a summary stays one line for grep.
    width = shutil.get_terminal_size().columns - 2 if sys.stdout.isatty() else sys.maxsize
    for line in textwrap.wrap(text, max(width, 20), break_on_hyphens=False):
        say(f"  {line}")


def _shared_options(function: Callable[..., None]) -> Callable[..., None]:
    """They may stand before or after the subcommand, so click cannot require them at either place."""
    config = click.option("-c", "--config", "config_path", type=FILE, help="The config file.  [required]")
    return config(json_option(function))


def _text(typed: str) -> str:
    return printable(typed.strip())


_note_option = click.option("--note", type=_text, metavar="TEXT", help="Why, or a ticket number. Shown in the list.")


def _given(name: str) -> Any:
    """A shared option's value, wherever it stood."""
    context = click.get_current_context()
    return context.params.get(name) or (context.parent and context.parent.params.get(name))


def _settings() -> "Settings":
    from collector.config.settings import load_settings

    config_path: Path | None = _given("config_path")
    if config_path is None:
        raise click.UsageError("Missing option '-c' / '--config'.")
    return load_settings(config_path, secrets=False)


@contextmanager
def _open_log() -> Iterator["AlertLog"]:
    from collector.store.alerts import AlertLog
    from collector.store.database import Database

    with closing(Database(_settings().state_dir)) as db:
        yield AlertLog(db)


@click.group("alerts", invoke_without_command=True)
@_shared_options
@click.option("--since", default="7d", show_default=True, metavar="WHEN", help="List those resolved since then.")
@click.option("--firing", is_flag=True, help="Leave out resolved alerts.")
@click.pass_context
def command(context: click.Context, /, since: str, firing: bool, **_: Any) -> None:
    """List, acknowledge, accept and silence alerts.

    Alone, it lists what is firing and what resolved lately. The start of an id is enough.

    \b
    Examples:
      rfdrift alerts -c rfdrift.yaml
      rfdrift alerts -c rfdrift.yaml ack 3fa9 --note "ticket 4711"
      rfdrift alerts -c rfdrift.yaml silence --floor 3F --for 8h
    """
    if context.invoked_subcommand:
        return
    from collector.store.alerts_outbox import channel_errors
    from collector.times import parse_moment

    now_s = time.time()
    try:
        since_s = parse_moment(since, now_s)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--since") from None
    with _open_log() as log:
        alerts = log.described(log.firing() if firing else log.recent(since_s), now_s)
        silences = log.silences.active(now_s)
        for trouble in channel_errors(log.db):
            warn(trouble)
    if _given("as_json"):
        print_json({"alerts": alerts})
        return
    # What is firing comes last, where the eye is when a long list has scrolled by.
    print_alerts(sorted(alerts, key=lambda alert: alert["state"] == "firing"))
    if silences:
        say()
        _print_silences(silences)


@command.command()
@click.argument("ids", nargs=-1, required=True, metavar="ID...")
@_note_option
@_shared_options
def ack(ids: Sequence[str], note: str | None, **_: Any) -> None:
    """Marks alerts as being looked into. They go on firing.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml ack 3fa9 --note "ticket 4711"
    """
    with _open_log() as log:
        _mark(log, log.acknowledge, ids, note, "Acknowledged {}.")


@command.command()
@click.argument("ids", nargs=-1, required=True, metavar="ID...")
@_note_option
@_shared_options
def accept(ids: Sequence[str], note: str | None, **_: Any) -> None:
    """Makes a change the new normal, which resolves its alert.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml accept 3fa9 --note "the new wall stays"
    """
    with _open_log() as log:
        _mark(log, log.accept, ids, note, "Accepted {}. It resolves at the daemon's next analysis.")


def _mark(
    log: "AlertLog",
    action: Callable[[str, float, str | None], None],
    prefixes: Sequence[str],
    note: str | None,
    done: str,
) -> None:
    now_s = time.time()
    with log.db.transaction():
        alerts = [log.find(prefix) for prefix in prefixes]
        for alert in alerts:
            action(alert.id, now_s, note)
    if _given("as_json"):
        print_json({"alerts": log.described(alerts, now_s)})
        return
    for alert in alerts:
        say(done.format(alert.id))
        _say_indented(alert.summary)


@command.command()
@click.option("--ap", "aps", type=_text, multiple=True, metavar="NAME", help="An AP. May be repeated.")
@click.option("--floor", "floors", type=_text, multiple=True, metavar="NAME", help="A floor. May be repeated.")
@click.option("--all", "everything", is_flag=True, help="Every alert, also collector_down.")
@click.option("--for", "duration_s", type=DURATION, required=True, help="How long, such as 2h or 3d.")
@_note_option
@_shared_options
def silence(
    aps: Sequence[str], floors: Sequence[str], everything: bool, duration_s: float, note: str | None, **_: Any
) -> None:
    """Keeps new alerts from the channels for a time.

    They are still detected and listed. One that outlasts the silence is sent then.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml silence --ap ap-301 --for 2h --note "remounting"
    """
    from collector.alerts.names import doubts

    if everything == bool(aps or floors):
        raise click.UsageError("Say what to silence: either --ap NAME and --floor NAME, or --all.")
    if not all((*aps, *floors)):
        raise click.UsageError("A name is empty. To silence everything, use --all.")
    scopes = [{"ap": ap} for ap in aps] + [{"floor": floor} for floor in floors]
    now_s = time.time()
    with _open_log() as log, log.db.transaction():
        added = [log.silences.add(now_s, now_s + duration_s, note=note, **scope) for scope in scopes or [{}]]
    _print_silences(added)
    for doubt in [] if everything else doubts(_settings(), aps, floors):
        warn(doubt)


@command.command()
@_shared_options
def silences(**_: Any) -> None:
    """Lists the silences that hold now.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml silences
    """
    with _open_log() as log:
        _print_silences(log.silences.active(time.time()))


@command.command()
@click.argument("numbers", nargs=-1, required=True, type=int, metavar="SILENCE...")
@_shared_options
def unsilence(numbers: Sequence[int], **_: Any) -> None:
    """Lifts silences, by number, and lists those that are left.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml unsilence 2
    """
    with _open_log() as log:
        with log.db.transaction():
            for number in dict.fromkeys(numbers):
                log.silences.lift(number)
        _print_silences(log.silences.active(time.time()))


def _print_silences(silences: Sequence["Silence"]) -> None:
    documents = [silence.as_json() for silence in silences]
    if _given("as_json"):
        print_json({"silences": documents})
    elif not silences:
        say("No silences.")
    else:
        rows = [(each["id"], _scope(each), _minute(each["until"]), each["note"]) for each in documents]
        print_table((">Silence", "Covers", "Until (UTC)", "Note"), rows)


def _scope(silence: Mapping[str, Any]) -> str:
    if silence["ap"]:
        return f"AP {silence['ap']}"
    return f"floor {silence['floor']}" if silence["floor"] else "everything"
