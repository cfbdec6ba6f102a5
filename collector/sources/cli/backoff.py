"""Keeps a daemon from repeating a refused password, even when it is restarted again and again."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from collector.model.errors import LoginError
from collector.model.times import iso
from collector.sources.cli.host_keys import write_state

_FIRST_WAIT_S = 3600
_LONGEST_WAIT_S = 86400


class _RefusedLogin(NamedTuple):
    login: str
    time_s: float
    wait_s: float


class LoginBackoff:
    def __init__(self, path: Path, username: str, password: str) -> None:
        self._path = path
        # Sixteen bits notice a corrected password, and are too few to recover one from.
        self._login = hashlib.sha256(f"{username}\n{password}".encode(errors="replace")).hexdigest()[:4]
        self._unsaved: _RefusedLogin | None = None

    def _last(self) -> _RefusedLogin | None:
        # Read each time, so that a login by `rfdrift check` frees a running daemon.
        try:
            login, time_s, wait_s = json.loads(self._path.read_text())
            refusal = _RefusedLogin(login, float(time_s), float(wait_s))
        except (OSError, ValueError, TypeError):
            return self._unsaved
        return self._unsaved or (refusal if refusal.login == self._login else None)

    def hold(self, now_s: float) -> None:
        """Raises LoginError while it is too soon to try again."""
        last = self._last()
        # The clock may have been set back.
        if last and abs(now_s - last.time_s) < last.wait_s:
            raise LoginError(
                "SSH authentication failed earlier, and so as not to lock the account the next try is at "
                f"{iso(last.time_s + last.wait_s)}. Correct cli.username or cli.password and restart, "
                "or mend the account and run `rfdrift check`"
            )

    def refused(self, now_s: float) -> None:
        last = self._last()
        wait_s = min(2 * last.wait_s, _LONGEST_WAIT_S) if last else _FIRST_WAIT_S
        self._unsaved = _RefusedLogin(self._login, now_s, wait_s)
        with suppress(OSError):
            write_state(self._path, json.dumps(self._unsaved))
            self._unsaved = None

    def accepted(self) -> None:
        self._unsaved = None
        with suppress(OSError):
            self._path.unlink()
