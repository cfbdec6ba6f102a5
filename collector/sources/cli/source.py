"""Polls a controller over SSH within a time budget, and rotates through what does not fit."""

import re
import threading
import time
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from collector.config.controller import ControllerSettings
from collector.model.errors import PollError
from collector.model.snapshot import PollCost, Snapshot
from collector.sources.cli.ap_index import ApIndex
from collector.sources.cli.assemble import refresh_s, snapshot_of_facts
from collector.sources.cli.facts import Facts
from collector.sources.cli.parse import parse_text
from collector.sources.cli.session import Session, rejected

_SHARE_OF_INTERVAL = 0.8
_SHORTEST_BUDGET_S = 5.0
_READ_ALL_BUDGET_S = 3600.0
#: Nothing that ends a line, asks for help, quotes, pipes or chains commands. `R&D` and `Bob's` do none of that.
_SAFE_NAME = re.compile(r"(?:[\w .:/#+@=,()\[\]~%*-]|\b[&']\b){1,64}")
_SIX_GHZ_MODEL = re.compile(r"9136|91[67]\d")


class Known(NamedTuple):
    """What another source has already read in this poll, and so is not asked for."""

    listeners: Collection[tuple[str, int]] = ()
    clients: Collection[str] = ()
    all_clients: bool = False
    spent_s: float = 0.0


class CliSource:
    def __init__(
        self, controller: ControllerSettings, state_dir: Path, *, back_off: bool = True, read_all: bool = False
    ) -> None:
        """Without `back_off`, an earlier refusal holds no login. `read_all` may take longer than an interval."""
        if controller.host is None or controller.cli is None:
            raise ValueError("the controller has no cli section")
        self._controller, self._settings, self._read_all = controller, controller.cli, read_all
        self.session = Session(controller.host, controller.cli, state_dir, back_off=back_off)
        self._polling = threading.Lock()
        self._neighbor_turns, self._client_turns = _Rotation(), _Rotation()

    def poll(self, known: Known | None = None) -> Snapshot:
        with self._polling:
            time_s, began = time.time(), time.monotonic()
            poll = self._read(known or Known())
        snapshot = snapshot_of_facts(poll.facts, self._controller.name, time_s)
        rows = len(snapshot.aps) + len(snapshot.radios) + len(snapshot.links) + len(snapshot.clients)
        warnings = (*snapshot.warnings, *poll.losses, self.session.pin.warning)
        return replace(
            snapshot,
            warnings=tuple(dict.fromkeys(filter(None, warnings))),
            partial=snapshot.partial or bool(poll.losses),
            cost=PollCost(time.monotonic() - began, poll.requests, poll.reconnects, rows),
        )

    def facts(self) -> dict[str, str]:
        return {"host_key": self.session.pin.fingerprint} if self.session.pin.fingerprint else {}

    def close(self) -> None:
        if not self._polling.acquire(blocking=False):
            self.session.abort()
            return
        try:
            self.session.close()
        finally:
            self._polling.release()

    def _budget_s(self, spent_s: float) -> float:
        if self._settings.poll_budget is not None:
            return self._settings.poll_budget
        if self._read_all:
            return _READ_ALL_BUDGET_S
        interval_s = self._controller.interval or refresh_s(self.session.identity) or 180.0
        return max(_SHARE_OF_INTERVAL * interval_s - spent_s, _SHORTEST_BUDGET_S)

    def _read(self, known: Known) -> "_Poll":
        if not self.session.is_open:
            self.session.open()
        poll = _Poll(self.session, self._budget_s(known.spent_s), grace_s=2 * self._settings.timeout)
        poll.read_inventory()
        poll.read_neighbors(self._neighbor_turns, known.listeners)
        if not known.all_clients:
            poll.read_clients(self._client_turns, known.clients)
        return poll


class _Rotation:
    """Puts first the commands that have waited longest."""

    def __init__(self) -> None:
        self._turns: dict[str, int] = {}
        self._turn = 0

    def order(self, commands: Iterable[str]) -> list[str]:
        # Newcomers queue at the back, or clients that come and go would starve those that stay.
        self._turns = {command: self._turns.get(command, self._turn) for command in commands}
        return sorted(self._turns, key=self._turns.__getitem__)

    def asked(self, command: str) -> None:
        self._turn += 1
        self._turns[command] = self._turn


