"""The pcap and pcapng file formats. Each interface of a pcapng file has its own link type and clock."""

import struct
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from collector.files.content import MEGABYTE, opened, read_pieces
from collector.model.errors import InputError

MAX_BLOCK_MB = 16
MAX_INTERFACES = 1024
#: Byte order, and ticks a second.
_PCAP_MAGICS = {
    b"\xd4\xc3\xb2\xa1": ("<", 10**6),
    b"\xa1\xb2\xc3\xd4": (">", 10**6),
    b"\x4d\x3c\xb2\xa1": ("<", 10**9),
    b"\xa1\xb2\x3c\x4d": (">", 10**9),
}
_SECTION = b"\n\r\r\n"
_BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_INTERFACE_BLOCK, _OLD_PACKET_BLOCK, _SIMPLE_PACKET_BLOCK, _PACKET_BLOCK = 1, 2, 3, 6
_TIME_RESOLUTION, _TIME_OFFSET = 9, 14


class Packet(NamedTuple):
    time_s: float  #: NaN if the file does not say.
    link_type: int
    interface: int
    data: bytes


class CutShortError(Exception):
    """The file ends inside a packet, as when the capturing program was stopped."""


class _Interface(NamedTuple):
    link_type: int
    ticks_per_s: int = 10**6
    offset_s: int = 0


class _Bytes:
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = pieces
        self._buffer = b""
        self._position = 0

    def has_more(self) -> bool:
        if self._position == len(self._buffer):
            self._buffer, self._position = next(self._pieces, b""), 0
        return bool(self._buffer)

    def take(self, count: int) -> bytes:
        if not 0 <= count <= MAX_BLOCK_MB * MEGABYTE:
            raise struct.error("impossible length")
        while self._position + count > len(self._buffer):
            if not (piece := next(self._pieces, b"")):
                raise CutShortError
            self._buffer, self._position = self._buffer[self._position :] + piece, 0
        self._position += count
        return self._buffer[self._position - count : self._position]


def is_packet_capture(path: Path) -> bool:
    """False for a pipe, which could not be read again after a look."""
    if not path.is_file():
        return False
    with opened(path) as stream:
        start = stream.read(12)
    return start[:4] in _PCAP_MAGICS or (start[:4] == _SECTION and start[8:] in _BYTE_ORDERS)


def read_packets(path: Path, limit_mb: int) -> Iterator[Packet]:
    with closing(read_pieces(path, limit_mb)) as pieces:
        source = _Bytes(pieces)
        magic = source.take(4)
        count = 0
        try:
            for packet in _pcap(source, magic) if magic in _PCAP_MAGICS else _pcapng(source):
                count += 1
                yield packet
        except (struct.error, LookupError):
            raise InputError(
                f"{path}: the capture is damaged after packet {count:,}; "
                "copy it again as binary, or save what can be read with Wireshark"
            ) from None


def _pcap(source: _Bytes, magic: bytes) -> Iterator[Packet]:
    order, ticks_per_s = _PCAP_MAGICS[magic]
    link_type = struct.unpack(f"{order}16xI", source.take(20))[0] & 0xFFFF
    record = struct.Struct(f"{order}III4x")
    while source.has_more():
        seconds, ticks, length = record.unpack(source.take(16))
        yield Packet(seconds + ticks / ticks_per_s, link_type, 0, source.take(length))


def _pcapng(source: _Bytes) -> Iterator[Packet]:
    kind_bytes, order = _SECTION, "<"
    interfaces: list[_Interface] = []
    while True:
        length_bytes, read = source.take(4), 8
        if kind_bytes == _SECTION:
            order, interfaces, read = _BYTE_ORDERS[source.take(4)], [], 12
        kind, length = struct.unpack(f"{order}II", kind_bytes + length_bytes)
        body = source.take(length - read - 4)
        if source.take(4) != length_bytes:
            raise struct.error("the two lengths of a block differ")
        if kind == _INTERFACE_BLOCK and len(interfaces) < MAX_INTERFACES:
            interfaces.append(_interface(body, order))
        elif kind in (_PACKET_BLOCK, _OLD_PACKET_BLOCK):
            layout = "IIII" if kind == _PACKET_BLOCK else "H2xIII"
            number, high, low, size = struct.unpack_from(order + layout, body)
            link_type, ticks_per_s, offset_s = interfaces[number]
            yield Packet(offset_s + (high << 32 | low) / ticks_per_s, link_type, number, body[20 : 20 + size])
        elif kind == _SIMPLE_PACKET_BLOCK:
            yield Packet(float("nan"), interfaces[0].link_type, 0, body[4:])
        if not source.has_more():
            return
        kind_bytes = source.take(4)


def _interface(body: bytes, order: str) -> _Interface:
    interface = _Interface(struct.unpack_from(f"{order}H", body)[0])
    position = 8
    while position + 4 <= len(body):
        code, size = struct.unpack_from(f"{order}HH", body, position)
        value = body[position + 4 : position + 4 + size]
        if code == _TIME_RESOLUTION:
            interface = interface._replace(ticks_per_s=(2 if value[0] & 0x80 else 10) ** (value[0] & 0x7F))
        elif code == _TIME_OFFSET:
            interface = interface._replace(offset_s=struct.unpack(f"{order}q", value)[0])
        position += 4 + (size + 3) // 4 * 4
    return interface
