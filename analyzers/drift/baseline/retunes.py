"""Changes of channel and of power. Each makes a link's level less certain, and erases nothing."""

from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.baseline.retune_sizes import RetuneSizes
from analyzers.drift.network.graph import BAND_NAMES, Graph
from analyzers.drift.settings import HOLD_BINS
from analyzers.drift.table import Table, among, column, total
from analyzers.readings import Readings


class Retuned(NamedTuple):
    """An entry per link."""

    variance_db2: Floats  #: Of the jump in its level; 0 if neither end was retuned.
    power_db: Floats  #: The change in its sender's stated power.


class RadioChannels(Table):
    channel = column("radio_channel", len(BAND_NAMES), dtype=np.int16)  #: Of its last list; 0 if that had several.


class ChannelTracker(Table):
    channel = column("channel", dtype=np.int16)
    tx_channel = column("tx_channel", dtype=np.int16)
    power_dbm = column("power_dbm", blank=np.nan)
    since_bins = column("retune_bins", 2, blank=np.inf)  #: Since its sender was retuned, and since its listener was.
    power_db = column("retune_power_db")  #: The change of stated power at that retune, or NaN.

    def learn(self, graph: Graph, sizes: RetuneSizes, net_dbm: Floats, seen: Bools, noise_db2: Floats) -> None:
        """Measure the retunes that lie in the middle of these (bins, links), by the `hold` at either end."""
        for end, since in enumerate(self.since_bins):
            rows = np.flatnonzero((since == HOLD_BINS + 1) & (self.since_bins[1 - end] > len(seen)))
            rows = rows[seen[:HOLD_BINS, rows].all(axis=0) & seen[-HOLD_BINS:, rows].all(axis=0)]
            if len(rows):
                jump_db = net_dbm[:HOLD_BINS, rows].mean(axis=0) - net_dbm[-HOLD_BINS:, rows].mean(axis=0)
                sizes.add(graph, rows, None if end else self.power_db[rows], jump_db, noise_db2[rows])

    def update(
        self, graph: Graph, radios: RadioChannels, sizes: RetuneSizes, readings: Readings, rows: Ints, heard: Bools
    ) -> Retuned:
        """A radio's own list shows that it was retuned, so a table needs only the listener's channel."""
        power_dbm, before_dbm = readings.tx_power_dbm.astype(np.float32), self.power_dbm.copy()
        listener = _note(self.channel, rows, readings.channel, readings.channel > 0)
        sender = _note(self.tx_channel, rows, readings.tx_channel, readings.tx_channel > 0)
        sender |= _note(self.power_dbm, rows, power_dbm, ~np.isnan(power_dbm))
        self.since_bins += 1
        known = radios.channel.reshape(-1)
        has_channel, radio, channel = known > 0, graph.rx_radio[rows], readings.channel
        differs = (channel != known[radio]) & (channel > 0)
        retuned = among(radio[differs], graph.radios) & has_channel
        if differs.any():
            _note_lists(known, radio, readings)
        if not (retuned.any() or listener.any() or sender.any()):
            return Retuned(*np.zeros((2, len(graph)), np.float32))

        # A scanner's list has several channels, which are the senders'.
        sender |= listener & ~has_channel[graph.rx_radio]
        senders = total(graph.tx_radio, heard, graph.radios)
        retuned |= 2 * total(graph.tx_radio, sender, graph.radios) > senders
        power_db = np.nan_to_num(self.power_dbm - before_dbm)
        # A link that was off the list when its sender was retuned has had that jump already.
        sender = (sender & ~has_channel[graph.tx_radio]) | retuned[graph.tx_radio] | (power_db != 0)
        listener = retuned[graph.rx_radio]
        self.since_bins[0, sender] = self.since_bins[1, listener] = 0
        np.copyto(self.power_db, power_db + 0 * self.power_dbm, where=sender)
        heard_db2, sent_db2, stated, unstated_db2, listed_db2 = sizes.variances()[:, graph.band]
        # The jump in power is common to all that the radio sends. Its n links are filtered apart, so each must have
        # n times that variance for their mean to have it.
        common_db2 = np.where(np.isnan(self.power_dbm), unstated_db2, stated * power_db**2)
        heard_db2 += listed_db2 * total(graph.rx_radio, heard, graph.radios)[graph.rx_radio]
        variance_db2 = listener * heard_db2 + sender * (sent_db2 + common_db2 * senders.clip(1)[graph.tx_radio])
        return Retuned(variance_db2.astype(np.float32), power_db)


def _note(known: np.ndarray, rows: Ints, values: np.ndarray, given: Bools) -> Bools:
    """Remember each link's latest value. Returns the links that had another."""
    before = known[rows]
    differs = given & (values != before)
    if differs.any():
        latest = given & among(rows[differs], len(known))[rows]
        known[rows[latest]] = values[latest]
        differs &= (before != 0) if known.dtype.kind == "i" else ~np.isnan(before)
    return among(rows[differs], len(known))


def _note_lists(known: Ints, radio: Ints, readings: Readings) -> None:
    """Remember the channel of each radio's latest list."""
    last_s = np.zeros(len(known))
    np.maximum.at(last_s, radio, readings.time_s)
    latest = (readings.time_s == last_s[radio]) & (readings.channel > 0)
    radio, channel = radio[latest], readings.channel[latest]
    known[radio] = channel
    known[radio[channel != known[radio]]] = 0