class _Poll:
    """One poll's commands, and what came of them."""

    def __init__(self, session: Session, budget_s: float, grace_s: float) -> None:
        self._session, self._platform = session, session.platform
        self._deadline = time.monotonic() + budget_s
        self._grace_s = grace_s
        self.facts = Facts()
        self.losses: list[str] = []
        self.requests = self.reconnects = 0

    def read_inventory(self) -> None:
        platform = self._platform
        aps = self._ask(platform.aps)
        if aps is None and not self._session.is_open:
            # A session that was kept may have passed the controller's idle limit.
            self.losses.clear()
            self.reconnects += 1
            self._session.open()
            aps = self._ask(platform.aps)
        if aps is None or not aps.recognised:
            why = self.losses[-1] if self.losses else f"`{platform.aps}` gave no table of APs"
            raise PollError(
                f"{why}; check that this is a wireless controller and no standby, and try it by hand as this user"
            )
        self.facts.add(self._session.identity)
        six_ghz = any(_SIX_GHZ_MODEL.search(ap.model or "") for ap in aps.aps)
        for band, word in platform.bands.items():
            for command in (platform.radios, platform.powers):
                if command and aps.ap_count != 0 and (band != "6" or six_ghz):
                    self._ask(command.format(band=word))
        if aps.aps and not ApIndex(self.facts, saved=False).names:
            why = self.losses[0] if self.losses else "the radio summaries list no radio"
            raise PollError(f"{why}; without them the APs' radio MACs are not known. Try it by hand as this user")

    def read_neighbors(self, turns: _Rotation, known: Collection[tuple[str, int]]) -> None:
        platform = self._platform
        radios = snapshot_of_facts(self.facts, "", 0.0).radios
        names = ApIndex(self.facts, saved=False).names
        wanted = [
            (platform.bands[radio.band], names[radio.ap_mac])
            for radio in radios
            if radio.band and radio.band in platform.bands and radio.up is not False and radio[:2] not in known
        ]
        if platform.asks_each_ap:
            commands = [
                platform.neighbors.format(band=word, ap=typed) for word, name in wanted if (typed := self._typed(name))
            ]
        else:
            # The 9800's blocks name their own radios, so they are of use even without a radio summary.
            unlisted = sorted({"2.4", "5"} - {radio.band for radio in radios}) if names else []
            words = [word for word, _ in wanted] + [platform.bands[band] for band in unlisted]
            commands = [platform.neighbors.format(band=word) for word in words]
        # However slow the controller is, each poll moves the rotation on.
        self._rotate(turns, commands, "neighbor", at_least=1)

    def _typed(self, name: str) -> str | None:
        if _SAFE_NAME.fullmatch(name):
            return f'"{name}"' if " " in name else name
        self.losses.append(f"the AP name {name!r} cannot be typed safely; rename it to get its neighbors")
        return None

    def read_clients(self, turns: _Rotation, known: Collection[str]) -> None:
        if time.monotonic() >= self._deadline:
            self.losses.append("the poll's time ran out before the clients; raise interval, or add SNMP")
        elif self.facts.ap_count != 0 and (summary := self._ask(self._platform.clients)):
            detail, write_mac = self._platform.client_detail, self._platform.write_mac
            commands = (detail.format(mac=write_mac(mac)) for mac in summary.client_macs if mac not in known)
            self._rotate(turns, commands, "client")

    def _rotate(self, turns: _Rotation, commands: Iterable[str], kind: str, at_least: int = 0) -> None:
        queue = turns.order(commands)
        asked = failed = 0
        for command in queue:
            if (asked >= at_least and time.monotonic() >= self._deadline) or not self._connected():
                break
            turns.asked(command)
            asked += 1
            reply = self._ask(command, label=f"a {kind} command")
            # A client that has left is no loss.
            failed += reply is None or (kind == "neighbor" and not reply.listeners)
        if failed:
            self.losses.append(f"{kind} commands that gave nothing usable: {failed} of {asked}")
        if left := len(queue) - asked:
            cure = "; raise interval, or add SNMP" if self._session.is_open else ""
            self.losses.append(f"{left} of {len(queue)} {kind} commands are left for the next poll{cure}")

    def _connected(self) -> bool:
        """One command that hangs should not cost the rest of the poll, so we log in again, once."""
        if not self._session.is_open and not self.reconnects and time.monotonic() < self._deadline:
            self.reconnects += 1
            try:
                self._session.open()
            except PollError as error:
                self.losses.append(str(error))
        return self._session.is_open

    def _ask(self, command: str, label: str | None = None) -> Facts | None:
        """None if the command failed; what came before the failure is kept. `label` hides a client's MAC."""
        if self.requests and not self._connected():
            self.losses.append(f"{label or f'`{command}`'} was not sent: the session was lost")
            return None
        self.requests += 1
        reply = self._session.run(command, max(self._deadline, time.monotonic()) + self._grace_s)
        facts = parse_text(reply.text, command, whole=reply.failure is None)
        self.facts.add(facts)
        if reply.failure:
            self.losses.append(f"{label or f'`{command}`'} failed: {reply.failure}")
        elif not facts.recognised and rejected(reply):
            if label is None:
                self.losses.append(f"the controller refused `{command}`")
        else:
            return facts
        return None
