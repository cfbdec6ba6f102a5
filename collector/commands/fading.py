"""`rfdrift fading`: K, m, the best distribution and the margins of each link."""

import statistics
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.commands.inputs import load_readings, reader_options
from collector.commands.options import FILE, json_option, plot_option
from collector.commands.output import number, print_json, print_table, say
from collector.commands.percent import OUTAGE, Percent, percent
from collector.errors import InputError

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
    from collector.shapes.fading import fading_json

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
        from collector.web.figures.fading import draw_fading

        draw_fading(plot, comparison, {index: rows[index] for index in picked}, outage)
    if as_json:
        print_json(document)
    else:
        _print(document, [rows[index] for index in picked], None if show_all else _ROWS_SHOWN)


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


def _print(document: dict[str, Any], rows: list[dict[str, Any]], limit: int | None) -> None:
    from collector.shapes.fading import NOTES

    shown = rows[:limit]
    if len(rows) > 1:
        say(_summary(rows))
        if len(shown) < len(rows):
            say(f"These {len(shown)} fade most. Use --all, --ap NAME or --json for the rest.")
        say()
    columns = [_cells(row) for row in shown]
    headers = [header for header in columns[0] if any(cells[header] for cells in columns)]
    print_table(headers, ([cells[header] for header in headers] for cells in columns))
    if len(rows) == 1 and rows[0]["k"] is not None:
        _print_detail(rows[0], document["precision"])
    say()
    paragraphs = [f"{_spoken(note)}: {NOTES[note]}." for note in NOTES if any(note in r["notes"] for r in shown)]
    paragraphs.append(
        f"Margin: dB from the mean down to the {percent(document['outage'])} level. "
        f"Hysteresis: dB from the median down to the {percent(document['roam_outage'])} level. K is linear."
    )
    for paragraph in (*paragraphs, document["about_k"]):
        for line in textwrap.wrap(paragraph, 100):
            say(line)


def _summary(rows: list[dict[str, Any]]) -> str:
    known = [row["k"] for row in rows if row["k"] is not None]
    parts = [f"{len(rows):,} links"]
    if known:
        parts.append(f"median K {_shape(statistics.median(known))}")
    if unsteady := sum(not row["steady"] for row in rows):
        parts.append(f"{unsteady:,} unsteady")
    if len(known) < len(rows):
        parts.append(f"{len(rows) - len(known):,} without a K")
    return ", ".join(parts) + "."


def _cells(row: dict[str, Any]) -> dict[str, str | None]:
    return {
        "Sender": row["tx"],
        "Listener": row["rx"],
        "GHz": row["band"],
        ">Samples": f"{row['samples']:,}",
        ">dBm": number(row["mean_dbm"]),
        ">K": _shape(row["k"]),
        "95%": row["k_ci"] and _interval(row["k_ci"]),
        ">m": _shape(row["m"]),
        "Best": row["best"],
        ">Margin": number(row["margin_db"]),
        ">Hyst.": number(row["hysteresis_db"]),
        "Notes": ", ".join(map(_spoken, row["notes"])),
    }


def _print_detail(row: dict[str, Any], precision: float) -> None:
    say()
    print_table(
        ["Distribution", ">Weight", ">In the tail", ">Margin", ">Hysteresis"],
        (
            [
                each["model"],
                *(number(each[key], 2) for key in ("weight", "tail_weight", "margin_db", "hysteresis_db")),
            ]
            for each in row["candidates"]
        ),
    )
    say()
    say(f"The moment method on all samples gives K {row['k_moment']:.3f} and m {row['m_moment']:.3f}.")
    rounding = f", corrected for rounding to {row['step_db']:g} dB" if row["step_db"] else ""
    say(f"K rests on {row['used']:,} samples, worth {row['independent']:,.0f} independent ones{rounding}.")
    if row["samples_needed"]:
        say(f"A standard error of {percent(precision)} in K takes about {row['samples_needed']:,} samples.")


def _shape(value: float | None) -> str:
    return number(value, 0 if value and value >= 100 else 1)


def _interval(bounds: list[float]) -> str:
    return "-".join(map(_shape, bounds))


def _spoken(note: str) -> str:
    return note.replace("_", " ").replace("rayleigh", "Rayleigh")
