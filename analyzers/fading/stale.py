"""Finds readings that only repeat the poll before, because the controller had not renewed them.

One equal value proves nothing: a steady link in whole dB repeats itself honestly, and to drop those samples
would bias K. A listener's whole list is stale when it repeats and chance would hardly ever make it do so.
"""

from collections.abc import Sequence

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.readings import Link

#: A repeat is stale if fresh readings would give it less often than this.
_SIGNIFICANCE = 0.02
#: Before a link has been watched, it is taken to have repeated in two of three polls.
_PRIOR = (2.0, 3.0)


class NeighborLists:
    """Neighbor lists, compared with what their links read before.

    `same`: the reading equals its link's last. `heard_in` numbers its list, and `poll` its time.
    """

    def __init__(self, same: Bools, heard_in: Ints, poll: Ints | None = None) -> None:
        changes = np.bincount(heard_in, ~same)[heard_in]
        #: Another link's change shows the list to be fresh, whatever this link did.
        self.proven_fresh: Bools = changes + same > 1
        #: The readings, by index, whose whole list repeats.
        self.suspects: Ints = np.flatnonzero(changes == 0)
        # Where a whole poll repeats, its lists are one piece of evidence, however short each is.
        if poll is None:
            self._group = heard_in[self.suspects] * (not same.all())
        else:
            frozen = (np.bincount(poll, ~same) == 0)[poll[self.suspects]]
            self._group = np.where(frozen, 2 * poll[self.suspects], 2 * heard_in[self.suspects] + 1)

    def stale(self, repeats: Floats, polls: Floats) -> Ints:
        """The suspects that are stale, given how often each one's link repeated in polls proven fresh."""
        log_chance = np.bincount(self._group, np.log((repeats + _PRIOR[0]) / (polls + _PRIOR[1])))
        return self.suspects[log_chance[self._group] < np.log(_SIGNIFICANCE)]


def listeners(links: Sequence[Link], numbers: dict[tuple[str, str, int], int]) -> Ints:
    """A number for each link's listening radio. New radios are added to `numbers`."""
    return np.array([numbers.setdefault((x.rx, x.band, x.rx_slot), len(numbers)) for x in links], np.intp)
