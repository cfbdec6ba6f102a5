"""`rfdrift replay`: the alerts that the daemon would have raised."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from collector.commands.inputs import reader_options, stream_readings
from collector.commands.options import DURATION, FILE, json_option, plot_option, site_option
from collector.render.terminal.output import print_json, say, warn

if TYPE_CHECKING:
    from analyzers.drift import Detector, DriftSettings
    from analyzers.site import Layout
    from collector.files.tables import ReadOptions


@click.command()
@click.argument("paths", metavar="LINKS...", nargs=-1, required=True, type=FILE)
@click.option("-c", "--config", "config_path", type=FILE, help="Take the site and drift settings from here.")
@site_option
@click.option("--learn", type=DURATION, help="How long a link is only learned.  [default: 24h]")
@click.option("--hold", type=DURATION, help="How long a change must last.  [default: 30m]")
@reader_options
@plot_option
@json_option
def command(
    paths: tuple[Path, ...],
    config_path: Path | None,
    site_path: Path | None,
    learn: float | None,
    hold: float | None,
    reading: "ReadOptions",
    plot: Path | None,
    as_json: bool,
) -> None:
    """The alerts that the daemon would have raised on stored readings.

    LINKS is a table with the columns time, tx, rx and rssi_dbm, and if possible band and channel, such as
    `rfdrift export` writes. Each alert is shown as it stands when the readings end, and after them the
    recurring changes that were learnt.

    \b
    Example:
      rfdrift replay links.csv.gz --site site.yaml --plot alerts.png
    """
    from collector.render.replayed import Replayed
    from collector.render.serializers.alerts import alert_json, pattern_json
    from collector.render.terminal.alerts import print_alerts, print_patterns

    detector, settings, layout = _detector(config_path, site_path, learn, hold)
    replayed = Replayed(keep_levels=plot is not None)
    for readings in stream_readings(paths, reading):
        replayed.add(readings, detector.update(readings))
    for caveat in replayed.caveats(settings, layout):
        warn(caveat)
    if plot is not None:
        from collector.render.figures.replay import draw_replay

        draw_replay(replayed, plot)
    alerts = [alert_json(alert) for alert in replayed.alerts.values()]
    patterns = [pattern_json(pattern) for pattern in detector.patterns()]
    if as_json:
        print_json({"alerts": alerts} | ({"patterns": patterns} if patterns else {}))
    else:
        say(replayed.headline())
        say()
        print_alerts(alerts)
        if patterns:
            say()
            print_patterns(patterns)


def _detector(
    config_path: Path | None, site_path: Path | None, learn_s: float | None, hold_s: float | None
) -> tuple["Detector", "DriftSettings", "Layout | None"]:
    from dataclasses import replace

    from analyzers.drift import Detector, DriftSettings
    from analyzers.site import Layout
    from collector.files.sites import read_site
    from collector.files.tables import ReadOptions

    settings, fit_options = DriftSettings(), None
    if config_path is not None:
        from collector.config.settings import load_settings

        config = load_settings(config_path, secrets=False)
        settings, fit_options = config.drift.settings(), config.analysis.path_loss.options()
        site_path = site_path or config.site
    settings = replace(settings, learn_s=learn_s or settings.learn_s, hold_s=hold_s or settings.hold_s)
    layout = Layout(read_site(site_path, ReadOptions(warn=warn))) if site_path else None
    return Detector(settings, layout, fit_options=fit_options), settings, layout
