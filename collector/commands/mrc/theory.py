"""rfdrift mrc theory"""

from pathlib import Path

import click

from collector.commands.mrc.options import STUDY_FREQ_MHZ, base_model, correction_options
from collector.commands.options import Number
from collector.render.terminal.mrc import print_correction


@click.command("theory", context_settings={"show_default": True})
@click.option("--k", type=Number(0, 1000), required=True, help="Each branch's Rice K, linear; 0 is Rayleigh.")
@click.option("--branches", type=click.IntRange(1, 64), default=4, help="Antennas that are combined.")
@click.option("--distance", "longest_m", type=Number(1, 1000), default=10.0, help="The longest one, in metres.")
@click.option("--low-percent", type=Number(0.01, 9), default=1.0, help="The lowest point of the distribution.")
@click.option(
    "--mean-gain",
    "mean_gain_db",
    type=Number(-30, 30),
    help="How many dB the mean SNR rises with MRC.  [default: 10 log10 branches]",
)
@correction_options
def theory(
    k: float,
    branches: int,
    longest_m: float,
    low_percent: float,
    mean_gain_db: float | None,
    freq_mhz: float | None,
    model: str | None,
    base_n: float | None,
    base_c: float | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """The correction from independent Rice branches.

    \b
    Example:
      rfdrift mrc theory --k 6 --distance 10 --mean-gain 1
    """
    from analyzers.fading.mrc import Correction, diversity_gain_db, rice_features
    from collector.render.serializers.mrc import correction_json, features_json, range_warnings, scope_warnings

    freq_mhz = freq_mhz or STUDY_FREQ_MHZ
    single = rice_features(k, 1, longest_m, low_percent)
    combined = rice_features(k, branches, longest_m, low_percent, mean_gain_db)
    correction = Correction.between(single, combined)
    gain_db = diversity_gain_db(low_percent / 100, k, branches)
    if plot:
        from collector.render.figures.mrc import plot_theory

        plot_theory(plot, k, branches, (single, combined))
    document = {
        **correction_json(correction, *base_model(freq_mhz, base_n, base_c)),
        "single": features_json(single),
        "combined": features_json(combined),
        "diversity_gain_db": gain_db,
        "warnings": [*range_warnings(correction), *scope_warnings(freq_mhz, model, branches)],
    }
    print_correction(document, as_json, [f"Ideal combining gains {gain_db:.2f} dB at the {low_percent:g}% level."])
