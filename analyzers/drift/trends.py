"""Finds drift too slow for a step test, by adding up each link's changes from one block of slots to the next.

The one change that spans a retuning or an explained step is left out, so the sum holds only what is not yet
explained, and needs no baseline on any channel.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.evidence import Cause, Evidence, Prices
from analyzers.drift.explain import explain
from analyzers.drift.floor_causes import floor_causes
from analyzers.drift.lasting import Finding
from analyzers.drift.noise import WANDER_DB2
from analyzers.drift.settings import DAY_SLOTS
from analyzers.drift.table import Table, column, push, ratio, total
from analyzers.drift.watch import Watch
from analyzers.drift.windows import unbiased_above_dbm

BLOCK_SLOTS = 12
_TEST_SLOTS = 3 * BLOCK_SLOTS
#: The daily marks that the sums are compared with. The newest is less than a day old.
_MARKS = (1, 2, 4, 7, 14)
_LEAST_DB = {"ap": 2.5, "link": 5.0, "region": 0.0, "floor": 0.0, "moved": np.inf}
_MEDIAN_CHI2 = 0.455
#: Sums of many uncertain variances have longer tails than their model.
_CAUTION, _LINK_MARGIN = 1.4, 8.0
_AT_FOOT = 10.0  # What the variance of a link at the foot of its list is multiplied by
_DRIFT, _VARIANCE, _BLOCKS, _LOST = range(4)


class Trends(Table):
    BLANK: ClassVar[Mapping[str, float]] = {"anchor_dbm": np.nan}

    def __init__(self) -> None:
        self.anchor_dbm = column()  #: The last block's level.
        self.newest_db = column()  #: The change into it, which waits a block in case it proves to be a step.
        self.sums = column(4)  #: Drift in dB, the variance that breaks add, blocks, and blocks lost to breaks.
        self.marks = column(max(_MARKS) + 1, 4)  #: `sums` at the end of each day, newest first.

    def break_at(self, rows: Ints, *, explained: bool = False) -> None:
        self.anchor_dbm[rows] = np.nan
        if explained:
            self.newest_db[rows] = 0

    def restart(self, rows: Ints) -> None:
        self.marks[..., rows] = self.sums[:, rows] = 0

    def find(self, watch: Watch) -> list[Finding]:
        if watch.tick % BLOCK_SLOTS:
            return []
        self._add_block(watch)
        findings: list[Finding] = []
        if watch.tick % _TEST_SLOTS == 0:
            oldest = next((mark for mark in _MARKS if mark >= (watch.tick - 1) // DAY_SLOTS), _MARKS[-1])
            looks = [self._look(watch, mark) for mark in _MARKS if mark <= oldest]
            findings = max(looks, key=lambda look: sum(finding.cause.score for finding in look))
        if watch.tick % DAY_SLOTS == 0:
            push(self.marks, self.sums)
        return findings

    def _add_block(self, watch: Watch) -> None:
        level_dbm, slots = watch.levels.mean(BLOCK_SLOTS)
        sound, broken = (slots >= 3) & (watch.levels.coverage > 0.6), np.isnan(self.anchor_dbm)
        self.sums[_DRIFT] += self.newest_db
        self.sums[_VARIANCE] += (sound & broken) * _break_variance_db2(watch, slots)
        self.sums[_BLOCKS] += 1
        self.sums[_LOST] += broken
        self.newest_db[:] = np.where(sound & ~broken, level_dbm - self.anchor_dbm, 0)
        np.copyto(self.anchor_dbm, level_dbm, where=sound)

    def _look(self, watch: Watch, mark: int) -> list[Finding]:
        drift_db, variance_db2, blocks, lost = (self.sums - self.marks[mark]).astype(float)
        level_dbm, slots = watch.levels.mean(BLOCK_SLOTS)
        usable = watch.mature() & (blocks >= 6) & (lost <= blocks / 2) & (watch.levels.coverage > 0.6)
        usable &= watch.levels.unheard_slots < BLOCK_SLOTS
        if not usable.any():
            return []
        # The drift went on in the blocks that were lost.
        scale = ratio(blocks, blocks - lost) * usable
        variance_db2 = (variance_db2 + _break_variance_db2(watch, np.maximum(slots, 3))) * scale**2
        # At the foot of a list a link shows too little of its drift, and far links would flatten a change of N.
        variance_db2[_is_cut(watch) & (level_dbm - drift_db / 2 < unbiased_above_dbm(watch))] *= _AT_FOOT
        evidence, prices = _calibrated(watch, Evidence(drift_db * scale, ratio(usable, variance_db2)))
        findings = []
        for cause in explain(evidence, watch.graph, watch.places, prices):
            if cause.clear and _is_convincing(cause, evidence):
                slot_s = watch.age_s / watch.tick
                began_s = watch.now_s - float(np.median(blocks[cause.rows])) * BLOCK_SLOTS * slot_s
                findings.append(Finding(cause, began_s, BLOCK_SLOTS, evidence, gradual=True))
        return findings


def _is_cut(watch: Watch) -> Bools:
    """Whether each link's listener has links that come and go, as they do at a floor or on a full list."""
    radio = watch.graph.rx_radio
    return (total(radio[watch.levels.coverage < 0.8], None, watch.graph.radios) > 0)[radio]


def _is_convincing(cause: Cause, evidence: Evidence) -> bool:
    if abs(cause.effect_db).max() < _LEAST_DB[cause.shape]:
        return False
    # Multipath alone walks one link far over days. Its other direction has to bear it out.
    shares = (evidence.change_db[cause.rows] / cause.effect_db)[evidence.weight[cause.rows] > 0]
    return cause.shape != "link" or (cause.score > _LINK_MARGIN and (shares > 0.7).sum() > 1)


def _break_variance_db2(watch: Watch, slots: Floats) -> Floats:
    """The noise of the block that ends one run of sums, and of the block that begins the next."""
    unrest = watch.unrest.factor(watch.graph, [BLOCK_SLOTS])[0]
    return 2 * watch.noise.variance_db2(slots) * unrest + WANDER_DB2


def _calibrated(watch: Watch, evidence: Evidence) -> tuple[Evidence, Prices]:
    """Widen variances by as much as the typical path and the typical AP now stray from their floor's trend."""
    graph, prices = watch.graph, watch.prices(every_slots=DAY_SLOTS // 2)
    rest = evidence.without(*floor_causes(evidence, graph, watch.places, prices))
    change_db, weight = rest.pooled(graph.path, graph.paths)
    path_width = _width(change_db * weight, weight)
    sums, weights = rest.sides(graph)
    ap_width = max(_width(sums, weights), _width(sums.sum(axis=(0, 1)), weights.sum(axis=(0, 1))), path_width)
    return (
        replace(evidence, weight=evidence.weight / (path_width * _CAUTION)),
        prices._replace(ap=prices.ap * ap_width / path_width, group=prices.group * ap_width / path_width),
    )


def _width(sums: Floats, weights: Floats) -> float:
    """The robust mean of z^2, or 1 where too few take part for one drifting AP to leave it alone."""
    squares = sums[weights > 0] ** 2 / weights[weights > 0]
    return max(float(np.median(squares)) / _MEDIAN_CHI2, 1.0) if len(squares) >= 12 else 1.0
