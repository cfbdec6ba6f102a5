"""Which faces the legs of rays pass through."""

from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.raytrace.geometry.faces import Faces
from analyzers.raytrace.geometry.rays import Rays
from analyzers.raytrace.vectors import dot, pieces

_TESTS_AT_ONCE = 200_000
#: The quick test runs in single precision, so it allows this much more, in units of the scene's size.
_SLACK = 1e-5


@dataclass(frozen=True, eq=False)
class SlabCrossings:
    """One entry for each slab face that a ray passes, in order along each ray."""

    ray: Ints
    leg: Ints
    face: Ints

    def take(self, keep: Bools) -> "SlabCrossings":
        """The crossings of `rays.take(keep)`."""
        kept = keep[self.ray]
        return SlabCrossings((np.cumsum(keep) - 1)[self.ray[kept]], self.leg[kept], self.face[kept])


class Obstacles:
    """The faces that can stand in a ray's way."""

    def __init__(self, faces: Faces, scale_m: float, tolerance_m: float) -> None:
        self._faces = faces
        self._tolerance_m = tolerance_m
        self._face = face = np.flatnonzero(faces.share > 0)
        reach = np.abs(faces.u * faces.half_u_m[:, None]) + np.abs(faces.v * faces.half_v_m[:, None])
        reach, centre = reach[face] + _SLACK * scale_m, faces.centre[face]
        self._low, self._high = (centre - reach).T.astype(np.float32), (centre + reach).T.astype(np.float32)
        self._plan_centre = np.column_stack([centre[:, :2], np.ones(len(face))]).T.astype(np.float32)
        self._plan_radius_m = np.hypot(reach[:, 0], reach[:, 1]).astype(np.float32)

    def crossed_by(self, rays: Rays) -> tuple[SlabCrossings, Bools]:
        """The crossings of the rays that get through, and which rays those are."""
        through = np.ones(len(rays), bool)
        ray, leg = np.nonzero(np.arange(rays.face.shape[1] + 1) <= rays.reflections[:, None])
        if not len(ray) or not len(self._face):
            return SlabCrossings(ray[:0], ray[:0], ray[:0]), through
        corner = ray * rays.corners.shape[1] + leg
        start, end = (
            rays.corners.reshape(-1, 3).take(corner, 0),
            rays.corners.reshape(-1, 3).take(corner + 1, 0),
        )
        found = [
            self._cross(start[rows], end[rows], rows.start)
            for rows in pieces(len(ray), _TESTS_AT_ONCE // len(self._face))
        ]
        segment, face, fraction = (np.concatenate(column) for column in zip(*found, strict=True))
        through[ray[segment[self._faces.opaque[face]]]] = False
        kept = np.flatnonzero(through[ray[segment]])
        kept = kept[np.lexsort((fraction[kept], segment[kept]))]
        return SlabCrossings(ray[segment[kept]], leg[segment[kept]], face[kept]), through

    def _cross(self, start: Floats, end: Floats, first: int) -> tuple[Ints, Ints, Floats]:
        """(segment, face, how far along the segment). A segment does not cross a plane that it ends in."""
        segment, face = self._near(start, end)
        start, end = start.take(segment, 0), end.take(segment, 0)
        normal, offset_m = self._faces.normal.take(face, 0), self._faces.offset_m[face]
        before_m, after_m = dot(start, normal) - offset_m, dot(end, normal) - offset_m
        clear = np.minimum(np.abs(before_m), np.abs(after_m)) > self._tolerance_m
        rows = np.flatnonzero(clear & (before_m * after_m < 0))
        fraction = before_m[rows] / (before_m[rows] - after_m[rows])
        start, end, face = start.take(rows, 0), end.take(rows, 0), face[rows]
        inside = self._faces.holds(face, start + fraction[:, None] * (end - start))
        return segment[rows[inside]] + first, face[inside], fraction[inside]

    def _near(self, start: Floats, end: Floats) -> tuple[Ints, Ints]:
        """The pairs of segment and face that are near in the plan and whose bounding boxes meet."""
        angle = np.arctan2(end[:, 1] - start[:, 1], end[:, 0] - start[:, 0])
        sine, cosine = np.sin(angle), np.cos(angle)
        line = np.column_stack([sine, -cosine, cosine * start[:, 1] - sine * start[:, 0]]).astype(np.float32)
        near = np.abs(line @ self._plan_centre) <= self._plan_radius_m
        low, high = np.minimum(start, end).astype(np.float32), np.maximum(start, end).astype(np.float32)
        for axis in range(3):
            near &= low[:, axis, None] <= self._high[axis]
            near &= high[:, axis, None] >= self._low[axis]
        segment, column = np.divmod(np.flatnonzero(near), len(self._face))
        return segment, self._face[column]
