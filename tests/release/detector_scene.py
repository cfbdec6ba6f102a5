"""The readings behind the saved detector states in `stores/`. Later releases carry on from them, so they never change.

To keep a new format: `numpy.savez_compressed` the state of `Detector(SETTINGS)` after `readings(0, SAVED_S)`.
"""

import numpy as np

from analyzers import Link, Readings
from analyzers.drift import DriftSettings

SETTINGS = DriftSettings(learn_s=90, hold_s=9)
START_S, SAVED_S, REPAIRED_S = 1_772_841_600, 331, 400
LINKS = [Link(tx, rx, "5") for tx in "abcdefghij" for rx in "abcdefghij" if tx != rx]


def readings(since_s, until_s):
    """Until the repair, a is 6 dB down, b is dead, c scatters, and the path from d to e is 8 dB down. f fails later."""
    random = np.random.default_rng(7)
    second, link = np.divmod(np.arange(700 * len(LINKS)), len(LINKS))
    a, b, c, d, e, f = (np.array([ap in one[:2] for one in LINKS])[link] for ap in "abcdef")
    broken = (second >= 130) & (second < REPAIRED_S)
    noise_db = random.normal(0, 1, len(link)) * np.where(c & broken, 3, 1)
    rssi_dbm = random.uniform(-70, -50, len(LINKS))[link] + noise_db - 6 * (a & broken) - 8 * (d & e & broken)
    rssi_dbm -= 4 * (f & (second >= SAVED_S + 3))
    kept = (second >= since_s) & (second < until_s) & ~(b & broken)
    return Readings.of(LINKS, link[kept], rssi_dbm[kept].round(), time_s=START_S + second[kept], channel=36)
