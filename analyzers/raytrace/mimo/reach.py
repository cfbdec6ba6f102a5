"""Where Arikawa found that a shortcut fails."""

from dataclasses import replace

import numpy as np

from analyzers.raytrace.em.fresnel import reflection
from analyzers.raytrace.materials import Material
from analyzers.raytrace.mimo.channels import Elements, Method
from analyzers.raytrace.scene import Scene
from analyzers.raytrace.tracer import tracer_for
from analyzers.raytrace.vectors import norm

_INDOOR_WAVELENGTHS = 5
_OUTDOOR_WAVELENGTHS = 10
_BANDWIDTH = 0.2
_METAL_REFLECTION = 0.9
_NEAR_M = 3.0


def shortcut_warnings(scene: Scene, method: Method, area_m: float = 0.0, span_mhz: float = 0.0) -> list[str]:
    """A sentence for each way in which this use of a shortcut lies outside what the study found to hold.

    `area_m` is the side of the square that the receiver steps over, and `span_mhz` the whole band.
    """
    if method == "full":
        return []
    elements = Elements.of(scene, area_m)
    warnings = []
    reach = max(norm(elements.tx_m).max(), norm(elements.rx_m).max()) / scene.wavelength_m
    limit = _INDOOR_WAVELENGTHS if scene.room else _OUTDOOR_WAVELENGTHS
    if reach > limit:
        warnings.append(
            f"elements stand up to {reach:.1f} wavelengths from the traced point, "
            f"and the shortcuts hold to about {limit} {'indoors' if scene.room else 'outdoors'}"
        )
    if _straddles_a_shadow(scene, elements):
        warnings.append("some elements have line of sight and others do not; one trace cannot stand for both")
    if _near_metal_furniture(scene):
        warnings.append("metal furniture is near an array in a room that is not metal, where the shortcuts fail")
    if method.startswith("frequency"):
        warnings += band_warnings(scene, span_mhz)
    if method == "kronecker":
        warnings.append("the Kronecker model is best for the first eigenvalue; trust the others less")
    return warnings


def band_warnings(scene: Scene, span_mhz: float) -> list[str]:
    """A sentence if the span is more than 10% either side of the traced frequency."""
    if span_mhz <= _BANDWIDTH * scene.freq_mhz * (1 + 1e-9):
        return []
    return [f"frequency movement holds to 10% either way, and the span is {50 * span_mhz / scene.freq_mhz:.0f}%"]


def _straddles_a_shadow(scene: Scene, elements: Elements) -> bool:
    tracer = tracer_for(replace(scene, max_reflections=0, max_diffractions=0))
    senders, listeners = elements.places(scene)
    clear = sum(
        int((paths.transmissions == 0).sum()) for sender in senders for _, paths in tracer.batches(sender, listeners)
    )
    return 0 < clear < len(senders) * len(listeners)


def _near_metal_furniture(scene: Scene) -> bool:
    def is_metal(material: Material) -> bool:
        return bool(abs(reflection(material, scene.freq_mhz, np.ones(1))[0, 0]) > _METAL_REFLECTION)

    if scene.room is None or sum(map(is_metal, scene.room.faces)) >= 3:
        return False
    antennas = np.array([scene.tx.position, scene.rx.position], float)
    return any(
        is_metal(box.material) and norm(antennas - np.clip(antennas, box.low, box.high)).min() < _NEAR_M
        for box in scene.boxes
    )
