"""Rays from an antenna, by way of reflections, to a target: the other antenna, or a point on an edge."""

from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.raytrace.geometry.faces import Faces
from analyzers.raytrace.geometry.tree import Images
from analyzers.raytrace.vectors import dot, norm


@dataclass(frozen=True, eq=False)
class Rays:
    """n rays with up to d reflections. Leg i runs from corner i to corner i + 1, and ends on face i."""

    corners: Floats  #: (n, d + 2, 3): the antenna, the reflections, and then the target to the end.
    face: Ints  #: (n, d), -1 past the last reflection.
    reflections: Ints
    length_m: Floats

    def __len__(self) -> int:
        return len(self.length_m)

    def take(self, keep: Bools) -> "Rays":
        return Rays(self.corners[keep], self.face[keep], self.reflections[keep], self.length_m[keep])


def trace_back(
    images: Images, image: Ints, targets: Floats, faces: Faces, max_depth: int, tolerance_m: float
) -> tuple[Rays, Bools]:
    """The ray from each image to its target, and whether it meets each of its faces from the front."""
    reflections = images.depth[image]
    length_m = norm(targets - images.position.take(image, 0))
    corners = np.empty((len(image), max_depth + 2, 3))
    corners[:] = targets[:, None]
    corners[:, 0] = images.position.take(images.root[image], 0)
    face_of = np.full((len(image), max_depth), -1)
    real = np.ones(len(image), bool)
    image = image.copy()
    for leg in reversed(range(int(reflections.max(initial=0)))):
        rows = np.flatnonzero(real & (reflections > leg))
        current = image[rows]
        face, source, point = images.face[current], images.position.take(current, 0), corners[rows, leg + 2]
        normal, back = faces.normal.take(face, 0), source - point
        height_m = dot(point, normal) - faces.offset_m[face]
        fraction = height_m / np.maximum(-dot(back, normal), tolerance_m)
        hit = point + fraction[:, None] * back
        real[rows] = (height_m > tolerance_m) & faces.holds(face, hit)
        corners[rows, leg + 1] = hit
        face_of[rows, leg] = face
        image[rows] = images.parent[current]
    return Rays(corners, face_of, reflections, length_m), real
