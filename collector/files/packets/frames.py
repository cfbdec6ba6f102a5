"""The frames in a capture that hold a reading, and who heard each."""

import ipaddress
import struct
from collections.abc import Iterator
from pathlib import Path

from collector.files.packets.container import CutShortError, Packet, read_packets
from collector.files.packets.radio import FrameSignal, NoReadingError, from_peekremote, from_radiotap
from collector.files.tables.rows import Skipped

_ETHERNET, _RADIOTAP = 1, 127
_VLAN, _IPV4 = b"\x81\x00", b"\x08\x00"
_UDP = 17
_SNIFFER_PORTS = {5000, 5555}  # Cisco's APs send from 5555 to 5000.
_LATEST_S = 7.3e9  # The year 2201.


def read_frames(path: Path, limit_mb: int, skipped: Skipped) -> Iterator[tuple[float, str, FrameSignal]]:
    """Time, listener and reading. The listener is "" for the capturing machine's first radio."""
    radios: dict[int, str] = {}
    number = 0
    try:
        for number, packet in enumerate(read_packets(path, limit_mb), 1):
            try:
                listener, heard = _reading(packet, radios)
            except NoReadingError as reason:
                skipped.add(str(reason), f"{path}, packet {number}")
            except (struct.error, IndexError):
                skipped.add("the headers are cut short or damaged", f"{path}, packet {number}")
            else:
                yield packet.time_s, listener, heard
    except CutShortError:
        skipped.add("the file is cut short", f"{path}, packet {number + 1}")


def _reading(packet: Packet, radios: dict[int, str]) -> tuple[str, FrameSignal]:
    if not 0 <= packet.time_s < _LATEST_S:
        raise NoReadingError("no time")
    if packet.link_type == _RADIOTAP:
        heard = from_radiotap(packet.data)
        return radios.setdefault(packet.interface, str(len(radios) + 1) if radios else ""), heard
    if packet.link_type == _ETHERNET:
        address, payload = _sniffer_datagram(packet.data)
        return address, from_peekremote(payload)
    raise NoReadingError(f"link type {packet.link_type} is not radiotap (127)")


def _sniffer_datagram(data: bytes) -> tuple[str, bytes]:
    """The source and payload of what an AP in sniffer mode sends. The first IP fragment holds all we need."""
    start = 18 if data[12:14] == _VLAN else 14
    if data[start - 2 : start] == _IPV4:
        version_and_size, fragment, protocol, source = struct.unpack_from(">B5xHxB2x4s", data, start)
        start += (version_and_size & 15) * 4
        if protocol == _UDP and not fragment & 0x1FFF and _SNIFFER_PORTS & set(struct.unpack_from(">HH", data, start)):
            return str(ipaddress.IPv4Address(source)), data[start + 8 :]
    raise NoReadingError("wired traffic that is not from an AP in sniffer mode")
