"""What a user can say about a file that the file does not say for itself."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import tzinfo


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None leaves a matter to the file, and a file that does not settle it is refused."""

    date_order: str | None = None  #: "dmy", "mdy" or "ymd".
    timezone: tzinfo | None = None  #: Of times that name none. UTC if left out.
    time_unit: str | None = None  #: Of times that are numbers: "s", "ms", "us", "ns" or "excel".
    rssi_unit: str | None = None  #: "dbm", "percent" or "unsigned".
    encoding: str | None = None
    sheet: str | None = None
    warn: Callable[[str], None] = logging.getLogger("rfdrift.files").warning


DEFAULTS = ReadOptions()
