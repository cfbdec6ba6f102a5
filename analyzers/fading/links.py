"""The fading of every link in a set of readings, or of bare series."""

import numpy as np
from numpy.typing import ArrayLike

from analyzers.arrays import Bools, Floats, Ints
from analyzers.fading.estimators import Segments
from analyzers.fading.moments import Moments
from analyzers.fading.series import RaggedSeries, group_sums
from analyzers.fading.stale import NeighborLists, listeners
from analyzers.fading.table import FadingTable, fill, measure, moment_estimates
from analyzers.readings import Link, Readings


def estimate_fading(rssi_dbm: ArrayLike) -> FadingTable:
    """The fading of one series (n,), or of each row of a matrix (links, n), in dBm and time order. NaN is a gap.

    The links of the result are named by row number. `FadingTable` gives the equations.
    """
    matrix = np.atleast_2d(np.asarray(rssi_dbm))
    if matrix.ndim != 2:
        raise ValueError("give one series, or a matrix with a series in each row")
    heard = np.isfinite(matrix)
    series = RaggedSeries.end_to_end(matrix.ravel() if heard.all() else matrix[heard], heard.sum(axis=1))
    return FadingTable(links=tuple(Link(str(row), "") for row in range(len(matrix))), **measure(series))


def link_fading(readings: Readings) -> FadingTable:
    """The fading of every link that has a reading, in any order. `FadingTable` gives the equations.

    Stale repeats are left out of `k` and `m`, and so is all but a link's commonest channel and power.
    """
    return measure_links(readings)


def measure_links(readings: Readings, keep: list[Segments] | None = None) -> FadingTable:
    """`link_fading`; `keep` is given the samples that `k` and `m` were taken from."""
    by_time = np.argsort(readings.time_s, kind="stable")
    by_time = by_time[np.isfinite(readings.rssi_dbm[by_time])]
    by_link = np.argsort(readings.link[by_time], kind="stable")
    order = by_time[by_link]
    count = np.bincount(readings.link[order], minlength=len(readings.links))
    present = np.flatnonzero(count)
    row, rssi_dbm = np.repeat(np.arange(len(present)), count[present]), readings.rssi_dbm[order]

    usual = _on_usual_setting(readings, order, row)
    usable = usual.copy()
    usable[_stale(readings, order, row, _poll_numbers(readings.time_s[by_time])[by_link])] = False
    columns = measure(RaggedSeries.end_to_end(rssi_dbm[usable], np.bincount(row[usable], minlength=len(present))), keep)
    columns["steady"][row[~usual]] = False
    if not usable.all():
        for rows, block in RaggedSeries.end_to_end(rssi_dbm, count[present]).blocks():
            fill(columns, rows, moment_estimates(block, Moments.of(block)))
    return FadingTable(links=tuple(readings.links[index] for index in present.tolist()), **columns)


def _poll_numbers(time_s: Floats) -> Ints:
    """For times in order. Readings with no time are each a poll of their own."""
    return np.cumsum(np.diff(time_s, prepend=np.nan) != 0)


def _stale(readings: Readings, order: Ints, row: Ints, poll: Ints) -> Ints:
    same = (np.diff(readings.rssi_dbm[order], prepend=np.nan) == 0) & (np.diff(row, prepend=-1) == 0)
    same &= np.diff(poll, prepend=-1) != 0  # Several readings of a link at one time are packets, not polls.
    listener = listeners(readings.links, {})[readings.link[order]]
    heard_in = poll * (listener.max(initial=0) + 1) + listener
    if heard_in.max(initial=0) > 4 * len(heard_in):
        heard_in = np.unique(heard_in, return_inverse=True)[1]
    lists = NeighborLists(same, heard_in, poll)
    repeats, polls = group_sums(row, lists.proven_fresh & same), group_sums(row, lists.proven_fresh)
    return lists.stale(repeats[row[lists.suspects]], polls[row[lists.suspects]])


def _on_usual_setting(readings: Readings, order: Ints, row: Ints) -> Bools:
    """Which readings were taken on their link's commonest channel and power. What is not stated agrees."""
    usual = np.ones(len(order), bool)
    channel = np.where(readings.channel > 0, readings.channel, np.nan)
    for column in (channel, readings.freq_mhz, readings.tx_power_dbm):
        known = np.flatnonzero(~np.isnan(column)[order] & usual)
        setting, whose = column[order[known]], row[known]
        if not ((np.diff(setting) != 0) & (np.diff(whose) == 0)).any():
            continue
        values, code = np.unique(setting, return_inverse=True)
        pairs, votes = np.unique(whose * len(values) + code, return_counts=True)
        ranked = pairs[np.lexsort((-votes, pairs // len(values)))]
        winners = ranked[np.diff(ranked // len(values), prepend=-1) != 0]
        commonest = np.zeros(row[-1] + 1, int)
        commonest[winners // len(values)] = winners % len(values)
        usual[known] = code == commonest[whose]
    return usual
