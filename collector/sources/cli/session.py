"""The one SSH session with a controller: opened when needed, kept between polls, dropped after a failure."""

import re
import time
from pathlib import Path

from collector.config.cli import CliSettings
from collector.model.errors import PollError
from collector.sources.cli.backoff import LoginBackoff
from collector.sources.cli.connection import Connection, PasswordRefusedError
from collector.sources.cli.facts import Facts
from collector.sources.cli.host_keys import HostKeyPin, state_path
from collector.sources.cli.parse import parse_text
from collector.sources.cli.platforms import AIREOS, CATALYST
from collector.sources.cli.shell import FalsePromptError, Reply, Shell

_REJECTED = re.compile(
    r"^\s*(?:Incorrect (?:usage|input)|% ?(?:Invalid|Incomplete|Ambiguous|Unknown|Authorization)"
    r"|Command authorization failed|.{0,40}\b(?:name is invalid|[Ii]nsufficient priv|[Pp]ermission denied))",
    re.M,
)


def rejected(reply: Reply) -> bool:
    return bool(_REJECTED.search(reply.text[:600]))


class Session:
    def __init__(self, host: str, settings: CliSettings, state_dir: Path, *, back_off: bool) -> None:
        self._host, self._settings, self._back_off = host, settings, back_off
        self.pin = HostKeyPin(state_path(state_dir, host, settings.port, "pub"), settings.host_key)
        self._backoff = LoginBackoff(
            state_path(state_dir, host, settings.port, "refused"),
            settings.username,
            settings.password.get_secret_value(),
        )
        self._connection: Connection | None = None
        self._shell: Shell | None = None
        self._aborted = False
        self._patient = False
        self.platform = AIREOS
        self.identity = Facts()

    @property
    def is_open(self) -> bool:
        return self._shell is not None

    def open(self) -> None:
        """Log in and find out the platform. Raises PollError."""
        try:
            self._log_in()
        except FalsePromptError:
            if self._patient:
                raise
            # Our first command may have been taken for a user name, so that session is not used further.
            self._patient = True
            self._log_in()

    def _log_in(self) -> None:
        if self._back_off:
            self._backoff.hold(time.time())
        connection = self._connection = Connection(self._host, self._settings, self.pin)
        try:
            if self._aborted:
                raise PollError("the poll was stopped")
            connection.open()
            shell = Shell(connection, self._settings)
            self.platform = shell.log_in(self._patient)
            self._backoff.accepted()
            self._identify(shell)
            self._shell = shell
        except PasswordRefusedError:
            if self._back_off and not self._aborted:
                self._backoff.refused(time.time())
            raise
        finally:
            if self._shell is None:
                self._drop()

    def _identify(self, shell: Shell) -> None:
        """A prompt can be configured to look like anything, so it only says which platform to try first."""
        deadline = time.monotonic() + 4 * self._settings.timeout

        def ask(command: str) -> Facts:
            reply = shell.run(command, deadline)
            if reply.failure:
                raise PollError(f"`{command}` failed: {reply.failure}; try it by hand as this user")
            return parse_text(reply.text, whole=True)

        # A read-only user is refused this, and gets the pager.
        ask(self.platform.paging_off)
        self.identity = ask(self.platform.identity)
        other = CATALYST if self.platform is AIREOS else AIREOS
        if self.identity.platform is not self.platform and (identity := ask(other.identity)).platform is other:
            self.platform, self.identity = other, identity
            ask(other.paging_off)

    def run(self, command: str, deadline: float) -> Reply:
        if self._shell is None:
            return Reply("", "the session is closed")
        reply = self._shell.run(command, deadline)
        if reply.failure:
            self._drop()
        return reply

    def abort(self) -> None:
        """End what another thread is doing with this session, for good."""
        self._aborted = True
        if (connection := self._connection) is not None:
            connection.abort()

    def close(self) -> None:
        if self._shell is not None:
            self._shell.log_out()
        self._drop()

    def _drop(self) -> None:
        connection, self._connection, self._shell = self._connection, None, None
        if connection is not None:
            connection.close()
