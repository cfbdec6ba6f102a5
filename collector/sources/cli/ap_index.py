"""Finds an AP's base radio MAC from the name, radio MAC or Ethernet MAC that a table gives."""

from collections import Counter
from itertools import chain

from collector.model.snapshot import Ap
from collector.sources.cisco import base_mac
from collector.sources.cli.facts import Facts, Listener

_NO_MAC = "00:00:00:00:00:00"


class ApIndex:
    def __init__(self, facts: Facts, saved: bool) -> None:
        """In a `saved` log the Ethernet MAC stands in for a radio MAC that no table gives."""
        self.names: dict[str, str] = {}  #: By base radio MAC.
        self.stand_ins = 0
        self._by_name: dict[str | None, str | None] = {}  #: None for a name that APs share.
        self._by_ethernet: dict[str | None, str] = {}
        for ap in facts.aps:
            self._learn(ap.name, ap.radio_mac)
        for radio in facts.radios:
            self._learn(radio.name, radio.mac)
        # Blocks are trusted only for APs that no table lists.
        for name, mac in [
            *((heard.name, heard.mac) for heard in facts.listeners if heard.radio_mac),
            *((client.ap_name, client.ap_mac) for client in facts.clients if saved),
        ]:
            if name not in self._by_name:
                self._learn(name, mac)
        if saved:
            self._learn_senders(facts)
        self._learn_ethernet(facts, saved)
        self._rows = {
            self.find(ap.name, ap.radio_mac) or self._by_ethernet.get(ap.ethernet_mac): ap for ap in facts.aps
        }

    def _learn(self, name: str | None, mac: str | None) -> None:
        if name and mac and mac != _NO_MAC:
            if self.names.get(base_mac(mac)) == name:
                mac = base_mac(mac)
            self.names.setdefault(mac, name)
            self._by_name[name] = mac if self._by_name.get(name, mac) == mac else None

    def _learn_senders(self, facts: Facts) -> None:
        """Later releases name the sender in each row. A name cut short is told by its having two MACs."""
        joined = {ap.name for ap in facts.aps} | {heard.name for heard in facts.listeners}
        rows = (row for heard in facts.listeners for row in heard.neighbors)
        pairs = dict.fromkeys((row.name, base_mac(row.mac)) for row in rows if row.name in joined)
        uses = Counter(chain.from_iterable(pairs))
        for name, mac in pairs:
            if uses[name] == uses[mac] == 1 and name not in self._by_name and mac not in self.names:
                self._learn(name, mac)

    def _learn_ethernet(self, facts: Facts, saved: bool) -> None:
        # The same Ethernet MAC also ties a name that a narrow column cut short to the name in full.
        pairs = [
            *((ap.name, ap.ethernet_mac) for ap in facts.aps),
            *((heard.name, heard.mac) for heard in facts.listeners if not heard.radio_mac),
        ]
        for name, ethernet in pairs:
            if ethernet and (mac := self._by_name.get(name)):
                self._by_ethernet.setdefault(ethernet, mac)
        for name, ethernet in pairs:
            if saved and name and ethernet and name not in self._by_name and ethernet not in self._by_ethernet:
                self._learn(name, ethernet)
                self._by_ethernet[ethernet] = ethernet
                self.stand_ins += 1

    def find(self, name: str | None, radio_mac: str | None) -> str | None:
        return radio_mac if radio_mac in self.names else self._by_name.get(name)

    def of_listener(self, listener: Listener) -> str | None:
        """None also where the name is one AP's and the MAC another's: lines between two heads were lost."""
        named = self._by_name.get(listener.name)
        owner = self.find(None, listener.mac) if listener.radio_mac else self._by_ethernet.get(listener.mac)
        return None if named and owner and named != owner else named or owner

    def all(self) -> tuple[Ap, ...]:
        return tuple(
            Ap(mac, name, row.model, row.location) if (row := self._rows.get(mac)) else Ap(mac, name)
            for mac, name in self.names.items()
        )
