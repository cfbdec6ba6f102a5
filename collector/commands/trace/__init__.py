"""`rfdrift trace`: ray tracing of a scene or a site."""

from pathlib import Path
from typing import Any

import click

from collector.commands.inputs import reader_options
from collector.commands.options import FILE, Number, json_option, plot_option
from collector.commands.trace.request import TraceRequest
from collector.render.terminal.output import print_json, warn

_METHODS = ("full", "space", "frequency", "frequency1", "frequency2", "kronecker")
_POSITIVE = Number(0, 100_000, min_open=True)


@click.command("trace")
@click.argument("scene_path", metavar="[SCENE]", type=FILE, required=False)
@click.option("--reflections", type=click.IntRange(0, 150), help="In place of max_reflections; 1 for a site.")
@click.option("--diffractions", type=click.IntRange(0, 1), help="In place of max_diffractions; 0 for a site.")
@click.option(
    "--freq",
    "freq_mhz",
    type=Number(30, 1e6),
    metavar="MHZ",
    help="In place of the scene's; 5500 for a site.",
)
@click.option("--paths", "list_paths", is_flag=True, help="List the paths, the strongest first.")
@click.option("--profile", "bin_ns", type=Number(0.001), metavar="NS", help="The delay profile, in bins this wide.")
@click.option("--span", "span_mhz", type=_POSITIVE, metavar="MHZ", help="The frequency response over this width.")
@click.option("--points", type=click.IntRange(2, 10_001), help="Frequencies in the span.  [default: 101]")
@click.option("--grid", "step_m", type=Number(0.001), metavar="M", help="Coverage, with receivers this far apart.")
@click.option("--mimo", type=click.Choice(_METHODS), help="How to get the channel matrix; full if there are arrays.")
@click.option("--area", "area_m", type=_POSITIVE, metavar="M", help="Move the receiving array over this square.")
@click.option("--compare", is_flag=True, help="Set the shortcut against the full trace, in error and time.")
@click.option("--snr", "snr_db", type=Number(-50, 100), metavar="DB", help="At the mean gain.  [default: 10]")
@click.option("--draws", type=click.IntRange(1), help="Of the Kronecker model.  [default: 10000]")
@click.option("--absorber", "panel_height_m", type=_POSITIVE, metavar="M", help="Hang absorbing panels this high.")
@click.option("--panel", metavar="MATERIAL", help="What the panels are.  [default: rock_wool]")
@click.option("--site", "site_path", type=FILE, help="Trace between a site's APs, in place of a scene.")
@click.option("--floor", metavar="NAME", help="Only this floor of the site.")
@click.option("--from", "sender", metavar="AP", help="Only this sender.")
@click.option("--to", "listener", metavar="AP", help="With --from: one link, in full.")
@click.option("--height", "height_m", type=_POSITIVE, metavar="M", help="Of a site's --grid.  [default: 1.2]")
@click.option("--tx-power", "tx_power_dbm", type=Number(-30, 60), metavar="DBM", help="Else the readings', or 20.")
@click.option("--gain", "gain_dbi", type=Number(-50, 50), metavar="DBI", help="Of each AP, else the site's.")
@click.option("--readings", "link_paths", type=FILE, multiple=True, help="Measured RSSI to set beside the traced.")
@reader_options
@plot_option
@json_option
def command(plot: Path | None, as_json: bool, **given: Any) -> None:
    """Traces rays through a scene or a site: power, delay spread, coverage and MIMO capacity.

    \b
    Examples:
      rfdrift trace config/scenes/room-20m.yaml --paths --plot room.png
      rfdrift trace config/scenes/mimo-room.yaml --mimo space --area 0.72 --compare
      rfdrift trace config/scenes/foil-room.yaml --absorber 2.3
      rfdrift trace --site floor.esx --from ap-301 --to ap-307
      rfdrift trace --site floor.esx --readings links.csv
    """
    request = TraceRequest(**given)
    request.check()

    from collector.commands.trace.scenes import trace_scene_file
    from collector.model.jsontext import plain
    from collector.render.terminal.trace import print_trace

    if request.scene_path:
        document, sketch = trace_scene_file(request.scene_path, request)
    else:
        from collector.commands.trace.sites import trace_site_file

        document, sketch = trace_site_file(request)
    if plot:
        from collector.render.figures.trace import draw_trace

        draw_trace(plot, sketch)
    for warning in document["warnings"]:
        warn(warning)
    if as_json:
        print_json(document)
    else:
        print_trace(plain(document))
