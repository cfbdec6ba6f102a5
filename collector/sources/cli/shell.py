"""The dialogue with a controller's shell: its second login, its prompt, its pager and its questions."""

import re
import time
from contextlib import suppress
from typing import NamedTuple

from collector.config.cli import CliSettings
from collector.files.content import MEGABYTE
from collector.model.errors import PollError
from collector.sources.cli.connection import Connection, PasswordRefusedError
from collector.sources.cli.platforms import AIREOS, CATALYST, Platform
from collector.sources.cli.screen import ESCAPES, MORE, MORE_ENTRIES, PRESS_ENTER, screen_lines

#: How long the line must stay quiet before text that only may be a prompt is taken for one.
_SETTLE_S = 0.5
#: A controller takes `y` as a key press. A terminal server in between may want Enter after it.
_KEY_PRESS_S = 2.0
_LOGOUT_S = 3.0
_LONGEST_REPLY = 64 * MEGABYTE

_ANSWERS = (
    (re.compile(f"(?:{MORE})$", re.I), b" "),
    (re.compile(f"{MORE_ENTRIES}$", re.I), b"y"),
    (re.compile(f"{PRESS_ENTER}$", re.I), b"\n"),
)
_USER = re.compile(r"(?:user(?: ?name)?|login(?: as)?) ?:", re.I)
_PASSWORD = re.compile(r"password ?:", re.I)
#: Each with the number of quiet spells that make it sure. A banner's line can look like the last two.
_PROMPTS = (
    (re.compile(r"\(.+\) ?>"), AIREOS, 0),
    (re.compile(r"\w[\w./:()-]*[#>]"), CATALYST, 2),
    (re.compile(r"[^#]*\w.*[#>]"), AIREOS, 6),
)
_PATIENT_SPELLS = 7


class FalsePromptError(PollError):
    """The login went on after what we took for the prompt."""

    def __init__(self) -> None:
        super().__init__("the login banner stalls on a line that looks like a prompt; reword that line")


class Reply(NamedTuple):
    text: str
    failure: str | None = None  #: Why it stops short. The shell is then of no more use.


def _last_line(data: bytes | bytearray) -> str:
    """The line that the cursor is on; empty after a line break, which no prompt or question ends in."""
    text = ESCAPES.sub("", data[-400:].decode("latin-1")).replace("\0", "")
    return re.split(r"[\r\n\b]", text)[-1].strip()


def _answer_to(data: bytes | bytearray, waiting: bool) -> bytes | None:
    """While more may be coming, a question must stand whole and alone on the cursor's line."""
    line = _last_line(data.rstrip() if waiting else data)
    for question, answer in _ANSWERS:
        if question.search(line) if waiting else question.match(line) and not line.endswith("?"):
            return answer
    return None


def _ends_a_login(line: str) -> bool:
    return any(form.fullmatch(line) for form in (_USER, _PASSWORD, *(prompt for prompt, _, _ in _PROMPTS)))


