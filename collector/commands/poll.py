"""rfdrift poll"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from collector.commands.options import FILE, json_option
from collector.commands.output import print_json, print_table, say, warn
from collector.errors import RfdriftError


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
    from collector.shapes.snapshot import snapshot_json
    from collector.workers.once import poll_live, poll_saved

    snapshots, failures = poll_live(config_path) if config_path else (poll_saved([*captures, *more_captures]), {})
    controllers = [snapshot_json(snapshot) for snapshot in snapshots]
    if as_json:
        failed = [{"name": name, "error": error} for name, error in failures.items()]
        print_json({"controllers": controllers, "failed": failed})
    else:
        for controller in controllers:
            _print_controller(controller)
    for snapshot in snapshots:
        if not (snapshot.aps or snapshot.links or snapshot.clients):
            warn(f"{snapshot.controller} lists no APs: it is a standby, or no wireless controller")
        for warning in snapshot.warnings:
            warn(f"{snapshot.controller}: {warning}")
    if failures:
        raise RfdriftError("\n".join(f"{name}: {error}" for name, error in failures.items()))


def _print_controller(controller: dict[str, Any]) -> None:
    heard: dict[tuple[str, int], list[tuple[int, str]]] = {}
    for link in controller["links"]:
        heard.setdefault((link["rx"], link["rx_slot"]), []).append((link["rssi_dbm"], link["tx"]))
    radios = {(radio["ap"], radio["slot"]): radio for radio in controller["radios"]}
    rows = []
    for key in sorted(radios.keys() | heard.keys()):
        figures = [
            radios.get(key, {}).get(name) for name in ("band", "channel", "tx_power_dbm", "noise_dbm", "clients")
        ]
        strongest = max(heard.get(key, ()), default=None)
        rows.append([*key, *figures, len(heard.get(key, ())), strongest and "{1} at {0} dBm".format(*strongest)])
    if rows:
        headers = ["AP", ">Slot", ">GHz", ">Channel", ">Power", ">Noise", ">Clients", ">Hears", "Strongest"]
        print_table(headers, rows)
    identity = " ".join(filter(None, (controller["model"], controller["software"])))
    counts = ", ".join(
        f"{len(controller[key]):,} {word}{'' if len(controller[key]) == 1 else 's'}"
        for key, word in (("aps", "AP"), ("radios", "radio"), ("links", "link"), ("clients", "client"))
    )
    title = f"{controller['name']} ({identity})" if identity else controller["name"]
    say(f"{title}: {counts}{' (partial)' if controller['partial'] else ''}")
