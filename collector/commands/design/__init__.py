"""`rfdrift design`: link budget, cell radius, relay reach and interference outage."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from collector.commands.options import FILE, Number, json_option, plot_option
from collector.commands.percent import OUTAGE, Percent
from collector.model.errors import InputError
from collector.render.terminal.design import print_design
from collector.render.terminal.output import print_json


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
    from collector.commands.design.paths import choose_paths
    from collector.render.serializers.design import Brief, design_json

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
        from collector.render.figures.design import draw_design

        draw_design(plot, document)
    if as_json:
        print_json(document)
    else:
        print_design(document, from_fit)
