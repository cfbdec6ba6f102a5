"""The login and the dialogue, against a real SSH server."""

import logging
import socket
import subprocess
import threading
import time
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import paramiko
import pytest
from pydantic import ValidationError

from benchmarks.rigs.machine import free_port, program, wait_for
from collector.config.cli import CliSettings
from collector.model.errors import LoginError, PollError
from collector.simulator.ssh_server import SshServer
from collector.simulator.ssh_shell import ALL_TRAPS, SimulatedShell, Traps
from collector.sources.cli import shell
from collector.sources.cli.backoff import LoginBackoff
from collector.sources.registry import open_source
from tests.support.consoles import PASSWORD, assert_whole, commands_for, controller_at, serving, small_view

VIEW = small_view()


def poll_once(server, state_dir, purpose="daemon", **settings):
    with closing(open_source(controller_at(server, **settings), state_dir, purpose)) as source:
        return source.poll()


@pytest.mark.parametrize("release", ["8.0", "8.10", "9800"])
def test_every_trap_at_once_costs_no_link_or_client(release, tmp_path):
    view = small_view(release, aps=18, clients=50)
    with serving(view, ALL_TRAPS) as server:
        snapshot = poll_once(server, tmp_path)
    assert_whole(snapshot, view)
    assert (snapshot.model, snapshot.software, snapshot.warnings) == (view.model, view.software, ())
    paging = "terminal length 0" if release == "9800" else "config paging disable"
    assert sorted(server.account.commands) == sorted([paging, *commands_for(view), "logout"])
    assert (server.account.passwords_tried, server.account.save_answers) == ([PASSWORD], [])


@pytest.mark.parametrize(
    "traps",
    [
        Traps(echo=False, read_only=True, questions=True, shell_login=True),
        Traps(keyboard_interactive=True),
        Traps(questions=True, keys_need_enter=True),
        Traps(prompt="(WLC #2 (east) [*]) >"),
        Traps(prompt="looks-like-ios#"),
    ],
)
def test_other_habits_of_servers(traps, tmp_path, monkeypatch):
    monkeypatch.setattr(shell, "_KEY_PRESS_S", 0.1)
    view = small_view(clients=35)
    with serving(view, traps) as server:
        assert_whole(poll_once(server, tmp_path), view)
    assert server.account.passwords_tried == [PASSWORD]


def test_the_simulator_is_a_server_that_openssh_can_use(tmp_path):
    options = {"KexAlgorithms": "+diffie-hellman-group14-sha1", "HostKeyAlgorithms": "+ssh-rsa"}
    options |= {"StrictHostKeyChecking": "no", "UserKnownHostsFile": tmp_path / "hosts", "BatchMode": "yes"}
    ssh = [program("ssh", "openssh-client"), "-F", "none", "-tt", *(f"-o{k}={v}" for k, v in options.items())]
    with serving(VIEW, Traps(old_algorithms=True, shell_login=True)) as server:
        typed = f"monitor\n{PASSWORD}\nshow sysinfo\nlogout\n"
        command = [*ssh, "-p", str(server.port), "monitor@127.0.0.1"]
        said = subprocess.run(command, input=typed, capture_output=True, text=True, timeout=60)
        assert VIEW.software in said.stdout
        # The fingerprint that OpenSSH shows is the one that the config takes.
        listing = [program("ssh-keygen", "openssh-client"), "-lf", tmp_path / "hosts"]
        assert_whole(poll_once(server, tmp_path, host_key=subprocess.check_output(listing, text=True)), VIEW)


