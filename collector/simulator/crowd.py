"""The simulated building's clients. Each stays with its AP and radio, and now and then changes desk."""

import numpy as np

from analyzers.arrays import Floats
from collector.simulator.habits import HOUR_S, Habits, is_working_time

_DESK_SPREAD_DB = 7.0
_STAY_S = {True: 2 * HOUR_S, False: 24 * HOUR_S}  # In and out of working time


class Crowd:
    """Arrays have a row per AP. The client in column c is on the radio in slot c modulo the radio count."""

    def __init__(self, aps: int, habits: Habits, random: np.random.Generator) -> None:
        self._random = random
        self._typical_dbm = random.normal(-60, 3, (aps, 1))
        self._desk_db = random.normal(0, _DESK_SPREAD_DB, (aps, habits.clients_per_ap))
        self.rssi_dbm = self._typical_dbm + self._desk_db

    def refresh(self, time_s: float, since_last_s: float, gain_db: Floats) -> None:
        random, shape = self._random, self._desk_db.shape
        moving = random.random(shape) < since_last_s / _STAY_S[is_working_time(time_s)]
        self._desk_db[moving] = random.normal(0, _DESK_SPREAD_DB, moving.sum())
        level_dbm = self._typical_dbm + gain_db[:, None] + self._desk_db + random.normal(0, 2, shape)
        self.rssi_dbm = np.rint(level_dbm).clip(-92, -25)
