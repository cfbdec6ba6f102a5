"""`rfdrift fit`: path-loss models from readings."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from collector.commands.inputs import load_readings_and_names, reader_options
from collector.commands.options import FILE, Number, json_option, plot_option, site_option
from collector.render.terminal.output import print_json, warn

if TYPE_CHECKING:
    from analyzers.readings import Readings
    from analyzers.site import Layout
    from collector.files.tables import ReadOptions

_NAMES_SHOWN = 5


@click.command()
@click.argument("paths", metavar="LINKS...", nargs=-1, required=True, type=FILE)
@site_option
@click.option(
    "--estimator",
    type=click.Choice(("ml", "ols"), case_sensitive=False),
    default="ml",
    show_default=True,
    help="ml allows for links too weak to be heard; ols is the published least squares.",
)
@click.option("--tx-power", type=Number(-50, 60), metavar="DBM", help="The power of every sender.")
@click.option("--gain", type=Number(-50, 50), metavar="DBI", help="The gain of each antenna.")
@click.option("--freq", type=Number(100, 100_000), metavar="MHZ", help="The frequency of the readings.")
@plot_option
@json_option
@reader_options
def command(
    paths: tuple[Path, ...],
    site_path: Path | None,
    estimator: Literal["ml", "ols"],
    tx_power: float | None,
    gain: float | None,
    freq: float | None,
    plot: Path | None,
    as_json: bool,
    reading: "ReadOptions",
) -> None:
    """Fit path-loss models to readings.

    LINKS are link tables or saved controller output. Distances come from --site, or from a distance_m
    column. --tx-power, --gain and --freq replace what the files say.

    \b
    Example:
      rfdrift fit links.csv --site site.yaml --plot loss.png
      rfdrift fit survey.csv --estimator ols --tx-power 20 --freq 2437
    """
    from analyzers.pathloss import FitOptions, fit_path_loss
    from analyzers.site import Layout
    from collector.files.sites import read_site
    from collector.files.tables import ReadOptions
    from collector.render.serializers.fits import fits_json
    from collector.render.terminal.fits import print_fits
    from collector.render.words.renames import placed_by_former_name

    layout = Layout(read_site(site_path, ReadOptions(warn=warn, encoding=reading.encoding))) if site_path else None
    readings, history = load_readings_and_names(paths, reading)
    if layout is not None:
        if renamed := placed_by_former_name(layout, history, {ap: info.name for ap, info in readings.aps.items()}):
            warn(f"renamed APs, which keep their places: {_some(renamed)}")
        layout = layout.following(history)
    _check_geometry(readings, layout, ", ".join(map(str, paths)), site_path)
    _check_freq(readings, freq)
    options = FitOptions(estimator=estimator, tx_power_dbm=tx_power, gain_dbi=gain, freq_mhz=freq)
    outcomes = fit_path_loss(readings, layout, options)
    if plot is not None:
        from collector.render.figures.loss import MOST_FITS, draw_fits

        fits = fits_json(outcomes, points=True)["fits"]
        draw_fits(plot, fits)
        if len(fits) > MOST_FITS:
            warn(f"only the first {MOST_FITS} fits were drawn; `rfdrift site --floor` cuts a site to one floor")
    (print_json if as_json else print_fits)(fits_json(outcomes))


def _check_geometry(readings: "Readings", layout: "Layout | None", files: str, site_path: Path | None) -> None:
    from collector.model.errors import InputError

    surveyed = readings.distance_m > 0
    if layout is None:
        if not surveyed.any():
            raise InputError(f"{files}: a fit needs distances; give --site, or add a distance_m column")
        if not surveyed.all():
            warn(f"readings left out for want of a distance above 0: {int((~surveyed).sum())}")
        return
    names = {ap: readings.name(ap) for link in readings.links for ap in link[:2]}
    absent = [f"{name} (is it {near[0]}?)" if near else name for name, near in layout.unmatched(names).items()]
    unplaced = [name or "(no name)" for ap, name in names.items() if layout.find(ap, name) is None]
    if len(unplaced) == len(names) and not surveyed.any():
        raise InputError(
            f"{site_path}: none of its APs is in {files}. The site has {_some(absent) or 'no APs'}, and the "
            f"readings have {_some(unplaced)}. Use the same names, or give each AP its mac"
        )
    if absent:
        warn(f"APs of the site with no readings: {_some(absent)}")
    if unplaced:
        warn(f"APs with no place in the site: {_some(unplaced)}")


def _check_freq(readings: "Readings", freq_mhz: float | None) -> None:
    from analyzers.channels import band_of_freq

    if freq_mhz is not None and not {link.band for link in readings.links} & {"", band_of_freq(freq_mhz)}:
        warn(f"--freq {freq_mhz:g} is in none of the readings' bands, so it was not used")


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more
