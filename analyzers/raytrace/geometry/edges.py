"""The edges that diffract: convex corners of boxes, rims of screens, and ends and corners of thin walls.

An edge that lies on the floor, or between two boxes side by side, is no edge and is left out.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.raytrace.geometry.solids import Solids
from analyzers.raytrace.materials import Material
from analyzers.raytrace.scene import Scene

_TOUCH_M = 1e-9
_UP = np.array([0.0, 0.0, 1.0])

_Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Edges:
    """n straight edges. Each has a frame: x runs into its 0-face, y is that face's normal, z is the edge.

    Angles turn from x towards y, and the n-face lies at `opening`. The rim of a screen is a half-plane with
    two corners: the 0-face ends at y = 0 and the n-face at y = -width_m.
    """

    start: Floats  #: (n, 3)
    frame: Floats  #: (n, 3, 3): the unit vectors x, y and z, one in each row.
    length_m: Floats
    opening: Floats  #: The angle through the air, above pi and at most 2 pi.
    width_m: Floats
    material: Ints  #: (n, 2): of the 0-face and the n-face.
    slab_angle: Floats  #: (n, 2): how the slab lies that a ray passes at each face.
    share: Floats  #: How much of that slab it passes.

    def local(self, edge: Ints, points: Floats) -> Floats:
        """(n, 3): each point in the frame of its edge, in metres."""
        return np.einsum("nij,nj->ni", self.frame.take(edge, 0), points - self.start.take(edge, 0))

    def world(self, edge: Ints, y: Floats, z: Floats) -> Floats:
        """(n, 3): the point (0, y, z) of each edge's frame, in the scene."""
        frame = self.frame.take(edge, 0)
        return self.start.take(edge, 0) + y[:, None] * frame[:, 1] + z[:, None] * frame[:, 2]

    def on_rim(self, points: Floats) -> Bools:
        """Whether each point lies on the narrow face between the two corners of a rim."""
        found = np.zeros(len(points), bool)
        for edge in np.flatnonzero(self.width_m > 0):
            x, y, z = self.frame[edge] @ (points - self.start[edge]).T
            across = (y < -_TOUCH_M) & (y > _TOUCH_M - self.width_m[edge])
            found |= (np.abs(x) < _TOUCH_M) & across & (z > 0) & (z < self.length_m[edge])
        return found


class _Edge(NamedTuple):
    one_end: Floats
    other_end: Floats
    x: Floats
    y: Floats
    opening: float
    materials: tuple[Material, Material]
    slab_angle: tuple[float, float] = (0.0, 0.0)
    share: float = 0.5
    width_m: float = 0.0


def edges_of(scene: Scene, solids: Solids, numbers: Mapping[Material, int]) -> Edges:
    """Every edge that diffracts. `numbers` gives each material's index."""
    found = [edge for box in range(len(scene.boxes)) for edge in _box_edges(scene, solids, box)]
    found += [*_wall_rims(scene, solids), *_wall_corners(scene, solids)]
    one, other, x, y = (np.array([edge[n] for edge in found], float).reshape(-1, 3) for n in range(4))
    z = np.cross(x, y)
    along_m = ((other - one) * z).sum(1)
    return Edges(
        start=np.where(along_m[:, None] > 0, one, other),
        frame=np.stack([x, y, z], 1),
        length_m=np.abs(along_m),
        opening=np.array([edge.opening for edge in found], float),
        width_m=np.array([edge.width_m for edge in found], float),
        material=np.array([[numbers[m] for m in edge.materials] for edge in found], int).reshape(-1, 2),
        slab_angle=np.array([edge.slab_angle for edge in found], float).reshape(-1, 2),
        share=np.array([edge.share for edge in found], float),
    )


def _box_edges(scene: Scene, solids: Solids, box: int) -> Iterator[_Edge]:
    materials = (scene.boxes[box].material,) * 2
    thin_axis = int(solids.thin_axis[box])
    neighbors = solids.touching(box)
    axes = np.eye(3)
    for along, end_sign in product(range(3), (-1, 1)):
        if along == thin_axis:
            continue
        # The 0-face is square to `across`, which for a screen makes it the broad face.
        across, end = sorted({0, 1, 2} - {along}, key=lambda axis: axis != thin_axis)
        whole = (float(solids.low[box, along]), float(solids.high[box, along]))
        hidden = {sign: _hidden_spans(solids, box, neighbors, along, {across: sign, end: end_sign}) for sign in (-1, 1)}
        for span in _split(whole, hidden[-1] + hidden[1]):
            exposed = [sign for sign in (-1, 1) if not _within(span, hidden[sign])]
            is_rim = thin_axis >= 0 and len(exposed) == 2
            for sign in exposed[:1] if is_rim else exposed:
                foot = axes[across] * solids.side(box, across, sign) + axes[end] * solids.side(box, end, end_sign)
                yield _Edge(
                    foot + axes[along] * span[0],
                    foot + axes[along] * span[1],
                    x=-end_sign * axes[end],
                    y=sign * axes[across],
                    opening=2 * math.pi if is_rim else 1.5 * math.pi,
                    materials=materials,
                    slab_angle=(0.0, 0.0 if thin_axis >= 0 else 1.5 * math.pi),
                    width_m=is_rim * float(solids.high[box, across] - solids.low[box, across]),
                )


