"""Puts geometry and fields together: from a scene to its paths."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from analyzers.arrays import Floats
from analyzers.raytrace.em.antennas import pattern
from analyzers.raytrace.em.fields import through_lattice
from analyzers.raytrace.geometry import lattice, ties
from analyzers.raytrace.image_tracer import ImageTracer
from analyzers.raytrace.paths import Paths
from analyzers.raytrace.scene import Room, Scene
from analyzers.raytrace.vectors import LIGHT_M_PER_S, Progress, no_progress, pieces

#: Paths times reflections in one step: small enough for the processor's cache.
_BOUNCES_AT_ONCE = 60_000


class Tracer(Protocol):
    """Traces one scene between any places. The places are not checked."""

    def batches(self, tx: Floats, receivers: Floats, progress: Progress = no_progress) -> Iterator[tuple[slice, Paths]]:
        """The (n, 3) receivers a few at a time, with all their paths, in which they count from 0."""


def tracer_for(scene: Scene) -> Tracer:
    """The image lattice for an empty room, and the image tree for anything else."""
    return LatticeTracer(scene, scene.room) if scene.room and scene.is_empty_room else ImageTracer(scene)


def trace(scene: Scene, progress: Progress = no_progress) -> Paths:
    """Every path between the centres of the two antennas, by the image method. Raises SceneError.

    A reflected path of length s has `gain = wavelength / (4 pi s)` times both patterns and each face's Fresnel
    coefficients, and `delay_s = s / c`. A diffracted one also has the edge's UTD coefficient.
    """
    scene.check()
    tx, rx = np.array(scene.tx.position, float), np.array([scene.rx.position], float)
    return next(tracer_for(scene).batches(tx, rx, progress))[1]


def route(scene: Scene, paths: Paths, path: int) -> Floats:
    """(n, 3) in metres: the corners of one of the paths that `trace` gave, from the sender to the receiver."""
    if scene.room and scene.is_empty_room:
        tx = ties.perturbed(np.array(scene.tx.position, float), ties.scale_m(scene))
        length_m = paths.delay_s[path] * LIGHT_M_PER_S
        return lattice.fold(np.array(scene.room.size, float), tx, paths.departure[path], length_m)
    corners = paths.corners[path]
    return corners[np.append(True, (corners[1:] != corners[:-1]).any(1))]


class LatticeTracer:
    """For an empty room."""

    def __init__(self, scene: Scene, room: Room) -> None:
        self._scene, self._room = scene, room
        self._scale_m = ties.scale_m(scene)
        self._cells = lattice.cells(scene.max_reflections, [face.reflects for face in room.faces])
        self._reflections = np.abs(self._cells).sum(1, dtype=np.int16)

    def batches(self, tx: Floats, receivers: Floats, progress: Progress = no_progress) -> Iterator[tuple[slice, Paths]]:
        tx, receivers = ties.perturbed(tx, self._scale_m), ties.perturbed(receivers, self._scale_m)
        count = len(self._cells)
        at_once = max(_BOUNCES_AT_ONCE // (self._scene.max_reflections + 3), 2_000)
        for group in pieces(len(receivers), at_once // count):
            parts = []
            for cells in pieces(count, at_once):
                parts.append(self._paths(tx, receivers[group], cells))
                progress((group.start + (group.stop - group.start) * cells.stop / count) / len(receivers))
            yield group, Paths.join(parts)

    def _paths(self, tx: Floats, receivers: Floats, cells: slice) -> Paths:
        scene = self._scene
        found = lattice.unfold(np.array(self._room.size, float), tx, receivers, self._cells[cells])
        patterns = pattern(scene.tx.pattern, found.direction) * pattern(scene.rx.pattern, found.direction)
        spreading = scene.wavelength_m / (4 * np.pi * found.length_m)
        none = np.zeros(len(spreading), np.int16)
        return Paths(
            freq_mhz=scene.freq_mhz,
            receiver=np.repeat(np.arange(len(receivers)), cells.stop - cells.start),
            gain=through_lattice(self._room, scene.freq_mhz, found) * (patterns * spreading),
            delay_s=found.length_m / LIGHT_M_PER_S,
            departure=found.direction,
            arrival=-found.direction * found.flips,
            reflections=np.tile(self._reflections[cells], len(receivers)),
            diffractions=none,
            transmissions=none,
            corners=np.empty((len(spreading), 0, 3)),
        )
