"""What the simulated controller knows at one instant. The SNMP and SSH servers each put it in their words."""

from dataclasses import dataclass
from typing import NamedTuple


class Heard(NamedTuple):
    mac: str  #: The sender's base radio MAC, lower case with colons.
    slot: int
    channel: int  #: The sender's serving channel.
    rssi_dbm: int


@dataclass(frozen=True)
class RadioView:
    slot: int
    band: str
    channel: int
    power_levels_dbm: tuple[int, ...] = (20, 17, 14, 11, 8, 5, 2)
    power_level: int = 1  #: 1 is the first of `power_levels_dbm`.
    gain_dbi: float = 4.0
    noise_dbm: int = -92
    utilization: int = 10
    up: bool = True
    neighbors: tuple[Heard, ...] = ()


@dataclass(frozen=True)
class ApView:
    name: str
    mac: str  #: Base radio MAC; its last digit is 0.
    ethernet_mac: str
    radios: tuple[RadioView, ...]
    model: str = "AIR-CAP3702I-E-K9"
    location: str = "default location"


class ClientView(NamedTuple):
    mac: str
    ap_mac: str
    slot: int
    rssi_dbm: int
    snr_db: int


@dataclass(frozen=True)
class ControllerView:
    aps: tuple[ApView, ...]
    clients: tuple[ClientView, ...] = ()
    name: str = "demo-wlc"
    model: str = "AIR-CT5508-K9"
    software: str = "8.0.152.0"
    neighbor_interval_s: int = 60
