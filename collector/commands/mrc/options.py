"""What the three ways to a correction share: their options, and the model to correct."""

from collections.abc import Callable

import click

from collector.commands.options import Number, json_option, plot_option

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


def correction_options(function: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


def base_model(freq_mhz: float, n: float | None, c: float | None) -> tuple[float, float]:
    from analyzers.pathloss import PRESETS

    preset = PRESETS["p1238-office-2.4" if freq_mhz < 3800 else "p1238-office-5"]
    return preset.n if n is None else n, preset.c if c is None else c
