"""Turns rows of any shape into a block, leaving out those that are not data."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from collector.files.tables.block import Block, shown
from collector.files.tables.column import Column
from collector.files.tables.header import Header, Wanted
from collector.model.errors import InputError

#: A spreadsheet that was formatted to its end saves about a million empty rows.
MAX_EMPTY_ROWS = 1_100_000
CUT_SHORT = "the last line is cut short"
COMMENT_MARKS = ("#", "//")
#: No name or value starts with one of these.
SURE_COMMENT_MARKS = ("# ", "// ")
_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")


def is_filler(text: str) -> bool:
    """Whether text is blank, or part of a ruled line."""
    return not text.strip(" \t\xa0\0\x1a-=+|:")


@dataclass
class Skipped:
    """Counts what was left out of a file, by reason, for one warning each."""

    _reasons: dict[str, tuple[int, str]] = field(default_factory=dict)

    def add(self, reason: str, first_place: str, count: int = 1) -> None:
        before, place = self._reasons.get(reason, (0, first_place))
        self._reasons[reason] = (before + count, place)

    def report(self, warn: Callable[[str], None], thing: str = "row") -> None:
        for reason, (count, place) in self._reasons.items():
            amount = f"this {thing}" if count == 1 else f"{count:,} {thing}s, of which this is the first"
            warn(f"{place}: skipped {amount}: {reason}")


class RowFilter:
    def __init__(self, header: Header, wanted: Wanted, skipped: Skipped, *, fixed_grid: bool) -> None:
        """In a `fixed_grid`, as in a workbook, a cell cannot slip into the next column."""
        self._header = header
        self._skipped = skipped
        self._fixed_grid = fixed_grid
        self._starts_with_name = any(header.places.get(name) == 0 for name in wanted.names)
        self._width = len(header.row)
        self._marker_place = max(header.places.values())
        self._empty_run = 0

    def block(self, rows: Iterable[tuple[int, list[str]]], open_ended: bool = False) -> Block:
        kept = [(line, row) for line, row in rows if self._is_data(line, row)]
        columns = {
            name: Column.of([row[place] if place < len(row) else "" for _, row in kept])
            for name, place in self._header.places.items()
        }
        return Block(self._header, columns, [line for line, _ in kept], open_ended)

    def _is_data(self, line: int, row: Sequence[str]) -> bool:
        if is_filler("".join(row)) or self._is_comment(row) or self._is_header(row):
            self._empty_run += 1
            if self._empty_run > MAX_EMPTY_ROWS:
                where = self._header.where(line)
                raise InputError(f"{where}: past the limit of {MAX_EMPTY_ROWS:,} empty rows; remove them")
            return False
        self._empty_run = 0
        if len(row) == 1 < len(self._header.places):
            self._skipped.add("a note rather than a row of cells", self._header.where(line))
            return False
        if len(row) > self._width and not self._fixed_grid and (extra := "".join(row[self._width :]).strip()):
            raise InputError(
                f"{self._header.where(line)}: {len(row)} cells under {self._width} titles, ending in "
                f"{shown(extra)}; put quotes round a cell that holds the separator, such as a decimal comma"
            )
        return True

    def _is_comment(self, row: Sequence[str]) -> bool:
        first = row[0].lstrip()
        if not first.startswith(COMMENT_MARKS) or _SPREADSHEET_ERROR.fullmatch(first):
            return False
        return first.startswith(SURE_COMMENT_MARKS) or len(row) < self._width or not self._starts_with_name

    def _is_header(self, row: Sequence[str]) -> bool:
        place = self._marker_place
        alike = place < len(row) and row[place].strip().lower() == self._header.row[place].strip().lower()
        return alike and self._header.is_repeated_in(row)
