"""The JSON of `rfdrift mrc`, for people."""

from collections.abc import Iterable
from typing import Any

from collector.render.terminal.output import number, print_json, print_table, say, warn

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


def print_correction(document: dict[str, Any], as_json: bool, notes: Iterable[str] = ()) -> None:
    """Prints the document of any of the three ways."""
    from collector.render.serializers.mrc import SCOPE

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


def print_radiation(document: dict[str, Any], eirp_dbm: float, peak_deg: float, path_loss_db: float) -> None:
    print_table(
        (">Azimuth", ">Readings", ">63.2% point dBm", ">Gain dB"),
        [
            (f"{row['azimuth_deg']:g}", row["samples"], number(row["level_dbm"]), number(row["gain_db"]))
            for row in document["pattern"]
        ],
    )
    say()
    say(f"EIRP is {eirp_dbm:.1f} dBm at azimuth {peak_deg:g} (path loss {path_loss_db:.1f} dB).")
