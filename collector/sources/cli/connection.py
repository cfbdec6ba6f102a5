"""An SSH shell through netmiko, which checks the host key first and sends the password once.

netmiko's Cisco drivers cannot be held to that, and they send commands of their own (`terminal width`,
`config paging enable`, `exit`). Its terminal-server driver sends nothing.
"""

import logging
import socket
import threading
from contextlib import suppress
from typing import Any

import paramiko
from netmiko.exceptions import NetmikoBaseException
from netmiko.terminal_server import TerminalServerSSH
from paramiko.auth_handler import AuthHandler

from collector.config.cli import CliSettings
from collector.model.errors import LoginError, PollError
from collector.sources.cli.host_keys import HostKeyPin

# Both log tracebacks for failures that we report ourselves, and netmiko logs all that is typed.
for _library in ("paramiko", "netmiko"):
    logging.getLogger(_library).addHandler(logging.NullHandler())
    logging.getLogger(_library).propagate = False

_FAILURES = (OSError, EOFError, paramiko.SSHException, NetmikoBaseException)


class PasswordRefusedError(LoginError):
    def __init__(self, what: str = "refused the user name or password") -> None:
        super().__init__(
            f"SSH authentication failed: the controller {what}. It was tried once. "
            "Check cli.username and cli.password, and that the account may log in and is not locked"
        )


class _Authentication(AuthHandler):
    """Asks for the authentication service once, as OpenSSH does. Some servers hang up on a second request."""

    _granted = False

    def _request_auth(self) -> None:
        if self._granted:
            self._parse_service_accept(paramiko.Message(b"\0\0\0\x0cssh-userauth"))
        else:
            self._granted = True
            super()._request_auth()

    def attempt(self, method: str, *arguments: Any) -> None:
        answered = threading.Event()
        getattr(self, f"auth_{method}")(*arguments, answered)
        self.wait_for_response(answered)


class _Client(paramiko.SSHClient):
    def _auth(self, username: str, password: str, *unused: Any) -> None:
        transport = self.get_transport()
        login = transport.auth_handler = _Authentication(transport)
        # This costs no attempt. Older AireOS lets anyone this far, and asks in the shell.
        methods = ["password"]
        try:
            login.attempt("none", username)
        except paramiko.BadAuthenticationType as error:
            methods = error.allowed_types
        except paramiko.AuthenticationException:
            if not transport.is_active():
                raise EOFError from None
        if transport.is_authenticated():
            return
        unsent = [password]

        def answer(title: str, instructions: str, questions: list[Any]) -> list[str]:
            if len(questions) > len(unsent):
                raise paramiko.AuthenticationException
            return [unsent.pop() for _ in questions]

        try:
            if "password" in methods:
                login.attempt("password", username, password)
            elif "keyboard-interactive" in methods:
                login.attempt("interactive", username, answer)
            else:
                raise LoginError("the SSH server takes no passwords; allow them for this user, or use SNMP")
        except _FAILURES as error:
            if "timeout" in str(error):
                raise PasswordRefusedError("did not answer the password (is its AAA server up?)") from None
        if not transport.is_authenticated():
            raise PasswordRefusedError


class _PinnedKey(paramiko.MissingHostKeyPolicy):
    def __init__(self, pin: HostKeyPin) -> None:
        self._pin = pin

    def missing_host_key(self, client: Any, hostname: str, key: Any) -> None:
        self._pin.verify(f"{key.get_name()} {key.get_base64()}")


class _Driver(TerminalServerSSH):
    pin: HostKeyPin
    transport: Any = None

    def _build_ssh_client(self) -> Any:
        client = _Client()
        client.set_missing_host_key_policy(_PinnedKey(self.pin))
        return client

    def _connect_params_dict(self) -> dict[str, Any]:
        return super()._connect_params_dict() | {"transport_factory": self._new_transport}

    def _new_transport(self, *arguments: Any, **options: Any) -> Any:
        self.transport = paramiko.Transport(*arguments, **options)
        security, pinned = self.transport.get_security_options(), self.pin.key_type()
        same_key = ("rsa-sha2-512", "rsa-sha2-256", "ssh-rsa") if pinned == "ssh-rsa" else (pinned,)
        security.key_types = sorted(security.key_types, key=lambda name: name not in same_key)
        return self.transport


class Connection:
    def __init__(self, host: str, settings: CliSettings, pin: HostKeyPin) -> None:
        self._host, self._settings, self._pin = host, settings, pin
        self._socket: socket.socket | None = None
        self._driver: Any = None
        self._aborted = False

    def open(self) -> None:
        """Raises PollError. Call `close` whatever the outcome."""
        settings = self._settings
        self._socket = self._connect()
        self._driver = _Driver(
            host=self._host,
            port=settings.port,
            username=settings.username,
            password=settings.password.get_secret_value(),
            sock=self._socket,
            conn_timeout=settings.timeout,
            banner_timeout=settings.timeout,
            auth_timeout=settings.timeout,
            encoding="latin-1",
            auto_connect=False,
        )
        self._driver.pin = self._pin
        # paramiko waits for ever for the answer to its request for a shell.
        watchdog = threading.Timer(3 * settings.timeout, self.abort)
        watchdog.daemon = True
        watchdog.start()
        try:
            self._driver.establish_connection()
        except _FAILURES as error:
            if "Incompatible" in str(error):
                cure = "we share no algorithm with it; AireOS needs paramiko below 5"
            else:
                cure = "check that cli.port is SSH, and that the controller has a session free"
            raise PollError(f"no SSH session came about with {self._host} port {settings.port}: {cure}") from None
        finally:
            watchdog.cancel()
            watchdog.join()

    def _connect(self) -> socket.socket:
        host, port = self._host, self._settings.port
        try:
            link = socket.create_connection((host, port), self._settings.timeout)
        except socket.gaierror:
            raise PollError(f"the name {host} does not resolve; check host, or give an address") from None
        except OSError as error:
            raise PollError(
                f"no SSH answer from {host} port {port} ({error.strerror or 'timed out'}); check the "
                "address, cli.port, that SSH is enabled, and that the controller's ACLs let this machine in"
            ) from None
        if self._aborted:
            link.close()
            raise PollError("the poll was stopped")
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return link

    def send(self, data: bytes) -> None:
        """Raises EOFError if the connection is gone."""
        try:
            self._driver.remote_conn.settimeout(self._settings.timeout)
            self._driver.write_channel(data.decode("latin-1"))
        except _FAILURES:
            raise EOFError from None

    def receive(self, wait_s: float) -> bytes:
        """What has come, or nothing after `wait_s`. Raises EOFError if the connection is gone."""
        # netmiko's own read does not wait, and does not tell a closed channel from a quiet one.
        channel = self._driver.remote_conn
        channel.settimeout(wait_s)
        try:
            data = channel.recv(1 << 16)
        except TimeoutError:
            return b""
        if not data:
            raise EOFError
        return data

    def abort(self) -> None:
        """Make whatever waits on this connection fail now. For other threads."""
        self._aborted = True
        if self._socket is not None:
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        if self._driver is not None:
            self._driver.disconnect()
        self.abort()
        if self._driver is not None and (transport := self._driver.transport) is not None:
            transport.close()
            if transport.is_alive():
                transport.join(5)
        if self._socket is not None:
            self._socket.close()
