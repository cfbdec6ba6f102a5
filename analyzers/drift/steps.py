"""Finds changes that came within hours: a cheap screen of every link, then a close look at what it caught."""

from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift import ap_causes, link_causes, region_causes
from analyzers.drift.evidence import Cause, Evidence, Pools, Prices
from analyzers.drift.explain import explain
from analyzers.drift.lasting import HOLD_SLOTS, LINK_SLOTS, Finding, confirm, has_lasted, onset
from analyzers.drift.settings import DAY_SLOTS, SLOTS_PER_HOLD
from analyzers.drift.table import total
from analyzers.drift.watch import Watch
from analyzers.drift.windows import changes, close_evidence, most_gain

#: The ages that are screened: every how many slots, and in which of them.
_SCREENS = {HOLD_SLOTS: (1, 0), 7: (2, 0), 10: (2, 1), 20: (4, 0)}
#: A measured mean of z^2 is multiplied by this, and has a floor: for paths, and for APs relative to paths.
_CAUTION, _LEAST_WIDTH, _LEAST_AP_WIDTH = 1.1, 0.85, 0.7
_MOST_SUSPECTS, _MOST_LOOKS = 6, 4


class _Suspect(NamedTuple):
    gain: float  #: In log likelihood.
    rows: Ints
    sign: float
    slots: int  #: That it must last.
    least_gain: float = 0.0  #: That a path must keep at its onset, to be worth a look at the whole site.


class Steps:
    def __init__(self) -> None:
        #: (screens, 2, families): fading sums of what `Pools.dispersions` gives.
        self.dispersion = np.zeros((len(_SCREENS), 2, 4))

    def find(self, watch: Watch, unsteady: Bools) -> list[Finding]:
        """`unsteady` marks the APs whose links scatter much more than they used to."""
        mature = watch.mature()
        queue = self._screen(watch, mature)
        looked: list[int] = []
        while queue and len(looked) < _MOST_LOOKS:
            age = queue.pop(0)
            if age in looked or not has_lasted(watch, age, HOLD_SLOTS):
                continue
            looked.append(age)
            width, prices = self._calibration(watch, age)
            findings = []
            evidence = close_evidence(watch, age, mature, width)
            for cause in explain(evidence, watch.graph, watch.places, prices):
                if cause.clear and not _may_be_scatter(watch, cause, unsteady, prices):
                    began = onset(watch, cause.rows, cause.effect_db)
                    if abs(began - age) > max(1, age // 4):
                        queue.append(began)
                    elif finding := confirm(watch, cause, began, evidence):
                        findings.append(finding)
            if findings:
                return findings
        return []

    def _screen(self, watch: Watch, mature: Bools) -> list[int]:
        """The onsets, in slots ago, of the APs and paths that stand out most."""
        ages = [age for age, (every, turn) in _SCREENS.items() if watch.tick % every == turn]
        changes_db, weights = changes(watch, ages, least_slots=2)
        # Links that are still learning raise nothing, but at first they are all there is to calibrate on.
        armed = bool(mature.any())
        weights *= mature if armed else watch.noise.samples > 3
        suspects: list[_Suspect] = []
        for age, change_db, weight in zip(ages, changes_db.astype(float), weights.astype(float), strict=True):
            pools = Pools.of(Evidence(change_db, weight), watch.graph)
            dispersion = self.dispersion[_nearest_screen(age)]
            dispersion += pools.dispersions() - dispersion * _SCREENS[age][0] / (2 * DAY_SLOTS)
            if armed:
                suspects += _suspects(watch, pools, *self._calibration(watch, age))
        suspects.sort(key=lambda suspect: -suspect.gain)
        onsets = []
        for _, rows, sign, slots, least_gain in suspects[:_MOST_SUSPECTS]:
            age = onset(watch, rows, np.full(len(rows), sign))
            if has_lasted(watch, age, slots) and (not least_gain or most_gain(watch, age, rows) > least_gain):
                onsets.append(age)
        return onsets

    def _calibration(self, watch: Watch, age: int) -> tuple[float, Prices]:
        """By how much this site's paths have scattered more than the model says, and prices to suit its APs."""
        squares, count = self.dispersion[_nearest_screen(age)]
        path_width, *ap_widths = ((squares + 20) / (count + 20)).tolist()
        path_width = max(path_width * _CAUTION, _LEAST_WIDTH)
        ap_width = max((ap_widths[0] + max(ap_widths)) / 2 * _CAUTION / path_width, _LEAST_AP_WIDTH)
        prices = watch.prices(every_slots=SLOTS_PER_HOLD)
        return path_width, prices._replace(ap=prices.ap * ap_width, group=prices.group * max(ap_width, 1))


def _may_be_scatter(watch: Watch, cause: Cause, unsteady: Bools, prices: Prices) -> bool:
    """The least sizes do not shield an unsteady AP from the long tails of its noise, so it pays its price twice."""
    graph = watch.graph
    shaken = unsteady[graph.tx[cause.rows]] | unsteady[graph.rx[cause.rows]]
    return bool(shaken.mean() > 0.5 and cause.score < prices.ap)


def _nearest_screen(age: int) -> int:
    return min(enumerate(_SCREENS), key=lambda screen: abs(screen[1] - age))[0]


def _suspects(watch: Watch, pools: Pools, width: float, prices: Prices) -> list[_Suspect]:
    """The APs and paths that come near to deserving an alert."""
    graph = watch.graph
    suspects: list[_Suspect] = []
    gains = pools.ap_squares / (2 * width) * (abs(pools.ap_db) > 0.8 * ap_causes.LEAST_SHIFT_DB)
    for ap in _largest(gains.max(axis=0), 0.7 * prices.ap):
        way = gains[:, ap].argmax()
        rows = np.flatnonzero(graph.touching(ap))
        suspects.append(_Suspect(gains[way, ap], rows, np.sign(pools.ap_db[way, ap]), HOLD_SLOTS))

    paths = np.flatnonzero(pools.path_squares > 0.8 * width * prices.link)
    paths = paths[abs(pools.path_db[paths]) > region_causes.LEAST_CHANGE_DB]
    if len(paths):
        # Unless it is near the mark by itself, a path counts only if others at the same AP stand out too.
        gains, ends = pools.path_squares[paths] / (2 * width), graph.path_ends[:, paths]
        others = total(ends.ravel(), np.tile(gains, 2), len(graph.aps))[ends].max(axis=0) - gains
        in_company = (others > 0) & (gains + others > 1.4 * prices.link)
        alone = (gains > 0.8 * prices.link) & (abs(pools.path_db[paths]) > 0.8 * link_causes.LEAST_CHANGE_DB)
        for n in _largest(gains * (alone | in_company), 0):
            rows, sign = np.flatnonzero(graph.path == paths[n]), np.sign(pools.path_db[paths[n]])
            slots, share = (HOLD_SLOTS, 0.4) if in_company[n] else (LINK_SLOTS, 0.7)
            suspects.append(_Suspect(gains[n], rows, sign, slots, share * width * prices.link))
    return suspects


def _largest(values: Floats, above: float) -> list[int]:
    found = np.flatnonzero(values > above)
    return found[np.argsort(-values[found], kind="stable")[:_MOST_SUSPECTS]].tolist()
