"""A straight walk past a sniffer AP: its two legs, and the path-loss fit and SNR features of each."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analyzers.arrays import Floats
from analyzers.fading.mrc.antenna import Pattern
from analyzers.fading.mrc.correction import SnrFeatures, snr_features

#: With fewer, the distribution has no two points below about 10%.
MIN_LEG_SAMPLES = 20
_MODEL_FROM_M = 1.0


@dataclass(frozen=True, kw_only=True)
class Track:
    """The line that the sender moves along, and the radios at both ends."""

    freq_mhz: float
    aside_m: float = 0.0  #: From the line to the point below the AP.
    height_m: float = 0.0  #: Of the AP above the sender's antenna.
    eirp_dbm: float = 0.0
    ap_gain_dbi: float = 0.0
    azimuth: Pattern | None = None  #: The sender's. 0 is the way it moves, and 90 the side that the AP is on.
    elevation: Pattern | None = None  #: The sender's. 0 is the horizon, and 90 straight up.
    ap_elevation: Pattern | None = None  #: 0 is the horizon, and 90 straight down.

    def distance_m(self, past_m: Floats) -> Floats:
        """From antenna to antenna, `sqrt(past^2 + aside^2 + height^2)`, at (n,) places beyond the nearest point."""
        return np.hypot(past_m, math.hypot(self.aside_m, self.height_m))

    def sent_dbm(self, past_m: Floats) -> Floats:
        """(n,): `Pt + Gt + Gr` at each place, with each gain in the direction of the other end."""
        azimuth_deg = np.degrees(np.arctan2(self.aside_m, -past_m))
        elevation_deg = np.degrees(np.arctan2(self.height_m, np.hypot(past_m, self.aside_m)))
        terms = (
            (self.azimuth, azimuth_deg),
            (self.elevation, elevation_deg),
            (self.ap_elevation, elevation_deg),
        )
        total_dbm = np.full(len(past_m), self.eirp_dbm + self.ap_gain_dbi)
        return sum((pattern.at(angle_deg) for pattern, angle_deg in terms if pattern), total_dbm)


@dataclass(frozen=True, eq=False, kw_only=True)
class Leg:
    """The walk up to its strongest sample, or from it. Both legs hold that sample. Arrays have shape (n,).

    `n`, in dB per decade, and `c`, in dB, are the least-squares fit of `excess_db = N log10 d + C` from 1 m on.
    """

    distance_m: Floats
    excess_db: Floats  #: Pt + Gt + Gr - Pr - 20 log10 f, which the model says is N log10 d + C.
    snr_db: Floats
    n: float
    c: float
    sigma_db: float  #: Of the residuals.
    features: SnrFeatures


def sample_positions_m(time_s: ArrayLike, step_m: float) -> Floats:
    """How far along each of (n,) samples is, for a sender that pings once a step at a steady rate.

    Each gap in the times is `round(gap / median gap)` steps, so a lost ping still moves the sender on and a retry
    does not. Where the times are unknown or too coarse to tell, each sample is one step.
    """
    gaps_s = np.diff(np.asarray(time_s, float))
    usual_s = float(np.median(gaps_s)) if len(gaps_s) else math.nan
    # A clock that ticks no faster than the pings shows as gaps of exactly nothing.
    steps = np.round(gaps_s / usual_s) if usual_s > 0 and gaps_s.min() > 0 else np.ones(len(gaps_s))
    return step_m * np.concatenate([[0.0], np.cumsum(steps)])


def walk_legs(
    position_m: ArrayLike, rssi_dbm: ArrayLike, snr_db: ArrayLike, track: Track, *, surveyed: bool = False
) -> dict[str, Leg | str]:
    """The "front" leg, towards the AP, and the "back" leg; or for either, why it cannot be used.

    The three arrays have shape (n,), in the order walked. Positions are along the track, and the strongest sample
    is taken to be the nearest to the AP. If they were `surveyed`, they are each sample's distance from the AP
    instead. `Leg` gives the equation.
    """
    positions_m, levels_dbm, ratios_db = (np.asarray(array, float) for array in (position_m, rssi_dbm, snr_db))
    # In whole dB several samples may tie for the strongest, and the middle one is the best guess.
    ties = np.flatnonzero(levels_dbm == levels_dbm.max())
    peak = int(ties[(len(ties) - 1) // 2])
    if surveyed:
        side = np.where(np.arange(len(positions_m)) < np.argmin(positions_m), -1, 1)
        past_m = side * np.sqrt(np.maximum(positions_m**2 - track.aside_m**2 - track.height_m**2, 0))
    else:
        past_m = positions_m - positions_m[peak]
    legs: dict[str, Leg | str] = {}
    for name, rows in (("front", slice(peak + 1)), ("back", slice(peak, None))):
        try:
            legs[name] = _leg(past_m[rows], levels_dbm[rows], ratios_db[rows], track)
        except ValueError as reason:
            legs[name] = str(reason)
    return legs


def _leg(past_m: Floats, rssi_dbm: Floats, snr_db: Floats, track: Track) -> Leg:
    distance_m = track.distance_m(past_m)
    excess_db = track.sent_dbm(past_m) - rssi_dbm - 20 * math.log10(track.freq_mhz)
    fitted = distance_m >= _MODEL_FROM_M
    if len(np.unique(distance_m[fitted])) < MIN_LEG_SAMPLES:
        raise ValueError(f"it has fewer than {MIN_LEG_SAMPLES} samples from {_MODEL_FROM_M:g} m on")
    log_distance = np.log10(distance_m[fitted])
    design = np.column_stack([log_distance, np.ones(len(log_distance))])
    n, c = np.linalg.lstsq(design, excess_db[fitted])[0].tolist()
    return Leg(
        distance_m=distance_m,
        excess_db=excess_db,
        snr_db=snr_db,
        n=n,
        c=c,
        sigma_db=float(np.std(excess_db[fitted] - n * log_distance - c, ddof=2)),
        features=snr_features(snr_db, float(distance_m.max())),
    )
