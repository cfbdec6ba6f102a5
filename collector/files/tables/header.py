"""Finds the header among a table's first rows, and matches its titles to the fields that are wanted."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from collector.model.errors import InputError

MAX_ROWS_ABOVE_HEADER = 200
MAX_COLUMNS = 2000
_TITLES_SHOWN = 12


def title_key(title: str) -> str:
    """What is left of a title without case, spaces and punctuation: `RSSI (dBm)` is `rssi_dbm`."""
    text = unicodedata.normalize("NFKC", title[:200]).casefold().replace("%", "percent")
    return re.sub(r"[\W_]+", "", text)


@dataclass(frozen=True)
class Header:
    source: str  #: The file, with the sheet if it has sheets.
    line_word: str  #: "line" or "row".
    line: int
    row: Sequence[str]
    places: Mapping[str, int]  #: Each field's column.

    @cached_property
    def titles(self) -> dict[str, str]:
        """Each field's title as it was typed."""
        return {field: self.row[place].strip() for field, place in self.places.items()}

    def where(self, line: int) -> str:
        return f"{self.source}, {self.line_word} {line}"

    def is_repeated_in(self, row: Sequence[str]) -> bool:
        """Files that were joined end to end bring their headers along."""
        return all(
            place < len(row) and title_key(row[place]) == title_key(self.row[place]) for place in self.places.values()
        )


@dataclass(frozen=True)
class Wanted:
    """The fields that a reader looks for."""

    titles: Mapping[str, Sequence[str]]  #: Each field's other titles, the best first.
    required: Sequence[str | tuple[str, ...]]  #: Of a tuple, any one will do.
    names: Collection[str] = ()  #: Fields that hold names, which may start with #.

    @cached_property
    def _fields(self) -> dict[str, tuple[int, str]]:
        return {
            title_key(title): (rank, field)
            for field, others in self.titles.items()
            for rank, title in enumerate((field, *others))
        }

    def places(self, row: Sequence[str]) -> dict[str, int]:
        """The column of each field that `row` names."""
        keys = map(title_key, row[:MAX_COLUMNS])
        found = [(*self._fields[key], place) for place, key in enumerate(keys) if key in self._fields]
        return {field: place for _, field, place in sorted(found, reverse=True)}

    def missing(self, places: Collection[str]) -> list[str]:
        choices = ((need,) if isinstance(need, str) else need for need in self.required)
        return [choice[0] for choice in choices if not any(field in places for field in choice)]

    def merit(self, row: Sequence[str]) -> tuple[bool, int, bool]:
        """Greater for a row that is more surely the header. The first item says whether it could be."""
        places = self.places(row)
        return not self.missing(places), len(places), bool(row) and not row[0].startswith("#")

    def header(self, source: str, line_word: str, line: int, row: Sequence[str]) -> Header:
        header = Header(source, line_word, line, row, self.places(row))
        if len(row) > MAX_COLUMNS:
            raise InputError(f"{header.where(line)}: past the limit of {MAX_COLUMNS:,} columns; remove some")
        keys = [title_key(title) for title in row]
        for field, place in header.places.items():
            if keys.count(keys[place]) > 1:
                raise InputError(
                    f'{header.where(line)}: two columns are named "{header.titles[field]}"; remove or rename one'
                )
        return header

    def no_header(self, source: str, rows: Iterable[Sequence[str]]) -> InputError:
        """Says what is missing from the row that is most like a header."""
        filled = [row for row in rows if any(cell.strip() for cell in row)]
        if not filled:
            return InputError(f"{source}: the file is empty")
        row = max(filled, key=lambda row: (len(self.places(row)), len(row)))
        seen = ", ".join(cell.strip()[:40] for cell in row[:_TITLES_SHOWN] if cell.strip())
        return InputError(
            f"{source}: no column is named {' or '.join(self.missing(self.places(row)))}. "
            f"The row most like a header has: {seen}. Rename the column, or add a header row"
        )
