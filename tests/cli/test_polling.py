"""What a poll asks for, what it does when time or the session runs out, and SNMP beside SSH."""

import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest

from benchmarks.rigs.machine import ROOT
from collector.daemon.checks.controllers import try_controller
from collector.model.errors import PollError
from collector.simulator.building import Building
from collector.simulator.plans import u_floor
from collector.simulator.snmp_agent import Mib, SnmpAgent
from collector.simulator.snmp_mib import mib_of_view, values_of_view
from collector.simulator.ssh_server import SshServer
from collector.simulator.ssh_shell import Traps
from collector.simulator.view import Heard, RadioView
from collector.sources.cli import source as cli_source
from collector.sources.registry import open_source
from tests.support.consoles import assert_whole, controller_at, renamed, serving, small_view, true_links

VIEW = small_view()


def polls(controller, state_dir, count=1, **options):
    with closing(open_source(controller, state_dir, **options)) as source:
        return [source.poll() for _ in range(count)]


def snmp_of(agent, **more):
    return {"port": agent.port, "community": "public"} | more


@pytest.fixture
def slow(monkeypatch):
    """A server on which each AP or client costs ten seconds of the poller's clock."""
    clock = SimpleNamespace(time=time.time, ahead_s=0)
    clock.monotonic = lambda: time.monotonic() + clock.ahead_s
    monkeypatch.setattr(cli_source, "time", clock)

    class Slow(SshServer):
        def reply(self, command):
            clock.ahead_s += 10 * ("auto-rf" in command or "detail" in command)
            return super().reply(command)

    return Slow


def test_neighbors_rotate_through_the_interval_and_nothing_is_repeated(slow, tmp_path):
    with serving(VIEW, kind=slow) as server:
        first, second = polls(controller_at(server, interval=50), tmp_path, 2)
    assert sorted(first.links + second.links) == sorted(true_links(VIEW))
    assert first.partial and not first.cut_lists and len(first.aps) == 4 and not first.clients
    assert "4 of 8 neighbor commands are left" in first.warnings[0]


def test_clients_get_what_time_is_left_and_rotate_too(slow, tmp_path):
    view = small_view(clients=6)
    with serving(view, kind=slow) as server:
        snapshots = polls(controller_at(server, poll_budget=100), tmp_path, 3)
    assert all(set(snapshot.links) == true_links(view) for snapshot in snapshots)
    assert sorted(client for snapshot in snapshots for client in snapshot.clients) == sorted(view.clients)


def test_a_one_off_poll_reads_everything(slow, tmp_path):
    with serving(VIEW, kind=slow) as server:
        assert_whole(*polls(controller_at(server, interval=1), tmp_path, purpose="poll"), VIEW)


def test_check_keeps_to_the_budget_of_the_daemon(slow, tmp_path):
    with serving(small_view(clients=200), kind=slow) as server:
        trial = try_controller(controller_at(server), tmp_path)
    assert set(trial.snapshot.links) == true_links(VIEW) and 0 < len(trial.snapshot.clients) < 10
    assert any("of 200 client commands are left" in outcome.message for outcome in trial.outcomes)


def test_no_name_becomes_a_second_command(tmp_path):
    view = renamed(small_view(aps=8), "a;reset", "b?", "c|x", "d\rsave config", "e`x`", "f&&x", "g 'x'")
    with serving(view) as server:
        [snapshot] = polls(controller_at(server), tmp_path)
    assert all(sent.startswith("show ") for sent in server.account.commands[1:-1])
    assert not [sent for sent in server.account.commands if set(sent) & set(";?|`&'")]
    assert "cannot be typed safely" in " ".join(snapshot.warnings) and snapshot.partial
    assert set(snapshot.links) == {link for link in true_links(view) if link[0] == view.aps[7].mac}


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_long_foreign_and_look_alike_names(encoding, tmp_path):
    view = renamed(VIEW, "Büro-Süd", "b" * 32, "AP0011.2233.4455", "R&D's east wing 2")
    with serving(view, Traps(encoding=encoding, wrap=80)) as server:
        assert_whole(*polls(controller_at(server), tmp_path), view)


@pytest.mark.parametrize("release", ["8.10", "9800"])
def test_the_slot_does_not_give_the_band(release, tmp_path):
    view = small_view(release)
    flexible = RadioView(0, "5", 149, neighbors=(Heard(view.aps[1].mac, 1, 100, -61),))
    radios = [flexible, view.aps[0].radios[1]]
    if release == "9800":
        radios.append(RadioView(2, "6", 37, neighbors=(Heard(view.aps[1].mac, 2, 5, -66),)))
    view = replace(view, aps=(replace(view.aps[0], radios=tuple(radios), model="CW9166I-E"), *view.aps[1:]))
    with serving(view) as server:
        assert_whole(*polls(controller_at(server), tmp_path), view)


def test_a_refused_command_and_a_lost_session_cost_only_their_own_rows(tmp_path):
    class Faulty(SshServer):
        def reply(self, command):
            if command.endswith("802.11a ap-1"):
                raise EOFError
            return super().reply("unknown" if "txpower" in command else command)

    with serving(VIEW, kind=Faulty) as server:
        [snapshot] = polls(controller_at(server), tmp_path)
    assert set(snapshot.links) == {link for link in true_links(VIEW) if link[:2] != (VIEW.aps[1].mac, 1)}
    assert len(snapshot.clients) == 3 and snapshot.partial and snapshot.cost.retries == 1
    assert "refused `show advanced 802.11a txpower`" in snapshot.warnings[0]


