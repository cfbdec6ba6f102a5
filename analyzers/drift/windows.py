"""Compares each link's newest slots with all that came before them."""

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.evidence import Evidence
from analyzers.drift.graph import Graph
from analyzers.drift.levels import ALL, Split
from analyzers.drift.settings import RECENT_SLOTS, SLOTS_PER_HOLD
from analyzers.drift.table import ratio
from analyzers.drift.watch import Watch

#: A few slots' variance is often this many times the true one.
_WILD = 1.25
#: How much more than it shows a link may have changed, when it crosses the foot of a list.
_HIDDEN_DB = 3.0
_HEADROOM_DB = 3.0


def changes(watch: Watch, ages: list[int], least_slots: int, rows: Ints | slice = ALL) -> tuple[Floats, Floats]:
    """(ages, links): the change at each age, and its weight."""
    split = watch.levels.split(ages, rows)
    variance_db2 = watch.noise.change_variance_db2(split, watch.unrest.factor(watch.graph, ages, rows), rows)
    usable = np.minimum(split.before_slots, split.after_slots) >= least_slots
    return (split.after_dbm - split.before_dbm) * usable, usable / variance_db2


def close_evidence(watch: Watch, age: int, among: Bools, width: float) -> Evidence:
    """As `changes` for one age, but allowing for links that are wild just now, or often off the lists."""
    graph, levels, model_db2 = watch.graph, watch.levels, watch.noise.model[1]
    split = levels.split([age])
    unrest = _unrest(watch, age, split)
    change_db = (split.after_dbm - split.before_dbm)[0].astype(float)
    variance_db2 = watch.noise.change_variance_db2(split, unrest)[0].astype(float) * width

    # While a link is often off the list, its readings are its luckiest, and its level looks too high.
    shown_after = _against_best(graph, split.after_slots[0])
    shown = np.where(change_db > 0, shown_after, _against_best(graph, levels.coverage))
    variance_db2 += (1 - shown) ** 2 / np.maximum(shown, 0.05) * model_db2 * unrest
    earlier = levels.seen[age:].sum(axis=0)
    climb = shown_after - ratio(earlier, np.minimum(_best(graph, earlier), np.maximum(levels.chances - age, earlier)))
    listing = (
        (watch.presence.listed.missed.ravel() == 0)[graph.rx_radio]
        & (levels.chances > age + 3)
        & (age < RECENT_SLOTS - 3)
    )
    crossed = np.sign(climb) * (abs(climb) > 0.45) * listing * (watch.presence.listed.hits.ravel() > 0)[graph.tx_radio]
    variance_db2 += (_HIDDEN_DB * climb * crossed) ** 2

    usable = among & (np.minimum(split.before_slots, split.after_slots)[0] >= 2)
    return Evidence(change_db * usable, usable / variance_db2, crossed)


def most_gain(watch: Watch, age: int, rows: Ints) -> float:
    """A bound on the log likelihood that `close_evidence` gives the change of one path, at a fraction of its cost."""
    split = watch.levels.split([age], rows)
    usable = np.minimum(split.before_slots, split.after_slots)[0] >= 2
    weight = usable / watch.noise.change_variance_db2(split, _unrest(watch, age, split, rows), rows)[0]
    return float(weight @ (split.after_dbm - split.before_dbm)[0] ** 2 / 2)


def _unrest(watch: Watch, age: int, split: Split, rows: Ints | slice = ALL) -> Floats:
    """What each link's variance is to be multiplied by: for the unrest of its radios, or for its own."""
    wildness = ratio(watch.levels.misfit_db2(age, split, rows), _WILD * watch.noise.model[1, rows])
    return np.maximum(watch.unrest.factor(watch.graph, [age, RECENT_SLOTS], rows).max(axis=0), wildness)


def unbiased_above_dbm(watch: Watch) -> Floats:
    """For each link, a level that is clear of the foot of its listener's list, where only lucky readings are seen."""
    level_dbm, slots = watch.levels.mean(SLOTS_PER_HOLD + 1)
    feet_dbm = np.full(watch.graph.radios, np.inf)
    np.minimum.at(feet_dbm, watch.graph.rx_radio[slots > 0], level_dbm[slots > 0])
    return feet_dbm[watch.graph.rx_radio] + _HEADROOM_DB


def _against_best(graph: Graph, values: Floats) -> Floats:
    """Each link's value over the highest among its sender's, since some senders are missed by everyone."""
    return ratio(values, _best(graph, values))


def _best(graph: Graph, values: Floats) -> Floats:
    best = np.zeros(graph.radios, values.dtype)
    np.maximum.at(best, graph.tx_radio, values)
    return best[graph.tx_radio]