def _hidden_spans(solids: Solids, box: int, neighbors: list[int], along: int, signs: dict[int, int]) -> list[_Span]:
    """Where one edge of a box is buried, lies flush with something, or is also a later box's edge."""
    if any(solids.on_room_face(box, axis, sign) for axis, sign in signs.items()):
        return [(-math.inf, math.inf)]
    sides = [(axis, sign, solids.side(box, axis, sign)) for axis, sign in signs.items()]
    return [
        (float(solids.low[other, along]), float(solids.high[other, along]))
        for other in neighbors
        if all(solids.spans(other, axis, at) for axis, _, at in sides)
        and (other > box or any(solids.reaches_past(other, *side) for side in sides))
    ]


def _split(whole: _Span, spans: list[_Span]) -> Iterator[_Span]:
    """The pieces of `whole` between the ends of `spans`."""
    return pairwise(sorted({*whole, *(at for span in spans for at in span if whole[0] < at < whole[1])}))


def _within(piece: _Span, spans: list[_Span]) -> bool:
    return any(low <= piece[0] and piece[1] <= high for low, high in spans)


def _wall_rims(scene: Scene, solids: Solids) -> Iterator[_Edge]:
    """The tops and bottoms of thin walls, where they are free."""
    seen = set()
    for wall in reversed(scene.walls):
        for height_m, inward in ((wall.top_m, -1), (wall.bottom_m, 1)):
            one, other = np.array([*wall.start, height_m]), np.array([*wall.end, height_m])
            key = (frozenset((wall.start, wall.end)), height_m)
            if key not in seen and _in_the_open((one + other) / 2, solids):
                seen.add(key)
                normal = np.cross(other - one, _UP) / np.linalg.norm(other - one)
                yield _Edge(one, other, inward * _UP, normal, 2 * math.pi, (wall.material,) * 2)


def _wall_corners(scene: Scene, solids: Solids) -> Iterator[_Edge]:
    """Upright edges: wherever the walls that meet at a point leave more than half a turn open."""
    starts = np.array([wall.start for wall in scene.walls], float).reshape(-1, 2)
    runs = np.array([wall.end for wall in scene.walls], float).reshape(-1, 2) - starts
    lengths_m = np.hypot(*runs.T)
    ux, uy = runs.T / lengths_m
    for x, y in sorted({end for wall in scene.walls for end in (wall.start, wall.end)}):
        dx, dy = x - starts[:, 0], y - starts[:, 1]
        along_m, on_line = dx * ux + dy * uy, np.abs(dx * uy - dy * ux) < _TOUCH_M
        meets = np.flatnonzero(on_line & (along_m > -_TOUCH_M) & (along_m < lengths_m + _TOUCH_M)).tolist()
        arms = [(math.atan2(uy[n], ux[n]), n) for n in meets if along_m[n] < lengths_m[n] - _TOUCH_M]
        arms += [(math.atan2(-uy[n], -ux[n]), n) for n in meets if along_m[n] > _TOUCH_M]
        heights = {n: (scene.walls[n].bottom_m, scene.walls[n].top_m) for n in meets}
        for span in pairwise(sorted({at for height in heights.values() for at in height})):
            present = sorted(arm for arm in arms if _within(span, [heights[arm[1]]]))
            if present and _in_the_open(np.array([x, y, sum(span) / 2]), solids):
                turn = [*present, (present[0][0] + 2 * math.pi, present[0][1])]
                (angle, first), (next_angle, second) = max(pairwise(turn), key=lambda p: p[1][0] - p[0][0])
                opening = next_angle - angle
                if opening > math.pi + 1e-6:
                    yield _Edge(
                        np.array([x, y, span[0]]),
                        np.array([x, y, span[1]]),
                        x=np.array([math.cos(angle), math.sin(angle), 0.0]),
                        y=np.array([-math.sin(angle), math.cos(angle), 0.0]),
                        opening=opening,
                        materials=(scene.walls[first].material, scene.walls[second].material),
                        slab_angle=(0.0, opening),
                        share=0.5 if opening > 2 * math.pi - 1e-6 else 1.0,
                    )


def _in_the_open(point: Floats, solids: Solids) -> bool:
    in_room = ((point > solids.room_low + _TOUCH_M) & (point < solids.room_high - _TOUCH_M)).all()
    on_box = ((point > solids.low - _TOUCH_M) & (point < solids.high + _TOUCH_M)).all(1).any()
    return bool(in_room and not on_box)
