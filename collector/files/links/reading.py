"""Files of readings, whole or as a stream in time order."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from analyzers.readings import Readings
from collector.files.links.captured import parse_capture
from collector.files.links.labels import Labels, ReadingColumns
from collector.files.links.ordering import BATCH_ROWS, in_time_order, joined
from collector.files.links.parsing import ParseRequest, parse_table
from collector.files.packets import is_packet_capture
from collector.files.tables.options import DEFAULTS, ReadOptions
from collector.model.errors import InputError

MAX_HELD_ROWS = 30_000_000
MAX_HELD_MB = 4096
MAX_STREAMED_MB = 102_400


def read_links(paths: Path | Sequence[Path], options: ReadOptions = DEFAULTS) -> Readings:
    """Every reading of one or more link tables, sniffer exports or packet captures, in file order."""
    return read_links_and_names(paths, options)[0]


def read_links_and_names(
    paths: Path | Sequence[Path], options: ReadOptions = DEFAULTS
) -> tuple[Readings, list[tuple[str, str]]]:
    """As `read_links`, whose APs go by their latest names; and every (AP id, name), oldest first."""
    request = ParseRequest(options=options, labels=Labels(), limit_mb=MAX_HELD_MB)
    return request.labels.readings(read_columns(paths, request)), request.labels.history()


def stream_links(
    paths: Path | Sequence[Path], options: ReadOptions = DEFAULTS, batch_rows: int = BATCH_ROWS
) -> Iterator[Readings]:
    """Every reading in time order, whatever the order of the files and their rows, in bounded memory.

    All readings of one time are in one batch. A link keeps its number from batch to batch, and `links`
    holds only those that have appeared so far. Any fault in a file is raised before the first batch.
    """
    request = ParseRequest(options=options, labels=Labels(), limit_mb=MAX_STREAMED_MB, timed=True)
    for columns in in_time_order((part for _, part in _parts(paths, request)), batch_rows):
        yield from map(request.labels.readings, request.labels.split_at_renames(columns))


def read_columns(paths: Path | Sequence[Path], request: ParseRequest) -> ReadingColumns:
    parts: list[ReadingColumns] = []
    rows = 0
    for path, part in _parts(paths, request):
        parts.append(part)
        rows += len(part["label"])
        if rows > MAX_HELD_ROWS:
            raise InputError(f"{path}: past the limit of {MAX_HELD_ROWS:,} readings; give a shorter time")
    return joined(parts)


def _parts(paths: Path | Sequence[Path], request: ParseRequest) -> Iterator[tuple[Path, ReadingColumns]]:
    listed = [Path(paths)] if isinstance(paths, Path | str) else paths
    for path in listed:
        # A capture does not say who listened, and two captures may well come from two places.
        sniffer = path.name if len(listed) > 1 else "sniffer"
        parse = parse_capture if is_packet_capture(path) else parse_table
        for part in parse(path, request, sniffer):
            yield path, part
