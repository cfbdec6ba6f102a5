"""The one place where a user's file becomes bytes or text: size limits, gzip and encodings."""

import codecs
import gzip
import io
import itertools
import os
import re
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from collector.model.errors import InputError

MEGABYTE = 1 << 20
#: Real tables pack 5 to 30 times. A file that packs far better is one row or byte over and over.
MAX_UNPACK_RATIO = 200
_RATIO_FROM_BYTES = 16 * MEGABYTE
_PIECE_BYTES = 2 * MEGABYTE
_CODE_PAGES = ("cp1252", "cp932", "gb18030", "cp949", "cp1251")
_UNDECODED = re.compile("[\ufffd\udc80-\udcff]")
#: Stray bytes in UTF-8 mostly come from a Windows program that added to the file.
_AS_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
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
        raise _too_large(path, limit_mb)
    return data


def read_pieces(path: Path, limit_mb: int) -> Generator[bytes]:
    """The file's bytes a piece at a time, for files too large to hold. A pipe will do."""
    with opened(path) as stream:
        is_file = path.is_file()
        if is_file and path.stat().st_size > limit_mb * MEGABYTE:
            raise _too_large(path, limit_mb)
        total_bytes = 0
        while piece := stream.read(_PIECE_BYTES):
            total_bytes += len(piece)
            if total_bytes > limit_mb * MEGABYTE:
                raise _too_large(path, limit_mb)
            if is_file and isinstance(stream, gzip.GzipFile):
                check_unpacking(path, os.lseek(stream.fileno(), 0, os.SEEK_CUR), total_bytes)
            yield piece


def check_unpacking(source: Path | str, stored_bytes: int, unpacked_bytes: int) -> None:
    if unpacked_bytes > max(_RATIO_FROM_BYTES, stored_bytes * MAX_UNPACK_RATIO):
        raise InputError(
            f"{source}: unpacks past the limit of {MAX_UNPACK_RATIO} times its size; "
            "if it really holds readings, give it as plain text"
        )


def _too_large(path: Path, limit_mb: int) -> InputError:
    return InputError(f"{path}: holds more than the limit of {limit_mb:,} MB; split it or leave out the rest")


def encoding_of(sample: bytes) -> str:
    """The encoding of a file that starts with `sample`. For text that is not Unicode it is a guess."""
    for bom, name in _BOMS:
        if sample.startswith(bom):
            return name
    head = sample[:4096]
    if head.count(0) * 4 > len(head):
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    if sample.isascii():
        return "utf-8"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    # A stray byte does not make UTF-8 something else. Other encodings are valid UTF-8 only here and there.
    return "utf-8" if invalid * 2 <= valid else _code_page(sample)


def _code_page(sample: bytes) -> str:
    # Western text has an accent here and there. Only runs of high bytes suggest another script.
    if not re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){2}", sample):
        return "cp1252"
    import charset_normalizer

    lines = dict.fromkeys(line for line in sample[:MEGABYTE].splitlines() if not line.isascii())
    best = charset_normalizer.from_bytes(b"\n".join(lines), cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "cp1252"


def read_text(path: Path, limit_mb: int) -> str:
    data = read_bytes(path, limit_mb)
    return data.decode(encoding_of(data), errors="replace")


def decode_pieces(
    pieces: Iterable[bytes], path: Path, encoding: str | None, warn: Callable[[str], None]
) -> Iterator[str]:
    """The text of a stream. Without an `encoding`, the first piece that is not ASCII decides."""
    rest = iter(pieces)
    for piece in rest:
        if encoding is None and piece.isascii() and b"\0" not in piece[:4]:
            yield piece.decode("ascii")
            continue
        if encoding is None:
            encoding = encoding_of(piece)
            if not encoding.startswith("utf"):
                warn(f"{path}: not UTF-8, so read as {encoding}; if names look wrong, give --encoding")
        yield from _decoded(itertools.chain([piece], rest), path, encoding, warn)


def _decoded(pieces: Iterable[bytes], path: Path, encoding: str, warn: Callable[[str], None]) -> Iterator[str]:
    # Never flushed: half a character at the very end belongs to a line that was cut short.
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if "utf-8" in encoding else "replace")
    warned = False
    for piece in pieces:
        try:
            text = decoder.decode(piece)
        except UnicodeError:
            raise InputError(f"{path}: this is not {encoding} text; give another --encoding") from None
        if not text.isascii() and _UNDECODED.search(text):
            if not warned:
                warn(f"{path}: some bytes are not {encoding} text; if names look wrong, give --encoding")
            warned, text = True, text.translate(_AS_WINDOWS)
        yield text
