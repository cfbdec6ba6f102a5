"""Which links and radios gave a sign of life in a bin, and how unlikely it is that the others did not.

A controller goes on listing a dead neighbor's last reading, so a sign of life is a reading that is new. Only a
witness can miss one: a listener that itself gives fresh, whole lists.
"""

from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.network.graph import BAND_NAMES, Graph
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.table import Table, among, column
from analyzers.readings import Readings

SENDING, HEARING = range(2)
#: The rows of a record of misses.
RUN, CHANCES, RUNS, MISSES = range(4)


def note_misses(record: Floats, happened: Bools, had_chance: Bools | bool) -> None:
    """Count for Gilbert's model of misses that come in bursts. A run counts only once it is over."""
    run, chances, runs, misses = record
    chances += happened
    runs += happened & (run > 0)
    misses += happened * run
    record[CHANCES:] *= P.memory_bins / np.maximum(chances, P.memory_bins)
    run += had_chance
    run *= ~happened


def surprise(record: Floats) -> Floats:
    """Minus the log of the chance of the present run of misses."""
    run, chances, runs, misses = record
    begins, goes_on = (runs + 0.5) / (chances + 1), (misses - runs + 1 / P.prior_samples) / (misses + 1)
    return np.where(run > 0, -np.log(begins) - (run - 1) * np.log(goes_on), 0)


class Sightings(NamedTuple):
    """An entry per link."""

    heard: Bools
    stale: Bools  #: Its readings linger from a radio that is dead, or from one that may be on another channel.
    expected: Bools  #: Its listener gave a whole list and its sender is alive, so it is missing only if it is weak.


class Sides(Table):
    """The sending and the hearing of each radio. Columns end in (2, bands, APs)."""

    misses = column("side_misses", 4, 2, len(BAND_NAMES))
    alive_s = column("side_alive_s", 2, len(BAND_NAMES), dtype=np.float64)  #: Its last sign of life, or 0.

    def flat(self) -> Floats:
        return self.misses.reshape(4, -1)


class Presence(Table):
    rssi_dbm = column("last_dbm", blank=np.nan)
    last_s = column("last_s", dtype=np.float64)
    listed = column("listed_misses", 4)  #: A record of the bins in which a witness did not list the link,
    renewed = column("renewed_misses", 4)  #: and of those in which it had no new reading.

    def update(self, graph: Graph, sides: Sides, readings: Readings, rows: Ints, sender_known: Bools) -> Sightings:
        rssi_dbm = readings.rssi_dbm.astype(np.float32)
        heard, renewed = among(rows, len(graph)), among(rows[rssi_dbm != self.rssi_dbm[rows]], len(graph))
        self.rssi_dbm[rows], self.last_s[rows] = rssi_dbm, readings.time_s
        whole = among(graph.rx_radio[rows[~readings.partial]], graph.radios)
        cut = among(graph.rx_radio[heard], graph.radios) & ~whole

        # Readings that stand still are a sign of life too, unless they are too many for chance. One that is new to us
        # may be a stale row that has climbed back onto a list, so it proves only so much.
        repeats = np.log((self.renewed[CHANCES] + self.renewed[MISSES] + 1) / (self.renewed[MISSES] + 1))
        nats = np.where(renewed, -P.witness_nats / 2, np.minimum(repeats, P.witness_nats) * heard)
        frozen_nats, listed = graph.by_side([nats, heard])
        alive = (listed > 0) & (frozen_nats <= P.witness_nats)

        sends, hears = alive.reshape(2, -1)
        witness = (hears & whole)[graph.rx_radio]
        note_misses(self.listed, heard, witness)
        note_misses(self.renewed, renewed, witness)
        # No list can be told from a poll that broke off before it, in a bin that has only such a poll.
        chance = np.concatenate([among(graph.tx_radio[witness], graph.radios), np.full(graph.radios, not cut.any())])
        note_misses(sides.flat(), alive, chance)
        sides.alive_s.reshape(-1)[alive] = readings.time_s.max(initial=0)

        lists = sides.flat()[:, graph.radios :]
        listless = (surprise(lists) > P.witness_nats / 2) & (lists[CHANCES] > 0)
        stale = ~(sends[graph.tx_radio] & hears[graph.rx_radio]) | (listless[graph.tx_radio] & ~sender_known)
        return Sightings(heard, stale, witness & ~stale)
