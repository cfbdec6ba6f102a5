"""Thresholds that keep to the false-alert budget, on a site whose noise is not quite the model's."""

from typing import NamedTuple

import numpy as np

from analyzers.arrays import Floats
from analyzers.drift.network.graph import BAND_NAMES, Graph
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.scan import APS, FLOORS, PATHS, SIDES, Pooled
from analyzers.drift.settings import DAY_BINS, DAY_S, DriftSettings
from analyzers.drift.table import Table, column, ratio

_BUDGET_AP_S = 100 * 30 * DAY_S


class Thresholds(NamedTuple):
    """The log Bayes factors that a cause must reach, in nats."""

    ap: float  #: For any cause of which there are about as many as APs.
    paths: float  #: The same, for a cause of some paths, which the noise that a radio's links share cannot mimic.
    link: float
    known: float  #: For a change that is already known to begin, grow or end.
    inflation: float  #: What every link's variance is to be multiplied by.


def threshold_nats(settings: DriftSettings, tests_per_ap: float, every_s: float) -> float:
    """With nothing changed, a Bayes factor passes 1 / p with a chance below p (Markov's inequality)."""
    chance = P.budget_share * settings.false_alerts * every_s / _BUDGET_AP_S / max(tests_per_ap, 1)
    return max(float(-np.log(chance)), P.known_nats)


class RadioInflation(Table):
    """The mean z² that each side of each radio has shown. Some radios wander as a whole, far more than others."""

    sums = column("side_calibration", 2, 2, len(BAND_NAMES))  #: Of z², and of their count

    def add(self, graph: Graph, weighted_db: Floats, weight: Floats) -> None:
        weighted_db, weight = graph.by_side([weighted_db, weight])
        counts = weight * P.step_db**2 > 1
        self.sums *= 1 - 1 / P.memory_bins
        squares = np.minimum(ratio(weighted_db**2, weight), (2 * P.outlier_z) ** 2)
        self.sums += np.array([squares * counts, counts]).reshape(self.sums.shape)

    def inflation(self, graph: Graph) -> Floats:
        """For each link, by how much the worse of its ends is beyond the site, and beyond chance."""
        squares, counts = self.sums.reshape(2, -1)
        site = max((squares.sum() + 1) / (counts.sum() + 1), 1)
        excess = (squares + DAY_BINS * site / 2) / (counts + DAY_BINS / 2) / site - P.unevenness
        return excess[graph.side].max(axis=0).clip(1)


class Calibration:
    """The mean z² that paths and APs have really shown, at each onset. It is 1 if the model is right.

    It takes up what the model leaves out, such as noise that two directions or all of a radio's links share.
    """

    def __init__(self, onsets: int) -> None:
        self.sums = np.zeros((2, FLOORS, onsets))  #: Of z², and of their count

    def add(self, families: list[Pooled], every_bins: int) -> None:
        self.sums *= 1 - 2 * every_bins / P.memory_bins
        # What a whole floor does is no noise of its APs, and nor is a bin that is far beyond the usual.
        usual = abs(families[FLOORS].change_db).mean(axis=0) < P.least_ap_db / 4
        most = P.outlier_z * self.inflation()[1]
        for family in (PATHS, SIDES, APS):
            change_db, squares = families[family]
            # Only those that could show a change of the usual size have anything to tell.
            squares = squares * (squares * P.step_db**2 > change_db**2)
            # The largest are changes, not noise.
            sums, count = np.minimum(squares, (P.outlier_z + 1) ** 2).sum(axis=0), np.count_nonzero(squares, axis=0)
            self.sums[:, family] += usual * np.array([np.minimum(sums, most * count), count])

    def inflation(self) -> np.ndarray:
        """(2, onsets): of paths, and of APs."""
        means = (self.sums[0] + P.prior_samples) / (self.sums[1] + P.prior_samples)
        means = np.maximum(means, P.least_activity**0.5)
        return np.array([means[PATHS], (means[SIDES] + np.maximum(means[SIDES], means[APS])) / 2])

    def thresholds(self, settings: DriftSettings, paths_per_ap: float, every_s: float, onset: int) -> Thresholds:
        of_paths, of_aps = self.inflation()[:, onset].tolist()
        shared = max(of_aps / of_paths, 1)
        nats = max(threshold_nats(settings, 1, every_s) - P.slack_nats, P.known_nats)
        return Thresholds(
            ap=nats * shared,
            paths=nats,
            link=threshold_nats(settings, paths_per_ap, every_s),
            known=P.known_nats,
            inflation=of_paths,
        )
