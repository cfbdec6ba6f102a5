"""`rfdrift alerts ack` and `accept`."""

import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from collector.commands.alerts.shared import given, note_option, open_log, shared_options
from collector.render.terminal.alerts import say_indented
from collector.render.terminal.output import print_json, say

if TYPE_CHECKING:
    from collector.store.alerts.log import AlertLog


@click.command()
@click.argument("ids", nargs=-1, required=True, metavar="ID...")
@note_option
@shared_options
def ack(ids: Sequence[str], note: str | None, **_: Any) -> None:
    """Marks alerts as being looked into. They go on firing.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml ack 3fa9 --note "ticket 4711"
    """
    with open_log() as log:
        _mark(log, log.acknowledge, ids, note, "Acknowledged {}.")


@click.command()
@click.argument("ids", nargs=-1, required=True, metavar="ID...")
@note_option
@shared_options
def accept(ids: Sequence[str], note: str | None, **_: Any) -> None:
    """Makes a change the new normal, which resolves its alert.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml accept 3fa9 --note "the new wall stays"
    """
    with open_log() as log:
        _mark(log, log.accept, ids, note, "Accepted {}. It resolves at the daemon's next analysis.")


def _mark(
    log: "AlertLog",
    action: Callable[[str, float, str | None], None],
    prefixes: Sequence[str],
    note: str | None,
    done: str,
) -> None:
    from collector.render.serializers.alerts import status_json

    now_s = time.time()
    with log.db.transaction():
        alerts = [log.find(prefix) for prefix in prefixes]
        for alert in alerts:
            action(alert.id, now_s, note)
    if given("as_json"):
        print_json({"alerts": list(map(status_json, log.statuses(alerts, now_s)))})
        return
    for alert in alerts:
        say(done.format(alert.id))
        say_indented(alert.summary)
