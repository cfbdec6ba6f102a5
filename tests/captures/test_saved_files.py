"""Logs and walks as people save them."""

import gzip
from dataclasses import replace

import pytest

from collector.commands.inputs import load_readings
from collector.model.errors import InputError
from collector.sources.captures import is_capture, read_captures, reading
from tests.support.consoles import (
    RELEASES,
    assert_whole,
    log_lines,
    renamed,
    small_view,
    true_links,
    walk_lines,
)

PUTTY = "=~=~=~=~=~=~=~=~=~=~=~= PuTTY log 2024.03.01 10:00:00 =~=~=~=~=~=~=~=~=~=~=~="
PAGERS = [
    "\n--More-- or (q)uit\n",
    "--More-- or (q)uit\r                  \r",
    "\n--More or (q)uit current module or <ctrl-z> to abort\n\n",
    " --More-- " + "\b" * 9 + " " * 9 + "\b" * 9,
    "\x1b[7m--More--\x1b[0m\r\x1b[K",
    "\nWould you like to display more entries? (y/n) y\n\n",
    "Press Enter to continue Or <Ctl Z> to abort\n",
    "\nPress Enter to continue...\n",
]


@pytest.fixture
def save(tmp_path):
    def write(content, name="saved.log"):
        path = tmp_path / name
        content = "\n".join(content) + "\n" if isinstance(content, list) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("pager", PAGERS)
def test_a_pager_before_every_line_of_a_wrapped_log(release, pager, save):
    view = small_view(release)
    [snapshot] = read_captures([save([PUTTY, *(pager + line for line in log_lines(view, wrap=80))])])
    assert_whole(snapshot, view)
    assert snapshot.warnings == ()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\r\n", "\r", "\r\r\n", "\n\r"])
def test_encodings_and_line_endings(encoding, ending, save):
    view = renamed(small_view(), "Café-1")
    path = save(gzip.compress(ending.join(log_lines(view, wrap=80)).encode(encoding)))
    assert is_capture(path)
    assert_whole(*read_captures([path]), view)


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize(
    "change",
    [
        lambda line: f"\x1b[1;32m{line[:53]}\x1b[0m{line[53:]}",
        lambda line: f"{line[:54]}9\b \b{line[54:]}",
        lambda line: f"[2024-03-01 10:00:00.123] {line}",
        lambda line: line.replace("show ", "sh ").replace(" summary", " sum"),
        lambda line: "" if "show " in line else line,
        lambda line: line.ljust(200),
        lambda line: f"{line}\n*Mar  1 10:00:00.123: %SYS-5-CONFIG_I: Configured from console",
    ],
)
def test_what_terminals_and_typists_do(release, change, save):
    view = small_view(release)
    assert_whole(*read_captures([save([change(line) for line in log_lines(view)])]), view)


def test_our_sections_may_come_after_megabytes_of_others(save):
    view = small_view("8.0")
    filler = ["Rogue Location Discovery Protocol................ Disabled"] * 20_000
    path = save(filler + log_lines(view, prompts=False))
    assert is_capture(path)
    assert_whole(*read_captures([path]), view)


def test_the_later_of_two_lists_counts_unless_it_is_cut(save):
    lines = log_lines(small_view())
    again = [line.replace(" -66 dBm", " -33 dBm") for line in lines]
    row = next(number for number, line in enumerate(again) if "-33" in line)
    for second, expected in ((again, True), (again[: row + 1], False)):
        [snapshot] = read_captures([save(lines + second)])
        assert (-33 in {link.rssi_dbm for link in snapshot.links}) is expected
        assert len(snapshot.links) == len(true_links(small_view())) and not snapshot.cut_lists


def test_two_controllers_stay_apart_and_resolve_each_others_aps(save):
    view = small_view(clients=0)
    halves = {"east": view.aps[:2], "west": view.aps[2:]}
    logs = [save(log_lines(replace(view, name=name, aps=aps)), name) for name, aps in halves.items()]
    east, west = read_captures(logs)
    assert (east.controller, west.controller) == ("east", "west")
    assert set(east.links + west.links) == true_links(view)
    # What `fit` gets: a sender keeps its name and its power in the other controller's lists.
    readings = load_readings(logs)
    senders = (readings.name(readings.links[link].tx) for link in readings.link)
    powers = {power for name, power in zip(senders, readings.tx_power_dbm, strict=True) if name.startswith("ap-")}
    assert powers == {20}


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("wrap", [None, 80])
def test_names_that_look_like_commands_headings_and_neighbor_rows(release, wrap, save):
    view = renamed(small_view(release, aps=5), "show room", "Persistent-1", "AP", "wlc#shop", "AP 01-east")
    assert_whole(*read_captures([save(log_lines(view, wrap=wrap))]), view)


