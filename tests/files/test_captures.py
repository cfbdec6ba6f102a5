"""Packet captures, and the packet lists that sniffers export."""

import gzip

import pytest

from analyzers.readings import Link
from collector.commands.inputs import load_readings
from collector.model.errors import InputError
from tests.support.machine import reference
from tests.support.packets import (
    AP,
    ETHERNET,
    LAPTOP,
    RADIOTAP,
    frame,
    pcap,
    pcapng,
    peekremote,
    radiotap,
    udp,
)
from tests.support.tables import T0

PACKETS = [
    (T0, radiotap(-50, -95) + frame()),
    (T0 + 0.25, radiotap(-51, tsft=True, antennas=(-53, -56)) + frame()),
    (T0 + 0.5, radiotap(-70, freq=2437, flags=None) + frame(AP, 0x80)),
    (T0 + 0.75, radiotap(-52, tsft=True) + frame("03" + LAPTOP[2:], 0xB4)),
]
FILES = {
    "pcap": pcap(PACKETS),
    "big-endian nanosecond pcap": pcap(PACKETS, order=">", nanoseconds=True),
    "gzipped pcap": gzip.compress(pcap(PACKETS)),
    "pcapng": pcapng(PACKETS),
    "big-endian nanosecond pcapng": pcapng(PACKETS, [(RADIOTAP, 9)], ">"),
    "joined pcapng": pcapng(PACKETS[:2]) + pcapng(PACKETS[2:], [(RADIOTAP, 3)], ">"),
}


@pytest.mark.parametrize("name", FILES)
def test_radiotap(read, name):
    readings = read(FILES[name])
    assert readings.links == (Link(LAPTOP, "sniffer", "5"), Link(AP, "sniffer", "2.4"))
    assert readings.link.tolist() == [0, 0, 1, 0]
    assert readings.rssi_dbm.tolist() == [-50, -51, -70, -52]
    assert readings.channel.tolist() == [60, 60, 6, 60]
    assert readings.time_s.tolist() == [time_s for time_s, _ in PACKETS]
    assert read.warnings == []


def test_each_interface_has_its_own_link_type_clock_and_listener(read):
    packet = PACKETS[0][1]
    data = pcapng(
        [(T0, udp(b"", (53, 53)), 0), (T0, packet, 1), (T0, packet, 2)],
        [(ETHERNET, 6), (RADIOTAP, 9), (RADIOTAP, 3)],
    )
    readings = read(data)
    assert [link.rx for link in readings.links] == ["sniffer", "sniffer 2"]
    assert readings.time_s.tolist() == [T0, T0]


@pytest.mark.parametrize(("version", "vlan"), [(0, False), (2, True), (3, False)])
def test_the_stream_of_an_ap_in_sniffer_mode(read, version, vlan):
    readings = read(pcap([(T0, udp(peekremote(-48, -92, 60, version) + frame(), vlan=vlan))], ETHERNET))
    assert readings.links == (Link(LAPTOP, "sniffer 192.0.2.10", "5"),)
    assert (readings.rssi_dbm[0], readings.channel[0]) == (-48, 60)


@pytest.mark.parametrize(
    ("packet", "reason"),
    [
        (radiotap(-50) + frame(control=0xD4), "name no sender"),
        (radiotap(-50, flags=0x40) + frame(), "arrived damaged"),
        (radiotap(None) + frame(), "no signal level"),
        (radiotap(-128) + frame(), "no signal level"),
        (radiotap(-50) + frame()[:12], "cut short or damaged"),
        (b"\0\0\x08\0" + b"\xff" * 40, "cut short or damaged"),
    ],
)
def test_packets_without_a_reading_are_counted(read, packet, reason):
    assert len(read(pcap([PACKETS[0], (T0, packet), (T0, packet)]))) == 1
    assert "packet 2: skipped 2 packets" in read.warnings[0]
    assert reason in read.warnings[0]


@pytest.mark.parametrize("name", ["pcap", "pcapng"])
def test_a_capture_that_was_cut_keeps_its_whole_packets(read, name):
    assert len(read(FILES[name][:-40])) == 3
    assert "packet 4: skipped this packet: the file is cut short" in read.warnings[0]


def test_an_impossible_length_is_damage(read):
    with pytest.raises(InputError, match="damaged after packet 4"):
        read(FILES["pcap"] + b"\xff" * 16)


def test_a_capture_without_radio_headers(read):
    with pytest.raises(InputError, match="capture in monitor mode"):
        read(pcap([(T0, frame())], link_type=105))
    assert "link type 105" in read.warnings[0]


EXPORTS = {
    "Wireshark": '"No.","Time","Source","Destination","Protocol","Length","RSSI","Frequency/Channel","Info"\n'
    f'"1","0.000000","{LAPTOP}","{AP}","802.11","96","-50 dBm","5300 MHz","Data, SN=1, FN=0"\n'
    f'"2","0.000040","","{LAPTOP} (RA)","802.11","14","-40 dBm","5300 MHz","Acknowledgement, Flags=."\n'
    f'"3","61.500000","{LAPTOP} (TA)","Broadcast","802.11","20","-51 dBm","5300 MHz","Request-to-send"\n',
    "tshark": "FRAME.TIME_RELATIVE\tWLAN.TA\tRADIOTAP.CHANNEL.FREQ\t"
    "WLAN_RADIO.SIGNAL_DBM\tRADIOTAP.DBM_ANTSIGNAL\n"
    f"0.000000000\t{LAPTOP}\t5300\t-56\t-50,-53,-56\n61.500000000\t{LAPTOP}\t5300\t-57\t-51,-52,-57\n",
    "OmniPeek": "Packet,Source,Destination,Transmitter,Receiver,Channel,"
    "Signal,Signal dBm,Noise,Relative Time\r\n"
    f"1,192.0.2.7,192.0.2.1,{LAPTOP.upper()},{AP},60,90%,-50,2%,0.000000\r\n"
    f"2,192.0.2.7,192.0.2.2,{LAPTOP.upper()},Ethernet Broadcast,60,88%,-51,2%,01:01.500000\r\n",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_in_an_export_the_sniffer_is_the_listener(read, name):
    readings = read(EXPORTS[name])
    assert readings.links == (Link(LAPTOP, "sniffer", "5"),)
    assert (readings.rssi_dbm.tolist(), readings.time_s.tolist()) == ([-50, -51], [0, 61.5])
    assert readings.channel.tolist() == [60, 60]


def test_in_a_link_table_the_destination_is_the_listener(read):
    assert read("Source,Destination,RSSI\na,b,-60\n").links == (Link("a", "b"),)


def test_commands_take_any_mix_of_files(read, tmp_path):
    capture = tmp_path / "hall.pcap"
    capture.write_bytes(FILES["pcap"])
    table = read.save("tx,rx,rssi_dbm\na,b,-60\n")
    readings = load_readings([table, capture, reference("snmp/ct5508-7.6.snmprec.gz")], read.options())
    assert (len(readings), readings.rssi_dbm.sum()) == (1 + 4 + 5017, -60 - 223 - 394_763)
    assert readings.links[1].rx == "hall.pcap"


def test_a_controller_capture_without_links():
    with pytest.raises(InputError, match="there are no links"):
        load_readings([reference("snmp/ct2504-7.5.snmpwalk")])
