"""How weak a sender must be to go missing from each neighbor list, found from the lists themselves."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from analyzers.arrays import Bools, Floats, Ints
from analyzers.pathloss.means import LinkMeans

#: The weakest entries of a list that show how densely its entries lie.
_TAIL_ENTRIES = 8
#: The most that a floor which thins out gradually is raised.
_SOFT_FLOOR_DB = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class CensoringLevels:
    """Below which level a sender goes unlisted. Arrays have shape (links,)."""

    level_dbm: Floats  #: Per link: its mean, allowing for the polls in which it was too weak.
    limit_dbm: Floats  #: Per link: its list holds every sender stronger than this. NaN if it was cut short.
    floor_dbm: float | None
    list_cap: int | None


def censoring_levels(links: LinkMeans) -> CensoringLevels:
    """Each list's censoring level: its last entry if it is full or stops early, else the receivers' floor."""
    slot = np.unique(links.rx_slot, return_inverse=True)[1]
    radio = np.unique(links.rx * (slot.max() + 1) + slot, return_inverse=True)[1]
    entries = np.bincount(radio)
    # A list was polled as often as its steadiest entry was read. So no timestamps are needed.
    polls = np.zeros(len(entries))
    np.maximum.at(polls, radio, links.count)
    share = links.count / polls[radio]
    length = np.rint(np.bincount(radio, share)).astype(int)
    complete = np.bincount(radio, links.complete) > 0

    def ranked(level_dbm: Floats, rank: Ints) -> Floats:
        """Each list's entry of this rank, where 1 is the strongest."""
        return level_dbm[np.lexsort((-level_dbm, radio))][np.cumsum(entries) - entries + rank - 1]

    level_dbm = _truncation_corrected(links, share, ranked(links.rssi_dbm, length)[radio])
    caps = _caps(length[complete])
    full = np.isin(length, caps)
    weakest_dbm = ranked(links.rssi_dbm, entries)
    senders = len(np.unique(links.tx))
    lacks_some = complete & (entries < senders - 1)
    tail = np.minimum(entries - 1, _TAIL_ENTRIES)
    tail_db = ranked(links.rssi_dbm, entries - tail) - weakest_dbm + 1

    floor_dbm = lowest_dbm = float(weakest_dbm.min())
    open_lists = lacks_some & ~full
    # Where nearly every sender is heard, the thin end of the readings is only their natural tail.
    if open_lists.any() and entries[open_lists].mean() < 0.85 * (senders - 1):
        lowest_dbm = _effective_floor_dbm(lowest_dbm, links.rssi_dbm[open_lists[radio]])
    # Were entries to keep coming as densely as its last few, would a list have stopped this far above the
    # floor? If not, something else cut it: a noisier radio, or rows that were filtered out of a full list.
    stops_early = (1 + np.maximum(weakest_dbm - lowest_dbm, 0) / tail_db) ** -tail.astype(float) < 0.01
    if stops_early[open_lists].sum() > max(2, open_lists.sum() / 4):
        stops_early = weakest_dbm > lowest_dbm
    limit_dbm = np.where(stops_early, weakest_dbm, lowest_dbm - (0.5 if links.whole_db.all() else 0.0))
    limit_dbm = np.where(full, np.maximum(ranked(level_dbm, length), lowest_dbm - 0.5), limit_dbm)
    return CensoringLevels(
        level_dbm=level_dbm,
        limit_dbm=np.where(complete, limit_dbm, np.nan)[radio],
        floor_dbm=floor_dbm if (open_lists & ~stops_early).any() else None,
        list_cap=int(length[full].max()) if (full & lacks_some).sum() > max(7, 0.05 * len(full)) else None,
    )


def _truncation_corrected(links: LinkMeans, share: Floats, last_entry_dbm: Floats) -> Floats:
    """A link near the end of its list is read only on its better days: undo the mean of a cut normal."""
    steady: Bools = (share > 0.9) & (links.count > 1)
    if not steady.any():
        return links.rssi_dbm
    count = links.count[steady]
    scatter_db = np.sqrt((links.variance_db2[steady] * count).sum() / (count - 1).sum())
    lift_db = scatter_db * np.exp(-0.5 * ndtri(share) ** 2) / (np.sqrt(2 * np.pi) * share)
    return links.rssi_dbm - np.where(links.rssi_dbm < last_entry_dbm + 3 * scatter_db, lift_db, 0)


def _caps(length: Ints) -> Ints:
    """The lengths at which lists pile up. Controllers of different kinds give more than one."""
    lists = np.bincount(length, minlength=2)
    shorter, longer = np.append(0, lists[:-1]), np.append(lists[1:], 0)
    piled = (lists > 3 * np.maximum(shorter, longer) + 2) & (np.arange(len(lists)) >= 8)
    piled[-1] = lists[-1] >= max(3, shorter[-1])
    return np.flatnonzero(piled)


def _effective_floor_dbm(lowest_dbm: float, level_dbm: Floats) -> float:
    """Real receivers thin out over several dB. Their floor is where the count per dB stops rising."""
    above_db = np.rint(level_dbm - lowest_dbm).astype(int)
    per_db = np.bincount(above_db[above_db < _SOFT_FLOOR_DB + 2], minlength=_SOFT_FLOOR_DB + 2)
    per_3_db = np.convolve(per_db, np.ones(3), "valid")
    peak = int(per_3_db.argmax())
    if per_3_db[0] + np.sqrt(2 * per_3_db[peak]) >= 0.7 * per_3_db[peak]:
        return lowest_dbm
    return min(lowest_dbm + peak + 1, float(np.quantile(level_dbm, 0.4, method="lower")))