def test_aps_of_one_name_keep_their_own_lists_or_have_none(save):
    for release, kept in (("9800", 4), ("8.10", 2)):
        view = renamed(small_view(release, clients=0), "twin", "twin")
        [snapshot] = read_captures([save(log_lines(view))])
        assert set(snapshot.links) <= true_links(view)
        assert len({link.rx_mac for link in snapshot.links}) == kept


@pytest.mark.parametrize("root", ["iso.3.6.1.4.1", "SNMPv2-SMI::enterprises", "enterprises", "1.3.6.1.4.1"])
def test_a_walk_in_a_terminal_log_or_in_a_file_for_each_table(root, save):
    view = small_view()
    lines = [line.replace(".1.3.6.1.4.1", root) for line in walk_lines(view)]
    wrapped = [line[at : at + 80] for line in lines for at in range(0, len(line), 80)]
    logged = save([PUTTY, "me@noc:~$ snmpwalk -c secret wlc", *wrapped, "me@noc:~$ "])
    for paths in ([logged], [save(lines[:40], "a"), save(lines[40:], "b")]):
        [snapshot] = read_captures(paths)
        assert set(snapshot.links) == true_links(view) and not snapshot.warnings


def test_a_walk_printed_with_the_mibs_loaded(save):
    walk = [
        ".1.3.6.1.4.1.14179.2.2.1.1.3.2.0.0.0.0.16 = STRING: lobby",
        ".1.3.6.1.4.1.14179.2.2.2.1.4.2.0.0.0.0.16.1 = INTEGER: ch36(36)",
        ".1.3.6.1.4.1.14179.2.1.4.1.4.6.0.0.0.0.1 = STRING: 2:0:0:0:0:10",
        ".1.3.6.1.4.1.14179.2.1.6.1.1.6.0.0.0.0.1 = INTEGER: -61 dBm",
    ]
    [snapshot] = read_captures([save(walk)])
    assert (snapshot.aps[0].name, snapshot.radios[0].channel, snapshot.clients[0].rssi_dbm) == (
        "lobby",
        36,
        -61,
    )


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("", r"(?s)Nearby APs.*show ap auto-rf 802\.11a NAME.*show ap auto-rf dot11 5ghz"),
        ("username admin password hunter2\n", "capture these commands"),
        (bytes(range(256)) * 9, "capture these commands"),
        ('iso.3.6.1.2.1.1.1.0 = STRING: "a printer hunter2"\n', r"1\.3\.6\.1\.4\.1\.14179"),
        ("AIRESPACE-WIRELESS-MIB::bsnAPName.'abcdef' = STRING: hunter2\n", "-On"),
    ],
)
def test_a_useless_file_says_what_to_capture_and_quotes_nothing(content, advice, save):
    with pytest.raises(InputError, match=advice) as caught:
        read_captures([save(content)])
    assert "saved.log" in str(caught.value) and "hunter2" not in str(caught.value)


def test_a_useless_file_among_good_ones_is_a_warning(save):
    [snapshot] = read_captures([save("notes", "notes.txt"), save(log_lines(small_view()))])
    assert snapshot.links and "notes.txt" in snapshot.warnings[0]


def test_a_file_past_the_limit_is_refused(save, monkeypatch):
    monkeypatch.setattr(reading, "LIMIT_MB", 1)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_captures([save(gzip.compress(b"\n" * 2**21))])


def test_neighbor_lists_alone_name_their_senders_on_later_releases(save):
    view = small_view("8.10")
    lines = log_lines(view)
    start, end = (next(n for n, line in enumerate(lines) if word in line) for word in ("auto-rf", "client sum"))
    [snapshot] = read_captures([save(lines[start:end])])
    assert {ap[:2] for ap in snapshot.aps} == {(ap.mac, ap.name) for ap in view.aps}
    assert {link[:7] for link in snapshot.links} == {link[:7] for link in true_links(view)}


def test_blanks_added_to_every_line_of_a_wrapped_log(save):
    view = small_view("9800")
    assert_whole(*read_captures([save([f"{line}  " for line in log_lines(view, wrap=80)])]), view)


def test_a_walk_that_ends_in_mid_reading(save):
    lines = walk_lines(small_view())
    last = next(number for number, line in enumerate(lines) if "INTEGER: -" in line)
    text = "\n".join(lines[: last + 1])
    [whole], [cut] = (read_captures([save(part)]) for part in (text, text[:-1]))
    assert len(whole.links) == 1
    assert not cut.links and cut.partial and "may be cut short" in cut.warnings[-1]
