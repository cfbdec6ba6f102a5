"""The JSON of `rfdrift trace`, for people."""

import textwrap
from typing import Any

import numpy as np

from collector.render.terminal.output import number, print_table, say

_ROWS = 30
#: The usual design level for voice.
_GOOD_DBM = -67


def print_trace(document: dict[str, Any]) -> None:
    parts = (
        ("paths", _summary),
        ("path_list", _paths),
        ("profile", _profile),
        ("response", _response),
        ("grid", _grid),
        ("mimo", _mimo),
        ("absorber", _absorber),
        ("links", _links),
        ("coverage", _coverage),
    )
    for place, show in enumerate(show for key, show in parts if key in document):
        if place:
            say()
        show(document)


def _summary(document: dict[str, Any]) -> None:
    print_table(
        (">Paths", ">Power sum, dB", ">Coherent, dB", ">Delay spread, ns", ">K", ">Traced in, ms"),
        [
            (
                f"{document['paths']:,}",
                *(number(document[key], 2) for key in ("power_sum_db", "coherent_db", "delay_spread_ns")),
                number(document["k_factor"], 3),
                number(document["trace_seconds"] * 1e3),
            )
        ],
    )
    if not document["paths"]:
        say("No path reaches the receiver. Allow reflections or a diffraction, or give walls a thickness_m.")
    elif document["power_sum_db"] is None:
        say("No power reaches the receiver: every path lies in a dipole's null or ends on an absorber.")


def _first_rows(headers: tuple[str, ...], rows: list[tuple[Any, ...]], title: str) -> None:
    print_table(headers, rows[:_ROWS], title)
    if len(rows) > _ROWS:
        say(f"... and {len(rows) - _ROWS:,} more, which --json gives")


def _paths(document: dict[str, Any]) -> None:
    def angles(direction: dict[str, float]) -> str:
        return f"{round(direction['azimuth_deg'])}, {round(direction['elevation_deg'])}"

    headers = (
        ">Gain, dB",
        ">Delay, ns",
        ">Reflections",
        ">Diffractions",
        ">Slabs",
        ">Leaves",
        ">Arrives from",
    )
    rows = [
        (
            *(number(path[key], 2) for key in ("gain_db", "delay_ns")),
            *(path[key] for key in ("reflections", "diffractions", "transmissions")),
            *(angles(path[key]) for key in ("departure", "arrival")),
        )
        for path in document["path_list"]
    ]
    _first_rows(headers, rows, "Paths, with directions as azimuth and elevation in degrees")


def _profile(document: dict[str, Any]) -> None:
    profile = document["profile"]
    rows = [(f"{at:g}", number(power)) for at, power in zip(profile["delay_ns"], profile["power_db"], strict=True)]
    _first_rows((">From, ns", ">Power, dB"), rows, f"Delay profile, in bins of {profile['bin_ns']:g} ns")


def _levels(rows: dict[str, Any], title: str) -> None:
    """The spread of each list of values."""
    table = []
    for label, values in rows.items():
        known = np.array(values, float)
        known = known[np.isfinite(known)]
        cells = np.percentile(known, (0, 10, 50, 90, 100)) if len(known) else [None] * 5
        table.append((label, *map(number, cells)))
    print_table(("", ">Lowest", ">10%", ">Median", ">90%", ">Highest"), table, title)


def _response(document: dict[str, Any]) -> None:
    freq_mhz = document["response"]["freq_mhz"]
    title = f"Frequency response at {len(freq_mhz):,} points from {freq_mhz[0]:g} to {freq_mhz[-1]:g} MHz"
    _levels({"Gain, dB": document["response"]["gain_db"]}, title)


def _grid(document: dict[str, Any]) -> None:
    grid = document["grid"]
    rows = {"Power sum, dB": grid["power_sum_db"], "Delay spread, ns": grid["delay_spread_ns"]}
    _levels(rows, f"Grid of {len(grid['x_m'])} x {len(grid['y_m'])} receivers, {grid['height_m']:g} m high")
    unreached = sum(level is None for row in grid["power_sum_db"] for level in row)
    note = f" {unreached:,} receivers get nothing, or are inside a box." if unreached else ""
    say(f"The mean delay spread is {number(grid['mean_delay_spread_ns'], 2)} ns.{note}")


