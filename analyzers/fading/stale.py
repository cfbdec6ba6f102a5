"""Finds readings that only repeat the poll before, because the controller had not renewed them.

One equal value proves nothing: a steady link in whole dB repeats itself honestly, and to drop those samples
would bias K. A listener's whole list is stale when it repeats and chance would hardly ever make it do so.
"""

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.readings import Link

#: A repeat is stale if fresh readings would give it less often than this.
_CHANCE = 0.02
#: Before a link has been watched, it is taken to have repeated in two of three polls.
_PRIOR = (2.0, 3.0)


def stale_readings(same: Bools, link: Ints, heard_in: Ints, tally: Floats) -> Bools:
    """Which readings are stale.

    `same`: the reading equals its link's last. `heard_in` numbers the list that holds it. `tally` has a row
    per link, (repeats, polls), counted in the polls that are known to be fresh; it is updated in place.
    """
    changes = np.bincount(heard_in, ~same)
    # Another link's change shows a list to be fresh, whatever this link did.
    fresh = changes[heard_in] + same > 1
    tally[:, 0] += np.bincount(link, fresh & same, len(tally))
    tally[:, 1] += np.bincount(link, fresh, len(tally))
    stale = np.zeros(len(same), bool)
    suspects = np.flatnonzero((changes == 0)[heard_in])
    repeats, polls = tally[link[suspects]].T
    log_chance = np.bincount(heard_in[suspects], np.log((repeats + _PRIOR[0]) / (polls + _PRIOR[1])))
    stale[suspects] = log_chance[heard_in[suspects]] < np.log(_CHANCE)
    return stale


def list_numbers(listener: Ints, time_s: Floats) -> Ints:
    """A small number for each (listener, time), of readings in time order. Without a time, each is alone."""
    if not len(time_s):
        return np.zeros(0, np.intp)
    moment = np.concatenate([[0], np.cumsum(time_s[1:] != time_s[:-1])])
    number = moment * (int(listener.max()) + 1) + listener
    return number if number.max() < 4 * len(number) else np.unique(number, return_inverse=True)[1]


def listeners(links: tuple[Link, ...]) -> Ints:
    """A number for each link's listening radio."""
    numbers: dict[tuple[str, str, int], int] = {}
    return np.array([numbers.setdefault((x.rx, x.band, x.rx_slot), len(numbers)) for x in links], np.intp)
