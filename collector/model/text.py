"""Keeps text from controllers and files from acting as anything but text."""

import re

# Control characters, line separators, lone surrogates and the overrides that reorder what is displayed.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """One line with nothing that a terminal or a log would obey."""
    return _UNPRINTABLE.sub("\ufffd", text)
