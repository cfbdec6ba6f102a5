"""A read-only SNMP v2c agent on loopback."""

import socket
import threading
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping
from typing import Self

from collector.simulator import snmp_wire as wire
from collector.simulator.snmp_wire import Oid, Request

_MOST_REPETITIONS = 100


class Mib:
    """Encoded values in OID order."""

    def __init__(self, values: Mapping[Oid, bytes]) -> None:
        self._oids = sorted(values)
        self._bindings = [wire.binding(oid, values[oid]) for oid in self._oids]

    def at(self, oid: Oid) -> bytes:
        position = bisect_left(self._oids, oid)
        found = self._oids[position : position + 1] == [oid]
        return self._bindings[position] if found else wire.binding(oid, wire.tagged(wire.NO_SUCH_OBJECT))

    def after(self, oid: Oid, count: int) -> list[bytes]:
        position = bisect_right(self._oids, oid)
        found = self._bindings[position : position + count]
        ended = count - len(found)
        return found + [wire.binding(oid, wire.tagged(wire.END_OF_VIEW))] * ended if ended else found


class SnmpAgent:
    """Serves from a thread while its `with` block lasts. `mib` is called for every request."""

    def __init__(self, mib: Callable[[], Mib], community: str = "public", port: int = 0) -> None:
        self.mib = mib
        self._community = community.encode()
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", port))
        self.port: int = self._socket.getsockname()[1]
        self._serving = True
        self._thread = threading.Thread(target=self._serve, name="snmp-agent", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._serving = False
        self._socket.sendto(b"", ("127.0.0.1", self.port))
        self._thread.join()
        self._socket.close()

    def answer(self, request: Request) -> bytes | None:
        """The packet to send back, if any."""
        mib = self.mib()
        if request.kind == wire.GET:
            return wire.response(request, [mib.at(oid) for oid in request.oids])
        if request.kind not in (wire.GET_NEXT, wire.GET_BULK):
            return None
        singles = max(request.non_repeaters, 0) if request.kind == wire.GET_BULK else len(request.oids)
        count = min(max(request.repetitions, 0), _MOST_REPETITIONS)
        columns = [mib.after(oid, count) for oid in request.oids[singles:]]
        bindings = [mib.after(oid, 1)[0] for oid in request.oids[:singles]]
        return wire.response(request, bindings + [cell for row in zip(*columns, strict=True) for cell in row])

    def _serve(self) -> None:
        while self._serving:
            packet, peer = self._socket.recvfrom(1500)
            request = wire.parse_request(packet)
            if request and request.community == self._community and (reply := self.answer(request)):
                self._socket.sendto(reply, peer)
