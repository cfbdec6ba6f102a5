"""Results go to standard output, as a table or one JSON document. Everything else goes to standard error."""

import math
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import click

from collector.model.jsontext import dumps
from collector.model.text import printable


def print_json(document: Any) -> None:
    click.echo(dumps(document, indent=2))


def say(line: str = "") -> None:
    click.echo(printable(line))


def warn(message: str) -> None:
    click.echo(printable(f"Warning: {message}"), err=True)


def number(value: float | None, digits: int = 1) -> str:
    """A table cell; a dash where the value is not known."""
    return "-" if value is None or math.isnan(value) else f"{value:.{digits}f}"


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> None:
    """Cells are shown as plain text, and None as a dash. A header that starts with `>` is right-aligned."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for header in headers:
        justify: Any = "right" if header.startswith(">") else "left"
        table.add_column(Text(header.removeprefix(">")), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*(Text("-" if cell is None else printable(str(cell))) for cell in row))
    if title:
        say(title)
    # In a pipe nothing is folded, so that each row stays one line for grep.
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"