class Shell:
    def __init__(self, connection: Connection, settings: CliSettings) -> None:
        self._connection = connection
        self._settings = settings
        self._prompt = ""
        self._prompt_came_again = False
        self._encoding = "utf-8"
        self._yes = b"y"

    def log_in(self, patient: bool = False) -> Platform:
        """Get to the prompt, and return the platform that it suggests. `patient` waits out a banner's pauses."""
        credentials = {_USER: self._settings.username, _PASSWORD: self._settings.password.get_secret_value()}
        deadline = time.monotonic() + 2 * self._settings.timeout
        # Some releases ask `login as:` and then `User:`.
        unsent = [_USER, _USER, _PASSWORD]
        seen, quiet = b"", 0
        try:
            while quiet * _SETTLE_S < max(self._settings.timeout, 4) and time.monotonic() < deadline:
                data = self._connection.receive(_SETTLE_S)
                seen, quiet = (seen + data)[-2000:], 0 if data else quiet + 1
                line = _last_line(seen)
                if asked := next((ask for ask in (_USER, _PASSWORD) if ask.fullmatch(line)), None):
                    if asked not in unsent or _PASSWORD not in unsent:
                        raise PasswordRefusedError
                    unsent.remove(asked)
                    self._connection.send(credentials[asked].encode() + b"\n")
                    seen = b""
                elif answer := _answer_to(seen, waiting=False):
                    self._connection.send(answer)
                    seen = b""
                elif patient and quiet < _PATIENT_SPELLS:
                    continue
                elif platform := next((p for form, p, n in _PROMPTS if quiet >= n and form.fullmatch(line)), None):
                    self._prompt = line
                    return platform
            ending = "showed no prompt"
        except EOFError:
            ending = "hung up"
        if _PASSWORD not in unsent and not re.search(rb"(?i)max\w*.*(session|connection)|too many", seen):
            raise PasswordRefusedError(f"{ending} after the password")
        raise PollError(
            f"the controller {ending} after the SSH login; check that it is a Cisco wireless controller "
            "and has a session free"
        )

    def run(self, command: str, deadline: float) -> Reply:
        """Send one command and read to the next prompt, but not past `deadline` on the monotonic clock."""
        if not command.isprintable():
            raise ValueError("a command must be one line")
        received = bytearray()
        try:
            while self._connection.receive(0) and time.monotonic() < deadline:
                pass
            self._connection.send(command.encode(self._encoding, errors="replace") + b"\n")
            failure = self._read_reply(received, deadline)
        except EOFError:
            failure = "the controller closed the session"
        try:
            return Reply(received.decode(), failure)
        except UnicodeDecodeError:
            if failure is None:
                # An AP's name must go back in the bytes that it came in.
                self._encoding = "latin-1"
            return Reply(received.decode("latin-1"), failure)

    def _read_reply(self, received: bytearray, deadline: float) -> str | None:
        heard_at = time.monotonic()
        answered_to = 0
        key_pressed = False
        while len(received) < _LONGEST_REPLY:
            data = self._connection.receive(_SETTLE_S)
            now = time.monotonic()
            received += data
            heard_at = now if data else heard_at
            fresh = received[max(answered_to, len(received) - 400) :]
            line = _last_line(fresh)
            key_pressed &= fresh.strip(b" y") == b""
            if line.endswith(self._prompt) and (not data or (line == self._prompt and self._said(received))):
                self._prompt_came_again = True
                return None
            if not (data or self._prompt_came_again) and _ends_a_login(line):
                raise FalsePromptError
            if now > deadline:
                return "the reply outlasted the poll's time"
            if answer := _answer_to(fresh, waiting=not data):
                self._connection.send(self._yes if answer == b"y" else answer)
                answered_to, key_pressed = len(received), answer == self._yes
            elif key_pressed and now - heard_at >= min(_KEY_PRESS_S, self._settings.timeout):
                self._connection.send(b"\n")
                self._yes, key_pressed, heard_at = b"y\n", False, now
            elif now - heard_at > self._settings.timeout:
                asking = re.search(r"(?i)y/n|\[confirm\]|\?$", line)
                return "the controller asked a question that we do not answer" if asking else "it timed out"
        return f"the reply passed {_LONGEST_REPLY // MEGABYTE} MB"

    def _said(self, received: bytearray) -> bool:
        """Whether more than prompts came. A prompt alone may be a late one, from the command before."""
        head = "".join(screen_lines(received[:2000].decode("latin-1")))
        return bool(head.replace(self._prompt, "").strip())

    def log_out(self) -> None:
        """An offer to save the configuration gets no answer: the caller hangs up on it."""
        deadline, seen = time.monotonic() + _LOGOUT_S, b""
        with suppress(EOFError):
            self._connection.send(b"logout\n")
            while b"?" not in seen and time.monotonic() < deadline:
                seen = self._connection.receive(_SETTLE_S)
