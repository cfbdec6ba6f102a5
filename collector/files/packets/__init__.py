"""Packet captures: the sender and signal level of each 802.11 frame in a pcap or pcapng file."""

from collector.files.packets.container import is_packet_capture
from collector.files.packets.frames import read_frames

__all__ = ["is_packet_capture", "read_frames"]
