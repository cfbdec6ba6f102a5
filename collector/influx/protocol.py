"""InfluxDB's line protocol. Names come from controllers, so they are made safe here."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from collector.model.text import printable

# The versions disagree on a backslash before a separator or at the end, and none can escape it.
_UNSAFE_BACKSLASHES = re.compile(r"\\+(?=[, =]|$)")


@lru_cache(maxsize=4096)
def tag(key: str, value: str | int | None) -> str:
    """`,key=value`; nothing for an unknown value, since a tag may not be empty."""
    if value is None or value in ("", -1):
        return ""
    text = _UNSAFE_BACKSLASHES.sub(lambda run: "/" * len(run[0]), printable(str(value)))
    return f",{key}=" + re.sub(r"([, =])", r"\\\1", text)


def line(measurement: str, tags: Mapping[str, Any], fields: Mapping[str, Any], time_s: float) -> str:
    """Each field's Python type is its type in InfluxDB, and must never change. None and NaN are left out."""
    written = ",".join(f"{key}={text}" for key, value in fields.items() if (text := _field(value)))
    return f"{measurement}{''.join(tag(*item) for item in tags.items())} {written} {milliseconds(time_s)}"


def milliseconds(time_s: float) -> int:
    return round(time_s * 1000)


def real(value: float | None) -> float | None:
    """For fields in dB, which are floats though a controller gives whole numbers."""
    return None if value is None else float(value)


def _field(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.7g}" if math.isfinite(value) else ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return f"{value}i"
    if value is None:
        return ""
    return '"' + printable(value)[:4000].replace("\\", "\\\\").replace('"', '\\"') + '"'
