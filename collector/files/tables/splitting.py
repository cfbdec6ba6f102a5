"""Splits regular lines into columns with NumPy, making a string only for each distinct cell.

This is where a large table spends its time. Whatever is not plainly regular is left to the csv module.
"""

from collections.abc import Mapping

import numpy as np

from analyzers.arrays import Ints
from collector.files.tables.column import Column, first_uses

_WORD_BYTES = 8
_LONGEST_CELL_BYTES = 128
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(_WORD_BYTES + 1)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_NEWLINE, _QUOTE = ord("\n"), ord('"')


def split_regular(text: str, separator: str, width: int, places: Mapping[str, int]) -> dict[str, Column] | None:
    """The columns at `places`. None unless each line has `width` cells, and quotes only round whole ones."""
    if "\0" in text or not separator.isascii():
        return None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    data = text.encode(errors="replace") + bytes(_LONGEST_CELL_BYTES + _WORD_BYTES)
    octets = np.frombuffer(data, np.uint8)
    is_newline = octets == _NEWLINE
    ends = np.flatnonzero(is_newline | (octets == ord(separator)))
    if len(ends) != np.count_nonzero(is_newline) * width or not is_newline[ends[width - 1 :: width]].all():
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    if b'"' in data:
        quoted = (octets[starts] == _QUOTE) & (octets[ends - 1] == _QUOTE) & (ends - starts > 1)
        if 2 * np.count_nonzero(quoted) != np.count_nonzero(octets == _QUOTE):
            return None
        starts, ends = starts + quoted, ends - quoted
    columns = {}
    for field, place in places.items():
        if (column := _column(data, starts[place::width].copy(), ends[place::width])) is None:
            return None
        columns[field] = column
    return columns


def _column(data: bytes, starts: Ints, ends: Ints) -> Column | None:
    """Reads each cell as a few 64-bit words, and groups the rows by a hash of those."""
    lengths = ends - starts
    shortest, longest = int(lengths.min()), int(lengths.max())
    if longest > _LONGEST_CELL_BYTES:
        return None
    word_at = np.ndarray((len(data) - _WORD_BYTES,), "<u8", data, strides=(1,))
    words = []
    keys = np.zeros(len(starts), np.uint64)
    for offset in range(0, longest, _WORD_BYTES):
        word = word_at[starts + offset]
        if offset + _WORD_BYTES > shortest:
            word &= _LOW_BYTES.take(lengths - offset, mode="clip")
        words.append(word)
        keys = (keys ^ (keys >> np.uint64(29))) * _MIXER + word
    rows, codes = first_uses(keys)
    if len(words) > 1 and not all(np.array_equal(word[rows][codes], word) for word in words):
        return None  # Two different cells have the same hash.
    spans = zip(starts[rows].tolist(), ends[rows].tolist(), strict=True)
    return Column([data[start:end].decode() for start, end in spans], codes)
