import io
import zipfile
from datetime import datetime

import openpyxl
import pytest

from analyzers.readings import Link
from collector.files.tables import rows
from collector.model.errors import InputError
from tests.support.tables import T0

WHEN = datetime.fromisoformat("2026-03-14 14:10:00")
TABLE = [["Survey"], [], [None, "Time", "TX", "RX", "Band", "RSSI (dBm)"], [None, WHEN, "007", 12, 2.4, -67]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def test_the_table_is_found_on_any_sheet_under_any_file_name(read):
    last = [None, "2026-03-14 14:13", "007", "12", "2,4", "-68 dBm", None, "a note beside the table"]
    readings = read(workbook(Cover=[["Report"]], Data=[*TABLE, [], last]))
    assert readings.links == (Link("007", "12", "2.4"),)
    assert (readings.time_s.tolist(), readings.rssi_dbm.tolist()) == ([T0, T0 + 180], [-67, -68])
    assert read.warnings == []


def test_date_and_time_cells_in_two_columns(read):
    assert read(workbook(Data=[["Date", "Time", "RSSI"], [WHEN.date(), WHEN.time(), -60]])).time_s[0] == T0


def test_a_second_table_is_pointed_out_and_can_be_chosen(read):
    data = workbook(Monday=TABLE, Tuesday=[["rssi"], [-50]])
    assert read(data).rssi_dbm[0] == -67
    assert "--sheet" in read.warnings[0]
    assert read(data, sheet="tuesday").rssi_dbm[0] == -50
    with pytest.raises(InputError, match="one of: Monday, Tuesday"):
        read(data, sheet="Friday")


def test_an_error_names_sheet_and_row(read):
    with pytest.raises(InputError, match=r'sheet "Data", row 5: RSSI \(dBm\) "#DIV/0!"'):
        read(workbook(Data=[*TABLE, [None, WHEN, "a", "b", 5, "#DIV/0!"]]))


def test_a_row_number_far_past_the_end_of_a_sheet(read, monkeypatch):
    monkeypatch.setattr(rows, "MAX_EMPTY_ROWS", 1000)
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(Data=TABLE))) as sound, zipfile.ZipFile(data, "w") as damaged:
        for name in sound.namelist():
            damaged.writestr(name, sound.read(name).replace(b'<row r="4"', b'<row r="99999999"'))
    with pytest.raises(InputError, match="empty rows"):
        read(data.getvalue())


def test_a_cut_workbook(read):
    with pytest.raises(InputError, match="damaged or cut short"):
        read(workbook(Data=TABLE)[:-100])


def test_a_zip_that_is_no_workbook(read):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("links.csv", "rssi\n-60\n")
    with pytest.raises(InputError, match="unpack it"):
        read(data.getvalue())
