"""A run of a table's rows, held by column. Each distinct cell is converted once."""

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from analyzers.arrays import Bools, Floats
from collector.files.tables import cells
from collector.files.tables.column import Column
from collector.files.tables.header import Header
from collector.model.errors import InputError
from collector.model.text import printable

_SHOWN_CHARACTERS = 60
_COMMA_AND_THREE_DIGITS = re.compile(r" *[1-9]\d{0,2},\d{3}[ a-zA-Z]*")
_DECIMAL_POINT = re.compile(r" *[\d,]{1,20}\.(?:\d\d?|\d{4,})[ a-zA-Z]*")


def shown(cell: str) -> str:
    text = printable(cell.strip()[: _SHOWN_CHARACTERS + 1])
    return f'"{text}"' if len(text) <= _SHOWN_CHARACTERS else f'"{text[:_SHOWN_CHARACTERS]}..."'


class CellError(InputError):
    def __init__(self, message: str, field: str) -> None:
        super().__init__(message)
        self.field = field


@dataclass(frozen=True)
class Block:
    header: Header
    cells: Mapping[str, Column]  #: By field. Only the fields that the table has.
    lines: Sequence[int]  #: Each row's line in the file, from 1.
    open_ended: bool = False  #: This is the last line and has no line end, so it may have been cut short.

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, field: str) -> bool:
        return field in self.cells

    def take(self, keep: Bools) -> "Block":
        if keep.all():
            return self
        kept = {field: column.take(keep) for field, column in self.cells.items()}
        return replace(self, cells=kept, lines=list(itertools.compress(self.lines, keep.tolist())))

    def error(self, row: int, field: str, problem: str) -> CellError:
        """Such as `links.csv, line 7: RSSI "high" is not a number`."""
        where = self.header.where(self.lines[row])
        cell = shown(self.cells[field][row])
        return CellError(f"{where}: {self.header.titles[field]} {cell} {problem}", field)

    def convert(
        self,
        field: str,
        read: Callable[[str], Any],
        dtype: DTypeLike = np.float64,
        as_written: tuple[float, float] | None = None,
    ) -> NDArray[Any]:
        """`read` of every cell, or of a blank if the table lacks the field. Its ValueError is reported.

        A plain number strictly between the bounds of `as_written` is taken without calling `read`,
        which is what keeps a column of unrounded numbers quick.
        """
        if field not in self.cells:
            return np.full(len(self), read(""), dtype)
        texts, codes = self.cells[field].texts, self.cells[field].codes
        values, unread = np.empty(len(texts), dtype), np.ones(len(texts), bool)
        if as_written and "_" not in "".join(texts):
            with suppress(ValueError):
                values[:] = [float(text or "nan") for text in texts]
                unread = ~((values > as_written[0]) & (values < as_written[1]))
        if values.dtype.kind == "f" and unread.any():
            self._check_decimal_marks(field)
        for code in np.flatnonzero(unread).tolist():
            try:
                values[code] = read(texts[code])
            except ValueError as problem:
                raise self.error(int(np.argmax(codes == code)), field, str(problem)) from None
        return values[codes]

    def _check_decimal_marks(self, field: str) -> None:
        """Beside 12.5, the comma in 1,234 could be either kind."""
        column = self.cells[field]
        doubtful = next(filter(_COMMA_AND_THREE_DIGITS.fullmatch, column.texts), None)
        if doubtful and any(map(_DECIMAL_POINT.fullmatch, column.texts)):
            row = int(np.argmax(column.codes == column.texts.index(doubtful)))
            raise self.error(
                row, field, "is ambiguous, since other rows have a decimal point; write it without the comma"
            )

    def numbers(self, field: str, units: Mapping[str, float] | None = None) -> Floats:
        """NaN where blank. `units` gives each unit that may follow a number, and its factor."""
        return self.convert(field, lambda cell: cells.number(cell, units))

    def names(self, field: str) -> list[str]:
        return self.convert(field, cells.name, object).tolist()
