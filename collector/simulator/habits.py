"""What an ordinary day looks like in the simulated building. None of it is drift."""

import math
from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Floats, Ints

HOUR_S = 3600.0
DAY_S = 86400.0
_WANDER_STEP_S = 900.0


@dataclass(frozen=True, kw_only=True)
class Habits:
    refresh_s: float = 180.0  #: How often readings are renewed. Faster polls get stale repeats.
    bands: tuple[str, ...] = ("2.4", "5")
    list_size: int = 24  #: A radio reports only its strongest neighbors.
    weakest_dbm: float = -94.0
    shadowing_db: float = 3.0
    scatter_db: tuple[float, float] = (1.0, 3.5)  #: The range of the links' standard deviations.
    correlation: tuple[float, float] = (0.1, 0.9)  #: The range of their lag-1 correlations.
    outlier_share: float = 0.02
    busy_ratio: float = 2.0 / 1.2  #: Scatter in working hours over scatter at night.
    wander_db: float = 0.5
    wander_s: float = 12 * HOUR_S
    channel_stay_s: float = 36 * HOUR_S  #: The mean time that a radio keeps a channel.
    channel_effect_db: float = 2.5  #: The standard deviation of a link's level from channel to channel.
    linger_s: float = 1800.0  #: How long a dead neighbor's last reading stays in the lists.
    partial_share: float = 0.01  #: Of polls.
    gap_every_s: float = 4 * DAY_S  #: The mean time between gaps in collection.
    longest_gap_s: float = 6 * HOUR_S
    clients_per_ap: int = 14


#: For runs on the real clock, in which some fifteen polls stand for the day of learning. Readings that far apart
#: are hardly correlated, and so few could not show the slow swings of an ordinary link, which would pass for drift.
#: It has no working hours and no channel changes, so the outcome does not depend on when the run is made.
SPED_UP = Habits(refresh_s=1, correlation=(0.0, 0.3), busy_ratio=1, channel_stay_s=math.inf)


def is_working_time(time_s: float) -> bool:
    """Monday to Friday, 08:00 to 18:00 UTC."""
    day, second = divmod(time_s, DAY_S)
    return (day + 3) % 7 < 5 and 8 * HOUR_S <= second < 18 * HOUR_S


class Noise:
    """Scatter and wander for an array of links. The two directions of a `pair` share half their wander."""

    def __init__(self, pair: Ints, habits: Habits, random: np.random.Generator) -> None:
        self._pair, self._habits, self._random = pair, habits, random
        pairs = int(pair.max()) + 1
        low, high = np.log(habits.scatter_db)
        self.scatter_db = np.exp(random.uniform(low, high, pairs))[pair].astype(np.float32)
        self._correlation = random.uniform(*habits.correlation, pair.shape).astype(np.float32)
        self._fresh_share = np.sqrt(1 - self._correlation**2)
        self._state = random.standard_normal(pair.shape, np.float32)
        self._wanders = [random.standard_normal(pair.shape), random.standard_normal(pairs)]
        self._wander_db = np.zeros(pair.shape, np.float32)
        self._wandered_s = -np.inf

    def next_db(self, time_s: float, scatter_factor: Floats) -> Floats:
        """The departure of each link from its mean at the next refresh."""
        habits, random = self._habits, self._random
        if time_s - self._wandered_s >= _WANDER_STEP_S:
            self._wander(time_s)
        self._state *= self._correlation
        self._state += self._fresh_share * random.standard_normal(self._state.shape, np.float32)
        scatter = self._state.copy()
        outliers = random.integers(0, scatter.size, random.binomial(scatter.size, habits.outlier_share))
        scatter.ravel()[outliers] += 2 * random.standard_t(3, len(outliers))
        busy = habits.busy_ratio ** (0.7 if is_working_time(time_s) else -0.3)
        return scatter * self.scatter_db * scatter_factor * busy + self._wander_db

    def _wander(self, time_s: float) -> None:
        kept = np.exp((self._wandered_s - time_s) / self._habits.wander_s)
        self._wandered_s = time_s
        own, shared = self._wanders = [
            kept * wander + np.sqrt(1 - kept**2) * self._random.standard_normal(wander.shape)
            for wander in self._wanders
        ]
        self._wander_db[:] = self._habits.wander_db * (own + shared[self._pair]) / np.sqrt(2)
