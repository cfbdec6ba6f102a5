"""systemd's notify protocol (sd_notify(3)). Outside systemd it does nothing."""

import contextlib
import os
import socket


def notify(*assignments: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel, contextlib.suppress(OSError):
            channel.setblocking(False)
            abstract = "\0" + address[1:] if address.startswith("@") else address
            channel.sendto("\n".join(assignments).encode(), abstract)


def watchdog_period_s() -> float | None:
    """How often to say that we are alive, if systemd watches this process."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    if not microseconds.isdecimal() or os.environ.get("WATCHDOG_PID", str(os.getpid())) != str(os.getpid()):
        return None
    return min(int(microseconds) / 4e6, 10) or None
