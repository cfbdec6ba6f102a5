"""The general tracer, for scenes with boxes or thin walls."""

from collections.abc import Iterator

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.raytrace.em.fields import propagate, radiated
from analyzers.raytrace.em.fresnel import Surfaces
from analyzers.raytrace.em.utd import diffracted
from analyzers.raytrace.geometry import ties
from analyzers.raytrace.geometry.crossings import Obstacles, SlabCrossings
from analyzers.raytrace.geometry.diffractions import Diffractions, LitEdges, diffractions_between, lit_edges
from analyzers.raytrace.geometry.edges import Edges, edges_of
from analyzers.raytrace.geometry.faces import faces_of
from analyzers.raytrace.geometry.rays import Rays, trace_back
from analyzers.raytrace.geometry.solids import Solids
from analyzers.raytrace.geometry.tree import Images, ImageTree
from analyzers.raytrace.paths import Paths
from analyzers.raytrace.scene import Scene, SceneError
from analyzers.raytrace.vectors import LIGHT_M_PER_S, Progress, dot, no_progress, part_of, pieces

MAX_DIFFRACTED_PATHS = 2_000_000
_IMAGES_AT_ONCE = 200_000
_RAYS_AT_ONCE = 10_000


class ImageTracer:
    """The sender's image tree is grown once and shared by all receivers."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._scale_m = ties.scale_m(scene)
        self._tolerance_m = ties.tolerance_m(self._scale_m)
        in_use = [*(scene.room.faces if scene.room else ()), *(box.material for box in scene.boxes)]
        materials = list(dict.fromkeys([*in_use, *(wall.material for wall in scene.walls)]))
        numbers = {material: number for number, material in enumerate(materials)}
        self._surfaces = Surfaces(materials, scene.freq_mhz)
        solids = Solids.of(scene)
        self._faces = faces_of(scene, solids, numbers, self._surfaces.opaque)
        self._edges = edges_of(scene, solids, numbers) if scene.max_diffractions else None
        reflects = self._surfaces.reflects[self._faces.material]
        if self._edges:
            # A rim is far narrower than a Fresnel zone. Its diffraction stands for all that it scatters.
            reflects &= ~self._edges.on_rim(self._faces.centre)
        edges = len(self._edges.length_m) if self._edges else 0
        self._tree = ImageTree(self._faces, np.flatnonzero(reflects), edges, self._tolerance_m)
        self._obstacles = Obstacles(self._faces, self._scale_m, self._tolerance_m)

    def batches(self, tx: Floats, receivers: Floats, progress: Progress = no_progress) -> Iterator[tuple[slice, Paths]]:
        receivers = ties.perturbed(receivers, self._scale_m)
        images = self._tree.grow(ties.perturbed(tx, self._scale_m)[None], self._scene.max_reflections)
        edges = self._edges if self._edges and len(self._edges.length_m) else None
        sent = lit_edges(images, edges, self._tolerance_m) if edges else None
        work = len(images) * (10 if edges else 1) + len(self._faces.share)
        for group in pieces(len(receivers), _IMAGES_AT_ONCE // work):
            step = part_of(progress, group.start, group.stop - group.start, len(receivers))
            keep_corners = len(receivers) == 1
            parts = list(self._reflected(images, receivers[group], keep_corners))
            if edges and sent:
                parts += self._diffracted(images, sent, edges, receivers[group], keep_corners, step)
            step(1.0)
            yield group, Paths.join(parts)

    def _reflected(self, images: Images, receivers: Floats, keep_corners: bool) -> Iterator[Paths]:
        scene = self._scene
        image, receiver = (np.concatenate(column) for column in zip(*images.lighting(receivers), strict=True))
        for rows in pieces(len(image), _RAYS_AT_ONCE):
            rays, real = self._trace_back(images, image[rows], receivers.take(receiver[rows], 0))
            rays = rays.take(real)
            crossings, through = self._obstacles.crossed_by(rays)
            rays, crossings = rays.take(through), crossings.take(through)
            wave = propagate(scene.tx.pattern, rays, crossings, self._faces, self._surfaces)
            picked_up = dot(wave.field, radiated(scene.rx.pattern, -wave.arriving))
            # As wide as the corners of diffracted paths, which join these.
            columns = np.minimum(np.arange(2 * rays.corners.shape[1]), rays.corners.shape[1] - 1)
            yield Paths(
                freq_mhz=scene.freq_mhz,
                receiver=receiver[rows][real][through],
                gain=picked_up * scene.wavelength_m / (4 * np.pi * rays.length_m),
                delay_s=rays.length_m / LIGHT_M_PER_S,
                departure=wave.leaving,
                arrival=-wave.arriving,
                reflections=rays.reflections,
                diffractions=np.zeros(len(rays), int),
                transmissions=self._slabs(crossings, len(rays)),
                corners=rays.corners[:, columns if keep_corners else columns[:0]],
            )

    def _diffracted(
        self,
        images: Images,
        sent: LitEdges,
        edges: Edges,
        receivers: Floats,
        keep_corners: bool,
        progress: Progress,
    ) -> Iterator[Paths]:
        depth = self._scene.max_reflections
        echoes = self._tree.grow(receivers, depth)
        count = 0
        for found, done in diffractions_between(sent, lit_edges(echoes, edges, self._tolerance_m), edges, depth):
            paths = self._over_edges(found, edges, (images, echoes), keep_corners)
            count += len(paths)
            if count > MAX_DIFFRACTED_PATHS:
                raise SceneError(
                    f"over {MAX_DIFFRACTED_PATHS:,} paths bend at the {len(edges.length_m):,} edges; "
                    "lower it, or set max_diffractions to 0",
                    "max_reflections",
                )
            progress(done)
            yield paths

    def _over_edges(self, found: Diffractions, edges: Edges, trees: tuple[Images, Images], keep_corners: bool) -> Paths:
        scene = self._scene
        (out, out_real), (back, back_real) = (
            self._trace_back(tree, found.image[side], found.point[side]) for side, tree in enumerate(trees)
        )
        real = out_real & back_real
        found, out, back = found.take(real), out.take(real), back.take(real)
        (out_slabs, out_through), (back_slabs, back_through) = map(self._obstacles.crossed_by, (out, back))
        through = out_through & back_through
        found, out, back = found.take(through), out.take(through), back.take(through)
        out_slabs, back_slabs = out_slabs.take(through), back_slabs.take(through)
        sent = propagate(scene.tx.pattern, out, out_slabs, self._faces, self._surfaces)
        heard = propagate(scene.rx.pattern, back, back_slabs, self._faces, self._surfaces)
        picked_up = diffracted(found, edges, self._surfaces, sent.field, heard.field)
        kept = slice(None if keep_corners else 0)
        return Paths(
            freq_mhz=scene.freq_mhz,
            receiver=trees[1].root[found.image[1]],
            gain=picked_up * scene.wavelength_m / (4 * np.pi),
            delay_s=(out.length_m + found.across_m + back.length_m) / LIGHT_M_PER_S,
            departure=sent.leaving,
            arrival=heard.leaving,
            reflections=out.reflections + back.reflections,
            diffractions=np.ones(len(out), int),
            transmissions=self._slabs(out_slabs, len(out)) + self._slabs(back_slabs, len(out)),
            corners=np.concatenate([out.corners[:, kept], back.corners[:, kept][:, ::-1]], 1),
        )

    def _trace_back(self, images: Images, image: Ints, targets: Floats) -> tuple[Rays, Bools]:
        return trace_back(images, image, targets, self._faces, int(self._scene.max_reflections), self._tolerance_m)

    def _slabs(self, crossings: SlabCrossings, rays: int) -> Ints:
        return np.ceil(np.bincount(crossings.ray, self._faces.share[crossings.face], rays)).astype(int)
