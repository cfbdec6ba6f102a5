"""rfdrift mrc walks"""

import math
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

import click

from collector.commands.inputs import reader_options
from collector.commands.mrc.options import STUDY_FREQ_MHZ, base_model, correction_options
from collector.commands.options import FILE, Number
from collector.model.errors import InputError
from collector.render.terminal.mrc import print_correction

if TYPE_CHECKING:
    from analyzers.fading.mrc import Leg, Track
    from collector.files.sniffer import WalkFrames
    from collector.files.tables import ReadOptions

_STUDY_STEP_M = 0.0994
#: More lost pings than this share of a walk, and the cart probably stood still.
_MOST_LOST = 0.25
_PATTERNS = ("azimuth", "elevation", "ap_elevation")
_DB = Number(-100, 100)


@click.command("walks", context_settings={"show_default": True})
@click.argument("single", type=FILE)
@click.argument("combined", type=FILE)
@click.option("--step", "step_m", type=Number(0.001, 100), default=_STUDY_STEP_M, help="Metres from ping to ping.")
@click.option("--height", "height_m", type=Number(0, 100), default=0.0, help="Metres from sender up to AP.")
@click.option("--aside", "aside_m", type=Number(0, 100), default=0.0, help="Metres from track to AP, in plan.")
@click.option("--eirp", "eirp_dbm", type=_DB, help="The sender's, in dBm. A leg's own C needs it.")
@click.option("--gain", "ap_gain_dbi", type=_DB, default=0.0, help="The AP's antenna gain less cable loss, dBi.")
@click.option("--azimuth-pattern", "azimuth", type=FILE, help="The sender's, as angle_deg and gain_db.")
@click.option("--elevation-pattern", "elevation", type=FILE, help="The sender's, upwards from the horizon.")
@click.option("--ap-pattern", "ap_elevation", type=FILE, help="The AP's, downwards from the horizon.")
@click.option("--tx", "sender", metavar="MAC", help="The walker, if several senders were heard.")
@click.option("--noise", "noise_dbm", type=Number(-150, -1), help="In dBm, where the sniffer gave none.")
@correction_options
@reader_options
def walks(single: Path, combined: Path, step_m: float, reading: "ReadOptions", **given: Any) -> None:
    """The correction from two sniffer walks.

    Move a sender at a steady pace along a straight line past the AP, pinging at a steady rate. SINGLE is
    what the AP heard with one antenna and COMBINED what it heard with MRC: each a pcap, pcapng or table
    with signal and noise in dBm.

    \b
    Example:
      rfdrift mrc walks one.csv four.csv --step 0.1 --height 1.6 --eirp 8.2 --plot mrc.png
    """
    from analyzers.fading.mrc import Correction, Track
    from collector.files.sniffer import read_pattern, read_walk
    from collector.render.serializers.mrc import correction_json, leg_json, range_warnings, scope_warnings

    paths = (single, combined)
    heard = [read_walk(path, reading, given["sender"], given["noise_dbm"]) for path in paths]
    warnings: list[str] = []
    freq_mhz = given["freq_mhz"] or _carrier_mhz(heard, warnings)
    calibrated = given["eirp_dbm"] is not None
    azimuth, elevation, ap_elevation = (given[name] and read_pattern(given[name], reading) for name in _PATTERNS)
    track = Track(
        freq_mhz=freq_mhz,
        eirp_dbm=given["eirp_dbm"] or 0.0,
        aside_m=given["aside_m"],
        height_m=given["height_m"],
        ap_gain_dbi=given["ap_gain_dbi"],
        azimuth=azimuth,
        elevation=elevation,
        ap_elevation=ap_elevation,
    )
    pairs = _paired_legs(paths, heard, step_m, track, warnings)
    base = base_model(freq_mhz, given["base_n"], given["base_c"])
    corrections = {name: Correction.between(one.features, many.features) for name, (one, many) in pairs.items()}
    mean = Correction(
        fmean(c.d_slope for c in corrections.values()), fmean(c.d_snr632_db for c in corrections.values())
    )
    legs = []
    for name, (one, many) in pairs.items():
        warnings += range_warnings(corrections[name], f"{name} leg: ")
        receivers = {"single": leg_json(one, calibrated), "combined": leg_json(many, calibrated)}
        measured = {"measured_d_n": many.n - one.n, "measured_d_c": many.c - one.c}
        legs.append({"leg": name, **receivers, **correction_json(corrections[name], *base), **measured})
    if given["plot"]:
        from collector.render.figures.mrc import plot_walks

        plot_walks(given["plot"], pairs, calibrated)
    warnings += scope_warnings(freq_mhz, given["model"])
    document = {**correction_json(mean, *base), "freq_mhz": freq_mhz, "legs": legs, "warnings": warnings}
    notes = [
        f"On the {leg['leg']} leg the fits themselves differ by {leg['measured_d_n']:+.2f} in N "
        f"and {leg['measured_d_c']:+.2f} dB in C."
        for leg in legs
    ]
    if not all(walk.surveyed for walk in heard):
        notes.append(f"Distances are for a ping every {step_m:g} m (--step).")
    print_correction(document, given["as_json"], notes)


def _carrier_mhz(heard: "list[WalkFrames]", warnings: list[str]) -> float:
    stated_mhz = [walk.freq_mhz for walk in heard if not math.isnan(walk.freq_mhz)]
    if not stated_mhz:
        warnings.append(f"the files give no channel, so {STUDY_FREQ_MHZ:g} MHz is assumed; give --freq")
    elif stated_mhz[0] != stated_mhz[-1]:
        warnings.append(f"the walks were at {stated_mhz[0]:g} and {stated_mhz[1]:g} MHz; the first is used for both")
    return stated_mhz[0] if stated_mhz else STUDY_FREQ_MHZ


def _paired_legs(
    paths: tuple[Path, Path], heard: "list[WalkFrames]", step_m: float, track: "Track", warnings: list[str]
) -> "dict[str, tuple[Leg, Leg]]":
    """The legs that both walks have."""
    from analyzers.fading.mrc import Leg, sample_positions_m, walk_legs

    outcomes, unusable = [], []
    for path, walk in zip(paths, heard, strict=True):
        position_m = walk.distance_m if walk.surveyed else sample_positions_m(walk.time_s, step_m)
        if not walk.surveyed and len(position_m) < (1 - _MOST_LOST) * position_m[-1] / step_m:
            warnings.append(f"{path}: the times have long gaps; if the sender stood still, the distances are wrong")
        legs = walk_legs(position_m, walk.rssi_dbm, walk.snr_db, track, surveyed=walk.surveyed)
        unusable += [
            f"{path}: the {name} leg is left out, because {leg}" for name, leg in legs.items() if isinstance(leg, str)
        ]
        outcomes.append({name: leg for name, leg in legs.items() if isinstance(leg, Leg)})
    pairs = {name: (leg, outcomes[1][name]) for name, leg in outcomes[0].items() if name in outcomes[1]}
    if not pairs:
        cure = "No leg is left in both walks. WalkFrames further on each side of the AP, or check --step and --tx"
        raise InputError("\n".join([*unusable, cure]))
    warnings += unusable
    return pairs
