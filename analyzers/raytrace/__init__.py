"""A 3-D image-method ray tracer for rooms, boxes and thin walls, with MIMO and absorbing ceilings."""

from analyzers.raytrace.absorber import Panel, panel_figures, verdict, with_panels
from analyzers.raytrace.coverage import receive_at
from analyzers.raytrace.materials import MATERIALS, Material
from analyzers.raytrace.mimo.capacity import Capacity, capacity
from analyzers.raytrace.mimo.channels import channel_matrices
from analyzers.raytrace.mimo.reach import shortcut_warnings
from analyzers.raytrace.paths import Paths, Reception, delay_profile, frequency_response, reception
from analyzers.raytrace.reverberation import cluttered_spread_ns, spread_of_parts
from analyzers.raytrace.scene import Antenna, Box, Room, Scene, SceneError, ThinWall
from analyzers.raytrace.tracer import route, trace

__all__ = [
    "MATERIALS",
    "Antenna",
    "Box",
    "Capacity",
    "Material",
    "Panel",
    "Paths",
    "Reception",
    "Room",
    "Scene",
    "SceneError",
    "ThinWall",
    "capacity",
    "channel_matrices",
    "cluttered_spread_ns",
    "delay_profile",
    "frequency_response",
    "panel_figures",
    "receive_at",
    "reception",
    "route",
    "shortcut_warnings",
    "spread_of_parts",
    "trace",
    "verdict",
    "with_panels",
]
