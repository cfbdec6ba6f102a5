"""`rfdrift alerts`: list, acknowledge, accept and silence, also while the daemon runs."""

import time
from typing import Any

import click

from collector.commands.alerts.learnt import forget, learnt_patterns, patterns
from collector.commands.alerts.marking import accept, ack
from collector.commands.alerts.shared import given, open_log, shared_options
from collector.commands.alerts.silencing import show_silences, silence, silences, unsilence
from collector.render.terminal.alerts import print_alerts, print_patterns
from collector.render.terminal.output import print_json, say, warn


@click.group(
    "alerts", commands=[ack, accept, patterns, forget, silence, silences, unsilence], invoke_without_command=True
)
@shared_options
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
    from collector.model.times import parse_moment
    from collector.render.serializers.alerts import status_json
    from collector.store.alerts.outbox import channel_errors

    now_s = time.time()
    try:
        since_s = parse_moment(since, now_s)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--since") from None
    with open_log() as log:
        alerts = list(map(status_json, log.statuses(log.firing() if firing else log.recent(since_s), now_s)))
        holding, learnt = log.silences.active(now_s), learnt_patterns(log)
        for trouble in channel_errors(log.db):
            warn(trouble)
    if given("as_json"):
        print_json({"alerts": alerts, "patterns": learnt})
        return
    if learnt:
        print_patterns(learnt)
        say()
    # What is firing comes last, where the eye is when a long list has scrolled by.
    print_alerts(sorted(alerts, key=lambda alert: alert["state"] == "firing"))
    if holding:
        say()
        show_silences(holding)
