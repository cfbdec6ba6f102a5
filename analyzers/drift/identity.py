"""Recognises a newcomer as an AP that has gone: swapped for another unit, or renamed in a table that has only names."""

import numpy as np

from analyzers.arrays import Floats
from analyzers.drift.baseline.presence import CHANCES, RUN, SENDING
from analyzers.drift.model import SiteModel
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import HOLD_BINS, WINDOW_BINS


def succession(model: SiteModel) -> tuple[int, int] | None:
    """An AP that its neighbors missed in the last bin, and a younger one that has taken its place."""
    graph, born = model.graph, model.ap_ages.born_tick
    young = (model.tick - born) * model.bin_s < max(model.settings.learn_s, WINDOW_BINS * model.bin_s)
    alive_s = model.sides.alive_s.max(axis=(0, 1), initial=0)
    alive = alive_s >= model.starts_s[0]
    # The readings of a unit that has just been replaced linger, and would pass for a newcomer.
    missed = ~alive & (model.sides.misses[RUN, SENDING] > 0).any(axis=0)
    gone = np.flatnonzero(missed & (model.now_s - model.ap_ages.replaced_s > WINDOW_BINS * model.bin_s))
    if not len(gone) or not (young & alive).any():
        return None
    by_name = {graph.name(ap).casefold(): ap for ap in gone.tolist()}
    for new in np.flatnonzero(young & alive).tolist():
        if born[old := by_name.get(graph.name(new).casefold(), new)] < born[new]:
            return old, new
        if (age := model.tick - born[new]) < HOLD_BINS:
            for old in gone[(alive_s[gone] >= model.starts_s[age + 1]) & (born[gone] < born[new] - HOLD_BINS)].tolist():
                if _heard_alike(model, old, new):
                    return old, new
    return None


def _heard_alike(model: SiteModel, old: int, new: int) -> bool:
    """Whether most of the radios that always heard the one now hear the other, at about the same level."""
    listed = model.presence.listed
    before_dbm = _heard_at(model, old, listed[CHANCES] > listed[CHANCES + 1 :].sum(axis=0))
    apart_db = abs(_heard_at(model, new, listed[RUN] == 0) - before_dbm)
    return bool((apart_db <= P.outlier_z * P.channel_sd_db).sum() > max(P.likeness * np.isfinite(before_dbm).sum(), 1))


def _heard_at(model: SiteModel, ap: int, among: np.ndarray) -> Floats:
    """The last level at which each radio heard an AP, or NaN."""
    graph = model.graph
    level_dbm, rows = np.full(graph.radios, np.nan), np.flatnonzero((graph.tx == ap) & among)
    level_dbm[graph.rx_radio[rows]] = model.presence.rssi_dbm[rows]
    return level_dbm