@pytest.mark.parametrize("traps", [Traps(), Traps(shell_login=True), Traps(keyboard_interactive=True)])
def test_a_wrong_password_is_sent_once_however_often_the_daemon_restarts(traps, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    with serving(VIEW, traps) as server:
        for expected in ("authentication failed", "not to lock", "not to lock"):
            with pytest.raises(LoginError, match=expected) as caught:
                poll_once(server, tmp_path, password="wr0ng-one")
            assert "wr0ng-one" not in str(caught.value) + caplog.text
        assert (server.account.passwords_tried, server.connections) == (["wr0ng-one"], 1)
        assert not any("wr0ng-one" in file.read_text() for file in tmp_path.iterdir())
        assert_whole(poll_once(server, tmp_path), VIEW)


def test_a_persons_login_is_tried_at_once_and_frees_the_daemon(tmp_path):
    with serving(VIEW) as server, closing(open_source(controller_at(server), tmp_path)) as daemon:
        server.account.password = "locked"
        with pytest.raises(LoginError, match="tried once"):
            daemon.poll()
        server.account.password = PASSWORD
        with pytest.raises(LoginError, match="not to lock"):
            daemon.poll()
        poll_once(server, tmp_path, purpose="poll")
        assert_whole(daemon.poll(), VIEW)


@pytest.mark.parametrize("folder", ["state", "a-file/state"])
def test_the_back_off_doubles_up_to_a_day_even_if_it_cannot_be_saved(folder, tmp_path):
    (tmp_path / "a-file").touch()
    backoff, now_s = LoginBackoff(tmp_path / folder / "refused", "user", "password"), 1e9
    for hours in (1, 2, 4, 8, 16, 24, 24):
        backoff.refused(now_s)
        now_s += hours * 3600
        with pytest.raises(LoginError):
            backoff.hold(now_s - 1)
        backoff.hold(now_s)
    backoff.hold(now_s - 365 * 86400)


def test_a_changed_host_key_gets_no_password_until_the_named_cure(tmp_path):
    with serving(VIEW) as server:
        poll_once(server, tmp_path)
        newer = paramiko.ECDSAKey.generate()
        server.host_keys.append(newer)
        poll_once(server, tmp_path)
        server.host_keys = [newer]
        [pin] = tmp_path.iterdir()
        with pytest.raises(LoginError, match=f"host key has changed.*delete {pin}"):
            poll_once(server, tmp_path)
        with pytest.raises(LoginError, match=r"cli\.host_key"):
            poll_once(server, tmp_path, host_key="SHA256:" + "A" * 43)
        assert len(server.account.passwords_tried) == 2
        poll_once(server, tmp_path, host_key=f"wlc {newer.get_name()} {newer.get_base64()}")
        pin.unlink()
        assert_whole(poll_once(server, tmp_path), VIEW)


def test_a_pin_that_cannot_be_saved_is_a_warning(tmp_path):
    (tmp_path / "a-file").touch()
    with serving(VIEW) as server:
        snapshot = poll_once(server, tmp_path / "a-file" / "state")
    assert_whole(snapshot, VIEW)
    assert "set cli.host_key to SHA256:" in snapshot.warnings[0]


@pytest.mark.parametrize("bad", [{"username": "a\nshow x"}, {"password": "secret\n"}, {"host_key": "aa:bb"}])
def test_settings_that_could_not_work_are_refused(bad):
    with pytest.raises(ValidationError, match=next(iter(bad))):
        CliSettings(**{"username": "monitor", "password": "secret"} | bad)


def test_one_session_is_kept_and_opened_again_after_the_idle_limit(tmp_path):
    with serving(VIEW) as server, closing(open_source(controller_at(server), tmp_path)) as source:
        source.poll()
        source.poll()
        assert server.connections == 1
        server.hang_up()
        assert_whole(source.poll(), VIEW)
        assert server.connections == 2


def test_a_closed_port_and_a_silent_one_name_their_cures_and_leak_nothing(tmp_path, capfd):
    before = set(threading.enumerate())
    with pytest.raises(PollError, match=r"no SSH answer.*ACL"):
        poll_once(SimpleNamespace(port=free_port()), tmp_path)
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(PollError, match=r"cli\.port is SSH"),
    ):
        poll_once(SimpleNamespace(port=silent.getsockname()[1]), tmp_path, timeout=0.3)
    with serving(VIEW) as server:
        poll_once(server, tmp_path)
        with pytest.raises(LoginError):
            poll_once(server, tmp_path, password="wrong")
    assert set(threading.enumerate()) <= before
    assert capfd.readouterr().err == ""


def test_closing_from_another_thread_ends_a_poll(tmp_path):
    release = threading.Event()

    class Stuck(SshServer):
        def reply(self, command):
            if "auto-rf" in command:
                release.wait(60)
            return super().reply(command)

    with serving(VIEW, kind=Stuck) as server:
        source, polls = open_source(controller_at(server, timeout=600), tmp_path), []
        polling = threading.Thread(target=lambda: polls.append(source.poll()))
        polling.start()
        wait_for(lambda: any("auto-rf" in sent for sent in server.account.commands), "the stuck command")
        source.close()
        polling.join(30)
        [snapshot] = polls
        release.set()
    assert snapshot.partial and server.connections == 1


def test_a_slow_banner_is_not_a_prompt():
    class Dribble:
        def __init__(self):
            self.parts = [
                b"####",
                b"",
                b"",
                b"\r\nKeep-out#",
                b"",
                b"\r\nnot this #\r\n",
                b"",
                b"",
                b"(wlc) >",
            ]

        def receive(self, wait_s):
            return self.parts.pop(0)

    connection = Dribble()
    platform = shell.Shell(connection, CliSettings(username="u", password="p")).log_in()
    assert (platform.name, connection.parts) == ("AireOS", [])


def test_an_unknown_question_gets_no_answer():
    class Asking:
        def __init__(self):
            self.sent, self.parts = [], [b"(wlc) >", b"", b"show x\r\nAre you sure you want to reset? (y/n) "]
            self.send = self.sent.append

        def receive(self, wait_s):
            return self.parts.pop(0) if self.parts else b""

    connection = Asking()
    dialogue = shell.Shell(connection, CliSettings(username="u", password="p", timeout=0.05))
    dialogue.log_in()
    assert "question" in dialogue.run("show x", time.monotonic() + 60).failure
    assert connection.sent == [b"show x\n"]


def test_an_ios_device_that_is_no_controller_is_told_apart(tmp_path):
    class Switch(SshServer):
        def reply(self, command):
            return super().reply(command if command == "show version" else "unknown")

    view = replace(small_view("9800"), name="switch")
    with serving(view, kind=Switch) as server, pytest.raises(PollError, match="wireless controller"):
        poll_once(server, tmp_path)


@pytest.mark.parametrize("shell_login", [False, True])
def test_a_banner_that_stalls_on_a_false_prompt_costs_one_more_login(shell_login, tmp_path, monkeypatch):
    serve, stalls = SimulatedShell.serve, [("(secure) >", True), ("Keep-out#", False)]

    def stalling(self):
        """The first time until something is typed, and then for a moment."""
        line, until_typed = stalls.pop(0)
        self._send(line)
        if until_typed:
            self._typed = self._channel.recv(4096)
        else:
            time.sleep(1.2)
        self._send("\r\n")
        serve(self)

    monkeypatch.setattr(SimulatedShell, "serve", stalling)
    with serving(VIEW, Traps(shell_login=shell_login)) as server:
        assert_whole(poll_once(server, tmp_path), VIEW)
    assert server.connections == 2 and set(server.account.passwords_tried) == {PASSWORD}
