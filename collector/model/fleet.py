"""APs across controllers. An AP is its radio MAC, so it stays itself when it fails over or is renamed."""

import threading
from dataclasses import replace

from collector.model.snapshot import Ap, MacAliases, Radio, Snapshot


class Fleet:
    """Remembers every AP that it was shown. Threads may share it."""

    def __init__(self, aliases: MacAliases) -> None:
        self._aliases = aliases
        self._aps: dict[str, Ap] = {}
        self._controllers: dict[str, str] = {}
        self._radios: dict[tuple[str, int | None], Radio] = {}
        self._lock = threading.Lock()

    def learn(self, snapshot: Snapshot) -> None:
        with self._lock:
            for ap in snapshot.foreign_aps:
                self._aps.setdefault(ap.mac, ap)
            for radio in snapshot.foreign_radios:
                self._radios.setdefault(radio[:2], radio)
            for ap in snapshot.aps:
                self._aps.pop(ap.mac, None)  # So that the one last listed comes last.
                self._aps[ap.mac] = ap
            self._controllers.update((ap.mac, snapshot.controller) for ap in snapshot.aps)
            self._radios.update((radio[:2], radio) for radio in snapshot.radios)

    def resolve(self, snapshot: Snapshot) -> Snapshot:
        """Name the senders that the snapshot's own controller does not list."""
        own = {ap.mac for ap in snapshot.aps}
        strangers = {link.tx_mac for link in snapshot.links} - own
        with self._lock:
            known = {mac: ap for mac in sorted(strangers) if (ap := self._find(mac))}
            if not known:
                return snapshot
            links = [
                link._replace(tx_mac=known[link.tx_mac].mac) if link.tx_mac in known else link
                for link in snapshot.links
            ]
            aps = {ap.mac: ap for ap in known.values() if ap.mac not in own}
            senders = dict.fromkeys((link.tx_mac, link.tx_slot) for link in links if link.tx_mac in aps)
            listed = {radio[:2] for radio in snapshot.radios}
            radios = [self._radios[key] for key in senders if key in self._radios and key not in listed]
        return replace(snapshot, links=tuple(links), foreign_aps=tuple(aps.values()), foreign_radios=tuple(radios))

    def names(self) -> dict[str, str]:
        """By MAC. An AP whose name has passed to its replacement goes by its MAC."""
        with self._lock:
            keys = {mac: (self._controllers.get(mac), ap.name) for mac, ap in self._aps.items()}
        holders = {key: mac for mac, key in keys.items()}
        return {mac: key[1] if holders[key] == mac else mac for mac, key in keys.items()}

    def controllers(self) -> dict[str, str]:
        """The controller that last listed each AP, by MAC."""
        with self._lock:
            return dict(self._controllers)

    def _find(self, mac: str) -> Ap | None:
        return next(filter(None, map(self._aps.get, (mac, *self._aliases(mac)))), None)
