"""rfdrift report"""

import time
from pathlib import Path

import click

from collector.commands.options import FILE, config_option
from collector.model.errors import InputError, RfdriftError
from collector.model.times import parse_moment
from collector.render.terminal.output import warn


@click.command()
@config_option
@click.option("-o", "--output", type=FILE, required=True, help="The HTML file to write.")
@click.option(
    "--since",
    default="7d",
    show_default=True,
    help="Also list alerts that resolved since this time (ISO 8601), or this long ago.",
)
def command(config_path: Path, output: Path, since: str) -> None:
    """Write one self-contained page to attach to a ticket: alerts, maps, fits, links and APs.

    It reads the store, whether or not the daemon is running.

    \b
    Example:
      rfdrift report -c rfdrift.yaml -o report.html
    """
    from analyzers.site import Layout
    from collector.config.settings import load_settings
    from collector.files.sites import read_site
    from collector.store.store import Store
    from collector.web.data.page_data import PageData
    from collector.web.views.report import report_html

    try:
        since_s = parse_moment(since, time.time())
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--since") from None
    if not output.parent.is_dir():
        raise InputError(f"{output}: the folder {output.parent} does not exist")
    settings = load_settings(config_path, secrets=False)
    layout = Layout(read_site(settings.site)) if settings.site else None
    with Store(settings.state_dir) as store:
        inputs = (config_path, settings.site, store.db.path)
        if output.exists() and any(path and output.samefile(path) for path in inputs):
            raise InputError(f"{output}: the report is made from this file; choose another name")
        if not store.polls.last_id():
            warn("the store has no polls yet, so the report is nearly empty")
        page = report_html(PageData(settings, store, layout, None), since_s)
    try:
        output.write_text(page, encoding="utf-8")
    except OSError as error:
        raise RfdriftError(f"{output}: cannot write the report: {error.strerror}") from None
    click.echo(f"Wrote {click.format_filename(output)}", err=True)
