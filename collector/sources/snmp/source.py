"""One controller, polled over SNMP."""

import threading
import time
from dataclasses import replace

from collector.config.controller import ControllerSettings
from collector.config.values import Address
from collector.model.errors import PollError
from collector.model.snapshot import PollCost, Snapshot
from collector.model.times import format_duration
from collector.sources.snmp import oids
from collector.sources.snmp.decode import Tables, snapshot_of_tables
from collector.sources.snmp.engines import open_transport
from collector.sources.snmp.transport import BadAnswer, NoAnswer, Refused, Value
from collector.sources.snmp.walker import OutOfTime, TooManyRows, Walker

INVENTORY_POLLS = 10  #: The inventory is read again after this many polls, or when radios come or go.
_TICKS_WRAP = 2**32
_FAULTS = (NoAnswer, BadAnswer, Refused, OutOfTime)


class SnmpSource:
    def __init__(self, controller: ControllerSettings) -> None:
        assert controller.snmp is not None and controller.host is not None
        host, settings = controller.host, controller.snmp
        self._name = controller.name
        self._settings = settings
        self._address = Address(host, settings.port)
        self._stop = threading.Event()
        self._polling = threading.Lock()
        self._walker = Walker(lambda: open_transport(host, settings), settings, self._stop)
        self._inventory = Tables()
        self._inventory_uses_left = 0

    def poll(self) -> Snapshot:
        with self._polling:
            try:
                return self._poll()
            except PollError:
                self._forget()
                raise

    def facts(self) -> dict[str, str]:
        return {}

    def close(self) -> None:
        self._stop.set()
        with self._polling:
            self._walker.disconnect()

    def _forget(self) -> None:
        self._walker.disconnect()
        self._inventory_uses_left = 0

    def _poll(self) -> Snapshot:
        time_s, began = time.time(), time.monotonic()
        self._walker.begin(self._settings.poll_budget)
        try:
            uptime = self._walker.scalar(oids.UPTIME)
        except _FAULTS as fault:
            raise PollError(self._first_contact_cure(fault)) from None
        tables = Tables()
        cut = self._read(tables)
        restarted = self._restarted(uptime, time.monotonic() - began, cut)
        snapshot = snapshot_of_tables(tables, self._name, time_s)
        if oids.NEIGHBOR_RSSI in cut and not snapshot.links:
            raise PollError(f"SNMP at {self._address}: no neighbor readings came: {cut[oids.NEIGHBOR_RSSI]}")
        lists = [(link.rx_mac, link.rx_slot) for link in snapshot.links[-1:] if oids.NEIGHBOR_RSSI in cut]
        warnings = [*_cut_warnings(cut), *snapshot.warnings]
        if restarted:
            self._forget()
            lists = [(link.rx_mac, link.rx_slot) for link in snapshot.links]
            warnings.insert(0, "partial poll: the controller restarted while it was being read")
        rows = sum(map(len, tables.columns.values()))
        return replace(
            snapshot,
            warnings=tuple(warnings),
            partial=bool(cut) or restarted,
            cut_lists=frozenset(lists),
            cost=PollCost(time.monotonic() - began, self._walker.requests, self._walker.retries, rows),
        )

    def _read(self, tables: Tables) -> dict[oids.MibColumn, str]:
        """Fill `tables`. Gives the reason for each column that was not read to its end."""
        cut: dict[oids.MibColumn, str] = {}
        alive = self._walk((oids.CHANNEL,), tables, cut)
        cached = self._inventory
        changed = not cut and tables.columns[oids.CHANNEL].keys() != cached.columns[oids.CHANNEL].keys()
        if alive and (changed or self._inventory_uses_left <= 0):
            alive = self._walk(oids.INVENTORY, tables, cut) and self._read_scalars(tables)
            self._inventory_uses_left = INVENTORY_POLLS if alive and not cut else 0
            cached.scalars.update(tables.scalars)
            for column in (oids.CHANNEL, *oids.INVENTORY):
                fresh = tables.columns[column]
                cached.columns[column] = cached.columns[column] | fresh if column in cut else fresh
        self._inventory_uses_left -= 1
        tables.scalars = cached.scalars
        tables.columns.update({column: cached.columns[column] for column in oids.INVENTORY})
        if alive:
            self._walk(oids.READINGS, tables, cut)
        else:
            cut |= dict.fromkeys(oids.READINGS, next(reversed(cut.values()), self._reason(NoAnswer())))
        return cut

    def _walk(self, columns: tuple[oids.MibColumn, ...], tables: Tables, cut: dict[oids.MibColumn, str]) -> bool:
        """Gives whether it is worth asking for more."""
        for position, column in enumerate(columns):
            try:
                self._walker.walk(column.oid, tables.columns[column], column.most_rows)
            except TooManyRows:
                raise PollError(
                    f"SNMP at {self._address}: more than {column.most_rows:,} rows of {column.what} "
                    f"({column.oid}), which is past rfdrift's limit. Check that table with snmpbulkwalk"
                ) from None
            except _FAULTS as fault:
                cut[column] = self._reason(fault)
                # One bad table need not cost the others; but an agent that only answers scalars must not cost
                # a round of timeouts for every column.
                silences = sum(reason == self._reason(NoAnswer()) for reason in cut.values())
                if isinstance(fault, OutOfTime | Refused) or silences > 1 or self._uptime() is None:
                    cut |= dict.fromkeys(columns[position:], cut[column])
                    return False
        return True

    def _read_scalars(self, tables: Tables) -> bool:
        for oid in oids.SCALARS:
            try:
                tables.scalars[oid] = self._walker.scalar(oid)
            except BadAnswer:
                continue
            except _FAULTS:
                return False
        return True

    def _uptime(self) -> Value:
        """None if the agent does not answer."""
        try:
            return self._walker.scalar(oids.UPTIME) or 0
        except _FAULTS:
            return None

    def _restarted(self, before: Value, elapsed_s: float, cut: dict[oids.MibColumn, str]) -> bool:
        """A fall in sysUpTime is a restart, unless it was about to wrap, as it does every 497 days."""
        after = None if oids.READINGS[-1] in cut else self._uptime()
        if not isinstance(before, int) or not isinstance(after, int):
            return False
        return after < before < _TICKS_WRAP - 100 * (elapsed_s + 60)

    def _reason(self, fault: Exception) -> str:
        if isinstance(fault, OutOfTime):
            return (
                f"the poll took its whole budget of {format_duration(self._settings.poll_budget)}; "
                "raise snmp.poll_budget or snmp.max_requests_per_s"
            )
        if isinstance(fault, Refused):
            return "the agent began to refuse the v3 user"
        return str(fault) or "the agent stopped answering; if it is slow, raise snmp.timeout"

    def _first_contact_cure(self, fault: Exception) -> str:
        v3_cure = "user, auth_protocol, auth_password, priv_protocol and priv_password against `show snmpv3user`"
        if isinstance(fault, Refused):
            return f"SNMP at {self._address} refused the v3 credentials. Check {v3_cure}"
        if isinstance(fault, BadAnswer):
            return f"SNMP at {self._address}: {fault}. Check the port, and our right to read the whole MIB"
        credentials = "the community (a wrong one gets no answer)" if self._settings.community else v3_cure
        return (
            f"no answer over SNMP from {self._address}. Check the address and port; that no ACL or firewall "
            f"blocks UDP from this machine; and {credentials}"
        )


def _cut_warnings(cut: dict[oids.MibColumn, str]) -> list[str]:
    return [
        f"partial poll: {', '.join(c.what for c in cut if cut[c] == reason)} not read in full: {reason}"
        for reason in dict.fromkeys(cut.values())
    ]
