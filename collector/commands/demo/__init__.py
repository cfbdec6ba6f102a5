"""rfdrift demo"""

import time

import click

from collector.commands.options import DURATION


def _address(ctx: click.Context, param: click.Parameter, text: str | None) -> str | None:
    from collector.config.values import parse_address

    try:
        return text and str(parse_address(text))
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


@click.command()
@click.option("--for", "duration_s", type=DURATION, help="Stop after this long. Default: at Ctrl-C.")
@click.option("--listen", metavar="HOST:PORT", callback=_address, help="Default: 127.0.0.1:9470.")
def command(duration_s: float | None, listen: str | None) -> None:
    """Watch a simulated building, in which an AP then fades. Needs no server and no config.

    \b
    Example:
      rfdrift demo --for 60s
    """
    end_at = time.monotonic() + (duration_s or float("inf"))
    import logging

    from collector.commands.demo.story import Story
    from collector.daemon.daemon import Daemon
    from collector.daemon.demo import demo
    from collector.daemon.logs import start_logging
    from collector.daemon.service import Service

    start_logging(logging.WARNING)
    logging.getLogger("collector.analyses.alert_log").setLevel(logging.ERROR)  # The story tells of alerts itself.
    with demo(listen) as (plan, building):
        story = Story(building)

        def watch(daemon: Daemon) -> bool:
            story.tell(daemon)
            return time.monotonic() < end_at

        Service(lambda: plan, watch).run()
