"""Delimited text, read a chunk of lines at a time."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING

from collector.files.tables.block import Block
from collector.files.tables.column import Column
from collector.files.tables.header import MAX_ROWS_ABOVE_HEADER, Header, Wanted
from collector.files.tables.rows import COMMENT_MARKS, CUT_SHORT, SURE_COMMENT_MARKS, RowFilter, Skipped, is_filler
from collector.files.tables.splitting import split_regular
from collector.model.errors import InputError

if TYPE_CHECKING:
    from _csv import Reader

MAX_LINE_CHARACTERS = 100_000
_SEPARATORS = ("\t", ";", ",", "|", " ")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_FIRST_LINE = re.compile(r"^[^\r\n]*")
_END = "\uffff"  # No character, so no file holds it as a line.


def read_delimited(
    text: Iterable[str], source: str, wanted: Wanted, skipped: Skipped
) -> tuple[Header, Iterator[Block]]:
    chunks = _whole_lines(text, source)
    top = io.StringIO(next(chunks).lstrip("\ufeff"), newline="")
    lines = list(itertools.islice(top, MAX_ROWS_ABOVE_HEADER)) or _lines(next(chunks, "").lstrip("\ufeff"))
    header, separator = _find_header(lines, source, wanted)
    body = _Body(header, separator, RowFilter(header, wanted, skipped, fixed_grid=False), skipped)
    return header, body.blocks(itertools.chain(["".join(lines[header.line :]) + top.read()], chunks))


def _lines(text: str) -> list[str]:
    return io.StringIO(text, newline="").readlines()


def _starts_a_line(mark: str, text: str) -> bool:
    return mark[0] in text and (text.startswith(mark) or f"\n{mark}" in text or f"\r{mark}" in text)


def _whole_lines(text: Iterable[str], source: str) -> Iterator[str]:
    """Chunks that end with a line, but for the last."""
    rest = ""
    for piece in text:
        rest += piece
        end = max(rest.rfind("\n"), rest.rfind("\r", 0, -1)) + 1
        if len(rest) - end > MAX_LINE_CHARACTERS:
            raise InputError(
                f"{source}: a line is past the limit of {MAX_LINE_CHARACTERS:,} characters; is this a table?"
            )
        yield rest[:end]
        rest = rest[end:]
    yield rest.rstrip("\0\x1a")


def _reader(lines: Iterable[str], separator: str) -> "Reader":
    if separator == " ":
        lines = (line.strip(" \r\n") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _find_header(lines: Sequence[str], source: str, wanted: Wanted) -> tuple[Header, str]:
    hint = _EXCEL_HINT.fullmatch(lines[0]) if lines else None
    separators = (hint[1],) if hint and hint[1] not in '"\r' else _SEPARATORS
    candidates: list[tuple[list[str], int, str]] = [
        (next(_reader([line[:MAX_LINE_CHARACTERS]], separator), []), number, separator)
        for number, line in enumerate(lines, 1)
        for separator in separators
        # Spaces separate only where nothing else does, or they would split titles such as "RSSI dBm".
        if separator != " " or hint or not any(other in line for other in _SEPARATORS[:-1])
    ]

    def merit(candidate: tuple[list[str], int, str]) -> tuple[object, ...]:
        row, _, separator = candidate
        return *wanted.merit(row), separator != " ", len(row)

    if candidates:
        row, number, separator = max(candidates, key=merit)
        if wanted.merit(row)[0]:
            return wanted.header(source, "line", number, row), separator
    raise wanted.no_header(source, (row for row, _, separator in candidates if separator != " "))


class _Body:
    """The lines below the header. Regular chunks are split whole; only odd ones are looked at row by row."""

    def __init__(self, header: Header, separator: str, rows: RowFilter, skipped: Skipped) -> None:
        self._header = header
        self._separator = separator
        self._rows = rows
        self._skipped = skipped
        self._width = len(header.row)
        self._fewest_cells = self._width  # Some writers leave out empty cells at the end of a row.
        self._next_line = header.line + 1
        self._unread = ""

    def blocks(self, chunks: Iterable[str]) -> Iterator[Block]:
        for chunk in chunks:
            text = self._unread + chunk
            if len(self._unread) > MAX_LINE_CHARACTERS:
                raise self._open_quote(self._next_line)
            end = max(text.rfind("\n"), text.rfind("\r")) + 1
            text, self._unread = text[:end], text[end:]
            if text:
                yield self._regular(text) or self._rows.block(self._records(text))
        if self._unread.strip():
            yield from self._last_line()

    def _regular(self, text: str) -> Block | None:
        """The block, if every line is empty, a comment, or a row of data as wide as the others."""
        if self._separator == " ":
            return None
        has_comments = any(_starts_a_line(mark, text) for mark in COMMENT_MARKS)
        if not has_comments and (columns := self._split(text)):
            count = len(next(iter(columns.values())).codes)
            numbers: Sequence[int] = range(self._next_line, self._next_line + count)
        else:
            lines = _lines(text)
            count, notes = len(lines), ("\r", "\n", *SURE_COMMENT_MARKS)
            numbers = [n for n, line in enumerate(lines, self._next_line) if not line.startswith(notes)]
            text = "".join([lines[number - self._next_line] for number in numbers])
            if len(numbers) in (0, count) or any(_starts_a_line(mark, text) for mark in COMMENT_MARKS):
                return None
            if not (columns := self._split(text)):
                return None
        self._next_line += count
        return Block(self._header, columns, numbers)

    def _split(self, text: str) -> dict[str, Column] | None:
        places, width = self._header.places, self._width
        columns = split_regular(text, self._separator, width, places)
        if columns is None and '"' in text:
            columns = self._split_quoted(text)
        elif columns is None and _FIRST_LINE.findall(text[:MAX_LINE_CHARACTERS])[0].endswith(self._separator):
            # Each row ends in a separator that the header lacks.
            columns = split_regular(text, self._separator, width + 1, {**places, "": width})
            if columns and columns.pop("").texts != [""]:
                return None
        return None if columns is None or self._may_hold_other_rows(columns) else columns

    def _split_quoted(self, text: str) -> dict[str, Column] | None:
        lines = _lines(text)
        try:
            *rows, last = _reader([*lines, _END], self._separator)
        except csv.Error:
            return None
        if last != [_END] or len(rows) != len(lines) or set(map(len, rows)) != {self._width}:
            return None
        return {field: Column.of(map(itemgetter(place), rows)) for field, place in self._header.places.items()}

    def _may_hold_other_rows(self, columns: dict[str, Column]) -> bool:
        """Whether a row could be empty, a ruled line or the header again."""
        field, column = min(columns.items(), key=lambda item: len(item[1].texts))
        if self._header.titles[field].lower() in (text.strip().lower() for text in column.texts):
            return True
        return all(any(map(is_filler, column.texts)) for column in columns.values())

    def _records(self, text: str) -> Iterator[tuple[int, list[str]]]:
        """Each record with its line. One whose quotes are still open waits for the next chunk."""
        lines = _lines(text)
        reader = _reader([*lines, _END], self._separator)
        start = 0
        try:
            for row in reader:
                if reader.line_num > len(lines):
                    break
                if reader.line_num > start + 1 and self._has_swallowed_rows(row):
                    raise self._open_quote(self._next_line + start)
                if 1 < len(row) < self._fewest_cells and not row[0].startswith("#"):
                    self._fewest_cells = len(row)
                yield self._next_line + start, row
                start = reader.line_num
        except csv.Error:
            raise self._open_quote(self._next_line + start) from None
        self._next_line += start
        self._unread = "".join(lines[start:]) + self._unread

    def _has_swallowed_rows(self, row: Sequence[str]) -> bool:
        return len(row) > self._width or any(
            "\n" in cell and cell.count(self._separator) >= self._width - 1 for cell in row
        )

    def _last_line(self) -> Iterator[Block]:
        text, self._unread = self._unread, ""
        fewest_cells = self._fewest_cells
        records = list(self._records(text + "\n"))
        if len(_lines(self._unread.rstrip())) > 1:
            raise self._open_quote(self._next_line)
        if records and (len(records[0][1]) >= fewest_cells or text.startswith("#")):
            yield self._rows.block(records, open_ended=True)
        else:
            self._skipped.add(CUT_SHORT, self._header.where(records[0][0] if records else self._next_line))

    def _open_quote(self, line: int) -> InputError:
        return InputError(f'{self._header.where(line)}: a quote (") is opened and not closed; remove or close it')
