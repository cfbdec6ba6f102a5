"""What CLI text said, before names and MACs are matched. No other text of a log is kept."""

from dataclasses import dataclass, field

from collector.sources.cli.platforms import Platform
from collector.sources.cli.rows import ApRow, NeighborRow, RadioRow


@dataclass
class Listener:
    """One radio's block of `show ap auto-rf`."""

    name: str | None = None
    mac: str | None = None
    radio_mac: bool = False  #: On AireOS `mac` is the Ethernet MAC.
    slot: int | None = None
    band: str | None = None
    noise_dbm: dict[int, int] = field(default_factory=dict)  #: By channel.
    utilization: int | None = None
    clients: int | None = None
    neighbors: list[NeighborRow] = field(default_factory=list)
    listed: bool = False  #: The neighbor list began.
    ended: bool = False  #: The section after the list began.
    cut: bool = False  #: Rows are known to be lost.


@dataclass
class ClientDetail:
    mac: str | None = None
    garbled: bool = False  #: More text followed the six octets of `mac`.
    ap_name: str | None = None
    ap_mac: str | None = None
    slot: int | None = None
    associated: bool = True
    rssi_dbm: int | None = None
    snr_db: int | None = None


@dataclass
class Facts:
    recognised: bool = False  #: The text held the output of one of our commands, even if that was empty.
    platform: Platform | None = None
    name: str | None = None
    model: str | None = None
    software: str | None = None
    report_interval_s: int | None = None
    ap_count: int | None = None  #: As the controller counts them.
    aps: list[ApRow] = field(default_factory=list)
    radios: list[RadioRow] = field(default_factory=list)
    listeners: list[Listener] = field(default_factory=list)
    client_macs: list[str] = field(default_factory=list)
    clients: list[ClientDetail] = field(default_factory=list)
    lost_rows: int = 0  #: Neighbor rows that were damaged, or whose listener is not known.

    def add(self, other: "Facts") -> None:
        for key, value in vars(other).items():
            own = getattr(self, key)
            if isinstance(own, list):
                own.extend(value)
            elif key == "lost_rows":
                self.lost_rows += value
            elif not own and value is not None:
                setattr(self, key, value)
