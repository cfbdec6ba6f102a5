"""A run of a table's rows, held by column. Each distinct cell is converted once."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from analyzers.arrays import Bools, Floats
from collector.errors import InputError
from collector.files.tables import cells
from collector.files.tables.column import Column
from collector.files.tables.header import Header

_SHOWN_CHARACTERS = 60


def shown(cell: str) -> str:
    text = cell.strip()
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

    def convert(self, field: str, read: Callable[[str], Any], dtype: DTypeLike = np.float64) -> NDArray[Any]:
        """`read` of every cell, or of a blank if the table lacks the field. Its ValueError is reported."""
        if field not in self.cells:
            return np.full(len(self), read(""), dtype)
        texts, codes = self.cells[field].texts, self.cells[field].codes
        values = []
        try:
            for text in texts:
                values.append(read(text))
        except ValueError as problem:
            raise self.error(int(np.argmax(codes == len(values))), field, str(problem)) from None
        return np.array(values, dtype)[codes]

    def numbers(self, field: str, units: Mapping[str, float] | None = None) -> Floats:
        """NaN where blank. `units` gives each unit that may follow a number, and its factor."""
        return self.convert(field, lambda cell: cells.number(cell, units))

    def names(self, field: str) -> list[str]:
        return self.convert(field, cells.name, object).tolist()
