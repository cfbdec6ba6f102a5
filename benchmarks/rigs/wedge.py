"""The exact field of a plane wave round a conducting right-angled wedge (Macdonald's series).

The edge is the y axis, and the metal fills x > 0, z < 0, like the edge of a desk. The wave is vertically
polarised, has unit strength at the origin, and may meet the edge at a slant, which mixes the polarisations.
"""

import numpy as np
from scipy.special import jv

_OPENING = 1.5
_ORDERS = np.arange(300) / _OPENING


def place(distance_m, degrees, slant_degrees=0):
    """`degrees` turn round the edge from the top face; the slant leans towards +y."""
    angle, slant = np.radians([degrees, slant_degrees])
    return distance_m * np.array([np.cos(angle) * np.cos(slant), np.sin(slant), np.sin(angle) * np.cos(slant)])


def vertical_field(source, point, wavelength_m):
    """E_z at `point` for a wave from the direction of `source`."""
    k, travel = 2 * np.pi / wavelength_m, -source / np.linalg.norm(source)
    electric = travel * travel[2] - [0, 0, 1]
    electric /= np.linalg.norm(electric)
    magnetic = np.cross(travel, electric)
    k_across = k * np.hypot(travel[0], travel[2])
    from_angle = np.arctan2(source[2], source[0]) % (2 * np.pi)

    def series(at, sign):
        angle = np.arctan2(at[2], at[0]) % (2 * np.pi)
        waves = np.cos(_ORDERS * (angle - from_angle)) + sign * np.cos(_ORDERS * (angle + from_angle))
        radial = np.where(_ORDERS, 2, 1) * 1j**_ORDERS * jv(_ORDERS, k_across * np.hypot(at[0], at[2]))
        return np.sum(radial * waves) / _OPENING

    def slope(axis, sign):
        step = 1e-5 * np.eye(3)[axis]
        return (series(point + step, sign) - series(point - step, sign)) / 2e-5

    # The fields along the edge are the soft and the hard solution, and give those across it.
    across = -1j * k * (travel[1] * electric[1] * slope(2, -1) + magnetic[1] * slope(0, 1)) / k_across**2
    return across * np.exp(-1j * k * travel[1] * point[1])
