"""Buildings with known path loss, made without the code under test."""

from dataclasses import dataclass

import numpy as np

from analyzers import Link, Readings
from analyzers.site import Floor, Layout, PlacedAp, Site, Wall

POWER_DBM = 20.0
FREQ_MHZ = 5180.0
INNER_CORNER = (20.0, 12.0)
L_OUTLINE = [(0, 0), (60, 0), (60, 12), INNER_CORNER, (20, 50), (0, 50)]


def outline(points, **properties):
    return tuple(Wall(a, b, **properties) for a, b in zip(points, [*points[1:], points[0]], strict=True))


def site_of(xy, walls=()):
    aps = tuple(PlacedAp(f"ap-{number}", float(x), float(y)) for number, (x, y) in enumerate(xy))
    return Site((Floor("1F", aps, tuple(walls)),))


def distances_m(xy):
    """(n, n), with 1 on the diagonal so that it has a logarithm."""
    return np.linalg.norm(xy[:, None] - xy[None], axis=-1) + np.eye(len(xy))


def scattered(rng, aps, width_m, depth_m):
    """Random places, no two closer than 2 m."""
    xy = rng.uniform(0, 1, (aps, 2)) * (width_m, depth_m)
    while (crowded := np.triu(distances_m(xy) < 2, 1).any(axis=1)).any():
        xy[crowded] = rng.uniform(0, 1, (crowded.sum(), 2)) * (width_m, depth_m)
    return xy


def l_floor(rng, aps=24):
    """Places in the two arms of an L, whether each pair is out of sight, and the legs by the inner corner."""
    east = rng.uniform((1, 1), (59, 11), (aps // 2, 2))
    north = rng.uniform((1, 13), (19, 49), (aps - aps // 2, 2))
    xy = np.concatenate([east, north])
    x, y = (xy - INNER_CORNER).T
    # From the east arm to the north arm, the line passes outside the corner if the turn about it is leftward.
    hidden = (x[:, None] > 0) & (y[None] > 0) & (np.outer(x, y) - np.outer(y, x) > 0)
    return xy, hidden | hidden.T, np.hypot(x, y)


@dataclass(frozen=True)
class Radios:
    """How a loss becomes neighbor lists."""

    shadowing_db: float = 6.0
    reciprocal: bool = True
    offsets_db: float = 0.0
    floor_dbm: float = -np.inf
    floor_spread_db: float = 0.0
    cap: int | None = None
    whole_db: bool = True
    polls: int = 1
    noise_db: float = 0.0

    def hear(self, rng, y_db, shift_db=0.0):
        """Readings from `y_db[tx, rx]`, which is the loss less 20 log10 f. NaN is never heard."""
        aps = len(y_db)
        shadowing = rng.normal(0, self.shadowing_db, (aps, aps))
        if self.reciprocal:
            shadowing = np.triu(shadowing) + np.triu(shadowing, 1).T
        offsets = rng.normal(0, self.offsets_db, (aps, 1)) + rng.normal(0, self.offsets_db, (1, aps))
        mean_dbm = POWER_DBM - 20 * np.log10(FREQ_MHZ) - y_db + shadowing + offsets + shift_db
        np.fill_diagonal(mean_dbm, np.nan)
        polls = [self._poll(rng, mean_dbm) for _ in range(self.polls)]
        keys, link = np.unique(np.concatenate([keys for keys, _ in polls]), return_inverse=True)
        return Readings.of(
            [Link(f"ap-{key // aps}", f"ap-{key % aps}", "5") for key in keys.tolist()],
            link,
            np.concatenate([rssi_dbm for _, rssi_dbm in polls]),
            tx_power_dbm=POWER_DBM,
            freq_mhz=FREQ_MHZ,
        )

    def _poll(self, rng, mean_dbm):
        rssi_dbm = mean_dbm + rng.normal(0, self.noise_db, mean_dbm.shape)
        rssi_dbm = np.rint(rssi_dbm) if self.whole_db else rssi_dbm
        heard = rssi_dbm >= self.floor_dbm + rng.uniform(0, self.floor_spread_db, mean_dbm.shape)
        if self.cap:
            heard &= np.argsort(np.argsort(-rssi_dbm, axis=0), axis=0) < self.cap
        return np.flatnonzero(heard), rssi_dbm[heard]


def log_distance_db(distance_m, n=35.0, c=-28.0):
    return n * np.log10(distance_m) + c


def open_floor(seed, radios, aps=60, size_m=(120, 80)):
    """Readings and the layout of a floor with no walls, on which N is 35 and C is -28."""
    rng = np.random.default_rng(seed)
    xy = scattered(rng, aps, *size_m)
    return radios.hear(rng, log_distance_db(distances_m(xy))), Layout(site_of(xy))
