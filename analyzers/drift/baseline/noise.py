"""How much each link ordinarily scatters, and how much more each radio's links do just now."""

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.drift.baseline.window import Window
from analyzers.drift.network.graph import BAND_NAMES, Graph
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import WINDOW_BINS
from analyzers.drift.table import Table, column, push, ratio

ROUNDING_DB2 = 1 / 12
#: The stretch of the window that is compared with its newest bin. From a third of the way on, it is uncorrelated.
SPAN_BINS = WINDOW_BINS // 2
_NEAR_BINS = SPAN_BINS // 3
_FIRST_GUESS_DB2 = 2.0
_MEDIAN_BINS = 5


class Variogram(Table):
    """The variogram of each link at its shortest lag k and at long lags, which are s² (1 - phi^k) and s²."""

    variogram_db2 = column("variogram_db2", 2)
    samples = column("variogram_samples", 2)
    lag = column("variogram_lag", blank=1)  #: In bins. It is more than 1 where polls are rarer than bins.

    def __init__(self) -> None:
        super().__init__()
        self._model: tuple[Floats, Floats] | None = None

    def learn(self, net_dbm: Floats, seen: Bools, steady: Bools, among: Bools) -> None:
        """The arrays are (SPAN_BINS, links). `steady` tells that the level has not jumped since each bin."""
        paired = seen[0] & seen & steady & among
        halves_db2 = np.minimum((net_dbm - net_dbm[0]) ** 2 / 2, P.outlier_z**2 * self.model()[0]) * paired
        lag, short_db2 = nearest(halves_db2, paired)
        pairs = paired[_NEAR_BINS:].sum(axis=0, dtype=np.float32)
        found = np.array([lag > 0, pairs > 0])
        self.samples = np.minimum(self.samples + found, P.memory_bins)
        rate = found / self.samples.clip(1)
        self.variogram_db2 += rate * (
            [short_db2, halves_db2[_NEAR_BINS:].sum(axis=0) / pairs.clip(1)] - self.variogram_db2
        )
        self.lag += rate[0] * (lag - self.lag)
        self._model = None

    def model(self) -> tuple[Floats, Floats]:
        """The variance s² of a bin, and the correlation phi of one with the next."""
        if self._model is None or self._model[0].shape != self.lag.shape:
            # A link's variogram is drawn towards the site's while its record is short.
            sums_db2 = self.variogram_db2 * self.samples
            site_db2 = (sums_db2.sum(axis=1) + _FIRST_GUESS_DB2) / (self.samples.sum(axis=1) + 1)
            pooled_db2 = (sums_db2 + P.prior_samples * site_db2[:, None]) / (
                self.samples + P.prior_samples
            ) + ROUNDING_DB2
            variance_db2 = pooled_db2.max(axis=0)
            self._model = (
                variance_db2,
                np.minimum(1 - pooled_db2[0] / variance_db2, P.most_correlation) ** (1 / self.lag),
            )
        return self._model


def nearest(values: Floats, paired: Bools) -> tuple[Floats, Floats]:
    """For each link, the shortest lag at which it is paired, or 0; and its value there."""
    lag, found = np.zeros((2, values.shape[1]), np.float32)
    for k in reversed(range(1, _NEAR_BINS)):
        np.copyto(lag, k, where=paired[k])
        np.copyto(found, values[k], where=paired[k])
    return lag, found


class Activity(Table):
    """The variance of each radio's links over their usual one. People raise it, from their first day on."""

    measured = column("activity_measured", _MEDIAN_BINS, len(BAND_NAMES), blank=1)
    factor = column("activity", WINDOW_BINS, len(BAND_NAMES), blank=1)

    def add(self, graph: Graph, window: Window, noise: Variogram) -> None:
        """Compare each link's newest step, squared, with its expectation."""
        near, (variance_db2, correlation) = slice(_NEAR_BINS), noise.model()
        seen = window.seen(near)
        lag, step_db = nearest(window.net_dbm[near] - window.net_dbm[0], seen[0] & seen & window.steady(near))
        known = lag > 0
        squares = np.minimum(step_db**2 / (2 * variance_db2 * (1 - correlation ** lag.clip(1))), P.outlier_z**4)
        sums, counts = graph.by_side([squares, known]).reshape(2, 2, -1).sum(axis=1)
        site = ratio(np.minimum(squares, P.outlier_z**2).sum() + 1, known.sum() + 1)
        push(self.measured, ((sums + P.prior_samples * site) / (counts + P.prior_samples)).reshape(len(BAND_NAMES), -1))
        # A change of level makes one or two large steps, which a running median passes over.
        push(self.factor, 0)
        self.factor[: _MEDIAN_BINS // 2 + 1] = np.sort(self.measured, axis=0)[_MEDIAN_BINS // 2].clip(P.least_activity)

    def latest(self, graph: Graph) -> Floats:
        factor = self.factor[:SPAN_BINS].mean(axis=0).ravel()
        return np.maximum(factor[graph.tx_radio], factor[graph.rx_radio])

    def of_links(self, graph: Graph, rows: np.ndarray | slice) -> Floats:
        """(bins, links): the higher of the two ends'."""
        factor = self.factor.reshape(WINDOW_BINS, -1)
        sender = factor.take(graph.tx_radio[rows], axis=1)
        return np.maximum(sender, factor.take(graph.rx_radio[rows], axis=1), out=sender)
