from zoneinfo import ZoneInfo

import pytest

from collector.files import content
from collector.model.errors import InputError
from tests.support.tables import T0

DAY = 86400


def times(read, *cells, title="time", **options):
    return read(f"{title}\trssi_dbm\n" + "".join(f"{cell}\t-60\n" for cell in cells), **options).time_s.tolist()


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2026-03-14T14:10:00Z",
            "2026-03-14 14:10",
            "2026-03-14T15:10:00+01:00",
            "2026-03-14 19:40:00 +0530",
        ),
        *(
            "2026-03-14 14:10:00 UTC",
            "2026-03-14 15:10:00 CET",
            "2026-03-14 23:10 GMT+9",
            "2026/3/14 14:10:00",
        ),
        *(
            "14/03/2026 14:10",
            "3/14/2026 2:10:00 PM",
            "14.03.2026, 14:10:00",
            "03/14/26 14:10",
            "14.03.2026 14.10.00",
        ),
        *("14-Mar-2026 14:10", "14 March 2026 at 2:10 p.m.", "March 14th, 2026 14:10", "14. März 2026 14:10"),
        *("Sat, 14 Mar 2026 14:10:00 GMT", "Sat Mar 14 14:10:00 2026", "Sat Mar 14 10:10:00 EDT 2026"),
        *(
            "Mar 14, 2026 14:10:00.000000000 UTC",
            "14:10 14/03/2026",
            "2026年3月14日 14:10",
            "2026-03-14_14-10-00",
        ),
        *(
            "20260314T141000Z",
            "20260314141000",
            "2026-03-14t14:10:00z",
        ),
        *(
            "1773497400",
            "1773497400.0",
            "1773497400000",
            "1773497400000000",
            "1773497400000000000",
            "1,773,497,400",
        ),
    ],
)
def test_spellings_of_one_moment(read, cell):
    assert times(read, cell) == [T0]
    assert read.warnings == []


def test_fractions_midnight_and_noon(read):
    cells = ("2026-03-14 14:10:00,25", "3/14/2026 12:00 AM", "3/14/2026 12:00 PM", "2026-03-14")
    assert times(read, *cells) == [T0 + 0.25, T0 - 51000, T0 - 7800, T0 - 51000]


def test_excel_dates_are_read_aloud(read):
    assert times(read, "46095.590277777781") == [T0]
    assert "14 March 2026" in read.warnings[0]
    assert "--time-unit s" in read.warnings[0]
    assert times(read, "46095.5", time_unit="s") == times(read, "46095.5", title="time_s") == [46095.5]


def test_the_title_may_give_the_unit(read):
    assert times(read, "0", "1500", title="Time (ms)") == times(read, "0", "1500", title="timeMs") == [0, 1.5]


@pytest.mark.parametrize("cell", ["2026-03-14 23:10:00", "14/03/2026 23:10", "2026-03-14T14:10Z", "1773497400"])
def test_the_timezone_applies_only_to_times_without_one(read, cell):
    assert times(read, cell, timezone=ZoneInfo("Asia/Tokyo")) == [T0]


def test_an_hour_that_came_twice_is_pointed_out(read):
    times(read, "2026-10-25 02:30", timezone=ZoneInfo("Europe/Berlin"))
    assert "came twice" in read.warnings[0]


def test_an_ambiguous_date_names_line_value_and_option(read):
    message = 'line 2: time "03/04/2026 14:10" is ambiguous.*dmy for 3 April 2026.*mdy for 4 March 2026'
    with pytest.raises(InputError, match=message):
        times(read, "03/04/2026 14:10", "04/04/2026 14:10")
    assert times(read, "03/04/2026 14:10", date_order="mdy") == [T0 - 10 * DAY]
    assert times(read, "03/04/2026 14:10", date_order="dmy") == [T0 + 20 * DAY]


@pytest.mark.parametrize(("late", "days"), [("03/14/2026", -10), ("14/03/2026", 20)])
def test_a_much_later_row_settles_the_order(read, monkeypatch, late, days):
    monkeypatch.setattr(content, "_PIECE_BYTES", 256)
    found = times(read, *["03/04/2026 14:10"] * 100, f"{late} 14:10")
    assert found == [T0 + days * DAY] * 100 + [T0]


def test_dates_that_need_no_settling(read):
    assert times(read, "03/03/2026 14:10") == [T0 - 11 * DAY]
    assert times(read, "04.03.2026 14:10") == [T0 - 10 * DAY]


@pytest.mark.parametrize("pair", [("14/03/26", "15/03/26"), ("26/03/14", "26/03/15"), ("14.03.26", "15.03.26")])
def test_a_two_digit_year_is_the_part_that_does_not_change_daily(read, pair):
    assert times(read, *(f"{day} 14:10" for day in pair)) == [T0, T0 + DAY]


def test_date_and_time_in_two_columns(read):
    assert read("Date,Time,RSSI\n14/03/2026,14:10:00,-60\n15/03/2026,2:10 PM,-60\n").time_s.tolist() == [
        T0,
        T0 + DAY,
    ]


def test_times_of_day_run_on_past_midnight(read):
    assert times(read, "23:59:59.5", "00:00:01") == [DAY - 0.5, DAY + 1]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["14/03/2026", "03/15/2026"], "line 3: .* is no date in the order dmy"),
        (["14/03/26 14:10"], "is ambiguous"),
        (["2026-02-30"], "is not a date in the calendar"),
        (["2026-03-14 25:00"], "is not a time that can be read"),
        (["2026-03-14 14:10 CST"], "give --timezone"),
        (["10:00.5"], "is not a time that can be read"),
        (["1.77E+09"], "was rounded by a spreadsheet"),
        (["1773497400", "1773497400000"], "line 3: .*--time-unit"),
        (["1773497400000", "1773497400"], "line 3: .*--time-unit"),
        (["2026-03-14 14:10", "14:11"], "line 3: .* has no date"),
        (["yesterday"], "is not a time that can be read"),
    ],
)
def test_times_that_are_refused(read, cells, message):
    with pytest.raises(InputError, match=message):
        times(read, *cells)
