"""The JSON of `rfdrift fading`, for people."""

import statistics
import textwrap
from typing import Any

from collector.render.serializers.fading import NOTES
from collector.render.terminal.output import number, percent, print_table, say


def print_fading(document: dict[str, Any], rows: list[dict[str, Any]], limit: int | None) -> None:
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
