"""Sound files with random damage: a reader may refuse them, but only with an InputError."""

from contextlib import suppress
from unittest import mock

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from collector.files.tables import delimited
from collector.model.errors import InputError
from tests.support.packets import ETHERNET, frame, pcap, pcapng, peekremote, radiotap, udp
from tests.support.tables import T0, Reader, rows

TABLES = (
    "time,tx,rx,band,channel,rssi_dbm\n" + "2026-03-14T14:10:00Z,a,b,2.4,6,-67\n" * 3,
    "tx;Date;Time;Distance (ft);RSSI;note\r\n" + '"a";14/03/26;2:10 PM;1,5;-67,5 dBm;"x"\r\n' * 3,
    "rssi\ttime\n" + "-60\t1773497400\n" * 3,
)
CAPTURES = (
    pcapng([(T0, radiotap(-51, -95, tsft=True, antennas=(-53,)) + frame())] * 2),
    pcap([(T0, udp(peekremote(-48, -92, 60, version) + frame())) for version in (0, 2, 3)], ETHERNET),
)
PIECES = [*'",;\t\n\r\0 #-:/.9', "\n\n", "\n# ", "e999", "nan", "²", "\uffff", "9" * 30]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 4), st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=4)),
    min_size=1,
    max_size=3,
)


def damaged(data, edits):
    for share, removed, inserted in edits:
        place = int(share * len(data))
        data = data[:place] + inserted + data[place + removed :]
    return data


@settings(max_examples=200)
@given(st.sampled_from(CAPTURES), EDITS)
def test_captures(tmp_path_factory, capture, edits):
    with suppress(InputError):
        readings = Reader(tmp_path_factory.getbasetemp())(damaged(capture, edits))
        assert np.isfinite(readings.time_s).all()
        assert (readings.rssi_dbm < 0).all()


@settings(max_examples=200)
@given(st.sampled_from(TABLES), EDITS)
def test_tables_give_the_same_with_numpy_as_with_the_csv_module(tmp_path_factory, table, edits):
    def outcome():
        with suppress(InputError):
            return rows(Reader(tmp_path_factory.getbasetemp())(damaged(table.encode(), edits)))

    quick = outcome()
    with mock.patch.object(delimited._Body, "_regular", return_value=None):
        assert outcome() == quick
