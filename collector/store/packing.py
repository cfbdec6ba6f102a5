"""The three kinds of blob in the store. Each is a zlib stream, whose checksum shows damage."""

import io
import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

ColumnTypes = Mapping[str, str]  #: Column names and their little-endian NumPy types, in stored order.


class DamagedBlob(Exception):
    """A blob does not hold what was written."""


def pack_columns(layout: ColumnTypes, columns: Mapping[str, ArrayLike]) -> bytes:
    """Columns of equal length, each split into planes of first bytes, second bytes and so on.

    A plane is either nearly constant or noise, so run lengths and a Huffman code per plane are all that pays.
    """
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    pieces = []
    for name, dtype in layout.items():
        column = np.ascontiguousarray(columns[name], dtype)
        for plane in column.view(np.uint8).reshape(-1, column.itemsize).T:
            pieces += [packer.compress(plane.tobytes()), packer.flush(zlib.Z_BLOCK)]
    return b"".join([*pieces, packer.flush()])


def unpack_columns(layout: ColumnTypes, blob: bytes) -> dict[str, NDArray[Any]]:
    widths = [np.dtype(dtype).itemsize for dtype in layout.values()]
    data = np.frombuffer(_inflate(blob), np.uint8)
    planes = data.reshape(sum(widths), len(data) // sum(widths))
    columns, first = {}, 0
    for (name, dtype), width in zip(layout.items(), widths, strict=True):
        columns[name] = planes[first : first + width].T.flatten().view(dtype)
        first += width
    return columns


def pack_json(value: Any) -> bytes:
    return zlib.compress(json.dumps(value, separators=(",", ":")).encode(), 3)


def unpack_json(blob: bytes) -> Any:
    return json.loads(_inflate(blob))


def pack_arrays(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """Arrays of any shape, in NumPy's own format and never pickled."""
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return zlib.compress(buffer.getbuffer(), 1)


def unpack_arrays(blob: bytes) -> dict[str, NDArray[Any]]:
    with np.load(io.BytesIO(_inflate(blob)), allow_pickle=False) as arrays:
        return dict(arrays)


def _inflate(blob: bytes) -> bytes:
    try:
        return zlib.decompress(blob)
    except (zlib.error, TypeError) as error:
        raise DamagedBlob(str(error)) from None
