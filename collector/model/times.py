"""Times and durations as people write and read them."""

import re
from datetime import UTC, datetime

_UNIT_S = {"w": 604800, "d": 86400, "h": 3600, "m": 60, "s": 1}
_PART = re.compile(r"(\d+(?:\.\d+)?)\s*([wdhms])(?:eeks?|ays?|ours?|in(?:ute)?s?|ec(?:ond)?s?)?\s*")
_LONGEST_S = 100 * 365 * 86400


def parse_duration(text: str) -> float:
    """Seconds in a duration such as `90s`, `5m` or `1h30m`. Raises ValueError with the cure."""
    cleaned = text.strip().lower()
    if not cleaned or _PART.sub("", cleaned):
        raise ValueError("write a number and a unit (s, m, h, d or w), such as 180s, 5m or 1h30m")
    seconds = sum(float(number) * _UNIT_S[unit] for number, unit in _PART.findall(cleaned))
    if not 1 <= seconds <= _LONGEST_S:
        raise ValueError("a duration must be between 1s and 100 years")
    return seconds


def format_duration(seconds: float) -> str:
    """The two largest units of a duration, such as `1h30m`."""
    left = round(seconds)
    parts: list[str] = []
    for unit in "dhms":
        count, left = divmod(left, _UNIT_S[unit])
        if count or parts:
            parts.append(f"{count}{unit}" if count else "")
    return "".join(parts[:2]) or "0s"


def iso(time_s: float, timespec: str = "seconds") -> str:
    """ISO 8601 in UTC."""
    return datetime.fromtimestamp(time_s, UTC).isoformat(timespec=timespec).replace("+00:00", "Z")


def parse_moment(text: str, now_s: float) -> float:
    """Unix time of an ISO 8601 time (UTC unless it says otherwise), or of a duration ago."""
    try:
        return now_s - parse_duration(text)
    except ValueError:
        pass
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise ValueError("write a duration such as 24h, or a time such as 2026-03-01T14:00:00Z") from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
