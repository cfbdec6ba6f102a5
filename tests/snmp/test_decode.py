"""What real controllers put in their tables."""

import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collector.config.snmp import SnmpSettings
from collector.model.errors import PollError
from collector.model.fleet import Fleet
from collector.sources.registry import sender_aliases
from collector.sources.snmp import oids
from collector.sources.snmp.decode import snapshot_of_values
from collector.sources.snmp.engines import open_transport

A, B, B_5GHZ = "0.1.2.3.4.16", "0.1.2.3.4.32", "0.1.2.3.4.47"
CLIENT = "2.0.0.0.0.1"


def decode(*cells, scalars=(), name="wlc"):
    values = {f"{column.oid}.{index}": value for column, index, value in cells}
    return snapshot_of_values(values | {f"{oid}.0": value for oid, value in scalars}, name, 0)


def named(*names):
    return [(oids.AP_NAME, index, name) for index, name in zip((A, B), names, strict=False)]


def test_columns_of_different_length_join_on_the_index():
    found = decode(
        (oids.NEIGHBOR_RSSI, f"{A}.0.{B}", -60),
        (oids.NEIGHBOR_RSSI, f"{B}.0.{A}", -70),
        (oids.NEIGHBOR_CHANNEL, f"{B}.0.{A}", 11),
        (oids.NEIGHBOR_CHANNEL, f"{B}.1.{A}", 36),
    )
    assert [(link.rssi_dbm, link.tx_channel) for link in found.links] == [(-60, None), (-70, 11)]
    assert "incomplete neighbor rows: 3" in found.warnings[0]


def test_link_without_a_radio_row_is_kept_with_a_warning():
    found = decode(
        *named(b"a", b"b"),
        (oids.NEIGHBOR_RSSI, f"{A}.1.{B_5GHZ}", -60),
        (oids.NEIGHBOR_CHANNEL, f"{A}.1.{B_5GHZ}", 44),
    )
    (link,) = found.links
    assert (found.names()[link.tx_mac], link.band, link.channel) == ("b", "5", None)
    assert any("no row of their own" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("slot", "kind", "current", "channel", "band"),
    [
        (0, 2, None, 36, "5"),
        (0, 1, 2, 100, "5"),
        (2, 1, None, 6, "2.4"),
        (2, 6, None, 5, "6"),
        (2, 7, 3, 149, "6"),
        (2, 7, 2, 149, "5"),
        (2, 7, None, 37, "6"),
        (1, 2, None, 0, "5"),
    ],
)
def test_slot_does_not_give_the_band(slot, kind, current, channel, band):
    index = f"{A}.{slot}"
    (radio,) = decode(
        (oids.RADIO_TYPE, index, kind), (oids.CURRENT_BAND, index, current), (oids.CHANNEL, index, channel)
    ).radios
    assert radio.band == band


def test_dummy_third_slot_is_no_radio():
    assert decode((oids.CHANNEL, f"{A}.2", 0), (oids.RADIO_TYPE, f"{A}.2", 2)).radios == ()


@pytest.mark.parametrize(
    ("powers", "level", "expected"),
    [
        (b"23,20,17,-1", 4, (-1, 23)),
        (b"", 1, (None, None)),
        (b"20,17\0", 8, (None, 20)),
        (b"n/a", 1, (None, None)),
    ],
)
def test_power_list(powers, level, expected):
    index = f"{A}.0"
    (radio,) = decode(
        (oids.CHANNEL, index, 1), (oids.POWER_LIST, index, powers), (oids.POWER_LEVEL, index, level)
    ).radios
    assert (radio.tx_power_dbm, radio.max_power_dbm) == expected


@pytest.mark.parametrize(
    ("raw", "name"),
    [("café 3".encode(), "café 3"), (b"caf\xe9", "café"), (b"abcdef", "abcdef"), (b"", "00:01:02:03:04:10")],
)
def test_names_are_raw_bytes(raw, name):
    assert decode(*named(raw)).aps[0].name == name


