"""What one poll of one controller found, whichever way it was asked.

MACs are lower case with colons. An AP is known by its base radio MAC. None means not known.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeGuard

from analyzers.readings import ApInfo, Link, Readings

USUAL_REFRESH_S = 180.0  #: For a controller that does not say how often it renews its readings.

#: From a sender's MAC in a neighbor row to other MACs that its AP may be listed under. Vendors differ in this.
MacAliases = Callable[[str], Iterable[str]]


class Ap(NamedTuple):
    mac: str
    name: str
    model: str | None = None
    location: str | None = None


class Radio(NamedTuple):
    ap_mac: str
    slot: int
    band: str | None = None
    channel: int | None = None
    tx_power_dbm: int | None = None  #: Serving power.
    max_power_dbm: int | None = None  #: Top power, at which neighbor messages are sent.
    gain_dbi: float | None = None
    noise_dbm: int | None = None  #: On the serving channel.
    utilization: int | None = None  #: Per cent.
    clients: int | None = None
    width_mhz: int | None = None
    up: bool | None = None
    client_median_dbm: int | None = None  #: Over the `clients_measured` that have a reading.
    clients_measured: int | None = None


class Neighbor(NamedTuple):
    """One row of a listener's neighbor list."""

    rx_mac: str
    rx_slot: int
    tx_mac: str
    tx_slot: int | None
    rssi_dbm: int
    tx_channel: int | None = None  #: The sender's serving channel.
    band: str | None = None
    channel: int | None = None  #: The listener's channel.


class Client(NamedTuple):
    mac: str
    ap_mac: str
    slot: int | None
    rssi_dbm: int
    snr_db: int | None = None


@dataclass(frozen=True)
class PollCost:
    seconds: float = 0.0
    requests: int = 0
    retries: int = 0
    rows: int = 0


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    controller: str
    time_s: float  #: When the poll began. NaN for a saved capture that does not say.
    model: str | None = None
    software: str | None = None
    refresh_s: float | None = None  #: How often the controller's readings are renewed.
    aps: tuple[Ap, ...] = ()
    radios: tuple[Radio, ...] = ()
    links: tuple[Neighbor, ...] = ()
    clients: tuple[Client, ...] = ()
    warnings: tuple[str, ...] = ()
    partial: bool = False  #: Something was not read, so what is missing may exist.
    cut_lists: frozenset[tuple[str, int]] = frozenset()  #: Listeners (MAC, slot) whose list was read in part.
    cost: PollCost = PollCost()
    #: Senders that this controller does not list, as another controller or an earlier poll knew them.
    foreign_aps: tuple[Ap, ...] = ()
    foreign_radios: tuple[Radio, ...] = ()

    def names(self) -> dict[str, str]:
        """AP names by MAC."""
        return {ap.mac: ap.name for ap in (*self.foreign_aps, *self.aps)}

    def top_power_dbm(self) -> dict[tuple[str, int | None], int]:
        """The power of each radio's neighbor messages, by MAC and slot."""
        radios = (*self.foreign_radios, *self.radios)
        return {(r.ap_mac, r.slot): r.max_power_dbm for r in radios if r.max_power_dbm is not None}

    def readings(self) -> Readings:
        """The neighbor rows in the analyzers' form."""
        power_dbm = self.top_power_dbm()
        rows = self.links
        return Readings.of(
            [Link(n.tx_mac, n.rx_mac, n.band or "", _slot(n.tx_slot), n.rx_slot) for n in rows],
            range(len(rows)),
            [n.rssi_dbm for n in rows],
            aps={ap.mac: ApInfo(ap.name, ap.model or "") for ap in (*self.foreign_aps, *self.aps)},
            time_s=self.time_s,
            channel=[n.channel or 0 for n in rows],
            tx_channel=[n.tx_channel or 0 for n in rows],
            tx_power_dbm=[power_dbm.get((n.tx_mac, n.tx_slot), float("nan")) for n in rows],
            partial=[(n.rx_mac, n.rx_slot) in self.cut_lists for n in rows] if self.cut_lists else False,
        )


def _slot(slot: int | None) -> int:
    return -1 if slot is None else slot


def is_rssi(value: object) -> TypeGuard[int]:
    """Whether a controller's number is a real reading: -128 and 0 stand for none."""
    return isinstance(value, int) and -126 <= value <= -1
