"""A scene's boxes as arrays, cut to the room, with what touches what."""

from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.raytrace.scene import Scene

#: A box is a screen if it is this thin or thinner, and its other sides are `_SCREEN_ASPECT` times as long.
_SCREEN_M = 0.3
_SCREEN_ASPECT = 4


@dataclass(frozen=True, eq=False)
class Solids:
    """n boxes, by their lowest and highest corners in metres."""

    low: Floats  #: (n, 3)
    high: Floats
    thin_axis: Ints  #: The axis across a screen, such as a partition or a table top; -1 for a bulky box.
    room_low: Floats  #: (3,), infinite with no room.
    room_high: Floats

    @classmethod
    def of(cls, scene: Scene) -> "Solids":
        room_low = np.full(3, 0.0 if scene.room else -np.inf)
        room_high = snapped(scene.room.size) if scene.room else np.full(3, np.inf)
        low = np.maximum(snapped([box.low for box in scene.boxes]).reshape(-1, 3), room_low)
        high = np.minimum(snapped([box.high for box in scene.boxes]).reshape(-1, 3), room_high)
        sides = np.sort(snapped(high - low))
        screen = (sides[:, 0] <= _SCREEN_M) & (sides[:, 0] * _SCREEN_ASPECT <= sides[:, 1])
        return cls(low, high, np.where(screen, (high - low).argmin(1), -1), room_low, room_high)

    def touching(self, box: int) -> list[int]:
        """The other boxes that touch or overlap this one."""
        touches = ((self.low <= self.high[box]) & (self.high >= self.low[box])).all(1)
        return [other for other in np.flatnonzero(touches).tolist() if other != box]

    def side(self, box: int, axis: int, sign: int) -> float:
        """The coordinate of the face that looks along `sign` times the axis."""
        return float((self.high if sign > 0 else self.low)[box, axis])

    def on_room_face(self, box: int, axis: int, sign: int) -> bool:
        """Whether that face of the box lies in a face of the room."""
        return not self.room_low[axis] < self.side(box, axis, sign) < self.room_high[axis]

    def spans(self, box: int, axis: int, at: float) -> bool:
        """Whether the box includes the coordinate `at` along the axis."""
        return bool(self.low[box, axis] <= at <= self.high[box, axis])

    def reaches_past(self, box: int, axis: int, sign: int, at: float) -> bool:
        """Whether the box goes on beyond `at`, along `sign` times the axis."""
        return sign * (self.side(box, axis, sign) - at) > 0


def snapped(lengths_m: object) -> Floats:
    """Rounded to a nanometre, so that a box that ends at 0.1 + 0.2 touches one that starts at 0.3."""
    return np.round(np.array(lengths_m, float), 9)
