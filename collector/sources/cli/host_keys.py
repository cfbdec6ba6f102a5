"""Pins a controller's SSH host key: from the config, or else on first use."""

import base64
import hashlib
import re
from pathlib import Path

from collector.model.errors import LoginError


def state_path(state_dir: Path, host: str, port: int, suffix: str) -> Path:
    # No folder of our own: one made by `sudo rfdrift check` would be closed to the daemon's user.
    return state_dir / f"ssh-{re.sub(r'[^A-Za-z0-9.-]', '_', host.lower())}-{port}.{suffix}"


def write_state(path: Path, text: str) -> None:
    """Replace a small file whole, so that a crash cannot leave half of it."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = path.with_name(path.name + ".new")
    draft.write_text(text)
    draft.chmod(0o644)
    draft.replace(path)


def _fingerprint(key: str) -> str:
    """OpenSSH's fingerprint of `TYPE BASE64`. A fingerprint is returned as it is."""
    if key.startswith("SHA256:"):
        return key
    digest = hashlib.sha256(base64.b64decode(key.split()[1] + "==")).digest()
    return "SHA256:" + base64.b64encode(digest).decode().rstrip("=")


class HostKeyPin:
    def __init__(self, path: Path, configured: str | None) -> None:
        self._path = path
        self._configured = configured
        self._unsaved: str | None = None
        self.fingerprint: str | None = None  #: Of the key last accepted.
        self.warning: str | None = None

    def _pinned(self) -> str | None:
        if self._configured or self._unsaved:
            return self._configured or self._unsaved
        try:
            return self._path.read_text(errors="replace").strip()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise LoginError(
                f"cannot read the pinned SSH host key {self._path}: {error.strerror}; "
                "run as the daemon's user, or set cli.host_key"
            ) from None

    def key_type(self) -> str | None:
        """Asking for the pinned type first keeps the pin good when an upgrade adds a newer key."""
        pinned = self._pinned()
        return pinned.split()[0] if pinned and " " in pinned else None

    def verify(self, key: str) -> None:
        """Raises LoginError if `key` is not the pinned one."""
        offered, pinned = _fingerprint(key), self._pinned()
        try:
            expected = offered if pinned is None else _fingerprint(pinned)
        except (ValueError, IndexError):
            expected = "unreadable"
        if offered != expected:
            cure = "put the new fingerprint in cli.host_key" if self._configured else f"delete {self._path}"
            raise LoginError(
                f"the SSH host key has changed: it is {offered}, and the pinned one is {expected}. "
                f"No password was sent. If the controller was replaced or given a new key, {cure}"
            )
        self.fingerprint = offered
        if pinned is None:
            try:
                write_state(self._path, key + "\n")
            except OSError as error:
                self._unsaved = key
                self.warning = (
                    f"the SSH host key cannot be pinned in {self._path.parent}: {error.strerror}; "
                    f"set cli.host_key to {offered}"
                )
