"""Saved CLI logs and SNMP walks, read as the polls that they stand for."""

from collector.sources.captures.reading import is_capture, read_captures

__all__ = ["is_capture", "read_captures"]
