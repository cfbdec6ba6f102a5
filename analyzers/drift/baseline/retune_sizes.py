"""How far a retune moves the links of this site. Which end's channel a reading follows is unsure, so it is learnt."""

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.network.graph import BAND_NAMES, Graph
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.table import ratio, total

#: The jump of a link that the radio hears, and of one that it sends; the jump that all those it sends share, as a
#: multiple of the change in its stated power, or else in dB; and the jump that all those it hears share, as they do
#: on a full list, whose links were the lucky ones on the old channel.
HEARD, SENT, STATED, UNSTATED, LISTED = range(5)
_PRIOR = np.array([[2 * P.channel_sd_db**2], [2 * P.channel_sd_db**2], [1 / 4], [P.power_sd_db**2], [0]])
_MOST = np.where(_PRIOR, P.outlier_z**2 * _PRIOR, P.channel_sd_db**2)
#: A sender's top power is the same on many channels, so a long run of no change proves little about the next.
_LEAST = _PRIOR * np.array([[1 / 10], [1 / 50], [0], [1 / 3], [0]])


class RetuneSizes:
    def __init__(self) -> None:
        self.sums = np.zeros((2, len(_PRIOR), len(BAND_NAMES)))  #: Of the variances shown, and of the retunes.

    def variances(self) -> Floats:
        """(5, bands)"""
        prior_retunes = P.smallest_group
        return np.maximum((self.sums[0] + prior_retunes * _PRIOR) / (self.sums[1] + prior_retunes), _LEAST)

    def add(self, graph: Graph, rows: Ints, power_db: Floats | None, jump_db: Floats, noise_db2: Floats) -> None:
        """Take in the jumps of links that a retuned radio sends, with its change of power; or, with None, hears."""
        radios, radio, count = np.unique(
            (graph.rx_radio if power_db is None else graph.tx_radio)[rows], return_inverse=True, return_counts=True
        )

        def mean(values: Floats) -> Floats:
            return total(radio, values, len(radios)) / count

        def note(kind: int, shown: Floats, among: np.ndarray) -> None:
            band = radios[among & (count >= P.smallest_group)] // len(graph.aps)
            shown = np.minimum(shown, _MOST[kind])[among & (count >= P.smallest_group)]
            self.sums[:, kind] += total(band, shown, len(BAND_NAMES)), total(band, None, len(BAND_NAMES))
            self.sums[:, kind] /= np.maximum(self.sums[1, kind] / P.memory_bins, 1)

        # The spread about the radio's mean leaves out a real change of the radio that came with the retune.
        common_db = mean(jump_db)
        spread_db2 = ratio(mean((jump_db - common_db[radio]) ** 2) * count, count - 1)
        note(HEARD if power_db is None else SENT, spread_db2 - mean(noise_db2), count > 0)
        common_db2 = common_db**2 - spread_db2 / count
        if power_db is None:
            note(LISTED, common_db2, count > 0)
        else:
            stated_db = mean(power_db)
            note(UNSTATED, common_db2, np.isnan(stated_db))
            note(STATED, ratio(common_db2, stated_db**2), abs(stated_db) >= P.step_db)
