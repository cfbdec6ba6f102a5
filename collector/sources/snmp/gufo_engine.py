"""The fast engine.

gufo_snmp's walkers cannot change their size or resume at an OID, and never end on an agent that loops. So
this drives its non-blocking sockets, as its own asyncio client does; hence the narrow version pin.
"""

import select
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from gufo import snmp
from gufo.snmp._fast import GetIter, SnmpV2cClientSocket, SnmpV3ClientSocket

from collector.config.snmp import SnmpSettings
from collector.config.values import Address
from collector.model.errors import PollError
from collector.sources.snmp.transport import BadAnswer, NoAnswer, Refused, VarBind

_AUTH_KEYS = {
    "md5": snmp.Md5Key,
    "sha": snmp.Sha1Key,
    "sha224": snmp.Sha224Key,
    "sha256": snmp.Sha256Key,
    "sha384": snmp.Sha384Key,
    "sha512": snmp.Sha512Key,
}
_PRIV_KEYS = {"des": snmp.DesKey, "aes": snmp.Aes128Key}
_DEFAULTS_NON_BLOCKING = (0, 0, 0, 0)  # Type of service, two buffer sizes, timeout.


class GufoTransport:
    def __init__(self, address: str, settings: SnmpSettings) -> None:
        peer = str(Address(address, settings.port))
        self._socket: Any
        self._undiscovered: snmp.User | None = None
        try:
            if settings.community is not None:
                community = settings.community.get_secret_value()
                self._socket = SnmpV2cClientSocket(peer, community, *_DEFAULTS_NON_BLOCKING)
            else:
                self._undiscovered = _user(settings)
                anonymous = _keys(snmp.User.default())
                self._socket = SnmpV3ClientSocket(peer, b"", *anonymous, *_DEFAULTS_NON_BLOCKING)
        except OSError as error:
            raise PollError(f"cannot reach {peer}: {error}. Check host and this machine's routes") from None
        self._readable = select.poll()
        self._readable.register(self._socket.get_fd(), select.POLLIN)

    def bulk(self, after: str, repetitions: int, timeout_s: float) -> list[VarBind]:
        link = self._socket
        try:
            if self._undiscovered is not None:
                link.send_refresh()
                self._receive(link.recv_refresh, timeout_s)
                link.set_keys(*_keys(self._undiscovered))
                self._undiscovered = None
                link.send_refresh()
                self._receive(link.recv_refresh, timeout_s)
            return self._rows(after, repetitions, timeout_s)
        except (snmp.SnmpAuthError, PermissionError):
            raise Refused from None
        except OSError:
            raise NoAnswer from None
        except BaseException as error:
            # A Rust panic on a malformed packet arrives as a BaseException.
            if isinstance(error, NoAnswer | BadAnswer | KeyboardInterrupt | SystemExit):
                raise
            raise BadAnswer("the answer could not be read") from None

    def _rows(self, after: str, repetitions: int, timeout_s: float) -> list[VarBind]:
        link = self._socket
        link.send_get_bulk(GetIter(after, repetitions))
        with suppress(StopAsyncIteration):
            # Received against the root, so that the caller sees where a column ends. None marks an OID outside it.
            rows = self._receive(lambda: link.recv_get_bulk(GetIter("1.3")), timeout_s)
            return rows if rows[-1] is not None else [*rows[:-1], ("2", None)]
        # gufo_snmp ignores the error status, so tooBig and genErr look like the end of the view. Its reader of
        # single values tells them apart.
        link.send_get_bulk(GetIter(after, 1))
        try:
            self._receive(link.recv_get, timeout_s)
        except snmp.NoSuchInstance:
            return []
        raise BadAnswer("the agent answered with an error")

    def close(self) -> None:
        self._socket = None

    def _receive(self, receive: Callable[[], Any], timeout_s: float) -> Any:
        deadline = time.monotonic() + timeout_s
        while (left_s := deadline - time.monotonic()) > 0 and self._readable.poll(left_s * 1000):
            try:
                return receive()
            except BlockingIOError:
                continue  # It was a late answer to an earlier request.
        raise NoAnswer


def _user(settings: SnmpSettings) -> snmp.User:
    assert settings.user and settings.auth_password and settings.priv_password
    return snmp.User(
        settings.user,
        auth_key=_AUTH_KEYS[settings.auth_protocol](settings.auth_password.get_secret_value().encode()),
        priv_key=_PRIV_KEYS[settings.priv_protocol](settings.priv_password.get_secret_value().encode()),
    )


def _keys(user: snmp.User) -> tuple[str, int, bytes, int, bytes]:
    return user.name, user.get_auth_alg(), user.get_auth_key(), user.get_priv_alg(), user.get_priv_key()
