import gzip
import io
import zipfile

import pytest

from collector.files import content
from collector.files.links import labels, reading
from collector.files.tables import rows, workbook
from collector.model.errors import InputError


def test_a_huge_file_is_refused_unread(read):
    with open(read.save("rssi_dbm\n"), "ab") as sparse:
        sparse.truncate((reading.MAX_HELD_MB + 1) * content.MEGABYTE)
    with pytest.raises(InputError, match="limit of 4,096 MB"):
        reading.read_links(read.path)


def test_one_row_over_and_over(read, monkeypatch):
    monkeypatch.setattr(content, "_RATIO_FROM_BYTES", content.MEGABYTE)
    with pytest.raises(InputError, match="200 times its size"):
        read(gzip.compress(b"rssi_dbm\n" + b"-60\n" * 500_000))


def test_an_endless_line(read):
    with pytest.raises(InputError, match="limit of 100,000 characters"):
        read("rssi_dbm\n" + "6" * 200_000)


def test_an_endless_name(read):
    with pytest.raises(InputError, match=r"line 2: tx .* limit of 500 characters"):
        read("tx,rssi_dbm\n" + "a" * 501 + ",-60\n")


def test_an_endless_record(read, monkeypatch):
    monkeypatch.setattr(content, "_PIECE_BYTES", 60_000)
    with pytest.raises(InputError, match="line 2: a quote"):
        read('tx,rssi_dbm\n"' + 'a\n","' * 50_000 + '"\n')


def test_too_many_columns(read):
    with pytest.raises(InputError, match="limit of 2,000 columns"):
        read("rssi_dbm" + ",x" * 2000 + "\n")


@pytest.mark.parametrize(
    ("module", "limit", "line", "message"),
    [
        (labels, "MAX_LINKS", "{n},b,-60", "10 links"),
        (reading, "MAX_HELD_ROWS", "a,b,-60", "10 readings"),
        (rows, "MAX_EMPTY_ROWS", ",,", "10 empty rows"),
    ],
)
def test_counts(read, monkeypatch, module, limit, line, message):
    monkeypatch.setattr(module, limit, 10)
    with pytest.raises(InputError, match=f"limit of {message}"):
        read("tx,rx,rssi_dbm\n" + "".join(line.format(n=n) + "\n" for n in range(11)))


def test_a_workbook_that_unpacks_too_far(read, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_HELD_MB", 1)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.writestr("xl/sharedStrings.xml", bytes(2 * content.MEGABYTE))
    with pytest.raises(InputError, match="unpacks past the limit of 1 MB"):
        read(data.getvalue())
