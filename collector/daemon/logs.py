"""The daemon's log: one line per event, on standard error."""

import logging
import os
import sys

from collector.model.text import printable
from collector.model.times import iso

_SYSLOG_PRIORITY = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4}


class _OneLine(logging.Formatter):
    def __init__(self, to_journal: bool) -> None:
        super().__init__()
        self._to_journal = to_journal

    def format(self, record: logging.LogRecord) -> str:
        message = printable(record.getMessage().replace("\n", "; "))
        if self._to_journal:  # The journal stamps the time itself, and reads the priority from this prefix.
            return f"<{_SYSLOG_PRIORITY.get(record.levelno, 3)}>{message}"
        return f"{iso(record.created)} {record.levelname:<7} {message}"


def start_logging(level: int) -> None:
    """Only our own messages are shown: a library's may hold a URL or a password."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_OneLine(_stderr_is_journal()))
    logging.getLogger().addHandler(logging.NullHandler())
    logging.raiseExceptions = False  # The log may be on the disk that is full.
    ours = logging.getLogger("collector")
    ours.handlers[:] = [handler]
    ours.setLevel(level)


def _stderr_is_journal() -> bool:
    stream = os.environ.get("JOURNAL_STREAM")
    return stream is not None and stream == f"{os.fstat(2).st_dev}:{os.fstat(2).st_ino}"
