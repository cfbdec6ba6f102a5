"""A table as people save it gives the same readings as a clean one, or a message that names the cause."""

import csv
import gzip
import io
import os
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analyzers.readings import Link
from collector.files import content
from collector.files.links import read_links
from collector.files.tables import open_table, splitting
from collector.model.errors import InputError
from tests.support.machine import reference
from tests.support.tables import T0, rows

HEADER = "time,tx,rx,band,channel,distance_m,rssi_dbm\n"
FIRST = "2026-03-14T14:10:00Z,Büro-1,007,2.4,6,12.5,-67\n"
SECOND = "2026-03-14T14:13:00Z,NA,Büro-1,5,36,2.474,-58.5\n"
CLEAN = HEADER + FIRST + SECOND
EXPECTED = [
    ("Büro-1", "007", Link("Büro-1", "007", "2.4"), T0, -67, 6, 0, None, 12.5, -1, False),
    ("NA", "Büro-1", Link("NA", "Büro-1", "5"), T0 + 180, -58.5, 36, 0, None, 2.474, -1, False),
]
SAME = {
    "clean": CLEAN,
    "name padded with NUL": CLEAN.replace("007,", "007\0,"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n", ",,\n")},
    **{repr(separator): CLEAN.replace(",", separator) for separator in ("\t", ";", "|", ", ", " , ", "   ")},
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("12.5", '"12,5"').replace("2.474", '"2,474"'),
    "sep line": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "titles as typed": "Time (UTC),TX AP,Rx,Band,CH,Distance [m],RSSI (dBm)\n" + FIRST + SECOND,
    "title above": 'RSSI\n"Survey, 3rd floor",,,\nExported: 2026-03-14\n\n' + CLEAN,
    "comments": "# time, tx, rx, band, channel, distance_m, rssi_dbm\n" + HEADER + FIRST + "#" + FIRST + SECOND,
    "commented header": "# " + CLEAN,
    "rows end in a separator": HEADER + (FIRST + SECOND).replace("\n", ",\r\n"),
    "empty rows": HEADER + ",,,,,,\n" + FIRST + ",,,,,,\n" + SECOND,
    "ruled line": HEADER + "---,---,---,---,---,---,---\n" + FIRST + SECOND,
    "joined files": HEADER + FIRST + "\ufeff" + HEADER + SECOND,
    "no last line end": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "units in cells": CLEAN.replace("-67", "-67 dBm").replace("12.5", "12.5 m").replace(",5,", ",5 GHz,"),
    "typeset minus": CLEAN.replace(",-", ",\u2212"),
    "names in another case": HEADER + FIRST + SECOND.replace("Büro", "BÜRO"),
    "text kept by Excel": CLEAN.replace("007", '="007"'),
    "other columns": "".join(f'{n},{line},"a, ""b""\nc"\n' for n, line in enumerate(CLEAN.splitlines())).replace(
        '"a, ""b""\nc"', "note", 1
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_readings_without_a_warning(read, name):
    assert rows(read(SAME[name])) == EXPECTED
    assert read.warnings == []


@pytest.mark.parametrize("piece_bytes", [128, 131, 200])
@pytest.mark.parametrize("name", ["gzip", "utf-16", repr("\r\n"), "other columns", "joined files", "all quoted"])
def test_it_does_not_matter_where_the_pieces_end(read, monkeypatch, name, piece_bytes):
    monkeypatch.setattr(content, "_PIECE_BYTES", piece_bytes)
    assert rows(read(SAME[name])) == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Büro-Süd"),
        ("cp932", "会議室の天井アクセスポイント"),
        ("cp1251", "Переговорная на третьем этаже"),
    ],
)
def test_a_code_page_is_guessed_aloud_or_given(read, encoding, name):
    data = f"tx,rx,rssi_dbm\n{name},b,-60\n".encode(encoding)
    assert read(data, encoding=encoding).links[0].tx == name
    assert read.warnings == []
    assert read(data).links[0].tx == name
    assert "--encoding" in read.warnings[0]


def test_the_first_accent_may_come_late(read, monkeypatch):
    monkeypatch.setattr(content, "_PIECE_BYTES", 64)
    assert read(("tx,rx,rssi_dbm\n" + "a,b,-60\n" * 50 + "Büro,b,-60\n").encode("cp1252")).links[1].tx == "Büro"


def test_a_stray_byte_does_not_spoil_other_names(read):
    assert read(CLEAN.encode().replace(b"NA", b"N\xe9")).links[1][:2] == ("Né", "Büro-1")
    assert "some bytes are not utf-8" in read.warnings[0]


def test_a_last_line_cut_anywhere_is_skipped_and_said(read):
    last = "2026-03-14T14:16:00Z,NA,007,5,36,2.474,-58"
    for length in range(1, len(last)):
        read.warnings.clear()
        assert rows(read(CLEAN + last[:length])) == EXPECTED, last[:length]
        assert "line 4: skipped this row" in read.warnings[0]


def test_skipped_rows_are_counted_by_reason(read):
    no_reading = "".join(FIRST.replace("-67", cell) for cell in ("-128", "", "N/A", "0"))
    assert rows(read(HEADER + FIRST + no_reading + FIRST.replace("007", "") + SECOND + "8 rows\n")) == EXPECTED
    assert sorted(warning.removeprefix(f"{read.path}, ") for warning in read.warnings) == [
        "line 3: skipped 4 rows, of which this is the first: no reading (blank, 0 or -128)",
        "line 7: skipped this row: no sender or no listener",
        "line 9: skipped this row: a note rather than a row of cells",
    ]


def test_a_name_may_start_with_a_hash(read):
    assert read("tx,rx,rssi_dbm\n#1,b,-60\n# a, b, c\n").links == (Link("#1", "b"),)


def test_one_column_may_have_decimal_commas(read):
    assert read("rssi_dbm\n-67,5\n-68\n").rssi_dbm.tolist() == [-67.5, -68]


def test_a_short_row_and_a_long_one_do_not_cancel_out(read):
    with pytest.raises(InputError, match="line 3: 4 cells under 3 titles"):
        read("tx,rx,rssi_dbm\na,b\na,b,-60,5\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        (HEADER, "no row with a reading"),
        ("time,tx,rx,level\n1,a,b,-60\n", "no column is named rssi_dbm.*time, tx, rx, level"),
        ("tx,rssi,RSSI\na,-60,-61\n", "line 1: two columns are named"),
        (CLEAN.replace("-67", "high"), 'line 2: rssi_dbm "high" is not a number'),
        (HEADER + "\n# note\n" + FIRST.replace("-67", "x"), "line 4: rssi_dbm"),
        (HEADER + FIRST.replace("\n", ",\n") + SECOND.replace("-58.5", "-58,5"), "line 3: 8 cells"),
        (CLEAN.replace("2.474", '"2,474"'), 'line 3: distance_m "2,474" is ambiguous'),
        ("rssi,tx\n#DIV/0!,a\n-60,a\n", 'line 2: rssi "#DIV/0!" is not a number'),
        ('rssi,tx,rx\n"x\nError: y",a,b\n', 'rssi "x.Error: y" is not a number'),
        (CLEAN.replace("-58.5", "-58,5"), "line 3: 8 cells under 7 titles.*decimal comma"),
        (CLEAN.replace("007", '"007') + FIRST, "line 2: a quote"),
        (HEADER + FIRST.replace("007", '"007') + SECOND.replace("NA", 'NA"') + FIRST, "line 2: a quote"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "gzip data is damaged or cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "save it as xlsx"),
        (bytes(range(256)) * 8, "neither text nor a workbook"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_refusal_names_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_pipe_is_read_in_one_pass(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=(SAME["gzip"],), daemon=True).start()
    assert rows(read_links(pipe)) == EXPECTED


@given(
    table=st.lists(st.lists(st.text('ab1é-," \n', max_size=20), min_size=2, max_size=2), max_size=12),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    plain=st.booleans(),
)
def test_cells_are_those_that_the_csv_module_wrote(tmp_path_factory, table, quoting, plain):
    dropped = dict.fromkeys(map(ord, ',"\n' if plain else "\n"))
    table = [[f"x{first.translate(dropped)}", f"y{second.translate(dropped)}"] for first, second in table]
    text = io.StringIO()
    csv.writer(text, quoting=quoting).writerows([["p", "q"], *table])
    path = tmp_path_factory.getbasetemp() / "cells.csv"
    path.write_bytes(text.getvalue().encode())
    with open_table(path, {"p": (), "q": ()}, ["p", "q"]) as opened:
        assert [[b.cells["p"][n], b.cells["q"][n]] for b in opened for n in range(len(b))] == table


def test_cells_with_the_same_hash_stay_apart(read, monkeypatch):
    monkeypatch.setattr(splitting, "_MIXER", 0)  # Now only a cell's last eight bytes count.
    assert len(read("tx,rx,rssi_dbm\nbuilding-1,b,-60\nbasement-1,b,-60\n").links) == 2


@pytest.mark.parametrize("name", ["series/minho-10-days.csv.gz", "survey/office.csv.gz", "fading/intel5300-1khz.csv"])
def test_real_files_agree_with_the_csv_module(name):
    path = reference(name)
    with (gzip.open if name.endswith("gz") else open)(path, "rt") as stream:
        expected = [(r.get("tx", ""), r.get("rx", ""), float(r["rssi_dbm"])) for r in csv.DictReader(stream)]
    readings = read_links(path)
    found = [(*readings.links[n][:2], v) for n, v in zip(readings.link, readings.rssi_dbm, strict=True)]
    assert found == expected
