"""Our unit file, and systemd's side of the notify protocol."""

import contextlib
import socket
import subprocess
from collections import defaultdict

from benchmarks.rigs.machine import ROOT, program, wait_for

FOLDER = ROOT / "deploy" / "systemd"
UNIT = FOLDER / "rfdrift.service"


def directives():
    """Each key of the unit, with its values in order."""
    found = defaultdict(list)
    for line in UNIT.read_text().splitlines():
        if "=" in line and not line.startswith("#"):
            key, value = line.split("=", 1)
            found[key].append(value)
    return dict(found)


def analyze(*arguments):
    return subprocess.run([program("systemd-analyze", "systemd"), *arguments], capture_output=True, text=True)


def allowed_calls():
    """The unit's SystemCallFilter, with its groups as the installed systemd defines them."""
    groups = {}
    for block in analyze("syscall-filter").stdout.split("\n\n"):
        words = [line.strip() for line in block.splitlines() if line.strip() and "#" not in line]
        groups |= {words[0]: words[1:]} if words else {}

    def expand(names):
        return {call for name in names for call in (expand(groups[name]) if name[0] == "@" else [name])}

    allowed = set()
    for value in directives()["SystemCallFilter"]:
        calls = expand(value.lstrip("~").split())
        allowed = allowed - calls if value.startswith("~") else allowed | calls
    return allowed


class NotifySocket:
    def __init__(self, path):
        self.environment = {"NOTIFY_SOCKET": str(path), "WATCHDOG_USEC": "2000000"}
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.bind(str(path))
        self._socket.setblocking(False)
        self._unread = []

    def close(self):
        self._socket.close()

    def expect(self, *assignments):
        """Waits for these in this order, and drops what came before them."""
        for assignment in assignments:
            wait_for(lambda wanted=assignment: wanted in self.unread(), assignment)
            del self._unread[: self._unread.index(assignment) + 1]

    def unread(self):
        with contextlib.suppress(BlockingIOError):
            while True:
                self._unread += self._socket.recv(65536).decode().split("\n")
        return self._unread
