"""The headers that a sniffer puts before an 802.11 frame: radiotap, and the PEEKREMOTE of Cisco's APs."""

import struct
from functools import lru_cache
from typing import NamedTuple

from collector.model.snapshot import is_rssi

#: Size and alignment of radiotap's first fields: TSFT, flags, rate, channel, FHSS, signal, noise.
_FIELDS = ((8, 8), (1, 1), (1, 1), (4, 2), (2, 2), (1, 1), (1, 1))
_FLAGS, _CHANNEL, _SIGNAL, _NOISE = 1, 3, 5, 6
_ANOTHER_WORD = 0x80
_BAD_CHECKSUM = 0x40
_PEEK_MAGIC = b"\x00\xff\xab\xcd"
_PEEK_DAMAGED = 0x06
_PEEK_6_GHZ = 0x18
_CONTROL_TYPE, _EXTENSION_TYPE = 1, 3
_CONTROL_WITHOUT_SENDER = (7, 12, 13)  # Wrapper, CTS and ACK.


class FrameSignal(NamedTuple):
    """0 stands for a value that the sniffer did not give."""

    sender: bytes
    signal_dbm: int
    noise_dbm: int
    freq_mhz: int
    channel: int


class NoReadingError(Exception):
    """A packet holds no reading. The message says why."""


def from_radiotap(data: bytes) -> FrameSignal:
    """The first signal field is the level of all antennas together; later ones are for each alone."""
    version, length, present = struct.unpack_from("<BxHB", data)
    header, start = data[:length], 8
    while header[start - 1] & _ANOTHER_WORD:
        start += 4
    if version:
        raise struct.error("unknown version")
    at = _field_offsets(present, start)
    damaged = _FLAGS in at and bool(header[at[_FLAGS]] & _BAD_CHECKSUM)
    signal_dbm = header[at[_SIGNAL]] - 256 if _SIGNAL in at else 0
    noise_dbm = header[at[_NOISE]] - 256 if _NOISE in at else 0
    freq_mhz = struct.unpack_from("<H", header, at[_CHANNEL])[0] if _CHANNEL in at else 0
    return _heard(data[length:], damaged, signal_dbm, noise_dbm, freq_mhz, 0)


@lru_cache(maxsize=256)
def _field_offsets(present: int, start: int) -> dict[int, int]:
    offsets = {}
    for bit, (size, alignment) in enumerate(_FIELDS):
        if present >> bit & 1:
            offsets[bit] = start + -start % alignment
            start = offsets[bit] + size
    return offsets


def from_peekremote(data: bytes) -> FrameSignal:
    if not data.startswith(_PEEK_MAGIC):
        signal_dbm, noise_dbm, flags, channel = struct.unpack_from(">bb4xB10xB", data)
        freq_mhz = 5950 + 5 * channel if flags & _PEEK_6_GHZ == _PEEK_6_GHZ else 0
        return _heard(data[20:], bool(flags & _PEEK_DAMAGED), signal_dbm, noise_dbm, freq_mhz, channel)
    version, length = struct.unpack_from(">BI", data, 4)
    if version == 3:
        return from_radiotap(data[length:])
    channel, freq_mhz, signal_dbm, noise_dbm, flags = struct.unpack_from(">HI10xbb12xB", data, 15)
    if version != 2 or channel > 255 or freq_mhz > 65535:
        raise struct.error("unknown version")
    return _heard(data[length:], bool(flags & _PEEK_DAMAGED), signal_dbm, noise_dbm, freq_mhz, channel)


def _heard(frame: bytes, damaged: bool, signal_dbm: int, noise_dbm: int, freq_mhz: int, channel: int) -> FrameSignal:
    if damaged or frame[0] & 3:
        raise NoReadingError("the frame arrived damaged, so its sender is in doubt")
    kind, subtype = frame[0] >> 2 & 3, frame[0] >> 4
    if kind == _EXTENSION_TYPE or (kind == _CONTROL_TYPE and subtype in _CONTROL_WITHOUT_SENDER):
        raise NoReadingError("frames such as ACK and CTS name no sender")
    if not is_rssi(signal_dbm):
        raise NoReadingError("no signal level in dBm")
    (sender,) = struct.unpack_from("6s", frame, 10)
    # An RTS sets the group bit of its own address to signal its bandwidth.
    sender = bytes([sender[0] & 0xFE]) + sender[1:]
    return FrameSignal(sender, signal_dbm, noise_dbm if is_rssi(noise_dbm) else 0, freq_mhz, channel)
