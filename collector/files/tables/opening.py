"""Opens a table of any kind. What it is goes by its content, because names and endings are often wrong."""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from collector.files.content import MEGABYTE, decode_pieces, encoding_of, read_pieces
from collector.files.tables.block import Block
from collector.files.tables.delimited import read_delimited
from collector.files.tables.header import Header, Wanted
from collector.files.tables.options import DEFAULTS, ReadOptions
from collector.files.tables.rows import Skipped
from collector.model.errors import InputError

MAX_WORKBOOK_MB = 100
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old (xls) or password-protected workbook; save it as xlsx or CSV",
    b"\xfd7zXZ": "packed with xz; unpack it, or pack it with gzip",
    b"BZh91AY": "packed with bzip2; unpack it, or pack it with gzip",
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it, or pack it with gzip",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it",
    b"\x1f\x8b": "packed with gzip twice; unpack it once",
    b"\x7fver": "an OmniPeek packet file; export its packet list as CSV, or save it as pcapng",
    b"%PDF": "a PDF document; export the table as CSV or xlsx",
}


@dataclass(frozen=True)
class TableReader:
    """Iterate over it, once, for its rows in blocks."""

    header: Header
    skipped: Skipped  #: Reported when the table is closed. Readers add the rows that they leave out.
    _blocks: Iterator[Block]

    @property
    def headers(self) -> Mapping[str, str]:
        """Each field that the table has, with its title as it was typed."""
        return self.header.titles

    def __iter__(self) -> Iterator[Block]:
        return filter(len, self._blocks)


@contextmanager
def open_table(
    path: Path,
    fields: Mapping[str, Sequence[str]],
    required: Sequence[str | tuple[str, ...]],
    options: ReadOptions = DEFAULTS,
    *,
    names: Collection[str] = (),
    limit_mb: int = 100,
) -> Iterator[TableReader]:
    """The table in a file, with the columns that match `fields`; any others are passed over.

    `fields` gives the other titles of each field, the best first. The header is the row that names the
    most fields and all that are `required`, where a tuple stands for any one of its fields.
    `names` are the fields whose cells may start with # without making the row a comment.
    """
    wanted, skipped = Wanted(fields, required, names), Skipped()
    with closing(read_pieces(path, limit_mb)) as rest:
        first = next(rest, b"")
        pieces = itertools.chain([first], rest)
        if first.startswith(b"PK\x03\x04"):
            from collector.files.tables.workbook import read_workbook

            header, blocks = read_workbook(_whole(pieces, path), str(path), wanted, skipped, options)
        else:
            _require_text(first, path)
            text = decode_pieces(pieces, path, options.encoding, options.warn)
            header, blocks = read_delimited(text, str(path), wanted, skipped)
        yield TableReader(header, skipped, blocks)
    skipped.report(options.warn)


def _whole(pieces: Iterator[bytes], path: Path) -> bytes:
    data = bytearray()
    for piece in pieces:
        data += piece
        if len(data) > MAX_WORKBOOK_MB * MEGABYTE:
            raise InputError(f"{path}: past the limit of {MAX_WORKBOOK_MB} MB for a workbook; save it as CSV")
    return bytes(data)


def _require_text(start: bytes, path: Path) -> None:
    for magic, what in _NOT_TABLES.items():
        if start.startswith(magic):
            raise InputError(f"{path}: this is {what}")
    sample = start.rstrip(b"\0")[:1024]
    controls = re.findall("[\0-\x08\x0e-\x19]", sample.decode(encoding_of(sample), errors="replace"))
    if len(controls) > 2 + len(sample) // 50:
        raise InputError(f"{path}: this is neither text nor a workbook; give a table as CSV, TSV or xlsx")
