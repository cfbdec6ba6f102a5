"""The rows of a regression: pairs of APs that were heard, and pairs that should have been but were not."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.pathloss.censoring_levels import CensoringLevels
from analyzers.pathloss.means import LinkMeans
from analyzers.site import Layout

#: On a very large floor, each listener is paired with no fewer than this many of its nearest senders.
_NEAREST = 48


@dataclass(frozen=True, eq=False, kw_only=True)
class Pairs:
    """Directed pairs. Every array has shape (n,)."""

    tx: Ints
    rx: Ints
    distance_m: Floats
    y_db: Floats  #: NaN for a pair that is in no list.
    limit_db: Floats  #: Past this y the pair goes unheard. Infinite where that is not known.
    near: Bools  #: Pairs this far apart are all here, heard or not.

    @classmethod
    def listed(cls, tx: Ints, rx: Ints, distance_m: Floats, y_db: Floats) -> Self:
        """Links with no word on what was not heard."""
        limit_db, near = np.full(len(tx), np.inf), np.ones(len(tx), bool)
        return cls(tx=tx, rx=rx, distance_m=distance_m, y_db=y_db, limit_db=limit_db, near=near)

    def __len__(self) -> int:
        return len(self.tx)

    def take(self, rows: Bools | Ints) -> Self:
        return type(self)(**{column.name: getattr(self, column.name)[rows] for column in fields(self)})

    @property
    def heard(self) -> Bools:
        """The uncensored rows: `y <= limit`."""
        return self.y_db <= self.limit_db + 1e-6

    @property
    def bound_db(self) -> Floats:
        """y, or the least that it can be."""
        return np.where(self.heard, self.y_db, self.limit_db)

    def reverse(self) -> Ints:
        """The row of each pair's other direction, or -1. Only rows that are each other's reverse count."""
        keys, wanted = self.tx.astype(np.int64) << 32 | self.rx, self.rx.astype(np.int64) << 32 | self.tx
        order = np.argsort(keys)
        row = order[np.minimum(np.searchsorted(keys[order], wanted), len(self) - 1)]
        mutual = (keys[row] == wanted) & (row[row] == np.arange(len(self))) & (self.tx != self.rx)
        return np.where(mutual, row, -1)


class PlacedLinks:
    """One band's links between placed APs. `place` is each AP id's number in the layout, or -1."""

    def __init__(
        self, layout: Layout, links: LinkMeans, place: Ints, gain_dbi: Floats, censoring: CensoringLevels | None
    ) -> None:
        self._layout, self._censored = layout, censoring is not None
        tx, rx = place[links.tx], place[links.rx]
        sent_db, received_db = links.power_dbm + gain_dbi[links.tx], gain_dbi[links.rx] - links.freq_db
        level_dbm = censoring.level_dbm if censoring else links.rssi_dbm
        placed = (tx >= 0) & (rx >= 0) & (tx != rx)
        self._tx, self._rx, self._y_db = tx[placed], rx[placed], (sent_db + received_db - level_dbm)[placed]
        if censoring is None:
            return
        # NaN marks an AP that nobody heard, or that has no whole list. Neither is evidence.
        senders, listeners = tx >= 0, (rx >= 0) & ~np.isnan(censoring.limit_dbm)
        self._sent_db = _mean_per_ap(tx[senders], sent_db[senders], len(layout.aps))
        self._reach_db = _mean_per_ap(rx[listeners], (received_db - censoring.limit_dbm)[listeners], len(layout.aps))

    def linked_floors(self) -> set[tuple[int, int]]:
        """The (sender's, listener's) floors of every link."""
        floor, floors = self._layout.floor, len(self._layout.site.floors)
        return {divmod(key, floors) for key in np.unique(floor[self._tx] * floors + floor[self._rx]).tolist()}

    def among(self, members: Bools, most_pairs: int) -> Pairs:
        """The pairs within a set of APs. Far pairs are left out to stay near `most_pairs`."""
        rows = members[self._tx] & members[self._rx]
        tx, rx, y_db = self._tx[rows], self._rx[rows], self._y_db[rows]
        if not self._censored or not len(tx):
            return Pairs.listed(tx, rx, self._layout.distance_m(tx, rx), y_db)
        # Two radios in one band cross the same space, so they make one pair.
        listed, pair = np.unique(rx.astype(np.int64) << 32 | tx, return_inverse=True)
        near = self._near_pairs(members, most_pairs, len(listed))
        keys = np.union1d(listed, near)
        pair_y_db = np.full(len(keys), np.nan)
        pair_y_db[np.searchsorted(keys, listed)] = np.bincount(pair, y_db) / np.bincount(pair)
        tx, rx = keys & 0xFFFFFFFF, keys >> 32
        limit_db = np.nan_to_num(self._sent_db[tx] + self._reach_db[rx], nan=np.inf)
        pairs = Pairs(
            tx=tx,
            rx=rx,
            distance_m=self._layout.distance_m(tx, rx),
            y_db=pair_y_db,
            limit_db=limit_db,
            near=np.isin(keys, near, assume_unique=True) | np.isinf(limit_db),
        )
        return _each_pair_once(pairs)

    def _near_pairs(self, members: Bools, most_pairs: int, listed: int) -> Ints:
        """Chosen by distance alone, never by what was heard, so that leaving the rest out biases nothing."""
        senders = np.flatnonzero(members & ~np.isnan(self._sent_db))
        listeners = np.flatnonzero(members & ~np.isnan(self._reach_db))
        nearest = max(_NEAREST, max(most_pairs, 2 * listed) // max(len(listeners), 1))
        keys = [np.empty(0, np.int64)]
        for listener in listeners:
            others = senders[senders != listener]
            if len(others) > nearest:
                others = others[np.argpartition(self._layout.distance_m(others, listener), nearest)[:nearest]]
            keys.append(np.int64(listener) << 32 | others)
        return np.concatenate(keys)


def _mean_per_ap(ap: Ints, values: Floats, aps: int) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.bincount(ap, values, aps) / np.bincount(ap, minlength=aps)


def _each_pair_once(pairs: Pairs) -> Pairs:
    """A table that gives each pair in one direction only says nothing by leaving the other out."""
    listed, reverse = ~np.isnan(pairs.y_db), pairs.reverse()
    reverse_listed = listed[reverse] & (reverse >= 0)
    answerable = listed & (reverse >= 0)
    if reverse_listed[answerable].sum() >= 0.05 * answerable.sum():
        return pairs
    return pairs.take(listed | (reverse < 0) | (~reverse_listed & (pairs.tx < pairs.rx)))
