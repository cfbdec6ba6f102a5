"""`rfdrift site`: summarise, convert or draw a floor plan."""

from pathlib import Path

import click

from collector.commands.inputs import reader_option
from collector.commands.options import FILE, json_option, plot_option
from collector.render.terminal.output import print_json, say, warn


@click.command()
@click.argument("path", metavar="FILE", type=FILE)
@click.option("-o", "--output", type=FILE, metavar="SITE.yaml", help="Write it as a site YAML.")
@click.option("--floor", "floor_name", metavar="NAME", help="Keep only this floor.")
@reader_option("sheet")
@reader_option("encoding")
@plot_option
@json_option
def command(
    path: Path,
    output: Path | None,
    floor_name: str | None,
    sheet: str | None,
    encoding: str | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Summarise, convert or draw a floor plan.

    FILE is a site YAML, an Ekahau .esx, an OpenIntent .zip, or a table of name, x and y.

    \b
    Example:
      rfdrift site office.esx -o site.yaml --plot floors.png
    """
    from analyzers.site import Layout, Site
    from collector.files.sites import read_site, site_yaml
    from collector.files.tables import ReadOptions
    from collector.model.errors import InputError
    from collector.render.serializers.site import site_json
    from collector.render.terminal.site import print_site

    site = read_site(path, ReadOptions(warn=warn, sheet=sheet, encoding=encoding))
    if floor_name is not None:
        names = ", ".join(floor.name for floor in site.floors)
        site = Site(tuple(floor for floor in site.floors if floor.name.casefold() == floor_name.casefold()))
        if not site.floors:
            raise InputError(f"{path}: no floor is named {floor_name}; it has {names}")
    if output is not None:
        if output.suffix.lower() not in (".yaml", ".yml") or not output.parent.is_dir():
            raise InputError(f"{output}: give -o a name that ends in .yaml, in a folder that exists")
        if output.exists() and output.samefile(path):
            raise InputError(f"{output}: that is the file being read; give -o another name")
        output.write_text(site_yaml(site), encoding="utf-8")
    layout = Layout(site)
    if plot is not None:
        from collector.render.figures.floors import MOST_FLOORS, draw_floors

        draw_floors(plot, layout)
        if len(site.floors) > MOST_FLOORS:
            warn(f"only the first {MOST_FLOORS} floors were drawn; choose another with --floor")
    if as_json:
        print_json(site_json(site))
        return
    print_site(layout)
    if output is not None:
        say()
        say(f"Wrote {output}")
