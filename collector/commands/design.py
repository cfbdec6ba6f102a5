"""`rfdrift design`: link budget, cell radius, relay reach and interference outage."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from collector.commands.options import FILE, Number, json_option, plot_option
from collector.commands.output import number, print_json, print_table, say
from collector.commands.percent import OUTAGE, Percent, percent
from collector.errors import InputError


def _number(flag: str, name: str, low: float, high: float, default: float | None, words: str) -> Callable[[Any], Any]:
    return click.option(flag, name, type=Number(low, high), default=default, help=words)


@click.command(context_settings={"show_default": True})
@click.option("--preset", "presets", metavar="NAME", multiple=True, help="A published model; may be repeated.")
@_number("--n", "n", 5, 200, None, "N of your own model (free space is 20).")
@_number("--c", "c", -300, 300, None, "C of your own model (free space is -27.55).")
@click.option("-c", "--config", "config_path", type=FILE, help="Use the daemon's current fits.")
@click.option("--floor", metavar="NAME", help="Only this floor's fits.")
@click.option("--band", type=click.Choice(["2.4", "5", "6"]), help="In GHz.")
@_number("--freq", "freq_mhz", 100, 100_000, None, "MHz. Without it, the middle of the band.")
@_number("--tx-power", "tx_power_dbm", -50, 60, 17, "dBm.")
@_number("--gain", "gain_dbi", -50, 50, 0, "Of an AP's antenna towards the horizon, dBi.")
@_number("--client-gain", "client_gain_dbi", -50, 50, 0, "dBi.")
@_number("--bandwidth", "bandwidth_mhz", 0.001, 10_000, 20, "MHz.")
@_number("--noise-figure", "noise_figure_db", 0, 50, 7, "dB.")
@_number("--cnr", "cnr_db", -30, 80, 10, "The CNR that the wanted rate needs, dB.")
@_number("--relay-cnr", "relay_cnr_db", -30, 80, None, "The same between APs, if it differs.")
@_number("--k", "k", 0, 1e6, None, "Rice K, linear. Without --k or --m: Rayleigh.")
@_number("--m", "m", 0.1, 1e6, None, "Nakagami m.")
@click.option("--outage", type=OUTAGE, default="1%", help="The share of time that fades may break the link.")
@_number("--shadowing", "sigma_db", 0, 30, None, "Its deviation, dB. Without it, a fit's own, or 0.")
@click.option("--coverage", type=Percent(50, 99.99), default="90%", help="Of places at the edge, if shadowed.")
@_number("--extra-loss", "extra_loss_db", 0, 200, 0, "Of floors, bodies or cables, dB.")
@_number("--distance", "distance_m", 1, 100_000, None, "Also work out one link of this length, m.")
@_number("--sir", "sir_db", -100, 200, None, "Mean SIR in dB, for the outage from interference.")
@_number("--sir-threshold", "sir_threshold_db", -30, 80, None, "The SIR needed, dB. Without it, the CNR.")
@_number("--interferer-m", "interferer_m", 0.1, 1e6, 1, "Nakagami m of the interferer.")
@json_option
@plot_option
def command(as_json: bool, plot: Path | None, k: float | None, m: float | None, **given: Any) -> None:
    """Work out a link budget, cell radius and relay reach.

    The path loss comes from --preset, from --n and --c, or with -c from the daemon's fit of your building.
    With none of them, every preset of the band is shown.

    \b
    Examples:
      rfdrift design --preset p1238-office-5 --k 6 --cnr 20 --outage 0.1%
      rfdrift design -c rfdrift.yaml --band 5 --distance 30
      rfdrift design --n 30 --c -28 --m 3.7 --interferer-m 5.5 --sir 15
    """
    from analyzers.fading import Nakagami, Rice
    from collector.commands.design_paths import choose_paths
    from collector.shapes.design import Brief, design_json

    if k is not None and m is not None:
        raise InputError("give --k for Rice fading or --m for Nakagami fading, not both")
    from_fit = given["config_path"] is not None
    choice = ("presets", "n", "c", "config_path", "floor", "band", "freq_mhz")
    paths = choose_paths(**{name: given.pop(name) for name in choice})
    if (sigma_db := given.pop("sigma_db")) is not None:
        paths = [path._replace(sigma_db=sigma_db) for path in paths]
    for name in ("relay_cnr_db", "sir_threshold_db"):
        if given[name] is None:
            given[name] = given["cnr_db"]
    document = design_json(Brief(fading=Rice(k or 0.0) if m is None else Nakagami(m), **given), paths)
    if plot:
        from collector.web.figures.design import draw_design

        draw_design(plot, document)
    if as_json:
        print_json(document)
    else:
        _print_budget(document)
        _print_reach(document)
        _print_interference(document)
        if from_fit:
            say("A fit's C assumes the antenna gain that the daemon used: give the same as --gain.")


def _print_budget(document: dict[str, Any]) -> None:
    fading = document["fading"]
    kind = f"m = {fading['m']:g}" if fading["k"] is None else f"K = {fading['k']:g}" if fading["k"] else "Rayleigh"
    lines = {
        "thermal_noise_dbm": f"Thermal noise in {document['cell']['bandwidth_mhz']:g} MHz, dBm",
        "noise_figure_db": "+ noise figure, dB",
        "cnr_db": "+ required CNR, dB",
        "fade_margin_db": f"+ fade margin ({kind}, {percent(fading['outage'])} outage), dB",
        "required_dbm": "= required power, dBm",
        "eirp_dbm": "EIRP, dBm",
        "rx_gain_dbi": "+ receive gain, dBi",
        "allowed_loss_db": "- required power = allowed loss, dB",
    }
    rows = ([words, *(number(document[use][key]) for use in ("cell", "relay"))] for key, words in lines.items())
    print_table(["Link budget", ">AP to client", ">AP to AP"], rows)
    say()
    say(f"Roaming hysteresis, from the median down to the same outage: {fading['hysteresis_db']:.1f} dB.")
    if document["extra_loss_db"]:
        say(f"Each path below carries {document['extra_loss_db']:g} dB of extra loss.")


def _print_reach(document: dict[str, Any]) -> None:
    models = document["models"]
    columns = {">N": "n", ">C": "c", ">Cell radius, m": "cell_radius_m", ">Relay reach, m": "relay_reach_m"}
    if any(model["shadow_margin_db"] for model in models):
        columns[f">Shadow margin for {percent(document['coverage'])}, dB"] = "shadow_margin_db"
    columns[">Reuse"] = "reuse_ratio"
    say()
    print_table(
        ["Path loss", ">MHz", *columns],
        (
            [each["name"], f"{each['freq_mhz']:.0f}", *(number(each[key]) for key in columns.values())]
            for each in models
        ),
    )
    for model in models:
        if model["notes"]:
            say(f"{model['name']}: {'; '.join(model['notes'])}.")
    if at := models[0]["at_distance"]:
        say()
        print_table(
            [f"At {at['distance_m']:g} m", "To", ">Loss, dB", ">Received, dBm", ">Spare, dB", ">Outage"],
            (_link_cells(model, use, to) for model in models for use, to in (("cell", "client"), ("relay", "AP"))),
        )


def _link_cells(model: dict[str, Any], use: str, to: str) -> list[str]:
    link = model["at_distance"][use]
    figures = model["at_distance"]["loss_db"], link["received_dbm"], link["spare_db"]
    return [model["name"], to, *map(number, figures), _outage(link["outage"])]


def _print_interference(document: dict[str, Any]) -> None:
    found = document["interference"]
    say()
    say(f"One interferer has m = {found['interferer_m']:g}; the SIR must reach {found['threshold_db']:g} dB.")
    outage = percent(document["fading"]["outage"])
    say(f"An outage of {outage} takes a mean SIR of {found['required_sir_db']:.1f} dB.")
    say("Reuse is how many times as far away as the wanted AP an equal interferer must then be.")
    if found["outage"] is not None:
        say(f"At a mean SIR of {found['mean_sir_db']:g} dB the outage is {_outage(found['outage'])}.")


def _outage(share: float) -> str:
    return percent(share) if share >= 1e-6 else "under 0.0001%"
