"""Reads the `key.... value` (AireOS) and `key : value` (9800) blocks about one radio or client.

Each reader refuses a key that it has already had. The head of the next block was lost then, and what
follows must not be credited to this one.
"""

import re
from typing import Protocol

from collector.sources.cisco import base_mac
from collector.sources.cli.facts import ClientDetail, Facts, Listener
from collector.sources.cli.rows import MAC, NOT_ASSOCIATED, ApRow, RadioRow, plain_mac

_RADIO_TYPES = (
    ("6", re.compile(r"\b6 ?GHz|-6$", re.I)),
    ("2.4", re.compile(r"2\.4|802\.?11(?:b|g)", re.I)),
    ("5", re.compile(r"\b5 ?GHz|-5$|802\.?11(?:a|ac|a/n\S*)$", re.I)),
)


def mac_in(value: str) -> str | None:
    found = re.match(rf"{MAC}(?!\S)", value)
    return found and plain_mac(found[0])


def number_in(value: str, unit: str = "") -> int | None:
    """The number that `value` starts with, if `unit` follows it."""
    found = re.match(rf"(-?\d{{1,5}})\s*{unit}" if unit else r"(\d{1,5})(?!\S)", value, re.I)
    return int(found[1]) if found else None


def _band_of_type(radio_type: str) -> str | None:
    return next((band for band, pattern in _RADIO_TYPES if pattern.search(radio_type)), None)


class OutputBlock(Protocol):
    def take(self, key: str, value: str) -> bool:
        """Read one line. False if it belongs to another block."""

    def finish(self, facts: Facts) -> None: ...


class AutoRfBlock:
    def __init__(self, band: str | None, one_ap: bool) -> None:
        """Only in a reply about `one_ap` is a further slot without a head sure to be the same AP's."""
        self.radios = [Listener(band=band)]
        self._band, self._one_ap = band, one_ap

    @property
    def radio(self) -> Listener:
        return self.radios[-1]

    def take(self, key: str, value: str) -> bool:
        radio = self.radio
        if key == "ap name":
            if radio.name or radio.slot is not None or radio.listed:
                return False
            radio.name = value or None
        elif key == "mac address":
            if radio.mac or radio.slot is not None or radio.listed:
                return False
            radio.mac, radio.radio_mac = mac_in(value), "." in value
        elif key == "slot id":
            return self._take_slot(number_in(value))
        elif key == "radio type":
            if radio.listed:
                return False
            radio.band = _band_of_type(value) or radio.band
        elif radio.listed:
            radio.ended = True
        elif key == "channel utilization":
            radio.utilization = number_in(value, "%")
        elif key == "attached clients":
            radio.clients = number_in(value, "client")
        elif channel := re.fullmatch(r"channel (\d{1,3})", key):
            # The interference rows that follow have the same keys, and go on after the unit.
            noise_dbm = number_in(value, r"dBm(?!\s*@)")
            if noise_dbm is not None:
                radio.noise_dbm.setdefault(int(channel[1]), noise_dbm)
        return True

    def _take_slot(self, slot: int | None) -> bool:
        last = self.radio
        if last.slot is None and not last.listed:
            last.slot = slot
        elif self._one_ap and slot is not None and last.slot is not None and slot > last.slot:
            self.radios.append(Listener(last.name, last.mac, last.radio_mac, slot, self._band))
        else:
            return False
        return True

    def finish(self, facts: Facts) -> None:
        for radio in self.radios:
            if radio.slot is None or not (radio.name or radio.mac):
                facts.lost_rows += len(radio.neighbors)
            elif radio.listed or radio.noise_dbm or radio.utilization is not None:
                facts.listeners.append(radio)


class ClientBlock:
    _KEYS = ("client mac address", "ap mac address", "ap name", "radio signal strength indicator")

    def __init__(self, asked_mac: str | None) -> None:
        self._client = ClientDetail(asked_mac)
        self._seen: set[str] = set()

    def take(self, key: str, value: str) -> bool:
        client = self._client
        if key in self._seen or key == "slot id" or (key in self._KEYS and self._KEYS[-1] in self._seen):
            return False
        if key in self._KEYS:
            self._seen.add(key)
        if key == "client mac address":
            client.mac = mac_in(value) or client.mac
            if client.mac is None and (start := re.match(MAC, value)):
                client.mac, client.garbled = plain_mac(start[0]), True
        elif key == "ap mac address":
            client.ap_mac = mac_in(value)
        elif key == "ap name":
            client.ap_name = value or None
        elif key in ("ap radio slot id", "ap slot"):
            client.slot = number_in(value)
        elif key == "client state":
            client.associated = not NOT_ASSOCIATED.match(value)
        elif key == "radio signal strength indicator":
            # No client is heard above -10 dBm: a single digit has lost its fellow.
            client.rssi_dbm = None if re.match(r"-\d\b", value) else number_in(value, "dBm")
            if re.match(r"Unavailable|Unknown|N/A", value, re.I):
                client.rssi_dbm = -128
        elif key == "signal to noise ratio" and client.snr_db is None:
            client.snr_db = number_in(value, "dB")
        return True

    def finish(self, facts: Facts) -> None:
        if self._client.associated:
            facts.clients.append(self._client)


class ApConfigBlock:
    """`show ap config`, which a saved `show run-config` holds for every radio."""

    def __init__(self) -> None:
        self._ap: dict[str, str] = {}
        self._slots: dict[int, dict[str, str]] = {}
        self._values = self._ap

    def open_slot(self, slot: int) -> None:
        self._values = self._slots.setdefault(slot, {})

    def take(self, key: str, value: str) -> bool:
        if key in ("ap name", "slot id") or (key == "cisco ap name" and key in self._ap):
            return False
        self._values.setdefault(key, value)
        return True

    def finish(self, facts: Facts) -> None:
        ap = self._ap
        if not (name := ap.get("cisco ap name")) or "ap model" not in ap:
            return
        bssids = (mac_in(values.get("bssid", "")) for values in self._slots.values())
        radio_mac = mac_in(ap.get("cisco ap identifier", "")) or next((base_mac(b) for b in bssids if b), None)
        ethernet_mac = mac_in(ap.get("mac address", ""))
        facts.aps.append(ApRow(name, ap["ap model"], ethernet_mac, radio_mac, ap.get("cisco ap location")))
        facts.radios.extend(self._radio(name, slot, values) for slot, values in self._slots.items())

    @staticmethod
    def _radio(name: str, slot: int, values: dict[str, str]) -> RadioRow:
        def number(key: str, unit: str = "") -> int | None:
            return number_in(values.get(key, ""), unit)

        gain = next((number(key) for key in values if "antenna gain (in" in key), None)
        state = values.get("operation state")
        return RadioRow(
            name,
            slot=slot,
            band=_band_of_type(values.get("radio type", "")),
            channel=number("current channel"),
            tx_power_dbm=number(f"tx power level {number('current tx power level')}", "dBm"),
            max_power_dbm=number("tx power level 1", "dBm"),
            gain_dbi=gain / 2 if gain else None,
            width_mhz=number("channel width", "MHz"),
            up=state.upper() == "UP" if state else None,
        )
