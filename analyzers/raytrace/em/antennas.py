"""Patterns and polarisation. Both antennas are vertically polarised: their field lies along theta."""

import numpy as np

from analyzers.arrays import Floats

_DIPOLE_DIRECTIVITY = 1.6409
#: A ray this near to a dipole's axis is on it, in the null.
_ON_AXIS = 1e-6


def pattern(name: str, direction: Floats) -> Floats:
    """The field in each of the (n, 3) directions, relative to an isotropic antenna."""
    if name == "isotropic":
        return np.ones(len(direction))
    sine = np.hypot(direction[:, 0], direction[:, 1])
    lobe = np.sqrt(_DIPOLE_DIRECTIVITY) * np.cos(np.pi / 2 * direction[:, 2]) / np.maximum(sine, _ON_AXIS)
    return np.where(sine > _ON_AXIS, lobe, 0.0)


def spherical_frame(direction: Floats) -> tuple[Floats, Floats]:
    """The unit vectors theta and phi, each (n, 3), about the third axis."""
    x, y, z = direction.T
    azimuth = np.arctan2(y, x)
    cosine, sine = np.cos(azimuth), np.sin(azimuth)
    theta = np.column_stack([z * cosine, z * sine, -np.hypot(x, y)])
    return theta, np.column_stack([-sine, cosine, np.zeros(len(x))])
