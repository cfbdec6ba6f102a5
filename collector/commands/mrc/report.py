"""What the three ways to a correction share: their options, and how the result is printed."""

from collections.abc import Callable, Iterable
from typing import Any

import click

from collector.commands.options import Number, json_option, plot_option
from collector.commands.output import number, print_json, print_table, say, warn

STUDY_FREQ_MHZ = 5300.0
FREQ = Number(100, 100_000)
_OPTIONS = (
    click.option(
        "--freq", "freq_mhz", type=FREQ, metavar="MHZ", help="The frequency.  [default: as captured, or 5300]"
    ),
    click.option("--model", metavar="NAME", help="The AP's model, to be checked against the study's."),
    click.option("--n", "base_n", type=Number(0, 200), help="The N to correct.  [default: P.1238's, offices]"),
    click.option("--c", "base_c", type=Number(-200, 200), help="The C to correct.  [default: P.1238's]"),
    plot_option,
    json_option,
)
#: Header, JSON field and decimals.
_FEATURE_COLUMNS = (
    *((">dm m", "longest_m", 2), (">SNRL dB", "snr_low_db", 1), (">SNRH dB", "snr_high_db", 1)),
    *((">CPL %", "low_percent", 1), (">CPH %", "high_percent", 1)),
    *((">SNRsl", "snr_slope", 2), (">SNR632 dB", "snr632_db", 1)),
)
_FIT_COLUMNS = ((">N", "n", 1), (">C", "c", 1))
_CORRECTION_COLUMNS = (
    *((">dSNRsl", "d_snr_slope", 2), (">dSNR632 dB", "d_snr632_db", 2)),
    *((">dN", "d_n", 2), (">dC", "d_c", 2), (">N", "n", 2), (">C", "c", 2)),
)


def correction_options(function: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


def base_model(freq_mhz: float, n: float | None, c: float | None) -> tuple[float, float]:
    from analyzers.pathloss import PRESETS

    preset = PRESETS["p1238-office-2.4" if freq_mhz < 3800 else "p1238-office-5"]
    return preset.n if n is None else n, preset.c if c is None else c


def report(document: dict[str, Any], as_json: bool, notes: Iterable[str] = ()) -> None:
    """Prints the document of any of the three ways."""
    from collector.shapes.mrc import SCOPE

    for warning in document["warnings"]:
        warn(warning)
    if as_json:
        print_json(document)
        return
    legs = document.get("legs", [])
    if pairs := legs or ([document] if "single" in document else []):
        columns = (*_FEATURE_COLUMNS, *(_FIT_COLUMNS if legs else ()))
        rows = [
            (f"{pair.get('leg', '')} {label}".strip(), pair[receiver])
            for pair in pairs
            for receiver, label in (("single", "single"), ("combined", "MRC"))
        ]
        _print_rows(columns, rows)
    overall = "mean" if legs else "correction"
    _print_rows(_CORRECTION_COLUMNS, [*((leg["leg"], leg) for leg in legs), (overall, document)])
    verb = "is" if document["in_range"] else "would be"
    say(
        f"With MRC, N {verb} {document['n']:.2f} and C {verb} {document['c']:.2f} dB, "
        f"in place of {document['base_n']:g} and {document['base_c']:g} dB."
    )
    if not document["in_range"]:
        say("Do not plan with these: they carry the formulas beyond the differences that they were fitted to.")
    for note in (*notes, SCOPE):
        say(note)


def _print_rows(columns: tuple[tuple[str, str, int], ...], rows: list[tuple[str, dict[str, Any]]]) -> None:
    print_table(
        ["", *(header for header, _, _ in columns)],
        [[label, *(number(row[field], digits) for _, field, digits in columns)] for label, row in rows],
    )
    say()
