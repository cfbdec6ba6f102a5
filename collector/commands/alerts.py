"""`rfdrift alerts`: list, acknowledge, accept and silence, also while the daemon runs."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.commands.alert_lists import print_alerts, print_patterns, print_silences, say_indented
from collector.commands.options import DURATION, FILE, json_option
from collector.commands.output import print_json, say, warn
from collector.text import printable

if TYPE_CHECKING:
    from collector.config.settings import Settings
    from collector.store.alerts import AlertLog
    from collector.store.alerts_silences import Silence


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

    Alone, it lists what is firing, what resolved lately, and the recurring changes that were learnt.
    The start of an id is enough.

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
        silences, learnt = log.silences.active(now_s), _learnt(log)
        for trouble in channel_errors(log.db):
            warn(trouble)
    if _given("as_json"):
        print_json({"alerts": alerts, "patterns": learnt})
        return
    if learnt:
        print_patterns(learnt)
        say()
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
        say_indented(alert.summary)


@command.command()
@_shared_options
def patterns(**_: Any) -> None:
    """Lists the recurring changes that were learnt, and so raise no alert.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml patterns
    """
    with _open_log() as log:
        learnt = _learnt(log)
    if _given("as_json"):
        print_json({"patterns": learnt})
    else:
        print_patterns(learnt)


@command.command()
@click.argument("ids", nargs=-1, required=True, metavar="ID...")
@_shared_options
def forget(ids: Sequence[str], **_: Any) -> None:
    """Forgets a recurring change, so that it raises an alert again.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml forget 7c1e
    """
    from collector.shapes.alerts import pattern_json
    from collector.store.patterns import Patterns

    with _open_log() as log:
        asked = Patterns(log.db).forget(ids)
    if _given("as_json"):
        print_json({"patterns": [pattern_json(*stored) for stored in asked]})
        return
    for pattern, _forgetting in asked:
        say(f"{pattern.id} is forgotten at the daemon's next analysis.")
        say_indented(pattern.summary)


def _learnt(log: "AlertLog") -> list[dict[str, Any]]:
    from collector.shapes.alerts import pattern_json
    from collector.store.patterns import Patterns

    return [pattern_json(*stored) for stored in Patterns(log.db).all()]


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
    else:
        print_silences(documents)
