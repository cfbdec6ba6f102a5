"""The one place where a user's file becomes bytes or text: size limits, gzip and encodings."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from collector.errors import InputError

MEGABYTE = 1 << 20
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@contextmanager
def opened(path: Path) -> Iterator[io.BufferedIOBase]:
    """The file's bytes as a stream, unpacked if it is gzip. Failures to read become InputError."""
    try:
        with open(path, "rb") as stream:
            yield gzip.GzipFile(fileobj=stream) if stream.peek(2)[:2] == b"\x1f\x8b" else stream
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip data is damaged or cut short; copy the file again") from None
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name and the folder") from None
    except (PermissionError, IsADirectoryError, NotADirectoryError) as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


def read_bytes(path: Path, limit_mb: int) -> bytes:
    with opened(path) as stream:
        data = stream.read(limit_mb * MEGABYTE + 1)
    if len(data) > limit_mb * MEGABYTE:
        raise InputError(
            f"{path}: holds more than the limit of {limit_mb} MB; split it or leave out the rest"
        )
    return data


def encoding_of(sample: bytes) -> str:
    """The encoding of a file that starts with `sample`. Text that is not Unicode is taken as Windows-1252."""
    for bom, name in _BOMS:
        if sample.startswith(bom):
            return name
    head = sample[:4096]
    if head.count(0) * 4 > len(head):
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def read_text(path: Path, limit_mb: int) -> str:
    data = read_bytes(path, limit_mb)
    return data.decode(encoding_of(data), errors="replace")
