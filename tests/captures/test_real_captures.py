"""Output of real controllers."""

import random
import re
import subprocess
from contextlib import closing

import pytest

from benchmarks.rigs.machine import program
from collector.config.controller import ControllerSettings
from collector.simulator import snmp_wire as wire
from collector.simulator.snmp_agent import Mib, SnmpAgent
from collector.simulator.snmp_mib import mib_of_view
from collector.sources.captures import is_capture, read_captures
from collector.sources.registry import open_source
from tests.support.agents import ct5508_mib, oid
from tests.support.consoles import renamed, small_view, true_links
from tests.support.machine import reference

YELLOW, BLUE = "74:a0:2f:6b:81:40", "58:97:bd:3e:24:60"
UNRELATED = """
RADIUS Configuration
Shared Secret.................................... hunter2-radius
MAC Address        Classification     # APs # Clients Last Heard
00:11:22:33:44:55  Unclassified       1     0         Mon Dec  7 11:07:20 2015
"""


def assert_the_ct2504(snapshot):
    assert snapshot.links == ((YELLOW, 1, BLUE, 1, -54, 157, "5", 36),)
    assert {
        (YELLOW, "YELLOW", "AIR-CAP2702I-A-K9", "Home"),
        (BLUE, "BLUE", "AIR-CAP3702I-A-K9", "Home"),
    } <= set(snapshot.aps)
    radios = {radio[:6] for radio in snapshot.radios}
    assert {(BLUE, 1, "5", 157, 8, 23), (YELLOW, 1, "5", 36, 9, 15), (YELLOW, 0, "2.4", 11, 1, 22)} <= radios


@pytest.mark.parametrize(
    ("name", "aps", "radios", "clients"),
    [
        ("aireos/7.x-ap-summary.txt", 2, 0, []),
        ("aireos/8.x-ap-summary.txt", 2, 0, []),
        ("aireos/8.0-ap-config-802.11a.txt", 1, 1, []),
        ("aireos/8.0-ap-auto-rf.txt", 2, 4, []),
        ("aireos/8.x-client-detail.txt", 1, 0, [(1, -51, 43)]),
        ("aireos/8.x-mobility-express-client-detail.txt", 1, 0, [(1, -68, 27)]),
        ("c9800/ap-summary.txt", 17, 0, []),
        ("c9800/ap-dot11-5ghz-summary.txt", 20, 20, []),
        ("c9800/wireless-client-detail.txt", 1, 0, [(0, -84, 10)]),
    ],
)
def test_a_lone_section_gives_what_it_holds(name, aps, radios, clients):
    [snapshot] = read_captures([reference(f"cli/{name}")])
    assert (len(snapshot.aps), len(snapshot.radios)) == (aps, radios)
    assert [client[2:] for client in snapshot.clients] == clients


def test_every_file_is_recognised():
    for path in [*reference("cli").glob("*/*"), *reference("snmp").iterdir()]:
        assert is_capture(path) and len(read_captures([path])) == 1
    for folder in ("series", "survey", "fading", "floorplans"):
        assert not any(map(is_capture, reference(folder).iterdir()))


@pytest.mark.parametrize(
    ("name", "count"),
    [("aireos/8.x-mobility-express-client-summary", 15), ("c9800/wireless-client-summary", 13)],
)
def test_a_client_summary_says_that_the_details_are_missing(name, count):
    [snapshot] = read_captures([reference(f"cli/{name}.txt")])
    assert snapshot.warnings[0].endswith(f"holds the RSSI: {count}")


@pytest.mark.parametrize("seed", range(5))
def test_sections_in_any_order_as_files_or_as_one_utf16_log(seed, tmp_path):
    paths = sorted(reference("cli/aireos").glob("8.0-*"))
    random.Random(seed).shuffle(paths)
    [apart] = read_captures(paths)
    assert_the_ct2504(apart)
    assert (apart.controller, apart.software, apart.refresh_s, apart.warnings) == (
        "WLC2504",
        "8.0.120.0",
        180,
        (),
    )

    paths = sorted(reference("cli").glob("*/*"))
    random.Random(seed).shuffle(paths)
    log = tmp_path / "all.log"
    log.write_text(UNRELATED.join(path.read_text() for path in paths), encoding="utf-16", newline="\r\n")
    [together] = read_captures([log])
    assert_the_ct2504(together)
    assert sorted(client[3:] for client in together.clients) == [(-84, 10), (-68, 27), (-51, 43)]
    assert "hunter2" not in repr(together)