def test_a_standby_is_empty_and_not_failed(tmp_path):
    with serving(replace(VIEW, aps=(), clients=())) as server:
        [snapshot] = polls(controller_at(server), tmp_path)
    assert (snapshot.aps, snapshot.warnings, snapshot.partial) == ((), (), False)


def test_one_building_gives_the_same_over_snmp_and_ssh(tmp_path):
    view = Building(u_floor(), start_s=0).view(0)
    mib = mib_of_view(view)
    with serving(view) as server, SnmpAgent(lambda: mib) as agent:
        [by_ssh] = polls(controller_at(server), tmp_path)
        [by_snmp] = polls(controller_at(server, snmp_of(agent, max_requests_per_s=0)), tmp_path)
    assert server.connections == 1
    assert len(by_ssh.links) > 400 and sorted(by_ssh.links) == sorted(by_snmp.links)
    assert sorted(by_ssh.clients) == sorted(by_snmp.clients)
    assert sorted(radio[:6] for radio in by_ssh.radios) == sorted(radio[:6] for radio in by_snmp.radios)


@pytest.mark.parametrize(
    ("missing", "asked", "unasked"),
    [((2, 17), "auto-rf", "client"), ((2, 2), "summary", "auto-rf"), ((1, 6), "detail", "auto-rf")],
)
def test_ssh_fills_only_the_table_that_snmp_lacks(missing, asked, unasked, tmp_path):
    mib = Mib({oid: value for oid, value in values_of_view(VIEW).items() if oid[8:10] != missing})
    with serving(VIEW) as server, SnmpAgent(lambda: mib) as agent:
        [snapshot] = polls(controller_at(server, snmp_of(agent)), tmp_path)
    assert sorted(snapshot.links) == sorted(true_links(VIEW)) and len(snapshot.radios) == 8
    assert sorted(snapshot.clients) == sorted(VIEW.clients) and not snapshot.warnings
    sent = " ".join(server.account.commands)
    assert asked in sent and unasked not in sent


def test_snmp_wins_where_both_have_a_reading(tmp_path):
    view = small_view("9800")
    louder = tuple(heard._replace(rssi_dbm=-30) for heard in view.aps[0].radios[0].neighbors)
    ap = replace(view.aps[0], radios=(replace(view.aps[0].radios[0], neighbors=louder), RadioView(1, "5", 36)))
    mib = mib_of_view(replace(view, aps=(ap, *view.aps[1:])))
    with serving(view) as server, SnmpAgent(lambda: mib) as agent:
        [snapshot] = polls(controller_at(server, snmp_of(agent)), tmp_path)
    assert len(snapshot.links) == len(true_links(view))
    assert {link.rssi_dbm for link in snapshot.links if link[:2] == (ap.mac, 0)} == {-30}


def test_a_gap_that_ssh_shares_is_not_asked_for_again(tmp_path):
    view = small_view(clients=0)
    mib = mib_of_view(view)
    with serving(view) as server, SnmpAgent(lambda: mib) as agent:
        polls(controller_at(server, snmp_of(agent)), tmp_path, 3)
    assert server.account.commands.count("show client summary") == 1


def test_ssh_takes_over_and_both_failures_are_told(tmp_path):
    with serving(VIEW) as server, SnmpAgent(lambda: mib_of_view(VIEW), community="other") as agent:
        snmp = snmp_of(agent, timeout=0.05)
        [snapshot] = polls(controller_at(server, snmp), tmp_path)
        with pytest.raises(PollError, match=r"(?s)community.*password"):
            polls(controller_at(server, snmp, password="wrong"), tmp_path)
    assert_whole(snapshot, VIEW)
    assert "SNMP failed" in snapshot.warnings[0]


def test_snmp_alone_and_captures_load_no_ssh_library():
    script = (
        "import sys, collector.sources.captures, collector.sources.registry as registry\n"
        "section = dict(name='a', host='127.0.0.1', snmp={'community': 'x'})\n"
        "registry.open_source(registry.ControllerSettings(**section), None)\n"
        "print({'paramiko', 'netmiko'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "set()\n"


@pytest.mark.parametrize("release", ["8.10", "9800"])
def test_a_reply_that_stops_in_mid_row_marks_its_list_as_cut(release, tmp_path):
    view = small_view(release)

    class Stopping(SshServer):
        stopped = False

        def reply(self, command):
            lines = super().reply(command)
            if self.stopped or "  Nearby APs" not in lines:
                return lines
            self.stopped = True
            second_row = lines.index("  Nearby APs") + 2
            return stop_after([*lines[:second_row], lines[second_row].partition(" dBm")[0][:-1]])

    def stop_after(lines):
        yield from lines
        raise EOFError

    with serving(view, kind=Stopping) as server:
        [snapshot] = polls(controller_at(server), tmp_path)
    [cut] = snapshot.cut_lists
    assert set(snapshot.links) < true_links(view) and snapshot.partial
    assert sum(link[:2] == cut for link in snapshot.links) == 1
