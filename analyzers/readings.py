"""RSSI readings in columns: the one form in which polls, files and the simulator reach the analyzers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analyzers.arrays import Bools, Floats, Ints
from analyzers.channels import BANDS, channel_freq_mhz


class Link(NamedTuple):
    """One direction between two radios.

    `tx` and `rx` are AP ids: the base radio MAC where it is known, so that a renamed AP keeps its history,
    and otherwise the name. An unknown band is "" and an unknown slot is -1.
    """

    tx: str
    rx: str
    band: str = ""
    tx_slot: int = -1
    rx_slot: int = -1


class ApInfo(NamedTuple):
    """What people call an AP, and its hardware model."""

    name: str
    model: str = ""


#: Each column's type, and the value that stands for "not known".
_COLUMNS: dict[str, tuple[type[Any], float]] = {
    "link": (np.int32, 0),
    "rssi_dbm": (np.float64, np.nan),
    "time_s": (np.float64, np.nan),
    "channel": (np.int16, 0),
    "tx_channel": (np.int16, 0),
    "freq_mhz": (np.float64, np.nan),
    "tx_power_dbm": (np.float64, np.nan),
    "distance_m": (np.float64, np.nan),
    "los": (np.int8, -1),
    "partial": (np.bool_, False),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Readings:
    """n readings; every array has shape (n,). Make one with `Readings.of`, and do not write to its arrays.

    The readings of one listener radio at one time are its neighbor list. A sender missing from a list was
    not heard, unless the list is `partial`. A listener with no list at that time says nothing.
    """

    links: tuple[Link, ...]
    aps: Mapping[str, ApInfo] = field(default_factory=dict)  #: By id. An id not listed is its own name.
    link: Ints  #: Index into `links`.
    rssi_dbm: Floats
    time_s: Floats  #: Unix time, or NaN.
    channel: Ints  #: The listener's channel, or 0.
    tx_channel: Ints  #: The sender's serving channel, or 0.
    freq_mhz: Floats  #: Where it was stated, else NaN. See `carrier_mhz`.
    tx_power_dbm: Floats  #: The power that the message was sent at, or NaN.
    distance_m: Floats  #: From a survey, or NaN.
    los: Ints  #: From a survey: 1, 0, or -1 for unknown.
    partial: Bools  #: The list that holds this reading may have been cut short.

    @classmethod
    def of(
        cls,
        links: Sequence[Link],
        link: ArrayLike,
        rssi_dbm: ArrayLike,
        *,
        aps: Mapping[str, ApInfo] | None = None,
        **columns: ArrayLike,
    ) -> "Readings":
        """Build from the columns that are known, each (n,). A scalar stands for every reading, and takes no memory."""
        if unknown := sorted(columns.keys() - _COLUMNS.keys()):
            raise ValueError(f"unknown column {unknown[0]!r}; the columns are {', '.join(_COLUMNS)}")
        given = {**columns, "link": link, "rssi_dbm": rssi_dbm}
        shape = (np.size(rssi_dbm),)
        arrays = {
            name: np.broadcast_to(np.asarray(given.get(name, blank), dtype), shape)
            for name, (dtype, blank) in _COLUMNS.items()
        }
        return cls(links=tuple(links), aps=aps or {}, **arrays)

    @classmethod
    def join(cls, parts: Sequence["Readings"]) -> "Readings":
        """All the readings of `parts`, in order. A later name for an AP replaces an earlier one."""
        if not parts:
            return cls.of((), [], [])
        rows: dict[Link, int] = {}
        renumbered: dict[int, Ints] = {}
        for part in parts:
            if id(part.links) not in renumbered:
                numbers = [rows.setdefault(link, len(rows)) for link in part.links]
                renumbered[id(part.links)] = np.array(numbers, np.int32)
        return stacked([replace(part, link=renumbered[id(part.links)][part.link]) for part in parts], tuple(rows))

    def __len__(self) -> int:
        return len(self.rssi_dbm)

    def take(self, rows: Ints | Bools | slice) -> "Readings":
        """The readings picked by an index, mask or slice. `links` stays whole, so some may have none."""
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.shape == self.link.shape:
            rows = np.flatnonzero(rows)
        link = self.link[rows]
        columns = {name: getattr(self, name) for name in _COLUMNS if name != "link"}
        for name, column in columns.items():
            scalar = column.strides == (0,) and len(link) and not isinstance(rows, slice)
            columns[name] = np.broadcast_to(column[0], link.shape) if scalar else column[rows]
        return replace(self, link=link, **columns)

    def name(self, ap: str) -> str:
        """The name of the AP with this id."""
        return self.aps[ap].name if ap in self.aps else ap

    def carrier_mhz(self) -> Floats:
        """(n,): each reading's frequency as stated, else its channel's, else its band's centre, else NaN."""
        carrier_mhz = np.array(self.freq_mhz)
        for band in BANDS:
            in_band = np.array([link.band == band for link in self.links], bool)
            rows = in_band[self.link] & np.isnan(carrier_mhz)
            carrier_mhz[rows] = channel_freq_mhz(band, self.channel[rows])
        return carrier_mhz


def added_links(before: Sequence[Link], after: Sequence[Link]) -> Sequence[Link] | None:
    """What `after` has beyond `before`, or None if it does not begin with them. Far quicker than looking each up."""
    if after is before:
        return ()
    return after[len(before) :] if after[: len(before)] == before else None


def stacked(parts: Sequence[Readings], links: tuple[Link, ...]) -> Readings:
    """As `Readings.join`, for parts whose `link` already indexes `links`."""
    aps = {ap: info for part in parts for ap, info in part.aps.items()}
    columns = {name: _joined_column([getattr(part, name) for part in parts]) for name in _COLUMNS}
    return Readings(links=links, aps=aps, **columns)


def _joined_column(columns: list[NDArray[Any]]) -> NDArray[Any]:
    """A column that is one and the same scalar in every part goes on taking no memory."""
    filled = [column for column in columns if len(column)]
    if all(column.strides == (0,) for column in filled):
        values = np.unique([column[0] for column in filled])
        if len(values) == 1:
            return np.broadcast_to(values[0], sum(map(len, columns)))
    return np.concatenate(columns)


@dataclass(frozen=True, eq=False, kw_only=True)
class ClientLevels:
    """How well radios hear their own clients: a row per radio and poll. Every array has shape (n,)."""

    radios: tuple[tuple[str, str], ...]  #: (AP id, band)
    radio: Ints  #: Index into `radios`.
    time_s: Floats
    median_dbm: Floats
    count: Ints  #: The clients behind each median.
