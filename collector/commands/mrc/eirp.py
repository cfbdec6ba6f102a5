"""rfdrift mrc eirp"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from collector.commands.inputs import reader_options
from collector.commands.mrc.options import FREQ
from collector.commands.options import FILE, Number, json_option, plot_option
from collector.render.terminal.mrc import print_radiation
from collector.render.terminal.output import print_json, warn

if TYPE_CHECKING:
    from collector.files.tables import ReadOptions

#: The study took ten readings at each azimuth. Much fewer, and fading shows as lobes.
_FEWEST_READINGS = 5


@click.command("eirp", context_settings={"show_default": True})
@click.argument("path", metavar="READINGS", type=FILE)
@click.option("--distance", "distance_m", type=Number(0.1, 10_000), help="Metres to the AP, for free-space loss.")
@click.option("--freq", "freq_mhz", type=FREQ, metavar="MHZ", help="Goes with --distance.")
@click.option("--path-loss", "path_loss_db", type=Number(0, 200), help="In dB, in place of --distance.")
@click.option("--cable-loss", "cable_loss_db", type=Number(0, 100), default=0.0, help="At the AP, in dB.")
@click.option("--gain", "ap_gain_dbi", type=Number(-100, 100), default=0.0, help="Of the AP's antenna, in dBi.")
@click.option("-o", "--output", type=FILE, help="Save the pattern, for walks --azimuth-pattern.")
@plot_option
@json_option
@reader_options
def eirp(
    path: Path,
    distance_m: float | None,
    freq_mhz: float | None,
    path_loss_db: float | None,
    cable_loss_db: float,
    ap_gain_dbi: float,
    output: Path | None,
    plot: Path | None,
    as_json: bool,
    reading: "ReadOptions",
) -> None:
    """A sender's EIRP and antenna pattern, without a chamber.

    Turn the sender in steps, and at each take about ten readings at different heights.
    READINGS is a table with azimuth_deg and rssi_dbm.

    \b
    Example:
      rfdrift mrc eirp azimuths.csv --distance 3 --freq 5300 --gain 4 -o laptop.csv
    """
    from analyzers.fading.mrc import radiation
    from analyzers.fading.mrc.antenna import free_space_loss_db
    from collector.files.sniffer import read_azimuths, write_pattern
    from collector.render.serializers.mrc import radiation_json

    if path_loss_db is None and distance_m and freq_mhz:
        path_loss_db = free_space_loss_db(distance_m, freq_mhz)
    elif path_loss_db is None or distance_m:
        raise click.UsageError("give either --distance with --freq, or --path-loss")
    if output and output.exists() and path.exists() and output.samefile(path):
        raise click.UsageError("--output would overwrite the readings; give another name")
    found = radiation(*read_azimuths(path, reading), path_loss_db, cable_loss_db, ap_gain_dbi)
    if found.samples.min() < _FEWEST_READINGS:
        warn(f"{path}: an azimuth has under {_FEWEST_READINGS} readings, so fading will bend the pattern")
    if output:
        write_pattern(found.pattern, output)
    if plot:
        from collector.render.figures.mrc import plot_radiation

        plot_radiation(plot, found)
    document = radiation_json(found, path_loss_db)
    if as_json:
        print_json(document)
        return
    print_radiation(document, found.eirp_dbm, found.peak_deg, path_loss_db)