def test_blanks_trimmed_at_the_wraps(tmp_path):
    texts = (path.read_text() for path in sorted(reference("cli/aireos").glob("8.0-*")) if "config" not in path.name)
    log = tmp_path / "trimmed.log"
    log.write_text("\n".join(line.rstrip() for text in texts for line in text.split("\n")))
    [snapshot] = read_captures([log])
    assert snapshot.links == ((YELLOW, 1, BLUE, 1, -54, 157, "5", 36),)
    assert {radio[3:5] for radio in snapshot.radios} == {(36, 9), (157, 8), (11, 1), (1, 2)}


def test_the_catalyst():
    [snapshot] = read_captures(reference("cli/c9800").glob("16.12-*"))
    assert snapshot.aps == (("08:ec:f5:a9:8a:80", "AP2800", "2802I", "cottage"),)
    [radio] = snapshot.radios
    assert (*radio[1:6], radio.noise_dbm, radio.utilization, radio.width_mhz) == (
        1,
        "5",
        64,
        17,
        17,
        -96,
        2,
        40,
    )
    assert not snapshot.links and not snapshot.warnings


def live(mib, tmp_path):
    with SnmpAgent(lambda: mib) as agent:
        snmp = {"port": agent.port, "community": "public", "max_requests_per_s": 0, "timeout": 30}
        with closing(open_source(ControllerSettings(name="a", host="127.0.0.1", snmp=snmp), tmp_path)) as source:
            return source.poll()


def readings(snapshot):
    return snapshot.model, snapshot.software, snapshot.aps, snapshot.radios, snapshot.links, snapshot.clients


def test_the_ct5508_record_gives_what_it_gives_live(tmp_path):
    path = reference("snmp/ct5508-7.6.snmprec.gz")
    [saved] = read_captures([path])
    assert [len(rows) for rows in readings(saved)[2:]] == [226, 452, 5017, 85]
    assert sum(link.rssi_dbm for link in saved.links) == -394_763
    assert readings(saved) == readings(live(ct5508_mib(), tmp_path))


def test_the_ct2504_walk_gives_what_it_gives_live(tmp_path):
    path = reference("snmp/ct2504-7.5.snmpwalk")
    encode = {
        "STRING": lambda text: wire.octets(text.strip('"')),
        "Hex-STRING": lambda text: wire.octets(bytes.fromhex(text)),
        "INTEGER": lambda text: wire.integer(int(text)),
        "Gauge32": lambda text: wire.integer(int(text), wire.GAUGE),
    }
    rows = re.findall(r"(?m)^iso(\S+) = ([\w-]+): (.*)", path.read_text())
    values = {oid("1" + name): encode[kind](text) for name, kind, text in rows if kind in encode}
    [saved] = read_captures([path])
    assert readings(saved) == readings(live(Mib(values), tmp_path))
    assert [ap.name for ap in saved.aps] == ["ACCX_TESTAP"]
    assert [radio.channel for radio in saved.radios] == [11, 161]
    assert not (saved.links or saved.clients or saved.warnings)


@pytest.mark.parametrize("style", ["-On", "-Of", "-OS", "-Onq", "-OnQ", "-Onx"])
def test_what_net_snmp_prints_gives_what_the_agent_gives_live(style, tmp_path):
    view = renamed(small_view(), 'say "hi" \\ = 1', "Bürogebäude-Süd-Erdgeschoss-Empfang")
    mib, walk = mib_of_view(view), tmp_path / "wlc.walk"
    with SnmpAgent(lambda: mib) as agent:
        command = [
            program("snmpbulkwalk", "snmp"),
            "-v2c",
            "-cpublic",
            "-t30",
            style,
            f"127.0.0.1:{agent.port}",
            ".1",
        ]
        walk.write_bytes(subprocess.run(command, capture_output=True, timeout=60).stdout)
    [saved] = read_captures([walk])
    assert set(saved.links) == true_links(view) and not saved.warnings
    assert readings(saved) == readings(live(mib, tmp_path))
