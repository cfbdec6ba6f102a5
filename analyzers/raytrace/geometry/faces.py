"""Turns a scene into one-sided rectangles, no two of which cover the same piece of a plane."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.raytrace.geometry.solids import Solids
from analyzers.raytrace.materials import Material
from analyzers.raytrace.scene import Scene, ThinWall
from analyzers.raytrace.vectors import Vector, dot

_AXES: tuple[Vector, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
_SLIVER_M = 1e-10

#: From and to along u, then from and to along v.
_Extent = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Faces:
    """n rectangles. Vectors have shape (n, 3)."""

    normal: Floats  #: Points to the side that reflects.
    offset_m: Floats  #: normal . x in the plane.
    centre: Floats
    u: Floats  #: Unit vectors along the sides.
    v: Floats
    half_u_m: Floats
    half_v_m: Floats
    material: Ints
    opaque: Bools
    #: How much of a slab a ray passes when it crosses: half on the way into a box and half on the way out,
    #: all at one side of a sheet and none at the other. Faces with none never stop a ray.
    share: Floats
    slab_normal: Floats  #: Of that slab, which for the narrow end of a screen is not `normal`.

    def holds(self, face: Ints, points: Floats) -> Bools:
        """Whether each point, which lies in its face's plane, is within the face."""
        off_centre = points - self.centre.take(face, 0)
        return (np.abs(dot(off_centre, self.u.take(face, 0))) <= self.half_u_m[face]) & (
            np.abs(dot(off_centre, self.v.take(face, 0))) <= self.half_v_m[face]
        )


class _Patch(NamedTuple):
    """Patches in one plane have the same u and v, so their extents compare."""

    normal: Vector
    offset_m: float
    u: Vector
    v: Vector
    extent: _Extent
    material: Material
    share: float
    slab_normal: Vector


def faces_of(scene: Scene, solids: Solids, numbers: Mapping[Material, int], opaque: Bools) -> Faces:
    """`numbers` gives each material's index, and `opaque` says by that index which pass nothing."""
    blocks = [bool(opaque[numbers[box.material]]) for box in scene.boxes]
    patches = [
        *_room_patches(scene, solids),
        *(patch for box in range(len(blocks)) for patch in _box_patches(scene, solids, box, blocks)),
        *(patch for wall in scene.walls for patch in _wall_patches(wall)),
    ]
    patches = list(_uncovered(patches))

    def vectors(name: str) -> Floats:
        return np.array([getattr(patch, name) for patch in patches], float).reshape(-1, 3)

    normal, u, v = vectors("normal"), vectors("u"), vectors("v")
    offset_m = np.array([patch.offset_m for patch in patches], float)
    u0, u1, v0, v1 = np.array([patch.extent for patch in patches], float).reshape(-1, 4).T
    material = np.array([numbers[patch.material] for patch in patches], int)
    return Faces(
        normal=normal,
        offset_m=offset_m,
        centre=normal * offset_m[:, None] + u * (u0 + u1)[:, None] / 2 + v * (v0 + v1)[:, None] / 2,
        u=u,
        v=v,
        half_u_m=(u1 - u0) / 2,
        half_v_m=(v1 - v0) / 2,
        material=material,
        opaque=opaque[material],
        share=np.array([patch.share for patch in patches], float),
        slab_normal=vectors("slab_normal"),
    )


def _square(axis: int, sign: int, at: float, extent: _Extent, material: Material, share: float) -> _Patch:
    """A patch square to an axis."""
    x, y, z = _AXES[axis]
    u, v = (_AXES[other] for other in range(3) if other != axis)
    return _Patch((sign * x, sign * y, sign * z), sign * at, u, v, extent, material, share, _AXES[axis])


def _outline(low: Floats, high: Floats, axis: int) -> _Extent:
    u, v = (other for other in range(3) if other != axis)
    return float(low[u]), float(high[u]), float(low[v]), float(high[v])


