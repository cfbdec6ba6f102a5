"""Antenna patterns, and a sender's EIRP and pattern from readings taken round it, without a chamber."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import speed_of_light

from analyzers.arrays import Floats, Ints
from analyzers.fading.mrc.correction import mean_point


@dataclass(frozen=True, eq=False)
class Pattern:
    """Gain by angle in one plane, relative to the gain that the EIRP or the AP's gain already holds.

    Both arrays have shape (n,).
    """

    angle_deg: Floats
    gain_db: Floats

    def at(self, angle_deg: ArrayLike) -> Floats:
        """The gain in dB, shaped as `angle_deg`: linear in dB between the given angles, and round the circle."""
        return np.interp(np.asarray(angle_deg, float), self.angle_deg, self.gain_db, period=360)


@dataclass(frozen=True, eq=False)
class Radiation:
    """A sender's EIRP and azimuth pattern. The arrays have shape (azimuths,)."""

    eirp_dbm: float
    peak_deg: float  #: The strongest azimuth.
    pattern: Pattern  #: 0 dB at the strongest azimuth.
    level_dbm: Floats  #: The 63.2% point at each of the pattern's angles.
    samples: Ints


def free_space_loss_db(distance_m: float, freq_mhz: float) -> float:
    """Friis: 20 log10 (4 pi d / wavelength)."""
    return 20 * math.log10(4 * math.pi * distance_m * freq_mhz * 1e6 / speed_of_light)


def radiation(
    azimuth_deg: ArrayLike,
    rssi_dbm: ArrayLike,
    path_loss_db: float,
    cable_loss_db: float = 0.0,
    ap_gain_dbi: float = 0.0,
) -> Radiation:
    """`EIRP = Pr + path loss + cable loss - AP gain`, at the strongest azimuth.

    `azimuth_deg` and `rssi_dbm` have shape (n,). Pr is the 63.2% point of an azimuth's readings. Taken at different
    heights they fade independently, and that point is close to their mean power whatever K is.
    """
    wrapped_deg = np.round(np.asarray(azimuth_deg, float), 6) % 360
    angle_deg, samples = np.unique(wrapped_deg, return_counts=True)
    groups = np.split(np.asarray(rssi_dbm, float)[np.argsort(wrapped_deg)], np.cumsum(samples)[:-1])
    level_dbm = np.array([mean_point(group) for group in groups])
    peak = int(np.argmax(level_dbm))
    return Radiation(
        eirp_dbm=float(level_dbm[peak]) + path_loss_db + cable_loss_db - ap_gain_dbi,
        peak_deg=float(angle_deg[peak]),
        pattern=Pattern(angle_deg, level_dbm - level_dbm[peak]),
        level_dbm=level_dbm,
        samples=samples,
    )
