"""A column of times as Unix time. What one cell leaves open, the rest of the column may settle."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from analyzers.arrays import Floats
from collector.files.tables import cells
from collector.files.tables.block import Block
from collector.files.tables.dates import DAY_S, day_text, possible_days, split_moment, zone_offset_s
from collector.files.tables.header import title_key
from collector.files.tables.options import ReadOptions

_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
_UNIT_IN_TITLE = re.compile(r"(?:time|stamp|epoch)(s|ms|us|ns)(?:ecs?|econds)?$")
_LATEST_S = 7.3e9  # The year 2201.
_EXCEL_1970 = 25569
_EXCEL_DAYS = (36526, 73051)  # The years 2000 to 2099.
_COMPACT_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d[0-5]\d([0-5]\d)?)?")
_ROUNDED_BY_EXCEL = re.compile(r"\d[.,]\d{1,5}E\+(09|1\d)")
_ELAPSED = re.compile(r"(?:(\d{1,4}):)?(\d\d?):(\d\d(?:[.,]\d+)?)")
_EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001 (wall-clock times are counted from it)


class TimeColumn:
    """Reads one field of a table's blocks, in file order."""

    def __init__(self, field: str, options: ReadOptions, all_cells: Callable[[], Iterable[str]]) -> None:
        """`all_cells` reads the column from its start. It is called only if a date is ambiguous."""
        self._field = field
        self._options = options
        self._all_cells = all_cells
        self._orders = {options.date_order} if options.date_order else {"dmy", "mdy", "ymd"}
        self._days: dict[str, int] = {}
        self._unit = options.time_unit
        self._earliest_s: float = -DAY_S  # Times that count from a marked frame may be negative.
        self._title = ""
        self._texts: Sequence[str] = ()
        self._last_clock_s: float | None = None
        self._repeated_hour_seen = False
        self._need_dates = False
        self._has_dates = self._has_bare_clocks = False

    def read(self, block: Block, need_dates: bool = False) -> Floats:
        """NaN where the cell is blank. Times of day alone count from their first midnight."""
        self._need_dates = need_dates
        self._title = title_key(block.header.titles[self._field])
        self._texts, codes = block.cells[self._field].texts, block.cells[self._field].codes
        self._unit = self._unit or self._find_unit(block)
        time_s = self._read_uniform()
        if time_s is None:
            time_s = block.convert(self._field, lambda cell: self._read_cell(cell, block))
        else:
            time_s, self._has_dates = time_s[codes], True
        return self._across_midnight(time_s) if self._has_bare_clocks else time_s

    def _find_unit(self, block: Block) -> str | None:
        """How the column's numbers count, "text" if it has none, or None while it is blank."""
        if "relative" in self._title:
            return "s"
        texts = [text for text in map(cells.plain, self._texts) if text]
        try:
            values = [cells.number(text, {"s": 1}) for text in texts[:1] + texts[-1:]]
        except ValueError:
            return "text"
        if not values:
            return None
        stated = _UNIT_IN_TITLE.search(self._title)
        if not stated and all(map(_COMPACT_DATE.fullmatch, texts)):
            return "text"
        if values[0] >= 1e11:
            self._earliest_s = 1e8  # A time in seconds among them would land in January 1970.
            return "ns" if values[0] >= 1e17 else "us" if values[0] >= 1e14 else "ms"
        if stated:
            return stated[1]
        # Whole numbers that are far apart count seconds, not days.
        widest_days = 366 if all(map(str.isdecimal, texts)) else 3660
        if _EXCEL_DAYS[0] <= min(values) and max(values) < min(_EXCEL_DAYS[1], min(values) + widest_days):
            self._earliest_s = 0
            self._options.warn(
                f"{block.header.where(block.lines[0])}: {texts[0]} is read as an Excel date "
                f"({day_text(int(values[0]) - _EXCEL_1970)}); if it counts seconds, give --time-unit s"
            )
            return "excel"
        return "s"

    def _read_uniform(self) -> Floats | None:
        """The quick way, for plain numbers and for ISO 8601. None if any cell needs a closer look."""
        try:
            if self._unit in _PER_SECOND and "E" not in self._texts[0]:
                time_s = np.array(list(map(float, self._texts))) / _PER_SECOND[self._unit]
            elif self._unit == "text" and self._texts[0][4:5] == "-":
                moments = list(map(datetime.fromisoformat, self._texts))
                if moments[0].tzinfo is None and self._options.timezone is not None:
                    return None
                epoch = datetime.fromisoformat("1970-01-01T00:00Z") if moments[0].tzinfo else _EPOCH
                time_s = np.array([(moment - epoch).total_seconds() for moment in moments])
            else:
                return None
        except (ValueError, TypeError):
            return None
        return time_s if ((time_s >= self._earliest_s) & (time_s < _LATEST_S)).all() else None

    def _read_cell(self, cell: str, block: Block) -> float:
        text = cells.plain(cell)
        if not text:
            return math.nan
        if "relative" in self._title and (elapsed := _ELAPSED.fullmatch(text)):
            hours, minutes, seconds = elapsed.groups("0")
            return int(hours) * 3600 + int(minutes) * 60 + float(seconds.replace(",", "."))
        if self._unit != "text":
            try:
                value = cells.number(text, {"s": 1})
            except ValueError:
                pass
            else:
                return self._from_number(value, cell, block)
        day, clock_s, zone = split_moment(text)
        self._has_dates |= bool(day)
        self._has_bare_clocks |= not day
        if self._has_bare_clocks and (self._has_dates or self._need_dates):
            which = "has a date, and others have none" if day else "has no date"
            raise ValueError(f"{which}; add a date column, or write times as 2026-03-01T14:10:00Z")
        if not day:
            return clock_s
        if day not in self._days:
            self._days[day] = self._settle(day)
        wall_s = self._days[day] * DAY_S + clock_s
        offset_s = zone_offset_s(zone) if zone else None
        if zone and offset_s is None and self._options.timezone is None:
            raise ValueError("names a zone that is unknown or has several meanings; give --timezone")
        return self._from_wall_clock(wall_s, block) if offset_s is None else wall_s - offset_s

    def _from_number(self, value: float, cell: str, block: Block) -> float:
        if _ROUNDED_BY_EXCEL.fullmatch(cell.strip()):
            raise ValueError("was rounded by a spreadsheet; format the column as a number and save it again")
        if self._unit == "excel":
            time_s = round((value - _EXCEL_1970) * DAY_S, 3)
        else:
            time_s = value / _PER_SECOND[self._unit or "s"]
        if not self._earliest_s <= time_s < _LATEST_S:
            raise ValueError(f"is no likely time in the unit {self._unit}; correct it, or give --time-unit")
        return self._from_wall_clock(time_s, block) if self._unit == "excel" else time_s

    def _from_wall_clock(self, wall_s: float, block: Block) -> float:
        if self._options.timezone is None:
            return wall_s
        moment = (_EPOCH + timedelta(seconds=wall_s)).replace(tzinfo=self._options.timezone)
        time_s = moment.timestamp()
        if not self._repeated_hour_seen and moment.replace(fold=1).timestamp() > time_s:
            self._repeated_hour_seen = True
            self._options.warn(
                f"{block.header.source}: {moment:%Y-%m-%d %H:%M} came twice when the clocks went back; "
                "times in that hour are read as the first"
            )
        return time_s

    def _settle(self, day: str) -> int:
        """The day since 1970. Every date narrows the orders that the column can be in."""
        options = possible_days(day)
        if "" in options:
            return options[""]
        if not self._orders & options.keys():
            raise ValueError(
                f"is no date in the order {' or '.join(sorted(self._orders))}, which --date-order or the "
                "other rows set; write all dates one way"
            )
        self._orders &= options.keys()
        for more_cells in (lambda: self._texts, self._all_cells):
            if len({options[order] for order in self._orders}) > 1:
                self._orders = _narrowed(self._orders, more_cells())
        if "." in day and "dmy" in self._orders:  # Nobody puts the month first between dots.
            self._orders -= {"mdy"} if len(self._orders) > 1 else set()
        if len({options[order] for order in self._orders}) > 1:
            choices = (f"--date-order {order} for {day_text(options[order])}" for order in sorted(self._orders))
            raise ValueError(f"is ambiguous, and no other row settles it; give {', or '.join(choices)}")
        return options[min(self._orders)]

    def _across_midnight(self, clock_s: Floats) -> Floats:
        """Times of day as seconds from the first midnight. A jump of half a day is a change of date."""
        known = ~np.isnan(clock_s)
        if known.any():
            before = [] if self._last_clock_s is None else [self._last_clock_s]
            clock_s[known] = np.unwrap(np.concatenate([before, clock_s[known]]), period=DAY_S)[len(before) :]
            self._last_clock_s = float(clock_s[known][-1])
        return clock_s


def _narrowed(orders: set[str], column: Iterable[str]) -> set[str]:
    """The orders that fit every date in a column."""
    days: dict[str, set[int]] = {order: set() for order in orders}
    for cell in column:
        with suppress(ValueError):  # It is reported when its row is read.
            options = possible_days(split_moment(cells.plain(cell)).date)
            if fitting := {order: seen for order, seen in days.items() if order in options}:
                days = fitting
                for order, seen in days.items():
                    seen.add(options[order])
            if len(days) == 1:
                break
    # With a two-digit year at either end, the wrong order turns days that follow each other into years.
    within_a_year = {order for order, seen in days.items() if seen and max(seen) - min(seen) < 365}
    return within_a_year if "ymd" in days and within_a_year else set(days)
