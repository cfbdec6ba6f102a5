"""How the analysis commands take their files. It imports nothing heavy until a file is read."""

import codecs
import functools
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.render.terminal.output import warn

if TYPE_CHECKING:
    from analyzers.readings import Readings
    from collector.files.tables import ReadOptions


def _timezone(ctx: click.Context, param: click.Parameter, name: str | None) -> tzinfo | None:
    from zoneinfo import ZoneInfo

    if name is None:
        return None
    try:
        if re.fullmatch(r"[+-]\d\d:?\d\d|Z", name):
            return datetime.strptime(name, "%z").tzinfo
        return ZoneInfo("UTC" if name.lower() == "utc" else name)
    except (KeyError, ValueError, OSError):
        raise click.BadParameter("write a zone such as Europe/Lisbon, or an offset such as +09:00") from None


def _encoding(ctx: click.Context, param: click.Parameter, name: str | None) -> str | None:
    if name is None:
        return None
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise click.BadParameter("write an encoding such as utf-8, cp1252, cp1251 or shift_jis") from None
    return codecs.lookup(name).name


def _choice(*values: str) -> click.Choice[str]:
    return click.Choice(values, case_sensitive=False)


_OPTIONS: dict[str, dict[str, Any]] = {
    "date_order": {"type": _choice("dmy", "mdy", "ymd"), "help": "How to read a date such as 03/04/2026."},
    "timezone": {
        "callback": _timezone,
        "metavar": "ZONE",
        "help": "Of times that name none.  [default: UTC]",
    },
    "time_unit": {
        "type": _choice("s", "ms", "us", "ns", "excel"),
        "help": "Of times that are plain numbers.",
    },
    "rssi_unit": {"type": _choice("dbm", "percent", "unsigned"), "help": "What positive signal levels mean."},
    "encoding": {"callback": _encoding, "metavar": "NAME", "help": "Of a table that is not Unicode."},
    "sheet": {"metavar": "NAME", "help": "The sheet of a workbook."},
}


def reader_option(name: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(f"--{name.replace('_', '-')}", **_OPTIONS[name])


def reader_options(function: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that settle an ambiguous file. The command gets them as one argument, `reading`."""

    @functools.wraps(function)
    def with_reading(*arguments: Any, **given: Any) -> None:
        from collector.files.tables import ReadOptions

        reading = ReadOptions(warn=warn, **{name: given.pop(name) for name in _OPTIONS})
        function(*arguments, reading=reading, **given)

    decorated: Callable[..., None] = with_reading
    for name in reversed(_OPTIONS):
        decorated = reader_option(name)(decorated)
    return decorated


def load_readings(paths: Sequence[Path], reading: "ReadOptions | None" = None) -> "Readings":
    """The readings in any mix of link tables, sniffer exports, packet captures and controller captures."""
    return load_readings_and_names(paths, reading)[0]


def load_readings_and_names(
    paths: Sequence[Path], reading: "ReadOptions | None" = None
) -> tuple["Readings", list[tuple[str, str]]]:
    """As `load_readings`, and every (AP id, name) in the files, oldest first."""
    from analyzers.readings import Readings
    from collector.files.links import read_links_and_names
    from collector.files.tables import ReadOptions
    from collector.model.errors import InputError

    captures = [path for path in paths if _is_controller_capture(path)]
    others = [path for path in paths if path not in captures]
    parts: list[Readings] = []
    history: list[tuple[str, str]] = []
    if others:
        tables, history = read_links_and_names(others, reading or ReadOptions(warn=warn))
        parts.append(tables)
    if captures:
        from collector.sources.captures import read_captures

        for snapshot in read_captures(captures):
            for warning in snapshot.warnings:
                warn(f"{snapshot.controller}: {warning}")
            parts.append(snapshot.readings())
            history += snapshot.names().items()
    if not any(parts):
        raise InputError(f"{', '.join(map(str, paths))}: no AP in this capture hears another; there are no links")
    return parts[0] if len(parts) == 1 else Readings.join(parts), history


def stream_readings(paths: Sequence[Path], reading: "ReadOptions | None" = None) -> "Iterator[Readings]":
    """The readings of link tables and packet captures in time order, in bounded memory."""
    from collector.files.links import stream_links
    from collector.files.tables import ReadOptions

    return stream_links(paths, reading or ReadOptions(warn=warn))


def _is_controller_capture(path: Path) -> bool:
    from collector.sources.captures import is_capture

    # A pipe can be read only once, so it is taken for a table without a look.
    return path.is_file() and is_capture(path)
