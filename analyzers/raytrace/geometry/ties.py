"""Breaks ties, so that a ray that meets a seam, an edge or a corner exactly is found exactly once.

Each antenna is moved by a few parts in 10^9 of the scene's size. That is far above rounding error, so every
test for "which side" has a clear answer, and far below anything that the field shows. Shadowing and
diffraction see the same moved antenna, so they agree even on a shadow boundary.
"""

import numpy as np

from analyzers.arrays import Floats
from analyzers.raytrace.scene import Scene

_PERTURBATION = 2e-9
#: In a larger scene the move stops growing, so that it stays far below a wavelength.
_LARGEST_M = 1000.0
_ROUNDING = 3e-14
_SCRAMBLE = 100 * np.sqrt([[2.0, 3.0, 5.0], [7.0, 11.0, 13.0], [17.0, 19.0, 23.0]])
_PHASE = np.sqrt([29.0, 31.0, 37.0])


def scale_m(scene: Scene) -> float:
    """The scene's largest coordinate."""
    return float(np.abs(scene.bounds()).max())


def tolerance_m(scale: float) -> float:
    """A point this near to a plane lies in it."""
    return _ROUNDING * scale


def perturbed(points: Floats, scale: float) -> Floats:
    """The move depends on the place alone, so that swapping tx and rx gives the very same geometry."""
    scale = min(scale, _LARGEST_M)
    return points + _PERTURBATION * scale * np.sin(points @ _SCRAMBLE / scale + _PHASE)
