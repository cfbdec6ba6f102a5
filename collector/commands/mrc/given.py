"""rfdrift mrc given"""

from pathlib import Path

import click

from collector.commands.mrc.options import STUDY_FREQ_MHZ, base_model, correction_options
from collector.commands.options import Number
from collector.render.terminal.mrc import print_correction

_DIFFERENCE = Number(-100, 100)


@click.command("given")
@click.option("--d-slope", type=_DIFFERENCE, required=True, help="SNRsl with MRC minus SNRsl without.")
@click.option("--d-snr632", "d_snr632_db", type=_DIFFERENCE, required=True, help="Likewise for SNR632, in dB.")
@correction_options
def given(
    d_slope: float,
    d_snr632_db: float,
    freq_mhz: float | None,
    model: str | None,
    base_n: float | None,
    base_c: float | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """The correction from the two differences.

    \b
    Example:
      rfdrift mrc given --d-slope 1.6 --d-snr632 1
    """
    from analyzers.fading.mrc import Correction
    from collector.render.serializers.mrc import correction_json, range_warnings, scope_warnings

    freq_mhz = freq_mhz or STUDY_FREQ_MHZ
    correction = Correction(d_slope, d_snr632_db)
    if plot:
        from collector.render.figures.mrc import plot_correction

        plot_correction(plot, correction)
    warnings = [*range_warnings(correction), *scope_warnings(freq_mhz, model)]
    print_correction(
        {**correction_json(correction, *base_model(freq_mhz, base_n, base_c)), "warnings": warnings}, as_json
    )
