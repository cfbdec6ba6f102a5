"""Notices channel changes. A step that comes with one, at either end of a link, is not drift."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from analyzers.arrays import Bools, Ints
from analyzers.drift.graph import Graph
from analyzers.drift.intake import Slot
from analyzers.drift.table import Table, column, total
from analyzers.readings import Readings

#: Of a slot. A controller shows a new channel at once, beside readings that are still those of the old one.
_SETTLING_SHARE = 0.5


class Tuning(Table):
    BLANK: ClassVar[Mapping[str, float]] = {"power_dbm": np.nan}

    def __init__(self) -> None:
        self.channel = column(dtype=np.int16)
        self.tx_channel = column(dtype=np.int16)
        self.power_dbm = column()
        self.retunes = column(dtype=np.int32)  #: How often the link has been retuned.
        self.settling_s = column()  #: How far into the next slot its readings are still in doubt.

    def update(self, graph: Graph, slot: Slot, rows: Ints) -> tuple[Bools, Bools]:
        """Which links were retuned in this slot, and which of its readings can be trusted."""
        readings, former_channel = slot.readings, self.channel.copy()
        listener_moved = _note(self.channel, rows, readings.channel, readings.channel > 0)
        sender_moved = _note(self.tx_channel, rows, readings.tx_channel, readings.tx_channel > 0)
        power_dbm = readings.tx_power_dbm.astype(np.float32)
        sender_moved |= _note(self.power_dbm, rows, power_dbm, ~np.isnan(power_dbm), unknown=np.nan)
        trusted = np.ones(len(rows), bool)
        if self.settling_s.any():
            trusted = readings.time_s - slot.start_s >= self.settling_s[rows]
            self.settling_s[:] = 0
        moved = np.flatnonzero(listener_moved | sender_moved)
        if not len(moved):
            return np.zeros(len(graph), bool), trusted

        seen_s = np.full(len(graph), np.inf)
        np.minimum.at(seen_s, rows[moved], readings.time_s[moved])
        radios = _retuned_radios(graph, rows, rows[listener_moved], rows[sender_moved])
        if listener_moved.any():
            # A new channel may bring a new list, in which few of the old links are left to show the change.
            new_channel = _channel_since(graph, readings, rows, listener_moved)
            radios |= (new_channel > 0) & (_one_channel(graph.rx_radio, former_channel, graph.radios) > 0)
            np.copyto(self.channel, new_channel[graph.rx_radio], where=(radios & (new_channel > 0))[graph.rx_radio])
        radio_s = np.full(graph.radios, np.inf)
        for end in (graph.tx_radio, graph.rx_radio):
            told = rows[moved][radios[end[rows[moved]]]]
            np.minimum.at(radio_s, end[told], seen_s[told])
        seen_s = np.minimum(seen_s, np.minimum(radio_s[graph.tx_radio], radio_s[graph.rx_radio]))
        retuned = np.isfinite(seen_s)
        settled_s = seen_s[retuned] + _SETTLING_SHARE * (slot.end_s - slot.start_s)
        self.settling_s[retuned] = np.maximum(settled_s - slot.end_s, 0)
        self.retunes += retuned
        return retuned, trusted & ~retuned[rows]


def _note(known: np.ndarray, rows: Ints, values: np.ndarray, given: Bools, unknown: float = 0) -> Bools:
    """Remember each link's latest value. Returns which readings differ from the one remembered before."""
    before = known[rows]
    differs = given & (values != before)
    if differs.any():
        touched = np.zeros(len(known), bool)
        touched[rows[differs]] = True
        latest = given & touched[rows]
        known[rows[latest]] = values[latest]
        differs &= (before != unknown) & ~np.isnan(before)
    return differs


def _channel_since(graph: Graph, readings: Readings, rows: Ints, moved: Bools) -> Ints:
    """For each listener, the one channel of all its readings from the first that `moved`; or 0."""
    radio = graph.rx_radio[rows]
    first_s = np.full(graph.radios, np.inf)
    np.minimum.at(first_s, radio[moved], readings.time_s[moved])
    since = np.flatnonzero(readings.time_s >= first_s[radio])
    return _one_channel(radio[since], readings.channel[since], graph.radios)


def _one_channel(radio: Ints, channel: Ints, radios: int) -> Ints:
    """For each radio, the channel on which all its known values agree; or 0, as for a scanner."""
    radio, channel = radio[channel > 0], channel[channel > 0]
    agreed = np.zeros(radios, np.int16)
    agreed[radio] = channel
    agreed[radio[channel != agreed[radio]]] = 0
    return agreed


def _retuned_radios(graph: Graph, rows: Ints, listener_moved: Ints, sender_moved: Ints) -> Bools:
    """Radios that most of their links show to have changed channel.

    This carries the change to links that cannot show it, as when a table has only the listener's channel.
    """
    heard, channel, sender = (
        np.bincount(some, minlength=len(graph)) > 0 for some in (rows, listener_moved, sender_moved)
    )

    def most(end: Ints, moved: Bools, least: int) -> Bools:
        count = total(end[moved], None, graph.radios)
        return (count >= least) & (2 * count > total(end[heard], None, graph.radios))

    # Scanners record the sender's channel as `channel`, so it counts for either end.
    return most(graph.rx_radio, channel, 1) | most(graph.tx_radio, sender, 1) | most(graph.tx_radio, channel, 3)
