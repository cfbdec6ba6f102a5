"""What the cells of a link table mean."""

import pytest

from analyzers.readings import ApInfo, Link
from collector.files.tables import cells
from collector.model.errors import InputError


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *(("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234", 1234), ("1'234.5", 1234.5), ("2,474", 2.474)),
        *(("1,550,534,430", 1550534430), ("(67)", -67), ("67-", -67), ("'-67", -67), ("- 67", -67)),
        *(("-6.7E+01", -67), ("\uff0d\uff16\uff17", -67), (",5", 0.5), ("+3", 3), ("10 ft", 3.048)),
    ],
)
def test_numbers(cell, value):
    assert cells.number(cell, {"ft": 0.3048}) == pytest.approx(value)


@pytest.mark.parametrize("cell", ["1.2.3", "1,2,3", "6 7", "--67", "-67-", "1e999", "inf", "1_000", "3 kg", "<5"])
def test_not_numbers(cell):
    with pytest.raises(ValueError, match="correct it"):
        cells.number(cell)


@pytest.mark.parametrize(
    ("title", "cell", "band", "channel", "carrier_mhz"),
    [
        *(("band", cell, "2.4", 0, 2437) for cell in ("2.4GHz", "2,4", "2.4 ghz", "2G", "2400", "802.11b/g")),
        *(("band", cell, "5", 0, 5500) for cell in ("5.0", "5 GHz", "5G", "5.8", "802.11a")),
        ("band", "6E", "6", 0, 6525),
        ("channel", "11", "2.4", 11, 2462),
        ("channel", "36,+1", "5", 36, 5180),
        ("channel", "149.0", "5", 149, 5745),
        ("channel", "2437 [BG 6]", "2.4", 6, 2437),
        ("band;channel", "6;1", "6", 1, 5955),
        ("freq_mhz", "2484", "2.4", 14, 2484),
        ("freq_mhz", "5,180", "5", 36, 5180),
        ("Frequency (GHz)", "5.955", "6", 1, 5955),
        ("freq_mhz", "915", "", 0, 915),
    ],
)
def test_band_channel_and_frequency_give_one_another(read, title, cell, band, channel, carrier_mhz):
    readings = read(f"{title};rssi_dbm\n{cell};-60\n")
    assert (readings.links[0].band, readings.channel[0], readings.carrier_mhz()[0]) == (
        band,
        channel,
        carrier_mhz,
    )


@pytest.mark.parametrize(
    ("title", "cell", "column", "value"),
    [
        ("Distance (ft)", "10", "distance_m", 3.048),
        ("Distance (ft)", "10 m", "distance_m", 10),
        ("Tx power (mW)", "100", "tx_power_dbm", 20),
        ("tx_power_dbm", "50 mW", "tx_power_dbm", 16.9897),
        ("LOS", "NLOS", "los", 0),
        ("los", "TRUE", "los", 1),
        ("los", "", "los", -1),
    ],
)
def test_units_and_flags(read, title, cell, column, value):
    assert getattr(read(f"{title},rssi_dbm\n{cell},-60\n"), column)[0] == pytest.approx(value, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "message", "unit", "value"),
    [
        ("Signal (%)\n66\n", r'line 2: Signal \(%\) "66" is in percent.*--rssi-unit percent', "percent", -67),
        ("rssi\n66 %\n", 'line 2: rssi "66 %" is in percent', "percent", -67),
        ("RSSI\n67\n", 'line 2: RSSI "67" is positive.*--rssi-unit unsigned', "unsigned", -67),
        ("rssi_dbm\n-9\n3", 'line 3: rssi_dbm "3" is positive', "dbm", 3),
    ],
)
def test_a_level_that_is_not_dbm_needs_an_option(read, text, message, unit, value):
    with pytest.raises(InputError, match=message):
        read(text)
    assert read(text, rssi_unit=unit).rssi_dbm[-1] == value


@pytest.mark.parametrize(
    ("title", "cell", "problem"),
    [
        ("band", "3", "is not a Wi-Fi band"),
        ("band,freq_mhz", "2.4,5180", "does not hold 5180 MHz"),
        ("channel", "6.5", "is not a Wi-Fi channel"),
        ("distance_m", "-1", "is not a distance"),
        ("tx_power_dbm", "100", "is not a transmit power"),
        ("los", "maybe", "is neither yes nor no"),
        ("tx_slot", "1.5", "is not a radio slot"),
    ],
)
def test_impossible_values(read, title, cell, problem):
    with pytest.raises(InputError, match=f"line 2: .*{problem}"):
        read(f"{title},rssi_dbm\n{cell},-60\n")


def test_macs_are_the_ids_and_the_latest_name_counts(read):
    readings = read(
        "time,tx,rx,tx_mac,rx_mac,rssi_dbm\n"
        "200,lobby,hall,001B.2AAA.BBC0,00-1B-2A-00-00-10,-60\n"
        "100,old-lobby,hall,00:1b:2a:aa:bb:c0,001b2a000010,-61\n"
    )
    assert readings.links == (Link("00:1b:2a:aa:bb:c0", "00:1b:2a:00:00:10"),)
    assert readings.aps["00:1b:2a:aa:bb:c0"] == ApInfo("lobby")


def test_without_names_the_file_is_one_link(read):
    assert read("time_s,rssi_dbm\n0,-60\n0.1,-61\n").links == (Link("", ""),)
    assert read.warnings == []


@pytest.mark.parametrize(
    ("header", "warning"),
    [("AP,Nachbar", "is one link (columns not used: AP, Nachbar)"), ("tx,Nachbar", "has one listener")],
)
def test_links_are_not_run_together_in_silence(read, header, warning):
    read(f"{header},rssi_dbm\na,b,-60\n")
    assert warning in read.warnings[0]
