"""`rfdrift alerts patterns` and `forget`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from collector.commands.alerts.shared import given, open_log, shared_options
from collector.render.terminal.alerts import print_patterns, say_indented
from collector.render.terminal.output import print_json, say

if TYPE_CHECKING:
    from collector.store.alerts.log import AlertLog


@click.command()
@shared_options
def patterns(**_: Any) -> None:
    """Lists the recurring changes that were learnt, and so raise no alert.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml patterns
    """
    with open_log() as log:
        learnt = learnt_patterns(log)
    if given("as_json"):
        print_json({"patterns": learnt})
    else:
        print_patterns(learnt)


@click.command()
@click.argument("ids", nargs=-1, required=True, metavar="ID...")
@shared_options
def forget(ids: Sequence[str], **_: Any) -> None:
    """Forgets a recurring change, so that it raises an alert again.

    \b
    Example:
      rfdrift alerts -c rfdrift.yaml forget 7c1e
    """
    from collector.render.serializers.alerts import pattern_json
    from collector.store.alerts.patterns import Patterns

    with open_log() as log:
        asked = Patterns(log.db).forget(ids)
    if given("as_json"):
        print_json({"patterns": [pattern_json(*stored) for stored in asked]})
        return
    for pattern, _forgetting in asked:
        say(f"{pattern.id} is forgotten at the daemon's next analysis.")
        say_indented(pattern.summary)


def learnt_patterns(log: "AlertLog") -> list[dict[str, Any]]:
    from collector.render.serializers.alerts import pattern_json
    from collector.store.alerts.patterns import Patterns

    return [pattern_json(*stored) for stored in Patterns(log.db).all()]
