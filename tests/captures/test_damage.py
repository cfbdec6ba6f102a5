"""Cut, wrapped and garbled text gives right rows and a warning, or a clear error."""

import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collector.simulator.ssh_shell import reply_to
from collector.sources.captures.walks import parse_walk
from collector.sources.cli.assemble import snapshot_of_facts
from collector.sources.cli.parse import parse_text
from tests.support.consoles import RELEASES, log_lines, small_view, true_links, walk_lines

VIEWS = {release: small_view(release, aps=3, clients=2) for release in RELEASES}
releases = st.sampled_from(sorted(VIEWS))
shares = st.floats(0, 1, exclude_max=True)
#: Line noise. A digit that becomes another digit is beyond any reader.
noise = st.text("\0\x1b\b\x7f\ufffd~@{\xff\n", min_size=1, max_size=3)


def read(lines):
    return snapshot_of_facts(parse_text("\n".join(lines)), "wlc", math.nan, saved=True)


def assert_nothing_wrong(snapshot, view):
    radio_macs = {ap.ethernet_mac: ap.mac for ap in view.aps}
    truth = {(link[0], link[1], link[2]): link for link in true_links(view)}
    for link in snapshot.links:
        true = truth[radio_macs.get(link.rx_mac, link.rx_mac), link.rx_slot, link.tx_mac[:-1] + "0"]
        assert link.rssi_dbm == true[4]
        assert link.tx_channel in (None, true[5]) and link.channel in (None, true[7])
    clients = {client.mac: client for client in view.clients}
    for client in snapshot.clients:
        assert client.rssi_dbm == clients[client.mac].rssi_dbm
        assert client.snr_db in (None, clients[client.mac].snr_db)


@pytest.mark.parametrize("release", RELEASES)
def test_a_row_cut_at_every_character(release):
    view = small_view(release, aps=2, clients=1)
    lines = log_lines(view)
    row = next(number for number, line in enumerate(lines) if " slot 0" in line)
    client = next(number for number, line in enumerate(lines) if "Signal Strength" in line)
    for number in (row, client):
        for length in range(lines[number].index("AP " if number == row else "Radio") + 1, len(lines[number])):
            for rest in ([], lines[number + 1 :]):
                snapshot = read([*lines[:number], lines[number][:length], *rest])
                assert_nothing_wrong(snapshot, view)
                whole = len(snapshot.links) == len(true_links(view)) and snapshot.clients
                assert whole or (snapshot.warnings and snapshot.partial)


@given(releases, shares, shares, st.sampled_from([None, 80]))
def test_any_piece_of_a_log(release, start, end, wrap):
    text = "\n".join(log_lines(VIEWS[release], wrap=wrap))
    start, end = sorted(int(share * len(text)) for share in (start, end))
    snapshot = read([text[start:end]])
    assert_nothing_wrong(snapshot, VIEWS[release])
    sizes = {key: len(list(rows)) for key, rows in itertools.groupby(snapshot.links, lambda link: link[:2])}
    assert all(size == (2 if key[1] else 3) or key in snapshot.cut_lists for key, size in sizes.items())


@given(releases, st.integers(20, 140), st.booleans())
def test_any_wrap_width(release, width, trimmed):
    view = VIEWS[release]
    lines = log_lines(view, wrap=width)
    snapshot = read([line.rstrip() for line in lines] if trimmed else lines)
    assert_nothing_wrong(snapshot, view)
    assert len(snapshot.links) == len(true_links(view)) or width < 50


@given(releases, st.lists(st.tuples(shares, noise, st.integers(0, 1)), min_size=1, max_size=30))
def test_line_noise(release, hits):
    text = "\n".join(log_lines(VIEWS[release], wrap=80))
    for share, junk, replaced in hits:
        at = int(share * len(text))
        text = text[:at] + junk + text[at + replaced :]
    assert_nothing_wrong(read([text]), VIEWS[release])


@given(releases, shares, st.integers(1, 8))
def test_lost_lines_credit_no_row_to_another_radio(release, share, count):
    lines = log_lines(VIEWS[release], prompts=False)
    at = int(share * len(lines))
    assert_nothing_wrong(read(lines[:at] + lines[at + count :]), VIEWS[release])


WALK = "\n".join(walk_lines(VIEWS["8.0"])) + "\n"


@given(shares, st.integers(30, 100), st.lists(st.tuples(shares, noise), max_size=10))
def test_a_cut_wrapped_and_noisy_walk_has_no_wrong_value(end, width, hits):
    text = "".join(line[at : at + width] + "\n" for line in WALK.split("\n") for at in range(0, len(line), width))
    for share, junk in hits:
        at = int(share * len(text))
        text = text[:at] + junk + text[at:]
    truth = parse_walk(WALK).values
    for oid, value in parse_walk(text[: int(end * len(text))]).values.items():
        assert value == truth.get(oid, value) or isinstance(value, bytes)


@pytest.mark.parametrize("unit", [" ", ".", "a ", "a.", "-", "AP ", "(", "0:", "\b", "--More--", "\x1b[", '"', "1."])
def test_long_runs_of_one_thing_do_not_hang(unit):
    for text in (unit * 100_000, (unit * 400)[:399].join(["Nearby APs\n", *["x\n"] * 300])):
        assert not read([text]).links and not parse_walk(text).values


@pytest.mark.parametrize("release", RELEASES)
def test_a_radio_row_cut_at_every_character_gives_no_wrong_channel(release):
    lines = log_lines(VIEWS[release])
    row = next(number for number, line in enumerate(lines) if "100" in line and "dBm)" in line)
    for length in range(len(lines[row])):
        assert_nothing_wrong(read([*lines[:row], lines[row][:length], *lines[row + 1 :]]), VIEWS[release])


def test_lost_line_breaks_lose_no_row():
    lines = log_lines(VIEWS["8.10"])
    heading = lines.index("  Nearby APs")
    lines[heading : heading + 3] = ["".join(lines[heading : heading + 3])]
    assert set(read(lines).links) == true_links(VIEWS["8.10"])


def test_the_tail_of_a_row_marks_its_list_as_cut():
    lines = log_lines(VIEWS["8.10"])
    row = lines.index("  Nearby APs") + 1
    lines[row] = lines[row].partition("dBm")[2]
    assert read(lines).cut_lists == {(VIEWS["8.10"].aps[0].mac, 1)}


def test_a_slot_without_a_head_counts_only_in_the_reply_about_one_ap():
    view = VIEWS["8.10"]
    first = reply_to(view, "show ap auto-rf 802.11b ap-0")
    headless = reply_to(view, "show ap auto-rf 802.11a ap-1")[3:]
    snapshot = read(first + headless)
    assert {link.rx_slot for link in snapshot.links} == {0} and snapshot.partial
    own = reply_to(view, "show ap auto-rf 802.11a ap-0")[3:]
    snapshot = read(["(wlc) >show ap auto-rf 802.11a ap-0", *first, *own])
    assert {link.rx_slot for link in snapshot.links} == {0, 1} and not snapshot.partial
