"""A controller's shell, with each habit that trips a program up behind a switch."""

import re
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from collector.simulator import ssh_aireos, ssh_catalyst
from collector.simulator.view import ControllerView

_PAGE_LINES = 22
_ENTRIES = 15
_QUESTIONS = (
    "Would you like to display more entries? (y/n) ",
    "Would you like to display the next 15 entries? (y/n) ",
    "Would you like to display next 15 entries? (y/n) ",
    "Press Enter to continue...",
)


@dataclass(frozen=True)
class Traps:
    old_algorithms: bool = False  #: Only SHA-1 key exchange and ssh-rsa.
    shell_login: bool = False  #: SSH lets anyone in, and the shell asks for the user and password.
    keyboard_interactive: bool = False  #: The only way to give the password.
    banner: bool = False  #: With lines that end in `#`.
    read_only: bool = False  #: The pager cannot be turned off.
    questions: bool = False  #: Long tables stop to ask, even with the pager off.
    offers_to_save: bool = False  #: At logout.
    echo: bool = True
    keys_need_enter: bool = False  #: `y` alone does not answer a question.
    wrap: int | None = None  #: Columns.
    prompt: str | None = None
    encoding: str = "utf-8"


ALL_TRAPS = Traps(
    old_algorithms=True,
    shell_login=True,
    banner=True,
    read_only=True,
    questions=True,
    offers_to_save=True,
    wrap=80,
)


@dataclass
class Account:
    """One user's credentials, and a record of all that was sent in their name."""

    username: str
    password: str
    passwords_tried: list[str] = field(default_factory=list)
    commands: list[str] = field(default_factory=list)
    save_answers: list[str] = field(default_factory=list)

    def admits(self, username: str, password: str) -> bool:
        self.passwords_tried.append(password)
        return (username, password) == (self.username, self.password)


def is_catalyst(view: ControllerView) -> bool:
    return view.model.startswith("C9800")


def prompt_of(view: ControllerView) -> str:
    return (ssh_catalyst if is_catalyst(view) else ssh_aireos).prompt(view)


def reply_to(view: ControllerView, command: str) -> list[str]:
    words = [quoted or bare for quoted, bare in re.findall(r'"([^"]+)"|(\S+)', command)]
    return (ssh_catalyst if is_catalyst(view) else ssh_aireos).reply(view, words)


def hard_wrapped(lines: Iterable[str], width: int | None) -> Iterable[str]:
    if width is None:
        return lines
    return (line[at : at + width] for line in lines for at in range(0, len(line) or 1, width))


class SimulatedShell:
    def __init__(
        self,
        channel: Any,
        view: Callable[[], ControllerView],
        reply: Callable[[str], Iterable[str]],
        traps: Traps,
        account: Account,
    ) -> None:
        self._channel, self._view, self._reply, self._traps, self._account = (
            channel,
            view,
            reply,
            traps,
            account,
        )
        self._typed = b""
        self._paging = True
        self._asked = 0

    def serve(self) -> None:
        """Until logout. Raises EOFError or OSError if the client goes away first."""
        if self._traps.banner:
            for line in ("#" * 40, "# Authorised users only #", "Property-of-the-NOC#"):
                self._send(f"\r\n{line}")
                time.sleep(0.05)
        if self._traps.shell_login:
            self._log_in()
        paging_off = "terminal length 0" if is_catalyst(self._view()) else "config paging disable"
        while True:
            command = self._ask("\r\n" + (self._traps.prompt or prompt_of(self._view())))
            self._account.commands.append(command)
            if command == "logout":
                break
            if command == paging_off and not self._traps.read_only:
                self._paging = False
            elif command:
                self._show(hard_wrapped(self._reply(command), self._traps.wrap), "summary" in command)
        if self._traps.offers_to_save:
            answer = self._ask("The system has unsaved changes.\r\nWould you like to save them now? (y/N) ")
            self._account.save_answers.append(answer)

    def _log_in(self) -> None:
        self._send("\r\n(Cisco Controller) \r\n")
        while not self._account.admits(self._ask("User: "), self._ask("Password:", hidden=True)):
            pass

    def _show(self, lines: Iterable[str], is_table: bool) -> None:
        page = ""
        try:
            for number, line in enumerate(lines):
                if number and self._paging and number % _PAGE_LINES == 0:
                    page = self._page(page)
                elif number and self._traps.questions and is_table and number % _ENTRIES == 0:
                    page = self._question(page)
                page += line + "\r\n"
        finally:
            self._send(page)

    def _page(self, page: str) -> str:
        catalyst = is_catalyst(self._view())
        self._send(page + (" --More-- " if catalyst else "\r\n--More-- or (q)uit"))
        if self._key() != b" ":
            raise EOFError
        return "\b" * 9 + " " * 9 + "\b" * 9 if catalyst else "\r\n"

    def _question(self, page: str) -> str:
        question = _QUESTIONS[self._asked % len(_QUESTIONS)]
        self._asked += 1
        self._send(f"{page}\r\n{question}")
        wanted = b"\n" if question.startswith("Press") else b"y"
        if self._key() != wanted or (wanted == b"y" and self._traps.keys_need_enter and self._key() != b"\n"):
            raise EOFError
        return "y\r\n\r\n" if wanted == b"y" and self._traps.echo else "\r\n"

    def _send(self, text: str) -> None:
        self._channel.sendall(text.encode(self._traps.encoding))

    def _key(self) -> bytes:
        self._typed = self._typed or self._channel.recv(4096)
        if not self._typed:
            raise EOFError
        key, self._typed = self._typed[:1], self._typed[1:]
        return b"\n" if key == b"\r" else key

    def _ask(self, prompt: str, hidden: bool = False) -> str:
        self._send(prompt)
        line = b"".join(iter(self._key, b"\n")).decode(self._traps.encoding, errors="replace")
        if self._traps.echo:
            self._send(("*" * len(line) if hidden else line) + "\r\n")
        return line
