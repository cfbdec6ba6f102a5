"""Options that several commands share."""

import math
from pathlib import Path
from typing import Any

import click

from collector.model.times import parse_duration

FILE = click.Path(dir_okay=False, path_type=Path)


class _Duration(click.ParamType[float]):
    name = "duration"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            return value if isinstance(value, float) else parse_duration(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)


class Number(click.FloatRange):
    """A finite number within bounds. click's own range lets NaN through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number", param, ctx)
        return number


def _plot_path(ctx: click.Context, param: click.Parameter, path: Path | None) -> Path | None:
    if path is not None and path.suffix.lower() not in (".png", ".svg"):
        raise click.BadParameter("the name must end in .png or .svg")
    if path is not None and not path.parent.is_dir():
        raise click.BadParameter(f"the folder {path.parent} does not exist")
    return path


DURATION = _Duration()
config_option = click.option("-c", "--config", "config_path", type=FILE, required=True, help="The config file.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
plot_option = click.option("--plot", type=FILE, callback=_plot_path, help="Draw a figure, as PNG or SVG.")
site_option = click.option("--site", "site_path", type=FILE, help="AP places and walls.")