def test_aps_that_share_a_name_stay_apart():
    assert len({ap.name.lower() for ap in decode(*named(b"lobby", b"Lobby")).aps}) == 2


@pytest.mark.parametrize(
    ("ap", "rssi", "snr", "expected"),
    [
        ("000102030410", -60, 30, [(-60, 30)]),
        ("000102030410", -60, -116, [(-60, None)]),
        ("000102030410", -128, 0, []),
        ("000102030410", 0, 0, []),
        ("000000000000", -60, 30, []),
    ],
)
def test_clients(ap, rssi, snr, expected):
    cells = (
        (oids.CLIENT_AP, CLIENT, bytes.fromhex(ap)),
        (oids.CLIENT_RSSI, CLIENT, rssi),
        (oids.CLIENT_SNR, CLIENT, snr),
    )
    assert [(client.rssi_dbm, client.snr_db) for client in decode(*named(b"a"), *cells).clients] == expected


@pytest.mark.parametrize(
    ("scalar", "text", "software", "refresh_s"),
    [
        (oids.SOFTWARE, b"7.6.130.0", "7.6.130.0", 60),
        (oids.SOFTWARE, b"8.0.152.0", "8.0.152.0", 180),
        (
            oids.DESCRIPTION,
            b"Cisco IOS Software [Cupertino], C9800 Software, Version 17.9.4a, RELEASE",
            "17.9.4a",
            180,
        ),
    ],
)
def test_version_and_refresh(scalar, text, software, refresh_s):
    found = decode(scalars=[(scalar, text), (oids.MESSAGE_INTERVALS[0], 60)])
    assert (found.software, found.refresh_s) == (software, refresh_s)


def test_sender_on_another_controller_is_resolved():
    one = decode(*named(b"a"), (oids.NEIGHBOR_RSSI, f"{A}.1.{B_5GHZ}", -60), (oids.NEIGHBOR_SLOT, f"{A}.1.{B_5GHZ}", 1))
    other = decode(
        (oids.AP_NAME, B, b"b"),
        (oids.CHANNEL, f"{B}.1", 36),
        (oids.POWER_LIST, f"{B}.1", b"15,12"),
        name="wlc2",
    )
    fleet = Fleet(sender_aliases)
    assert fleet.resolve(one) == one
    fleet.learn(other)
    readings = fleet.resolve(one).readings()
    assert (readings.name(readings.links[0].tx), readings.tx_power_dbm[0]) == ("b", 15)


_INDEXES = st.sampled_from(
    [A, B, f"{A}.0", f"{B}.1", f"{A}.0.{B}", f"{B}.1.{A}", f"{A}.0.6", "7", f"{A}.999", f"{A}.200"]
)
_VALUES = st.one_of(st.integers(-200, 300), st.integers(), st.binary(max_size=8), st.none())


@given(st.lists(st.tuples(st.sampled_from(oids.COLUMNS), _INDEXES, _VALUES), max_size=300))
def test_any_values_give_only_real_readings(cells):
    found = decode(*cells)
    assert all(-126 <= row.rssi_dbm <= -1 for row in (*found.links, *found.clients))
    assert all(radio.channel is None or 1 <= radio.channel <= 233 for radio in found.radios)
    assert len(found.readings()) == len(found.links)


def test_auto_takes_the_fast_engine_where_it_is_installed(monkeypatch):
    def engine(name):
        transport = open_transport("127.0.0.1", SnmpSettings(community="x", engine=name))
        transport.close()
        return type(transport).__name__

    assert engine("auto") == "GufoTransport"
    monkeypatch.setitem(sys.modules, "collector.sources.snmp.gufo_engine", None)
    assert engine("auto") == "PysnmpTransport"
    with pytest.raises(PollError, match="auto"):
        engine("gufo")