def _mimo(document: dict[str, Any]) -> None:
    mimo = document["mimo"]
    rows = [
        (
            case["method"],
            f"{case['matrices']:,}",
            " ".join(f"{value:.3g}" for value in case["eigenvalues"][:8]),
            *(number(case[key]["mean"], 2) for key in ("capacity_equal_power", "capacity_mrc")),
            number(case["seconds"] * 1e3),
        )
        for case in (mimo, mimo.get("full"))
        if case
    ]
    size = f"{len(mimo['matrix'])} x {len(mimo['matrix'][0])}"
    print_table(
        ("Method", ">Matrices", "Median eigenvalues", ">Equal power", ">MRC", ">Time, ms"),
        rows,
        f"MIMO {size}: mean capacity in bit/s/Hz at an SNR of {mimo['snr_db']:g} dB",
    )
    if "full" in mimo:
        say(f"The shortcut is {mimo['speedup']:,.1f} times as fast.")
    if error := mimo.get("error"):
        say(
            f"Its median error is {error['median_db']:.2f} dB; 90% of entries are within "
            f"{error['p90_db']:.2f} dB, and {error['within_3_db']:.0%} within 3 dB."
        )


def _absorber(document: dict[str, Any]) -> None:
    absorber = document["absorber"]
    panel = absorber["panel"]
    passes = "nothing" if panel["transmission_db"] is None else f"{panel['transmission_db']:.1f} dB"
    rows = [
        (
            f"{label.capitalize()} panels",
            number(absorber[label]["delay_spread_ns"]),
            "{:.0f} to {:.0f}".format(*absorber[label]["range_ns"]),
            " or ".join(absorber[label]["verdicts"]),
            number(absorber[label]["traced_spread_ns"]),
        )
        for label in ("without", "with")
    ]
    title = f"Panels at {absorber['height_m']:g} m pass {passes} and absorb {panel['absorption']:.0%} head-on"
    print_table(("", ">Delay spread, ns", ">Range", "Verdict", ">With smooth walls, ns"), rows, title)
    say("The verdict allows for clutter. In the trace, with smooth walls, level rays never meet the panels.")
    say("Up to 100 ns is harmless. From 200 ns OFDM suffers, and more power does not help.")
    for line in textwrap.wrap(absorber["caveat"], 100):
        say(line)


def _links(document: dict[str, Any]) -> None:
    agreement, links = document["agreement"], document["links"]
    keys = ("distance_m", "traced_dbm", *(("measured_dbm", "difference_db") if agreement else ()))
    headers = ("Sender", "Listener", ">MHz", ">Metres", ">Traced, dBm", ">Measured, dBm", ">Difference, dB")
    if agreement:
        title = "Links, those furthest from the usual difference first"
        links = sorted(links, key=lambda link: -abs((link["difference_db"] or 0) - agreement["bias_db"]))
    else:
        title = "Links, the strongest first"
        links = sorted(links, key=lambda link: np.inf if link["traced_dbm"] is None else -link["traced_dbm"])
    rows = [(link["tx"], link["rx"], f"{link['freq_mhz']:g}", *(number(link[key]) for key in keys)) for link in links]
    _first_rows(headers[: 3 + len(keys)], rows, title if len(rows) > 1 else "")
    if agreement and agreement["links"] > 1:
        say(
            f"Over {agreement['links']:,} links, measured less traced is {agreement['bias_db']:+.1f} dB "
            f"on average, with a standard deviation of {agreement['sd_db']:.1f} dB."
        )


def _coverage(document: dict[str, Any]) -> None:
    coverage = document["coverage"]
    title = (
        f"Floor {coverage['floor']} at {coverage['height_m']:g} m, {document['freq_mhz']:g} MHz and "
        f"{document['tx_power_dbm']:g} dBm: {len(coverage['x_m'])} x {len(coverage['y_m'])} points"
    )
    _levels({"Strongest AP, dBm": coverage["rssi_dbm"]}, title)
    good = np.mean(np.array(coverage["rssi_dbm"], float) >= _GOOD_DBM)
    say(f"{good:.0%} of the rectangle round the floor is at {_GOOD_DBM} dBm or better.")
