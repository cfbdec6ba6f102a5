"""rfdrift export"""

import math
import time
from pathlib import Path

import click

from collector.commands.options import config_option
from collector.model.errors import InputError
from collector.model.times import parse_moment
from collector.render.terminal.output import warn


def _moment(ctx: click.Context, param: click.Parameter, text: str | None) -> float | None:
    try:
        return None if text is None else parse_moment(text, time.time())
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


@click.command()
@config_option
@click.option("--since", callback=_moment, help="A time in ISO 8601, or a duration ago. Default: all there is.")
@click.option("--until", callback=_moment, help="Likewise. Default: now.")
@click.option("--controller", help="Only what this controller's APs heard.")
def command(config_path: Path, since: float | None, until: float | None, controller: str | None) -> None:
    """Print stored readings as a link table, for fit, fading, replay or a spreadsheet.

    \b
    Example:
      rfdrift export -c rfdrift.yaml --since 24h > links.csv
    """
    import io
    import sys

    from collector.config.settings import load_settings
    from collector.files.links import write_links
    from collector.store.store import Store

    with Store(load_settings(config_path, secrets=False).state_dir) as store:
        if controller is not None and controller not in (known := store.polls.controllers()):
            raise InputError(f"--controller: the store has no {controller}; it has {', '.join(known) or 'none'}")
        ids = store.polls.between(
            -math.inf if since is None else since, math.inf if until is None else until, controller
        )
        if not ids:
            warn("the store has no readings in that time")
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        write_links((poll.readings() for poll in store.polls.read(ids)), sys.stdout)
