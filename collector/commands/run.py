"""rfdrift run"""

from pathlib import Path
from typing import Any

import click

from collector.commands.options import config_option


@click.command()
@config_option
@click.option(
    "--role",
    type=click.Choice(["all", "collector", "analyzer"]),
    default="all",
    show_default=True,
    help="A collector polls and ships to InfluxDB; an analyzer reads from there and alerts.",
)
@click.option("-v", "--verbose", is_flag=True, help="Log every poll.")
def command(config_path: Path, role: Any, verbose: bool) -> None:
    """Run the daemon: poll, store, analyze and alert.

    SIGTERM stops it. SIGHUP reloads the config and the site file.

    \b
    Example:
      rfdrift run -c rfdrift.yaml
    """
    import logging

    from collector.config.settings import load_settings
    from collector.daemon.daemon import Plan
    from collector.daemon.logs import start_logging
    from collector.daemon.service import Service

    start_logging(logging.DEBUG if verbose else logging.INFO)
    Service(lambda: Plan(load_settings(config_path), role)).run()
