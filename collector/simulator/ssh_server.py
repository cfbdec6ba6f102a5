"""A controller on loopback that speaks real SSH: AireOS, or a Catalyst 9800 if the view's model is one."""

import functools
import socket
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, Self

import paramiko
from paramiko.common import AUTH_FAILED, AUTH_SUCCESSFUL, OPEN_SUCCEEDED

from collector.simulator.ssh_shell import Account, SimulatedShell, Traps, reply_to
from collector.simulator.view import ControllerView

_PATIENCE_S = 5


@functools.cache
def _usual_key() -> Any:
    return paramiko.RSAKey.generate(2048)


class _Door(paramiko.ServerInterface):
    def __init__(self, traps: Traps, account: Account) -> None:
        self._traps, self._account = traps, account
        self._username = ""
        self.shell_wanted = threading.Event()

    def get_allowed_auths(self, username: str) -> str:
        return "keyboard-interactive" + ("" if self._traps.keyboard_interactive else ",password")

    def check_auth_none(self, username: str) -> int:
        return AUTH_SUCCESSFUL if self._traps.shell_login else AUTH_FAILED

    def check_auth_password(self, username: str, password: str) -> int:
        admitted = self._account.admits(username, password) and not self._traps.keyboard_interactive
        return AUTH_SUCCESSFUL if admitted or self._traps.shell_login else AUTH_FAILED

    def check_auth_interactive(self, username: str, submethods: str) -> Any:
        self._username = username
        return paramiko.InteractiveQuery("", "", ("Password: ", False))

    def check_auth_interactive_response(self, responses: list[str]) -> int:
        return AUTH_SUCCESSFUL if self._account.admits(self._username, responses[0]) else AUTH_FAILED

    def check_channel_request(self, kind: str, chanid: int) -> int:
        return OPEN_SUCCEEDED

    def check_channel_pty_request(self, *details: Any) -> bool:
        return True

    def check_channel_shell_request(self, channel: Any) -> bool:
        self.shell_wanted.set()
        return True


class SshServer:
    """Serves from threads while its `with` block lasts. `view` is called for every command."""

    def __init__(
        self,
        view: Callable[[], ControllerView],
        username: str = "monitor",
        password: str = "simulated",
        traps: Traps | None = None,
    ) -> None:
        self.view = view
        self.traps = traps or Traps()
        self.account = Account(username, password)
        self.host_keys = [_usual_key()]
        self.connections = 0
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port: int = self._listener.getsockname()[1]
        self._serving = True
        self._sessions: dict[threading.Thread, socket.socket] = {}
        self._thread = threading.Thread(target=self._accept, name="ssh-server", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._serving = False
        socket.create_connection(("127.0.0.1", self.port)).close()
        self._thread.join()
        self._listener.close()
        self.hang_up()

    def reply(self, command: str) -> Iterable[str]:
        """The lines that answer a command. Raise EOFError to hang up, even part of the way through."""
        return reply_to(self.view(), command)

    def hang_up(self) -> None:
        """End every session, as the idle limit does."""
        for thread, link in self._sessions.copy().items():
            with suppress(OSError):
                link.shutdown(socket.SHUT_RDWR)
            thread.join()

    def _accept(self) -> None:
        while True:
            link, _ = self._listener.accept()
            if not self._serving:
                return link.close()
            self.connections += 1
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            thread = threading.Thread(target=self._serve, args=(link,), name="ssh-session", daemon=True)
            thread.start()
            self._sessions = {old: kept for old, kept in self._sessions.items() if old.is_alive()} | {thread: link}

    def _serve(self, link: socket.socket) -> None:
        transport, door = paramiko.Transport(link), _Door(self.traps, self.account)
        for key in self.host_keys:
            transport.add_server_key(key)
        if self.traps.old_algorithms:
            security = transport.get_security_options()
            security.kex, security.key_types = ["diffie-hellman-group14-sha1"], ["ssh-rsa"]
        try:
            with suppress(OSError, EOFError, paramiko.SSHException):
                transport.start_server(server=door)
                while transport.is_active() and not door.shell_wanted.wait(0.05):
                    pass
                if transport.is_active() and (channel := transport.accept(_PATIENCE_S)) is not None:
                    SimulatedShell(channel, self.view, self.reply, self.traps, self.account).serve()
        finally:
            transport.close()
            transport.join(_PATIENCE_S)
            link.close()
