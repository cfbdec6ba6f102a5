"""The image tree, pruned by what each image can see.

An image shines through a window: the part of its face that its parent lights. A face gets a child only if it
faces the image and reaches into that beam. Windows are kept as rectangles round the lit part, so a beam is
never too narrow, and each ray is checked exactly afterwards.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.raytrace.geometry.faces import Faces
from analyzers.raytrace.scene import SceneError
from analyzers.raytrace.vectors import dot, pieces, unit

MAX_IMAGES = 2_000_000
#: Of an image against a face or an edge.
MAX_TESTS = 300_000_000
_BEAM_SIDES = 5
_TESTS_AT_ONCE = 20_000
#: A level with more images than this is sampled to foresee how large the tree will grow.
_SAMPLE = 1_000


@dataclass(frozen=True, eq=False)
class Images:
    """n images of one or more antennas, which are themselves the images of depth 0."""

    position: Floats  #: (n, 3)
    face: Ints  #: The face that mirrored the parent, or -1.
    parent: Ints
    root: Ints  #: Which antenna.
    depth: Ints
    #: (5, n, 4): the beam is where (x, y, z, 1) . plane is positive for all five. Normals are unit vectors.
    beam: Floats

    def __len__(self) -> int:
        return len(self.face)

    def take(self, rows: Ints | slice) -> "Images":
        face, parent, root, depth = (column[rows] for column in (self.face, self.parent, self.root, self.depth))
        return Images(self.position[rows], face, parent, root, depth, self.beam[:, rows])

    def lighting(self, points: Floats) -> Iterator[tuple[Ints, Ints]]:
        """(image, point) for each of the (m, 3) points that lies in a beam, in batches."""
        columns = np.column_stack([points, np.ones(len(points))]).T
        for rows in pieces(len(self), 25 * _TESTS_AT_ONCE // len(points)):
            inside = self.beam[0, rows] @ columns > 0
            for side in self.beam[1:]:
                inside &= side[rows] @ columns > 0
            image, point = np.nonzero(inside)
            yield image + rows.start, point


class ImageTree:
    """Grows image trees from the faces that reflect. `edges` is how many each image will be tried against."""

    def __init__(self, faces: Faces, reflecting: Ints, edges: int, tolerance_m: float) -> None:
        self._faces = faces
        self._reflecting = reflecting
        self._edges = edges
        self._tolerance_m = tolerance_m
        self._half_u = faces.u * faces.half_u_m[:, None]
        self._half_v = faces.v * faces.half_v_m[:, None]
        self._plane = np.column_stack([faces.normal, -faces.offset_m])
        self._centre_columns = np.column_stack([faces.centre, np.ones(len(faces.centre))])[reflecting].T

    def grow(self, antennas: Floats, max_depth: int) -> Images:
        """The images of the (n, 3) antennas. Raises SceneError, early, if there would be too many."""
        count = len(antennas)
        everywhere = np.zeros((_BEAM_SIDES, count, 4))
        everywhere[..., 3] = 1e30
        none = np.full(count, -1)
        levels = [Images(antennas, none, none, np.arange(count), np.zeros(count, int), everywhere)]
        first, foreseen = 0, False
        for depth in range(max_depth if len(self._reflecting) else 0):
            level = levels[-1]
            if len(level) > _SAMPLE and not foreseen:
                self._refuse_if_too_large(level, first, depth, max_depth)
                foreseen = True
            if len(level):
                levels.append(self._children(level, first))
                first += len(level)
        return _joined(levels)

    def _refuse_if_too_large(self, level: Images, before: float, depth: int, max_depth: int) -> None:
        """Follows a sample of each level down, each image standing for `weight` (Knuth's estimate)."""
        random = np.random.default_rng(0)
        weight, total = 1.0, before + len(level)
        for reached in range(depth, max_depth):
            tests = total * len(self._reflecting)
            if len(level) > _SAMPLE:
                weight *= len(level) / _SAMPLE
                level = level.take(random.choice(len(level), _SAMPLE, replace=False))
            level = self._children(level, 0)
            total += weight * len(level)
            if total > MAX_IMAGES or tests + total * self._edges > MAX_TESTS:
                raise SceneError(
                    f"{max_depth} reflections among {len(self._reflecting):,} faces need too many images; "
                    f"lower it to {reached}, or leave out boxes and walls",
                    "max_reflections",
                )
            if not len(level):
                return

    def _children(self, level: Images, first: int) -> Images:
        """`first` is the number that the level's first image has in the tree."""
        batches = pieces(len(level), _TESTS_AT_ONCE // len(self._reflecting))
        return _joined([self._mirror(level.take(rows), first + rows.start) for rows in batches])

    def _mirror(self, parents: Images, first: int) -> Images:
        faces, candidates = self._faces, self._reflecting
        height_m = parents.position @ faces.normal[candidates].T - faces.offset_m[candidates]
        # Across a face, from -1 to 1 each way, a beam's side is a u + b v + c.
        a: Floats = parents.beam[..., :3] @ self._half_u[candidates].T
        b: Floats = parents.beam[..., :3] @ self._half_v[candidates].T
        c: Floats = parents.beam @ self._centre_columns
        reaches = (np.abs(a) + np.abs(b) + c).min(0) > self._tolerance_m
        pair = np.flatnonzero(reaches & (height_m > self._tolerance_m))
        a, b, c = (values.reshape(_BEAM_SIDES, -1).take(pair, 1) for values in (a, b, c))

        v0, v1 = -np.ones_like(c[0]), np.ones_like(c[0])
        for _ in range(2):
            u0, u1 = where_positive(a, c + np.maximum(b * v0, b * v1))
            v0, v1 = where_positive(b, c + np.maximum(a * u0, a * u1))
        lit = np.flatnonzero((u0 < u1) & (v0 < v1))
        parent, column = np.divmod(pair[lit], len(candidates))
        face = candidates[column]
        depth_m = height_m[parent, column]
        position = parents.position.take(parent, 0) - 2 * depth_m[:, None] * faces.normal.take(face, 0)
        beam = self._beam(position, face, depth_m, (u0[lit], u1[lit]), (v0[lit], v1[lit]))
        return Images(position, face, parent + first, parents.root[parent], parents.depth[parent] + 1, beam)

    def _beam(
        self,
        apex: Floats,
        face: Ints,
        depth_m: Floats,
        along_u: tuple[Floats, Floats],
        along_v: tuple[Floats, Floats],
    ) -> Floats:
        """The face's plane, and four through a window's sides and the apex, which is `depth_m` behind it."""
        faces = self._faces
        beam = np.empty((_BEAM_SIDES, len(face), 4))
        beam[0] = self._plane.take(face, 0)
        normal, to_centre = beam[0, :, :3], faces.centre.take(face, 0) - apex
        directions = ((1, faces.u, faces.half_u_m, along_u), (3, faces.v, faces.half_v_m, along_v))
        for row, axes, half_m, window in directions:
            axis = axes.take(face, 0)
            sides_m = dot(to_centre, axis) + np.array(window) * half_m[face]
            inward = unit(depth_m[:, None] * axis - sides_m[..., None] * normal)
            inward[1] *= -1
            beam[row : row + 2, :, :3] = inward
            beam[row : row + 2, :, 3] = -dot(inward, apex)
        return beam


def where_positive(slope: Floats, middle: Floats) -> tuple[Floats, Floats]:
    """The span of x within -1 to 1 where `slope x + middle` is positive in every row. It may be backwards."""
    reach = np.clip(middle / np.maximum(np.abs(slope), 1e-200), -2, 1)
    rising = slope > 0
    return -np.where(rising, reach, 1).min(0), np.where(rising, 1, reach).min(0)


def _joined(parts: list[Images]) -> Images:
    if len(parts) == 1:
        return parts[0]
    names = ("position", "face", "parent", "root", "depth")
    columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    return Images(**columns, beam=np.concatenate([part.beam for part in parts], 1))
