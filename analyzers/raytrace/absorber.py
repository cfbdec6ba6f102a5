"""What hanging absorbing panels under the ceiling would do to a room's delay spread (Arikawa, 2016)."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from analyzers.raytrace.em.fresnel import reflection, transmission
from analyzers.raytrace.materials import MATERIALS, Material
from analyzers.raytrace.scene import CLEARANCE_M, Room, Scene, SceneError
from analyzers.raytrace.vectors import decibels

HARMLESS_NS = 100.0
#: A quarter of the 800 ns guard interval of 802.11a.
HARMFUL_NS = 200.0


@dataclass(frozen=True)
class Panel:
    """A slab in air, at normal incidence."""

    transmission_db: float
    reflection_db: float
    absorption: float  #: The fraction of the power that is neither passed nor reflected.


def panel_figures(material: Material, freq_mhz: float) -> Panel:
    """`20 log10 |T|`, `20 log10 |R|` and `1 - |T|^2 - |R|^2`, from the slab's coefficients T and R."""
    passed, reflected = (abs(law(material, freq_mhz, np.ones(1))[0, 0]) ** 2 for law in (transmission, reflection))
    return Panel(float(decibels(passed)), float(decibels(reflected)), max(float(1 - passed - reflected), 0.0))


def with_panels(scene: Scene, height_m: float, panel: Material = MATERIALS["rock_wool"]) -> Scene:
    """The room up to the panels, `height_m` above the floor. Panel, air gap and ceiling reflect as one face."""
    if scene.room is None:
        raise SceneError("is required for an absorbing ceiling; add it", "room")
    width_m, depth_m, ceiling_m = scene.room.size
    highest_m = ceiling_m - (panel.thickness_m or 0)
    lowest_m = max(scene.tx.position[2], scene.rx.position[2]) + CLEARANCE_M
    if not lowest_m <= height_m <= highest_m + 1e-9:
        raise SceneError(
            f"panels at {height_m:g} m must hang above both antennas and fit under the ceiling: "
            f"take a height above {lowest_m:.3f} m and at most {highest_m:g} m"
        )
    layered = replace(panel, backing=(ceiling_m - height_m, scene.room.faces[5]))
    return replace(
        scene,
        room=Room((width_m, depth_m, height_m), (*scene.room.faces[:5], layered)),
        boxes=tuple(box for box in scene.boxes if box.low[2] < height_m - CLEARANCE_M),
        walls=tuple(
            replace(wall, top_m=min(wall.top_m, height_m))
            for wall in scene.walls
            if wall.bottom_m < height_m - CLEARANCE_M
        ),
    )


def verdict(delay_spread_ns: float) -> Literal["harmless", "marginal", "harmful"]:
    """Arikawa's rule for 802.11a: harmless up to 100 ns, and harmful from 200 ns.

    Near a border a modelled spread cannot settle it: see `cluttered_spread_ns`.
    """
    return "harmless" if delay_spread_ns <= HARMLESS_NS else "marginal" if delay_spread_ns < HARMFUL_NS else "harmful"
