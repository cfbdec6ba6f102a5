"""Files of readings, whole or as a stream in time order."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from analyzers.readings import Readings
from collector.errors import InputError
from collector.files.links.labels import Columns, Labels
from collector.files.links.ordering import BATCH_ROWS, in_time_order, joined
from collector.files.links.parsing import parse_table
from collector.files.tables.options import DEFAULTS, ReadOptions

MAX_HELD_ROWS = 30_000_000
MAX_HELD_MB = 4096
MAX_STREAMED_MB = 102_400


def read_links(paths: Path | Sequence[Path], options: ReadOptions = DEFAULTS) -> Readings:
    """Every reading of one or more files, in file order."""
    labels = Labels()
    return labels.readings(read_columns(_listed(paths), labels, options))


def stream_links(
    paths: Path | Sequence[Path], options: ReadOptions = DEFAULTS, batch_rows: int = BATCH_ROWS
) -> Iterator[Readings]:
    """Every reading in time order, whatever the order of the files and their rows, in bounded memory.

    All readings of one time are in one batch. A link keeps its number from batch to batch, and `links`
    holds only those that have appeared so far. Any fault in a file is raised before the first batch.
    """
    labels = Labels()
    parts = (
        part for path in _listed(paths) for part in _parse(path, labels, options, MAX_STREAMED_MB, timed=True)
    )
    for columns in in_time_order(parts, batch_rows):
        yield labels.readings(columns)


def read_columns(paths: Sequence[Path], labels: Labels, options: ReadOptions, noise: bool = False) -> Columns:
    parts: list[Columns] = []
    rows = 0
    for path in paths:
        for part in _parse(path, labels, options, MAX_HELD_MB, noise=noise):
            parts.append(part)
            rows += len(part["label"])
            if rows > MAX_HELD_ROWS:
                raise InputError(f"{path}: past the limit of {MAX_HELD_ROWS:,} readings; give a shorter time")
    return joined(parts)


def _listed(paths: Path | Sequence[Path]) -> Sequence[Path]:
    return [Path(paths)] if isinstance(paths, Path | str) else paths


def _parse(
    path: Path, labels: Labels, options: ReadOptions, limit_mb: int, timed: bool = False, noise: bool = False
) -> Iterable[Columns]:
    return parse_table(path, labels, options, limit_mb, timed=timed, noise=noise)
