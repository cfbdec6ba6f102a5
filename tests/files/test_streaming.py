import random
import tracemalloc
from itertools import pairwise

import numpy as np
import pytest

from analyzers.readings import Readings
from collector.files import content
from collector.files.links import ordering, stream_links
from collector.model.errors import InputError

HEADER = "time,tx,rx,rssi_dbm\n"
#: Link n is first heard in poll 10 n.
ROWS = [(180 * poll, f"ap{n}", -40 - (poll + n) % 50) for poll in range(300) for n in range(25) if poll >= 10 * n]
ORDERS = {
    "in order": ROWS,
    "newest first": ROWS[::-1],
    "by link": sorted(ROWS, key=lambda row: row[1]),
    "shuffled": random.Random(1).sample(ROWS, len(ROWS)),
}


@pytest.fixture(autouse=True)
def small_runs(monkeypatch):
    monkeypatch.setattr(content, "_PIECE_BYTES", 8192)
    monkeypatch.setattr(ordering, "_RUN_ROWS", 900)


def table(rows):
    return HEADER + "".join(f"{time_s},{tx},hall,{rssi_dbm}\n" for time_s, tx, rssi_dbm in rows)


def flat(batches):
    return [(t, b.links[n].tx, v) for b in batches for t, n, v in zip(b.time_s, b.link, b.rssi_dbm, strict=True)]


@pytest.mark.parametrize("order", ORDERS)
def test_any_order_comes_out_in_time_order_with_each_poll_whole(read, order):
    batches = list(stream_links(read.save(table(ORDERS[order])), batch_rows=500))
    assert flat(batches) == sorted(ORDERS[order], key=lambda row: row[0])
    assert len(batches) > 5
    for before, after in pairwise(batches):
        assert before.time_s[-1] < after.time_s[0]
        assert after.links[: len(before.links)] == before.links


def test_a_batch_knows_nothing_of_later_links(read):
    first = next(stream_links(read.save(table(ORDERS["newest first"])), batch_rows=500))
    assert {link.tx for link in first.links} == {tx for time_s, tx, _ in ROWS if time_s <= first.time_s[-1]}


def test_an_ap_goes_by_the_name_it_had_at_the_time(read):
    mac = "00:1b:2a:00:00:10"
    lines = [f"{time_s},{name},hall,{mac},-60\n" for time_s, name in enumerate(["old", "old", "new", "new"])]
    batches = stream_links(read.save("time,tx,rx,tx_mac,rssi_dbm\n" + "".join(lines)))
    assert [(len(batch), batch.name(mac)) for batch in batches] == [(2, "old"), (2, "new")]


def test_a_poll_larger_than_a_batch_stays_whole(read):
    rows = [(time_s, f"ap{n}", -60) for time_s in (0, 180) for n in range(2000)]
    assert [len(batch) for batch in stream_links(read.save(table(rows)), batch_rows=300)] == [2000, 2000]


def test_files_with_different_columns_are_merged(read, tmp_path):
    other = tmp_path / "other.csv"
    other.write_text("time,tx,rx,los,rssi_dbm\n90,AP0,Hall,1,-70\n")
    merged = Readings.join(list(stream_links([read.save(table(ROWS[:2])), other])))
    assert (merged.time_s.tolist(), merged.los.tolist(), len(merged.links)) == ([0, 90, 180], [-1, 1, -1], 1)


def test_memory_does_not_grow_with_the_days(read):
    def peak_bytes(polls):
        path = read.save(table((180 * poll, f"ap{n}", -60) for n in range(20) for poll in range(polls)))
        tracemalloc.start()
        assert sum(map(len, stream_links(path, batch_rows=1000))) == 20 * polls
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    # Holding a reading would take 20 bytes.
    assert peak_bytes(1200) - peak_bytes(200) < 8 * 20 * 1000


def test_rows_without_a_time_are_counted(read):
    (batch,) = stream_links(read.save(HEADER + "1,a,b,-60\n,a,b,-61\n"), read.options())
    assert np.array_equal(batch.rssi_dbm, [-60])
    assert read.warnings[0].endswith("line 3: skipped this row: no time")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rssi_dbm\n-60\n", "no column is named time"),
        (HEADER + "14:10:00,a,b,-60\n", "line 2: .* has no date"),
    ],
)
def test_a_stream_needs_whole_times(read, text, message):
    with pytest.raises(InputError, match=message):
        next(stream_links(read.save(text)))
