"""`rfdrift fading`: K, m, the best distribution and the margins of each link."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.commands.inputs import load_readings, reader_options
from collector.commands.options import FILE, json_option, plot_option
from collector.commands.percent import OUTAGE, Percent
from collector.model.errors import InputError
from collector.render.terminal.output import print_json

if TYPE_CHECKING:
    from analyzers.readings import Readings
    from collector.files.tables import ReadOptions

_ROWS_SHOWN = 25


@click.command(context_settings={"show_default": True})
@click.argument("paths", metavar="LINKS...", type=FILE, nargs=-1, required=True)
@click.option("--outage", type=OUTAGE, default="1%", help="The share of time that fades may pass the margin.")
@click.option("--roam-outage", type=OUTAGE, default="0.1%", help="The same for the roaming hysteresis.")
@click.option("--precision", type=Percent(0.1, 50), default="10%", help="The standard error wanted for K.")
@click.option("--ap", "aps", metavar="NAME", multiple=True, help="Only this AP's links. Twice: that pair's.")
@click.option("--all", "show_all", is_flag=True, help=f"List every link, not the {_ROWS_SHOWN} that fade most.")
@reader_options
@json_option
@plot_option
def command(
    paths: tuple[Path, ...],
    outage: float,
    roam_outage: float,
    precision: float,
    aps: tuple[str, ...],
    show_all: bool,
    reading: "ReadOptions",
    as_json: bool,
    plot: Path | None,
) -> None:
    """Measure each link's fading: K, m, distribution and margins.

    LINKS is a link table, a sniffer export or a packet capture, with many readings of each link.

    \b
    Example:
      rfdrift export -c rfdrift.yaml --since 3d > links.csv
      rfdrift fading links.csv --ap ap-301 --outage 0.1% --plot cdf.png
    """
    from analyzers.fading import compare_fading
    from collector.render.serializers.fading import fading_json
    from collector.render.terminal.fading import print_fading

    readings = load_readings(paths, reading)
    _check_names(readings, aps)
    comparison = compare_fading(readings)
    document = fading_json(comparison, readings.name, outage, roam_outage, precision)
    rows = document["links"]
    wanted = {name.casefold() for name in aps}
    picked = [index for index, row in enumerate(rows) if _involves(row, wanted)]
    if not picked:
        raise InputError(f"there is no link between {' and '.join(aps)}; give --ap once to see an AP's links")
    document["links"] = [rows[index] for index in picked]
    picked.sort(key=lambda index: _concern(rows[index]))
    if plot:
        from collector.render.figures.fading import draw_fading

        draw_fading(plot, comparison, {index: rows[index] for index in picked}, outage)
    if as_json:
        print_json(document)
    else:
        print_fading(document, [rows[index] for index in picked], None if show_all else _ROWS_SHOWN)


def _check_names(readings: "Readings", aps: tuple[str, ...]) -> None:
    from difflib import get_close_matches

    names = {readings.name(ap).casefold() for link in readings.links for ap in link[:2]}
    for ap in aps:
        if ap.casefold() not in names:
            close = get_close_matches(ap.casefold(), names, 1)
            raise InputError(f"--ap: no link has an end named {ap}" + (f"; is it {close[0]}?" if close else ""))


def _concern(row: dict[str, Any]) -> tuple[float, ...]:
    """Sorts the links that fade most to the top, and those whose figures mean little to the bottom."""
    return row["k"] is None, "poor_fit" in row["notes"], row["k_ci"][1] if row["k_ci"] else 0, row["k"] or 0


def _involves(row: dict[str, Any], wanted: set[str]) -> bool:
    ends = {(row[end] or "").casefold() for end in ("tx", "rx")}
    return wanted <= ends or ends <= wanted
