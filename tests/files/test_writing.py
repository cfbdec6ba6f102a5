import csv
import io
import unicodedata

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from analyzers.readings import ApInfo, Link, Readings
from collector.files.links import write_links
from tests.support.tables import T0, Reader, rows

A, B = "00:1b:2a:00:00:10", "00:1b:2a:00:00:20"
FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "\t=1", "\r=1", " =1", "a;=1+1", "a\t@b", 'a;"=1"', "a\n=1"]


def written(*batches):
    out = io.StringIO()
    write_links(batches, out)
    return out.getvalue()


def named(name):
    aps = {A: ApInfo(name, name), B: ApInfo("hall")}
    return Readings.of([Link(A, B, "5", 1, 1)], 0, [-60], aps=aps, time_s=T0)


def test_the_columns_and_their_spelling():
    readings = Readings.of(
        [Link(A, B, "2.4", 0, 0), Link("00:1b:2a:00:00:30", B, "5", -1, 1)],
        [0, 1],
        [-67, -80.5],
        aps={A: ApInfo("lobby", "AIR-CAP3702I"), B: ApInfo("hall, east")},
        time_s=[T0 + 0.123, T0 + 0.9996],
        channel=[6, 0],
        tx_channel=[11, 0],
        tx_power_dbm=[20, float("nan")],
        partial=[False, True],
    )
    assert written(readings).splitlines() == [
        "time,tx,rx,band,channel,tx_channel,tx_power_dbm,rssi_dbm,"
        "tx_slot,rx_slot,tx_mac,rx_mac,tx_model,rx_model,partial",
        f'2026-03-14T14:10:00.123Z,lobby,"hall, east",2.4,6,11,20,-67,0,0,{A},{B},AIR-CAP3702I,,0',
        f'2026-03-14T14:10:01.000Z,00:1b:2a:00:00:30,"hall, east",5,,,,-80.5,,1,00:1b:2a:00:00:30,{B},,,1',
    ]


def test_nothing_to_write_leaves_the_header():
    assert written(Readings.join([])).count("\n") == 1


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("name", FORMULAS)
def test_no_cell_is_a_formula_wherever_a_spreadsheet_splits(name, separator):
    cells = [
        cell for row in csv.reader(io.StringIO(written(named(name)), newline=""), delimiter=separator) for cell in row
    ]
    assert [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@")) and cell != "-60"] == []


@given(st.text("=+-@'\";,\t\r\n #a0é\uff1d", min_size=1, max_size=8).map(lambda name: name + "x"))
@example("007")
@example("NA")
@example('="a"')
@example("'")
@example("rx")
def test_any_name_reads_back(tmp_path_factory, name):
    readings = named(unicodedata.normalize("NFC", name))
    back = Reader(tmp_path_factory.getbasetemp())(written(readings))
    assert (rows(back), back.aps) == (rows(readings), readings.aps)


@given(
    st.lists(
        st.tuples(st.integers(0, 4 * 10**12), st.floats(-126, -1), st.integers(0, 2), st.booleans()),
        min_size=1,
    )
)
def test_any_readings_read_back_to_the_millisecond(tmp_path_factory, samples):
    time_ms, rssi_dbm, link, partial = zip(*samples, strict=True)
    readings = Readings.of(
        [Link(A, B, "6", 2, 2), Link(B, A, "5", -1, 1), Link("lobby", "007", "2.4")],
        link,
        rssi_dbm,
        aps={A: ApInfo("twin"), B: ApInfo("TWIN")},
        time_s=[ms / 1000 for ms in time_ms],
        channel=[(5, 36, 0)[n] for n in link],
        partial=partial,
    )
    read = Reader(tmp_path_factory.getbasetemp())
    assert rows(read(written(readings.take(slice(2)), readings.take(slice(2, None))))) == rows(readings)
    assert read.warnings == []
