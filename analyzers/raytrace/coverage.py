"""One sender heard at many places."""

from dataclasses import dataclass, fields

import numpy as np

from analyzers.arrays import Floats
from analyzers.raytrace.paths import Reception, reception
from analyzers.raytrace.scene import CLEARANCE_M, Scene, SceneError
from analyzers.raytrace.tracer import Tracer, tracer_for
from analyzers.raytrace.vectors import Progress, no_progress, norm

MAX_GRID_POINTS = 250_000


@dataclass(frozen=True, eq=False)
class Grid:
    """The centres of square cells in a level plane. Values on it are listed row by row, x running fastest."""

    x_m: Floats
    y_m: Floats
    height_m: float
    step_m: float

    @classmethod
    def over(cls, low: Floats, high: Floats, step_m: float, height_m: float) -> "Grid":
        """Centred in the box between the (3,) corners `low` and `high`, in metres."""
        counts = np.maximum(np.floor((high - low)[:2] / step_m + 1e-9), 1)
        if counts.prod() > MAX_GRID_POINTS:
            raise SceneError(
                f"a step of {step_m:g} m gives {counts.prod():,.0f} receivers, past the limit of "
                f"{MAX_GRID_POINTS:,}; take a larger step"
            )
        x_m, y_m = ((low[n] + high[n]) / 2 + step_m * (np.arange(counts[n]) - (counts[n] - 1) / 2) for n in (0, 1))
        return cls(x_m, y_m, height_m, step_m)

    @property
    def points(self) -> Floats:
        """(y * x, 3), in metres."""
        x_m, y_m = np.meshgrid(self.x_m, self.y_m)
        return np.column_stack([x_m.ravel(), y_m.ravel(), np.full(x_m.size, self.height_m)])


def receive_at(scene: Scene, points: Floats, progress: Progress = no_progress) -> Reception:
    """What the receiver would get at each of the (n, 3) points, in metres. `Reception` gives the equations.

    Where it cannot stand it gets nothing.
    """
    scene.check()
    tx = np.array(scene.tx.position, float)
    return receive_from(tracer_for(scene), scene, tx, np.asarray(points, float), progress)


def receive_from(tracer: Tracer, scene: Scene, tx: Floats, points: Floats, progress: Progress) -> Reception:
    """As `receive_at`, for many senders that share one tracer."""
    columns = {field.name: np.full(len(points), np.nan) for field in fields(Reception)}
    free = np.flatnonzero(scene.is_free(points) & (norm(points - tx) >= CLEARANCE_M))
    for group, paths in tracer.batches(tx, points[free], progress):
        found = reception(paths, len(free[group]))
        for name, column in columns.items():
            column[free[group]] = getattr(found, name)
    return Reception(paths=np.nan_to_num(columns.pop("paths")).astype(int), **columns)
