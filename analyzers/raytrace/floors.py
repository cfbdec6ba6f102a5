"""A floor of a site as a scene: thin walls between a concrete floor and ceiling, open at the sides."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.spatial import KDTree

from analyzers.arrays import Floats, Ints
from analyzers.raytrace.coverage import Grid, receive_from
from analyzers.raytrace.em.fresnel import transmission
from analyzers.raytrace.materials import MATERIALS, Material
from analyzers.raytrace.scene import Antenna, Room, Scene, SceneError, ThinWall
from analyzers.raytrace.tracer import Tracer, tracer_for
from analyzers.raytrace.vectors import Progress, no_progress, part_of
from analyzers.site import Layout, Wall

DEFAULT_CEILING_M = 3.0
#: For coverage, this many of the nearest APs are ranked by their straight path, and the best few are traced.
_NEAREST_APS = 12
_TRACED_APS = 3
_MARGIN_M = 1.0
#: An AP on the ceiling has its antenna this far below it.
_BODY_M = 0.05
#: By a word in a wall's material: what it is made of, and how thick it is unless its loss is given.
_KINDS: Sequence[tuple[tuple[str, ...], str, float]] = (
    (("glass", "window"), "glass", 0.01),
    (("metal", "steel", "elevator", "lift"), "metal", 0.01),
    (("concrete", "stair", "exterior", "cinder", "stone", "marble"), "concrete", 0.15),
    (("brick",), "brick", 0.2),
    (("wood", "door", "shelf", "cubicle"), "wood", 0.04),
    (("",), "plasterboard", 0.05),
)


class FloorScene:
    """One floor at one frequency. APs are numbered as in the layout, and are isotropic.

    The scene starts at [0, 0, 0], which is `origin_m` in the site's own coordinates.
    """

    def __init__(
        self, layout: Layout, floor: int, freq_mhz: float, max_reflections: int = 1, max_diffractions: int = 0
    ) -> None:
        plan = layout.site.floors[floor]
        self.aps: Ints = np.flatnonzero(layout.floor == floor)
        if not len(self.aps):
            raise SceneError(f"floor {plan.name} has no APs; take another")
        ends = np.array([end for wall in plan.walls for end in (wall.start, wall.end)], float).reshape(-1, 2)
        everything = np.concatenate([layout.xy_m[self.aps], ends])
        self.origin_m: Floats = np.append(everything.min(0) - _MARGIN_M, 0.0)
        width_m, depth_m = (np.ptp(everything, axis=0) + 2 * _MARGIN_M).tolist()
        ceiling_m = max(plan.ceiling_m or max(DEFAULT_CEILING_M, layout.height_m[self.aps].max() + 0.2), 1.0)
        heights_m = np.clip(layout.height_m, _BODY_M, ceiling_m - _BODY_M)
        #: (all APs, 3), in the scene.
        self.places: Floats = np.column_stack([layout.xy_m, heights_m]) - self.origin_m
        self.above_ceiling: Ints = self.aps[layout.height_m[self.aps] > ceiling_m]
        walls = (self._thin(wall, freq_mhz, ceiling_m) for wall in plan.walls)
        x, y, z = self.places[self.aps[0]].tolist()
        #: Its antennas are placeholders: see `between`.
        self.scene = Scene(
            freq_mhz=freq_mhz,
            tx=Antenna((x, y, z), "isotropic"),
            rx=Antenna((x + _MARGIN_M / 2, y, z), "isotropic"),
            room=Room((width_m, depth_m, ceiling_m), (MATERIALS["absorber"],) * 4 + (MATERIALS["concrete"],) * 2),
            walls=tuple(wall for wall in walls if wall),
            max_reflections=max_reflections,
            max_diffractions=max_diffractions,
        )
        self.scene.check()
        self._tracer = tracer_for(self.scene)

    def between(self, tx: int, rx: int) -> Scene:
        """The scene with its antennas at two of the layout's APs."""
        one, other = (Antenna(tuple(self.places[ap].tolist()), "isotropic") for ap in (tx, rx))
        return replace(self.scene, tx=one, rx=other)

    def gains_db(self, tx: Ints, rx: Ints, progress: Progress = no_progress) -> Floats:
        """The power sum between each pair of APs. It is the same both ways, so each pair is traced once."""
        one_sender = len(np.unique(tx)) == 1
        pairs = np.column_stack([tx, rx]) if one_sender else np.sort(np.column_stack([tx, rx]))
        pairs, number = np.unique(pairs, axis=0, return_inverse=True)
        return self._power_db(self._tracer, pairs[:, 0], self.places[pairs[:, 1]], progress)[number.ravel()]

    def grid(self, step_m: float, height_m: float) -> Grid:
        """In the scene's coordinates."""
        grid = Grid.over(*self.scene.bounds(), step_m, height_m)
        if not self.scene.is_free(grid.points[:1])[0]:
            raise SceneError(f"a receiver at {height_m:g} m is not between the floor and the ceiling; lower it")
        return grid

    def coverage(
        self, grid: Grid, aps: Ints, eirp_dbm: Floats, progress: Progress = no_progress
    ) -> tuple[Floats, Ints]:
        """The strongest level at each point, and which of `aps` gives it, or -1."""
        points = grid.points
        nearest = KDTree(self.places[aps]).query(points, range(1, min(_NEAREST_APS, len(aps)) + 1))[1]

        def levels_dbm(tracer: Tracer, chosen: Ints, progress: Progress) -> Floats:
            targets = np.repeat(points, chosen.shape[1], 0)
            power_db = self._power_db(tracer, aps[chosen.ravel()], targets, progress)
            return power_db.reshape(chosen.shape) + eirp_dbm[chosen]

        if nearest.shape[1] > _TRACED_APS:
            straight = tracer_for(replace(self.scene, max_reflections=0, max_diffractions=0))
            ranks = np.argsort(-levels_dbm(straight, nearest, part_of(progress, 0, 1, 5)), kind="stable")
            nearest = np.take_along_axis(nearest, ranks[:, :_TRACED_APS], 1)
            progress = part_of(progress, 1, 4, 5)
        level_dbm = levels_dbm(self._tracer, nearest, progress)
        best = np.arange(len(points)), np.nan_to_num(level_dbm, nan=-np.inf).argmax(1)
        return level_dbm[best], np.where(np.isnan(level_dbm[best]), -1, aps[nearest[best]])

    def _power_db(self, tracer: Tracer, tx: Ints, targets: Floats, progress: Progress) -> Floats:
        power_db = np.full(len(tx), np.nan)
        done = 0
        for sender in np.unique(tx):
            rows = np.flatnonzero(tx == sender)
            step = part_of(progress, done, len(rows), len(tx))
            heard = receive_from(tracer, self.scene, self.places[sender], targets[rows], step)
            power_db[rows] = heard.power_sum_db
            done += len(rows)
        return power_db

    def _thin(self, wall: Wall, freq_mhz: float, ceiling_m: float) -> ThinWall | None:
        top_m = ceiling_m if wall.height_m is None else min(wall.height_m, ceiling_m)
        if wall.loss_db == 0 or min(top_m, math.dist(wall.start, wall.end)) < 1e-3:
            return None
        x, y, _ = self.origin_m.tolist()
        start, end = ((point[0] - x, point[1] - y) for point in (wall.start, wall.end))
        return ThinWall(start, end, 0.0, top_m, wall_material(wall.material, wall.loss_db, freq_mhz))


@lru_cache(maxsize=1024)
def wall_material(name: str, loss_db: float | None, freq_mhz: float) -> Material:
    """The slab that a wall's name suggests. With `loss_db` it is the thinnest that loses that much head-on."""
    kind, thickness_m = next(entry[1:] for entry in _KINDS if any(word in name.casefold() for word in entry[0]))
    if loss_db is None:
        return MATERIALS[kind].slab(thickness_m)
    # Metal passes nothing, so a "metal" wall with a stated loss must be partly something else.
    material = MATERIALS["concrete" if kind == "metal" else kind]

    def excess(thickness_m: float) -> float:
        return float(10 ** (-loss_db / 20) - abs(transmission(material.slab(thickness_m), freq_mhz, np.ones(1))[0, 0]))

    thin_m, thick_m = 0.0, 1e-3
    while excess(thick_m) < 0:
        thin_m, thick_m = thick_m, thick_m * 1.1
    return material.slab(brentq(excess, thin_m, thick_m) if excess(thin_m) < 0 else thick_m)
