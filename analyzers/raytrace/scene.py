"""What is traced: a room, boxes, thin walls and two antennas. Lengths are metres, and z is up."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.raytrace.materials import Material
from analyzers.raytrace.vectors import LIGHT_M_PER_S, Vector, norm

FACE_NAMES = ("x_min", "x_max", "y_min", "y_max", "floor", "ceiling")
MAX_REFLECTIONS = 150
#: An antenna this near to a surface, or to the other antenna, is on it.
CLEARANCE_M = 1e-4


class SceneError(ValueError):
    """The scene makes no sense or is too large. `place` is the key to mend, such as ("boxes", 2)."""

    def __init__(self, message: str, *place: str | int) -> None:
        super().__init__(message)
        self.place = place


@dataclass(frozen=True)
class Room:
    """Spans from the origin to `size`, (x, y, z) in metres. Nothing that leaves it comes back."""

    size: Vector
    faces: tuple[Material, ...]  #: x_min, x_max, y_min, y_max, floor, ceiling


@dataclass(frozen=True)
class Box:
    """Lies along the axes between two (x, y, z) corners in metres, and may be flat in one.

    Rays pass through it if its material is a slab.
    """

    low: Vector
    high: Vector
    material: Material


@dataclass(frozen=True)
class ThinWall:
    """An upright sheet between two (x, y) points in metres, at any angle in the plan."""

    start: tuple[float, float]
    end: tuple[float, float]
    bottom_m: float
    top_m: float
    material: Material


@dataclass(frozen=True)
class Antenna:
    """Vertically polarised, at (x, y, z) in metres. With several `elements` it is a line array, centred there."""

    position: Vector
    pattern: Literal["dipole", "isotropic"] = "dipole"
    elements: int = 1
    spacing_m: float | None = None  #: None is half a wavelength.
    axis: Vector = (0.0, 1.0, 0.0)


@dataclass(frozen=True, kw_only=True)
class Scene:
    """All that a trace needs. `max_reflections` counts over a whole path, and `max_diffractions` is 0 or 1."""

    freq_mhz: float
    tx: Antenna
    rx: Antenna
    room: Room | None = None
    boxes: tuple[Box, ...] = ()
    walls: tuple[ThinWall, ...] = ()
    max_reflections: int = 3
    max_diffractions: int = 0

    @property
    def wavelength_m(self) -> float:
        """`c / f`"""
        return LIGHT_M_PER_S / (self.freq_mhz * 1e6)

    @property
    def is_empty_room(self) -> bool:
        """Whether it is a room with no box or wall, which the image lattice can trace."""
        return self.room is not None and not self.boxes and not self.walls

    def bounds(self) -> tuple[Floats, Floats]:
        """The lowest and highest corner, each (3,) in metres, of the room or else of all that is in the scene."""
        if self.room:
            return np.zeros(3), np.array(self.room.size, float)
        points = [self.tx.position, self.rx.position]
        points += [corner for box in self.boxes for corner in (box.low, box.high)]
        points += [(*wall.start, wall.bottom_m) for wall in self.walls]
        points += [(*wall.end, wall.top_m) for wall in self.walls]
        return np.min(points, axis=0).astype(float), np.max(points, axis=0).astype(float)

    def is_free(self, points: Floats) -> Bools:
        """(n,): whether an antenna can stand at each of the (n, 3) points, in metres."""
        free = np.ones(len(points), bool)
        if self.room:
            free &= ((points >= CLEARANCE_M) & (points <= np.subtract(self.room.size, CLEARANCE_M))).all(1)
        for box in self.boxes:
            free &= ~_in_box(box, points)
        return free

    def check(self) -> None:
        """Raises SceneError unless the scene makes sense."""
        if not 0 <= self.max_reflections <= MAX_REFLECTIONS:
            raise SceneError(f"lower it to {MAX_REFLECTIONS} or less", "max_reflections")
        if self.max_diffractions not in (0, 1):
            raise SceneError("a path is diffracted once at most; write 0 or 1", "max_diffractions")
        for number, box in enumerate(self.boxes):
            self._check_box(box, number)
        for number, wall in enumerate(self.walls):
            self._check_wall(wall, number)
        self.check_places(np.array([self.tx.position], float), "the antenna", "tx", "position")
        self.check_places(np.array([self.rx.position], float), "the antenna", "rx", "position")
        if norm(np.subtract(self.tx.position, self.rx.position)) < CLEARANCE_M:
            raise SceneError("tx and rx are at the same place; move one", "rx", "position")

    def check_places(self, points: Floats, what: str, *place: str | int) -> None:
        """Raises SceneError unless an antenna can stand at each of the (n, 3) points."""
        free = self.is_free(points)
        if free.all():
            return
        point = points[np.argmin(free)]
        where = "outside the room or on one of its faces; move it inside"
        for number, box in enumerate(self.boxes):
            if _in_box(box, point[None])[0]:
                where = f"inside boxes[{number}] or on its surface; move it out"
        raise SceneError(f"{what} at [{', '.join(f'{x:g}' for x in point)}] is {where}", *place)

    def _check_box(self, box: Box, number: int) -> None:
        size = np.subtract(box.high, box.low)
        if (size < 0).any():
            raise SceneError(f"min is above max in {'xyz'[size.argmin()]}; swap them", "boxes", number)
        if (size < 1e-6).sum() > 1:
            raise SceneError("min and max must differ in at least two of x, y and z", "boxes", number)
        if self.room:
            inside = np.minimum(box.high, self.room.size) - np.maximum(box.low, 0)
            if (inside < np.minimum(size, 1e-6)).any():
                raise SceneError("the box is outside the room, which starts at [0, 0, 0]", "boxes", number)

    def _check_wall(self, wall: ThinWall, number: int) -> None:
        if np.hypot(wall.end[0] - wall.start[0], wall.end[1] - wall.start[1]) < 1e-6:
            raise SceneError("the wall starts and ends at the same place; move one end", "walls", number)
        if wall.top_m - wall.bottom_m < 1e-6:
            raise SceneError("the wall's top must be above its bottom", "walls", number)
        if self.room:
            corners = ((*wall.start, wall.bottom_m), (*wall.end, wall.top_m))
            if not all(0 <= corner[n] <= self.room.size[n] for corner in corners for n in range(3)):
                raise SceneError("the wall reaches outside the room; shorten or lower it", "walls", number)


def _in_box(box: Box, points: Floats) -> Bools:
    outside_m = np.maximum(box.low - points, points - box.high).max(1)
    return outside_m < CLEARANCE_M
