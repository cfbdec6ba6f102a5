"""Excel workbooks, with every cell turned into the text that a CSV file would hold."""

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from typing import Any

import openpyxl

from collector.files.content import MEGABYTE, check_unpacking
from collector.files.tables.block import Block
from collector.files.tables.header import MAX_COLUMNS, MAX_ROWS_ABOVE_HEADER, Header, Wanted
from collector.files.tables.options import ReadOptions
from collector.files.tables.rows import RowFilter, Skipped
from collector.model.errors import InputError

MAX_UNPACKED_MB = 1024
#: Shared strings and styles are held whole, where a sheet is read row by row.
MAX_HELD_MB = 100
MAX_SHEETS = 100
_BLOCK_ROWS = 10_000


def read_workbook(
    data: bytes, source: str, wanted: Wanted, skipped: Skipped, options: ReadOptions
) -> tuple[Header, Iterator[Block]]:
    with _library_errors(source):
        _check_archive(data, source)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets = _chosen_sheets(book.worksheets, source, options.sheet)
        tops = [list(itertools.islice(_rows(sheet), MAX_ROWS_ABOVE_HEADER)) for sheet in sheets]
    found = []
    for sheet, top in zip(sheets, tops, strict=True):
        line, row = max(top, key=lambda numbered: wanted.merit(numbered[1]), default=(0, []))
        if wanted.merit(row)[0]:
            found.append((sheet, line, row))
    if not found:
        raise wanted.no_header(source, (row for top in tops for _, row in top))
    if len(found) > 1:
        titles = ", ".join(f'"{sheet.title}"' for sheet, _, _ in found)
        options.warn(f"{source}: the sheets {titles} each hold a table; only the first is read (see --sheet)")
    sheet, line, row = found[0]
    header = wanted.header(f'{source}, sheet "{sheet.title}"', "row", line, row)
    return header, _blocks(sheet, header, RowFilter(header, wanted, skipped, fixed_grid=True))


@contextmanager
def _library_errors(source: str) -> Iterator[None]:
    """openpyxl raises whatever a damaged part makes its parsers raise, and warns of parts that we ignore."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:
        raise InputError(f"{source}: the workbook is damaged or cut short; save it again, or as CSV") from None


def _check_archive(data: bytes, source: str) -> None:
    sizes = {member.filename: member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()}
    if "xl/workbook.xml" not in sizes:
        raise InputError(f"{source}: a zip archive but not an xlsx workbook; unpack it, or save it as xlsx or CSV")
    check_unpacking(source, len(data), sum(sizes.values()))
    held = sum(size for name, size in sizes.items() if not name.startswith(("xl/worksheets/", "xl/media/")))
    for size, limit_mb in ((sum(sizes.values()), MAX_UNPACKED_MB), (held, MAX_HELD_MB)):
        if size > limit_mb * MEGABYTE:
            raise InputError(f"{source}: unpacks past the limit of {limit_mb:,} MB; save the table as CSV")


def _chosen_sheets(sheets: list[Any], source: str, title: str | None) -> list[Any]:
    if title is None:
        return sorted(sheets, key=lambda sheet: sheet.sheet_state != "visible")[:MAX_SHEETS]
    if chosen := [sheet for sheet in sheets if sheet.title.casefold() == title.casefold()]:
        return chosen
    titles = ", ".join(sheet.title for sheet in sheets[:MAX_SHEETS])
    raise InputError(f'{source}: no sheet is named "{title}"; give --sheet one of: {titles}')


def _rows(sheet: Any, width: int = MAX_COLUMNS) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # Many writers state the sheet's size wrongly.
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        row = [_text(value) for value in values[:width]]
        while row and not row[-1]:
            row.pop()
        yield line, row


def _blocks(sheet: Any, header: Header, row_filter: RowFilter) -> Iterator[Block]:
    rows = itertools.islice(_rows(sheet, len(header.row)), header.line, None)
    while True:
        with _library_errors(header.source):
            batch = list(itertools.islice(rows, _BLOCK_ROWS))
        if not batch:
            return
        yield row_filter.block(batch)


def _text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
