"""The delay spread of a real room, whose clutter scatters a little of each reflection.

Between perfectly smooth walls a level ray never meets the ceiling, so a trace finds that an absorbing ceiling
hardly helps, where measurement finds that it does. Here the energy in each direction decays at the rate that
the faces set for it, and at each bounce a fraction is handed on to all directions by Lambert's law. With much
scatter and little loss this is Sabine's reverberation time. Only the room's own faces count.
"""

import numpy as np

from analyzers.raytrace.em.antennas import pattern
from analyzers.raytrace.em.fresnel import reflection
from analyzers.raytrace.scene import Scene, SceneError
from analyzers.raytrace.vectors import LIGHT_M_PER_S

#: Fitted to one of Arikawa's measurements: 81 ns in the foil room with panels, at 5 GHz.
SCATTER = 0.085
_ANGLES = 64


def cluttered_spread_ns(scene: Scene, scatter: float = SCATTER) -> float:
    """The RMS delay spread of the scene's room. `scatter` is the share of the power that each reflection scatters.

    The energy E by direction follows `dE/ds = -(loss + scatter) E + rescattered energy` along the path length s.
    `spread_of_parts` then adds the direct path.

    `SCATTER` and the foil's reflection were fitted to Arikawa's room at 5 GHz, so the 215 ns that it gives there is
    no prediction. At 2.4 GHz with panels it gives 87 ns, where 114 ns was measured.
    """
    if scene.room is None:
        raise SceneError("is required for a reverberation time; add it", "room")
    size = np.array(scene.room.size)
    steps = (np.arange(_ANGLES) + 0.5) / _ANGLES
    # One octant, in cells of equal solid angle.
    up, azimuth = (values.ravel() for values in np.meshgrid(steps, steps * np.pi / 2))
    level = np.sqrt(1 - up**2)
    direction = np.column_stack([level * np.cos(azimuth), level * np.sin(azimuth), up])
    bounces_per_m = direction / size
    loss_per_m = np.full(len(direction), 1e-12)
    for axis in range(3):
        near, far = (
            (np.abs(reflection(face, scene.freq_mhz, direction[:, axis])) ** 2).mean(0)
            for face in scene.room.faces[2 * axis : 2 * axis + 2]
        )
        # One over the mean number of times that energy crosses the room before these two faces absorb it.
        loss_per_m += bounces_per_m[:, axis] * 2 * np.maximum(1 - near * far, 0) / ((1 + near) * (1 + far))
    scatter_per_m = scatter * bounces_per_m.sum(1)
    lambert = bounces_per_m.sum(1) / bounces_per_m.sum()
    out_per_m = loss_per_m + scatter_per_m

    # With d(energy)/d(length) = -A energy, the nth moment of the profile is n! A^-(n+1) times what was sent.
    energy = pattern(scene.tx.pattern, direction) ** 2 / len(direction)
    moments = []
    for _ in range(3):
        rescattered = (scatter_per_m @ (energy / out_per_m)) / (lambert @ (loss_per_m / out_per_m))
        energy = (energy + rescattered * lambert) / out_per_m
        moments.append(pattern(scene.rx.pattern, direction) ** 2 @ energy)
    mean_m = moments[1] / moments[0]
    spread_m = np.sqrt(2 * moments[2] / moments[0] - mean_m**2)

    line = np.subtract([scene.rx.position], scene.tx.position)
    distance_m = np.linalg.norm(line)
    antennas = pattern(scene.tx.pattern, line / distance_m) * pattern(scene.rx.pattern, line / distance_m)
    # Friis's law over Hill's gain of a reverberation chamber, each without the squared wavelength.
    k_factor = (antennas[0] / (4 * np.pi * distance_m)) ** 2 / (moments[0] / (8 * np.pi * size.prod()))
    return spread_of_parts(k_factor, 1e9 * mean_m / LIGHT_M_PER_S, 1e9 * spread_m / LIGHT_M_PER_S)


def spread_of_parts(k_factor: float, mean_delay_ns: float, multipath_spread_ns: float) -> float:
    """The delay spread in ns from the direct path's linear K, and the other paths' mean delay and own spread.

    `spread^2 = s ((1 - s) mean_delay^2 + multipath_spread^2)`, with `s = 1 / (1 + K)`, of scalars.
    The mean delay counts from the direct path.
    """
    scattered = 1 / (1 + k_factor)
    return float(np.sqrt(scattered * ((1 - scattered) * mean_delay_ns**2 + multipath_spread_ns**2)))