def _room_patches(scene: Scene, solids: Solids) -> Iterator[_Patch]:
    for number, material in enumerate(scene.room.faces if scene.room else ()):
        axis, far = divmod(number, 2)
        outline = _outline(solids.room_low, solids.room_high, axis)
        yield _square(axis, -1 if far else 1, float(far * solids.room_high[axis]), outline, material, 0.0)


def _box_patches(scene: Scene, solids: Solids, box: int, blocks: Sequence[bool]) -> Iterator[_Patch]:
    neighbors = solids.touching(box)
    thin_axis = int(solids.thin_axis[box])
    for axis in range(3):
        flat = solids.low[box, axis] == solids.high[box, axis]
        for sign in (-1, 1):
            at = solids.side(box, axis, sign)
            if not solids.room_low[axis] <= at + sign * _SLIVER_M <= solids.room_high[axis]:
                continue
            # Two slabs end to end are one slab, but two slabs face to face are two.
            joins = not blocks[box] and axis != thin_axis
            covers = [
                _outline(solids.low[other], solids.high[other], axis)
                for other in neighbors
                if (blocks[other] or joins)
                and solids.spans(other, axis, at)
                and solids.reaches_past(other, axis, sign, at)
            ]
            outline = _outline(solids.low[box], solids.high[box], axis)
            share = float(sign > 0) if flat else 0.5
            for extent in _without(outline, [] if flat else covers):
                patch = _square(axis, sign, at, extent, scene.boxes[box].material, share)
                yield patch if thin_axis < 0 else patch._replace(slab_normal=_AXES[thin_axis])


def _wall_patches(wall: ThinWall) -> Iterator[_Patch]:
    (x0, y0), (x1, y1) = sorted((wall.start, wall.end))
    length_m = math.hypot(x1 - x0, y1 - y0)
    ux, uy = (x1 - x0) / length_m, (y1 - y0) / length_m
    extent = (ux * x0 + uy * y0, ux * x1 + uy * y1, wall.bottom_m, wall.top_m)
    for nx, ny in ((-uy, ux), (uy, -ux)):
        normal = (nx, ny, 0.0)
        share = float((nx, ny) > (0, 0))
        yield _Patch(normal, nx * x0 + ny * y0, (ux, uy, 0.0), _AXES[2], extent, wall.material, share, normal)


def _uncovered(patches: Sequence[_Patch]) -> Iterator[_Patch]:
    """Where patches of one plane overlap, the later one wins: a window replaces its part of the wall."""
    planes: dict[tuple[float, ...], list[_Patch]] = defaultdict(list)
    for patch in patches:
        planes[tuple(round(value, 9) for value in (*patch.normal, patch.offset_m))].append(patch)
    for plane in planes.values():
        extents = np.array([patch.extent for patch in plane])
        for number, patch in enumerate(plane[:-1]):
            u0, u1, v0, v1 = patch.extent
            later = extents[number + 1 :]
            covers = later[(later[:, 0] < u1) & (later[:, 1] > u0) & (later[:, 2] < v1) & (later[:, 3] > v0)]
            for extent in _without(patch.extent, covers.tolist()):
                yield patch._replace(extent=extent)
        yield plane[-1]


def _without(extent: _Extent, covers: Iterable[_Extent]) -> list[_Extent]:
    """What is left of a rectangle, as rectangles."""
    left = [extent] if _has_area(extent) else []
    for cover in covers:
        left = [piece for whole in left for piece in _cut(whole, cover) if _has_area(piece)]
    return left


def _cut(whole: _Extent, cover: _Extent) -> list[_Extent]:
    u0, u1, v0, v1 = whole
    hole = a0, a1, b0, b1 = max(u0, cover[0]), min(u1, cover[1]), max(v0, cover[2]), min(v1, cover[3])
    if not _has_area(hole):
        return [whole]
    return [(u0, a0, v0, v1), (a1, u1, v0, v1), (a0, a1, v0, b0), (a0, a1, b1, v1)]


def _has_area(extent: _Extent) -> bool:
    return extent[1] - extent[0] > _SLIVER_M and extent[3] - extent[2] > _SLIVER_M
