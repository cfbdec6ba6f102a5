"""The little of BER (X.690) that a v2c agent needs. pyasn1 is far too slow for a full controller."""

from functools import lru_cache
from typing import NamedTuple

Oid = tuple[int, ...]

INTEGER, OCTETS, NULL, OBJECT_ID, SEQUENCE = 0x02, 0x04, 0x05, 0x06, 0x30
GAUGE, TICKS = 0x42, 0x43
NO_SUCH_OBJECT, END_OF_VIEW = 0x80, 0x82
GET, GET_NEXT, RESPONSE, GET_BULK = 0xA0, 0xA1, 0xA2, 0xA5


class Request(NamedTuple):
    community: bytes
    kind: int
    request_id: int
    non_repeaters: int
    repetitions: int
    oids: list[Oid]


def tagged(tag: int, body: bytes = b"") -> bytes:
    if len(body) < 128:
        return bytes((tag, len(body))) + body
    return bytes((tag, 0x82)) + len(body).to_bytes(2) + body


@lru_cache(maxsize=1024)
def integer(value: int, tag: int = INTEGER) -> bytes:
    return tagged(tag, value.to_bytes(max(value, ~value).bit_length() // 8 + 1, signed=True))


def octets(value: bytes | str) -> bytes:
    return tagged(OCTETS, value.encode() if isinstance(value, str) else value)


@lru_cache(maxsize=1024)
def _arc(number: int) -> bytes:
    groups = [number & 0x7F]
    while number := number >> 7:
        groups.append(number & 0x7F | 0x80)
    return bytes(reversed(groups))


def object_id(oid: Oid) -> bytes:
    return tagged(OBJECT_ID, b"".join(map(_arc, (40 * oid[0] + oid[1], *oid[2:]))))


def binding(oid: Oid, value: bytes) -> bytes:
    return tagged(SEQUENCE, object_id(oid) + value)


def response(request: Request, bindings: list[bytes], error_status: int = 0) -> bytes:
    body = integer(request.request_id) + integer(error_status) + integer(0) + tagged(SEQUENCE, b"".join(bindings))
    return tagged(SEQUENCE, integer(1) + octets(request.community) + tagged(RESPONSE, body))


def parse_request(packet: bytes) -> Request | None:
    """None for anything but a well-formed v2c request."""
    try:
        ((_, message),) = _items(packet)
        (_, version), (_, community), (kind, pdu) = _items(message)
        *numbers, (_, bindings) = _items(pdu)
        request_id, non_repeaters, repetitions = (int.from_bytes(body, signed=True) for _, body in numbers)
        names = [_parse_oid(_items(body)[0][1]) for _, body in _items(bindings)]
    except (ValueError, IndexError):
        return None
    return Request(community, kind, request_id, non_repeaters, repetitions, names) if version == b"\1" else None


def _items(data: bytes) -> list[tuple[int, bytes]]:
    items, at = [], 0
    while at < len(data):
        tag, length = data[at], data[at + 1]
        at += 2
        if length & 0x80:
            width = length & 0x7F
            length = int.from_bytes(data[at : at + width])
            at += width
        items.append((tag, data[at : at + length]))
        at += length
    return items


def _parse_oid(body: bytes) -> Oid:
    arcs, number = [], 0
    for byte in body:
        number = number << 7 | byte & 0x7F
        if byte < 0x80:
            arcs.append(number)
            number = 0
    return (*divmod(arcs[0], 40), *arcs[1:])
