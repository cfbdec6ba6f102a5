"""`rfdrift alerts silence`, `silences` and `unsilence`."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from collector.commands.alerts.shared import given, given_settings, note_option, open_log, shared_options, typed_text
from collector.commands.options import DURATION
from collector.render.terminal.alerts import print_silences
from collector.render.terminal.output import print_json, warn

if TYPE_CHECKING:
    from collector.store.alerts.silences import Silence


@click.command()
@click.option("--ap", "aps", type=typed_text, multiple=True, metavar="NAME", help="An AP. May be repeated.")
@click.option("--floor", "floors", type=typed_text, multiple=True, metavar="NAME", help="A floor. May be repeated.")
@click.option("--all", "everything", is_flag=True, help="Every alert, also collector_down.")
@click.option("--for", "duration_s", type=DURATION, required=True, help="How long, such as 2h or 3d.")
@note_option
@shared_options
def silence(
    aps: Sequence[str], floors: Sequence[str], everything: bool, duration_s: float, note: str | None, **_: Any
) -> None:
    """Keeps new alerts from the channels for a time.

    They are still detected and listed. One that outlasts the silence is sent then.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml silence --ap ap-301 --for 2h --note "remounting"
    """
    from collector.commands.alerts.names import doubts

    if everything == bool(aps or floors):
        raise click.UsageError("Say what to silence: either --ap NAME and --floor NAME, or --all.")
    if not all((*aps, *floors)):
        raise click.UsageError("A name is empty. To silence everything, use --all.")
    scopes = [{"ap": ap} for ap in aps] + [{"floor": floor} for floor in floors]
    now_s = time.time()
    with open_log() as log, log.db.transaction():
        added = [log.silences.add(now_s, now_s + duration_s, note=note, **scope) for scope in scopes or [{}]]
    show_silences(added)
    for doubt in [] if everything else doubts(given_settings(), aps, floors):
        warn(doubt)


@click.command()
@shared_options
def silences(**_: Any) -> None:
    """Lists the silences that hold now.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml silences
    """
    with open_log() as log:
        show_silences(log.silences.active(time.time()))


@click.command()
@click.argument("numbers", nargs=-1, required=True, type=int, metavar="SILENCE...")
@shared_options
def unsilence(numbers: Sequence[int], **_: Any) -> None:
    """Lifts silences, by number, and lists those that are left.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml unsilence 2
    """
    with open_log() as log:
        with log.db.transaction():
            for number in dict.fromkeys(numbers):
                log.silences.lift(number)
        show_silences(log.silences.active(time.time()))


def show_silences(silences: Sequence["Silence"]) -> None:
    from collector.render.serializers.alerts import silence_json

    documents = [silence_json(silence) for silence in silences]
    if given("as_json"):
        print_json({"silences": documents})
    else:
        print_silences(documents)
