"""rfdrift poll"""

from collections.abc import Sequence
from pathlib import Path

import click

from collector.commands.options import FILE, json_option
from collector.model.errors import RfdriftError
from collector.render.terminal.output import print_json, warn
from collector.render.terminal.poll import print_controller


@click.command()
@click.option("-c", "--config", "config_path", type=FILE, help="Poll the controllers of this config.")
@click.option("--from", "captures", type=FILE, multiple=True, help="Read saved walks or CLI logs instead.")
@click.argument("more_captures", metavar="[FILE]...", type=FILE, nargs=-1)
@json_option
def command(config_path: Path | None, captures: Sequence[Path], more_captures: Sequence[Path], as_json: bool) -> None:
    """Poll once, live or from saved files, and print it. No reading is stored.

    \b
    Examples:
      rfdrift poll -c rfdrift.yaml
      rfdrift poll --from putty.log walk.txt --json
    """
    if bool(config_path) == bool(captures) or (config_path and more_captures):
        raise click.UsageError("give either -c CONFIG or --from FILE...")
    from collector.daemon.once import poll_live, poll_saved
    from collector.render.serializers.snapshot import snapshot_json

    snapshots, failures = poll_live(config_path) if config_path else (poll_saved([*captures, *more_captures]), {})
    controllers = [snapshot_json(snapshot) for snapshot in snapshots]
    if as_json:
        failed = [{"name": name, "error": error} for name, error in failures.items()]
        print_json({"controllers": controllers, "failed": failed})
    else:
        for controller in controllers:
            print_controller(controller)
    for snapshot in snapshots:
        if not (snapshot.aps or snapshot.links or snapshot.clients):
            warn(f"{snapshot.controller} lists no APs: it is a standby, or no wireless controller")
        for warning in snapshot.warnings:
            warn(f"{snapshot.controller}: {warning}")
    if failures:
        raise RfdriftError("\n".join(f"{name}: {error}" for name, error in failures.items()))
