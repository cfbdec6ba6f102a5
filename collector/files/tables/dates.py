"""One cell's date, time of day and zone, however they are spelt.

dateutil reads the date. The clock and the zone are read here: a column has far too many distinct clocks for it,
and it takes GMT+9 to be west of Greenwich.
"""

import re
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from dateutil.parser import parser, parserinfo

DAY_S = 86400
_EPOCH_DAY = date(1970, 1, 1).toordinal()
UNREADABLE = "is not a time that can be read; write it as 2026-03-01T14:10:00Z"

#: How each month starts in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    *("jan|jän|ene|gen", "feb|fév|fev", "mar|mär|mrz|mrt|maa", "apr|avr|abr", "may|mai|mag|mei"),
    *(
        "jun|juin|giu",
        "jul|juil|lug",
        "aug|aoû|aou|ago",
        "sep|set",
        "oct|okt|ott|out",
        "nov",
        "dec|dez|déc|dic",
    ),
)
_FILLER = re.compile(r"\b(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|at|of|de|um)\b|(?<=\d)(?:st|nd|rd|th|t)\b|[年月日]")
#: Hours east of UTC. CST, IST and BST each stand for several zones, and are left out.
_ZONE_HOURS = {
    **dict.fromkeys(("z", "ut", "utc", "gmt", "wet", "coordinated universal time"), 0),
    "west": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "msk": 3,
    "sgt": 8,
    "hkt": 8,
    "jst": 9,
    "kst": 9,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
    "edt": -4,
    "est": -5,
    "cdt": -5,
    "mdt": -6,
    "mst": -7,
    "pdt": -7,
    "pst": -8,
}
_CLOCK = re.compile(r"(?<![\d:])(\d\d?):(\d\d)(?::(\d\d)(?:[.,:](\d+))?)?(?!\d)(?: ?([ap])\.? ?m\b\.?)?")
_DOTTED_CLOCK = re.compile(r"(?<=\d[ t_])(\d\d?)[.\-h](\d\d)(?:[.\-](\d\d)(?:[.,](\d+))?)?(?=z?$)()")
_COMPACT = re.compile(r"(\d{8})[t_ -]?(\d\d)(\d\d)(\d\d)?([.,]\d+)?(?!\d)")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?(\d\d))?(?: ?[\[(]?[a-z][a-z/_ ]*[\])]?)?")
_YEAR_AFTER_CLOCK = re.compile(r"(.*?) ?(?<![+\-\d])(\d{4})")


class _Calendar(parserinfo):
    def month(self, name: str) -> int | None:
        return next((number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, name)), None)

    def convertyear(self, year: int, century_specified: bool = False) -> int:
        """dateutil's own window slides with the clock, and a file must mean the same in any year."""
        return year if century_specified or year >= 100 else 1970 + (year - 70) % 100


_PARSER = parser(_Calendar())
_NO_DATE = datetime.min  # noqa: DTZ901 (what dateutil takes a missing part from)


class Moment(NamedTuple):
    date: str  #: As typed, or "" for a time of day alone.
    clock_s: float
    zone: str  #: As typed, or "".


def split_moment(text: str) -> Moment:
    """The parts of a time in lower case. Raises ValueError if it has an impossible time of day."""
    if len(text) > 100:
        raise ValueError(UNREADABLE)
    if ":" not in text[:14] and (compact := _COMPACT.match(text)):
        day, hour, minute, second, fraction = compact.groups("")
        text = f"{day} {hour}:{minute}:{second or '00'}{fraction}{text[compact.end() :]}"
    found = _CLOCK.search(text) or _DOTTED_CLOCK.search(text)
    if not found:
        return Moment(text, 0.0, "")
    hour, minute, second, fraction, half = found.groups("")
    hours, minutes, seconds = int(hour), int(minute), float(f"{second or 0}.{fraction}")
    if hours > (12 if half else 24) or minutes > 59 or seconds >= 61:
        raise ValueError(UNREADABLE)
    if half:
        hours = hours % 12 + (12 if half == "p" else 0)
    day, zone = text[: found.start()], text[found.end() :].strip(" ,")
    if not day.strip():
        if len(re.findall(r"\d+", zone)) > 1 and not _OFFSET.fullmatch(zone):
            day, zone = zone, ""
        elif zone:
            zone_offset_s(zone)  # Refuses what is left of 00:30.9, to which Excel shortens a time.
    elif len(zone) > 3 and (late := _YEAR_AFTER_CLOCK.fullmatch(zone)):  # As `date` and controllers print it.
        day, zone = f"{day} {late[2]}", late[1]
    return Moment(day.strip(), hours * 3600 + minutes * 60 + seconds, zone)


@lru_cache(maxsize=256)
def zone_offset_s(zone: str) -> int | None:
    """Seconds east of UTC, or None for a name that does not settle it."""
    if found := _OFFSET.fullmatch(zone):
        hours, minutes = int(found[2]), int(found[3] or 0)
        if hours > 14 or minutes > 59:
            raise ValueError(UNREADABLE)
        return (hours * 3600 + minutes * 60) * (-1 if found[1] == "-" else 1)
    if re.search(r"[\d.:]{2}|\d", zone):
        raise ValueError(UNREADABLE)
    known_hours = _ZONE_HOURS.get(zone.strip("()"))
    return None if known_hours is None else known_hours * 3600


@lru_cache(maxsize=4096)
def possible_days(text: str) -> dict[str, int]:
    """The day since 1970 that a date means in each order that fits it. A plain date has the key ""."""
    parts = re.findall(r"\d+|[^\W\d_]+", _FILLER.sub(" ", text))
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0].isdecimal():
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    numbers = [part for part in parts if part.isdecimal()]
    if len(parts) != 3 or len(numbers) < 2:
        raise ValueError(UNREADABLE)
    year_leads = len(numbers[0]) == 4
    if len(numbers) == 2:  # The month has a name.
        orders = {"": "yd" if year_leads else "dy"}
    else:
        orders = {"": "ymd"} if year_leads else {order: order for order in ("dmy", "mdy", "ymd")}
    days = {key: day for key, order in orders.items() if (day := _day(parts, numbers, order)) is not None}
    if not days:
        raise ValueError("is not a date in the calendar from 1970 to 2200; correct it")
    return days


def _day(parts: list[str], numbers: list[str], order: str) -> int | None:
    """`order` says what each of `numbers` is. dateutil takes that only as a hint, so its answer is checked."""
    try:
        found = _PARSER.parse(" ".join(parts), _NO_DATE, dayfirst=order[0] == "d", yearfirst=order[0] == "y")
    except (ValueError, OverflowError):
        return None
    spellings = {
        "y": (f"{found.year:04}", f"{found.year % 100:02}"),
        "m": (f"{found.month}", f"{found.month:02}"),
        "d": (f"{found.day}", f"{found.day:02}"),
    }
    fits = all(f"{int(n):0{len(n)}}" in spellings[field] for n, field in zip(numbers, order, strict=True))
    named = len(numbers) == 3 or any(map(_PARSER.info.month, parts))
    return found.toordinal() - _EPOCH_DAY if fits and named and 1970 <= found.year <= 2200 else None


def day_text(day: int) -> str:
    return f"{date.fromordinal(day + _EPOCH_DAY):%d %B %Y}".lstrip("0")
