"""One band of the simulated building: each radio's channel, and what it hears at each refresh."""

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.channels import BAND_CENTRE_MHZ
from collector.simulator.changes import Conditions
from collector.simulator.habits import Habits, Noise
from collector.simulator.plans import GAIN_DBI
from collector.simulator.propagation import loss_db

#: The channels in use and the top power on each, at which neighbor messages are sent.
TOP_POWER_DBM = {
    "2.4": {1: 20, 6: 20, 11: 20},
    "5": {36: 15, 44: 15, 52: 17, 60: 17, 100: 17, 116: 17, 149: 23, 157: 23},
}
_SPARE_NEIGHBORS = 8  # Too weak for the list on average, but now and then on it.

Paths = tuple[Bools, Floats, Floats]  #: (n, n) each: blocked, route_m, storeys_apart


class Air:
    """The arrays of links have a row per listener and a column per `sender` that it might hear."""

    def __init__(self, band: str, paths: Paths, habits: Habits, random: np.random.Generator) -> None:
        self.band, self._habits, self._random = band, habits, random
        count = len(paths[0])
        self._channels, self._powers_dbm = np.array(list(TOP_POWER_DBM[band].items())).T
        self._choice = random.integers(0, len(self._channels), count)
        shadowing = np.triu(random.normal(0, habits.shadowing_db, (count, count)), 1)
        radios_db = random.normal(0, 1.0, (count, 1)) + random.normal(0, 1.0, count)
        quirks_db = shadowing + shadowing.T + radios_db + 2 * GAIN_DBI
        strength_db = quirks_db - loss_db(band, BAND_CENTRE_MHZ[band], *paths)
        np.fill_diagonal(strength_db, -np.inf)
        width = min(count - 1, habits.list_size + _SPARE_NEIGHBORS)
        self.sender = np.sort(np.argsort(-strength_db - self._powers_dbm[self._choice], axis=1)[:, :width], axis=1)
        self.listener = np.broadcast_to(np.arange(count)[:, None], self.sender.shape)
        self._quirks_db = quirks_db[self.listener, self.sender]
        pairs = np.minimum(self.listener, self.sender) * count + np.maximum(self.listener, self.sender)
        pair = np.unique(pairs, return_inverse=True)[1].reshape(pairs.shape)
        effects_db = random.normal(0, habits.channel_effect_db, (pair.max() + 1, len(self._channels)))
        self._channel_effects_db = np.clip(effects_db, -3.5, 3.5)[pair]
        self._noise = Noise(pair, habits, random)
        self._last_alive_s = np.full(count, -np.inf)
        self.rssi_dbm = np.full(self.sender.shape, -np.inf, np.float32)
        self.listed = np.zeros(self.sender.shape, bool)

    def set_conditions(self, now: Conditions, paths: Paths) -> None:
        links = (self.listener, self.sender)
        loss = loss_db(self.band, BAND_CENTRE_MHZ[self.band], paths[0][links], *(p[links] for p in paths[1:]))
        self._gain_db = self._quirks_db + now.gain_db[links] - loss
        factors = now.scatter_factor[self.listener] * now.scatter_factor[self.sender]
        self._scatter_factor = factors.astype(np.float32)
        self._mute, self._deaf = now.off | now.mute[self.band], now.off | now.deaf[self.band]
        self._tune()

    def refresh(self, time_s: float, since_last_s: float) -> None:
        habits, random = self._habits, self._random
        moving = (random.random(len(self._mute)) < since_last_s / habits.channel_stay_s) & ~(self._mute & self._deaf)
        if moving.any():
            hops = random.integers(1, len(self._channels), moving.sum())
            self._choice[moving] = (self._choice[moving] + hops) % len(self._channels)
            self._tune()
        heard_dbm = self._mean_dbm + self._noise.next_db(time_s, self._scatter_factor)
        self._last_alive_s[~self._mute] = time_s
        if self._mute.any():
            lingering = (time_s - self._last_alive_s <= habits.linger_s)[self.sender] & self.listed
            heard_dbm = np.where(self._mute[self.sender], np.where(lingering, self.rssi_dbm, -np.inf), heard_dbm)
        heard_dbm[self._deaf] = -np.inf
        self.listed = heard_dbm >= habits.weakest_dbm
        if (spare := heard_dbm.shape[1] - habits.list_size) > 0:
            self.listed &= heard_dbm >= np.sort(heard_dbm, axis=1)[:, spare, None]
        self.rssi_dbm = np.minimum(np.rint(heard_dbm), -10)

    def _tune(self) -> None:
        self.channel, self.power_dbm = self._channels[self._choice], self._powers_dbm[self._choice]
        effect_db = self._channel_effects_db[np.arange(len(self._choice)), :, self._choice]
        self._mean_dbm = (self._gain_db + self.power_dbm[self.sender] + effect_db).astype(np.float32)
