"""Every command that we send to a controller, but for `logout`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Platform:
    name: str
    paging_off: str  #: Lasts for the session only.
    identity: str
    bands: Mapping[str, str]  #: What its commands call each band.
    radios: str
    powers: str | None  #: The 9800's `txpower` command lists no APs.
    neighbors: str
    clients: str
    client_detail: str
    write_mac: Callable[[str], str]
    aps: str = "show ap summary"

    @property
    def asks_each_ap(self) -> bool:
        return "{ap}" in self.neighbors

    def to_capture(self) -> list[str]:
        """What a person should log to get the links."""
        by_band = (command for command in (self.radios, self.powers, self.neighbors) if command)
        words = (self.bands["5"], self.bands["2.4"])
        return [self.aps, *(command.format(band=word, ap="NAME") for command in by_band for word in words)]


def _dotted(mac: str) -> str:
    digits = mac.replace(":", "")
    return f"{digits[:4]}.{digits[4:8]}.{digits[8:]}"


AIREOS = Platform(
    name="AireOS",
    paging_off="config paging disable",
    identity="show sysinfo",
    bands={"5": "802.11a", "2.4": "802.11b"},
    radios="show advanced {band} summary",
    powers="show advanced {band} txpower",
    neighbors="show ap auto-rf {band} {ap}",
    clients="show client summary",
    client_detail="show client detail {mac}",
    write_mac=str,
)
CATALYST = Platform(
    name="Catalyst 9800",
    paging_off="terminal length 0",
    identity="show version",
    bands={"5": "5ghz", "2.4": "24ghz", "6": "6ghz"},
    radios="show ap dot11 {band} summary",
    powers=None,
    neighbors="show ap auto-rf dot11 {band}",
    clients="show wireless client summary",
    client_detail="show wireless client mac-address {mac} detail",
    write_mac=_dotted,
)
PLATFORMS = (AIREOS, CATALYST)
