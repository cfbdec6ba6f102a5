"""Writes packet captures byte by byte from the formats' definitions, sharing nothing with the reader."""

import struct

RADIOTAP, ETHERNET = 127, 1
LAPTOP, AP = "02:11:22:33:44:55", "00:1b:2a:aa:bb:c0"


def frame(sender=LAPTOP, control=0x08):
    """A data frame, unless `control` says otherwise: 0x80 is a beacon, 0xb4 an RTS and 0xd4 an ACK."""
    receiver, transmitter = (bytes.fromhex(mac.replace(":", "")) for mac in (AP, sender))
    start = bytes([control, 0, 0, 0]) + receiver
    return start if control == 0xD4 else start + transmitter + receiver + bytes(2) + bytes(12)


def radiotap(signal, noise=None, freq=5300, flags=0, tsft=False, antennas=()):
    """With `antennas`, laid out as Linux does: a presence word for each, then padding for the TSFT."""
    first = tsft | (flags is not None) << 1 | 1 << 3 | (signal is not None) << 5 | (noise is not None) << 6
    words = [first, *[1 << 5 | 1 << 11] * len(antennas)]
    data = bytes(4) + b"".join(struct.pack("<I", word | 0xA0000000) for word in words[:-1])
    data += struct.pack("<I", words[-1])
    if tsft:
        data += bytes(-len(data) % 8) + struct.pack("<Q", 0xC1C2C3C4C5C6C7C8)
    if flags is not None:
        data += bytes([flags, 0])
    data += struct.pack("<HH", freq, 0x0140 if freq > 3000 else 0x00C0)
    data += b"".join(struct.pack("b", level) for level in (signal, noise) if level is not None)
    data += b"".join(struct.pack("bB", level, number) for number, level in enumerate(antennas))
    return struct.pack("<BBH", 0, 0, len(data)) + data[4:]


def peekremote(signal, noise, channel, version=0, flags=0):
    if version == 0:
        return struct.pack(">bbHHBBQBBBB", signal, noise, 40, 40, flags, 0, 1, 12, channel, 50, 5)
    if version == 3:
        return b"\x00\xff\xab\xcd" + struct.pack(">BII", 3, 13, 6) + radiotap(signal, noise, 5000 + 5 * channel)
    radio = struct.pack(">HHIIIBBbb8x", 7, channel, 5000 + 5 * channel, 0, 0, 50, 5, signal, noise)
    return b"\x00\xff\xab\xcd" + struct.pack(">BII", 2, 55, 6) + radio + struct.pack(">HHBBQ", 40, 40, flags, 0, 1)


def udp(payload, ports=(5555, 5000), vlan=False):
    ip = struct.pack(">BBHHHBBH", 0x45, 0, 28 + len(payload), 1, 0, 64, 17, 0) + bytes([192, 0, 2, 10, 192, 0, 2, 99])
    tag = b"\x81\x00\x00\x0a" if vlan else b""
    return bytes(12) + tag + b"\x08\x00" + ip + struct.pack(">HHHH", *ports, 8 + len(payload), 0) + payload


def pcap(packets, link_type=RADIOTAP, order="<", nanoseconds=False):
    """`packets` are (time, bytes)."""
    data = struct.pack(f"{order}IHHiIII", 0xA1B23C4D if nanoseconds else 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type)
    for time_s, packet in packets:
        ticks = round(time_s % 1 * 1e6) * (1000 if nanoseconds else 1)
        data += struct.pack(f"{order}IIII", int(time_s), ticks, len(packet), len(packet)) + packet
    return data


def pcapng(packets, interfaces=((RADIOTAP, 6),), order="<"):
    """`packets` are (time, bytes) or (time, bytes, interface); `interfaces` are (link type, decimals)."""

    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack(f"{order}II", kind, len(body) + 12) + body + struct.pack(f"{order}I", len(body) + 12)

    data = block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1))
    for link_type, decimals in interfaces:
        data += block(1, struct.pack(f"{order}HHIHHB3xI", link_type, 0, 65535, 9, 1, decimals, 0))
    for time_s, packet, *on in packets:
        number = on[0] if on else 0
        high, low = divmod(round(time_s * 1000) * 10 ** (interfaces[number][1] - 3), 1 << 32)
        data += block(6, struct.pack(f"{order}IIIII", number, high, low, len(packet), len(packet)) + packet)
    return data + block(5, bytes(12))  # Statistics, as dumpcap writes at the end.
