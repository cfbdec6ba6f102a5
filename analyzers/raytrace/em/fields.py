"""Carries an antenna's field vector along rays, through their reflections and slabs."""

from typing import NamedTuple

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.raytrace.em.antennas import pattern, spherical_frame
from analyzers.raytrace.em.fresnel import Surfaces, reflection
from analyzers.raytrace.geometry.crossings import SlabCrossings
from analyzers.raytrace.geometry.faces import Faces
from analyzers.raytrace.geometry.lattice import NO_FACE, Unfolded
from analyzers.raytrace.geometry.rays import Rays
from analyzers.raytrace.scene import Room
from analyzers.raytrace.vectors import Complexes, dot, unit

#: Nearer than this to normal incidence (as a squared sine), TE and TM are the same.
_HEAD_ON = 1e-12


class PropagatedField(NamedTuple):
    """Each has shape (n, 3)."""

    field: Complexes  #: At the target, with no spreading and no phase from the distance.
    leaving: Floats  #: The direction from the antenna.
    arriving: Floats  #: The direction of travel at the target.


def radiated(name: str, direction: Floats) -> Floats:
    """(n, 3): an antenna's field vector. By reciprocity, it is also what the antenna picks up."""
    return spherical_frame(direction)[0] * pattern(name, direction)[:, None]


def propagate(name: str, rays: Rays, crossings: SlabCrossings, faces: Faces, surfaces: Surfaces) -> PropagatedField:
    """The field of antenna pattern `name` at each ray's end, after each face's TE and TM coefficients in turn."""
    leaving = unit(rays.corners[:, 1] - rays.corners[:, 0])
    direction, field = leaving.copy(), radiated(name, leaving).astype(complex)
    for leg in range(int(rays.reflections.max(initial=0)) + 1):
        on_leg = np.flatnonzero(crossings.leg == leg)
        if len(on_leg):
            _pass_slabs(field, direction, crossings.ray[on_leg], crossings.face[on_leg], faces, surfaces)
        rows = np.flatnonzero(rays.reflections > leg)
        if len(rows):
            face = rays.face[rows, leg]
            normal, incident = faces.normal.take(face, 0), direction.take(rows, 0)
            cosine = dot(incident, normal)
            te, tm = surfaces.reflection(faces.material[face], np.abs(cosine))
            scaled = _scaled(field.take(rows, 0), te, tm, _in_plane(normal, incident, cosine))
            field[rows] = scaled - (2 * dot(scaled, normal))[:, None] * normal
            direction[rows] = incident - (2 * cosine)[:, None] * normal
    return PropagatedField(field, leaving, direction)


def _pass_slabs(field: Complexes, direction: Floats, ray: Ints, face: Ints, faces: Faces, surfaces: Surfaces) -> None:
    """Changes `field` in place. Slabs at different angles do not commute, so they are taken in turn."""
    normal, incident = faces.slab_normal.take(face, 0), direction.take(ray, 0)
    cosine = dot(incident, normal)
    te, tm = surfaces.transmission(faces.material[face], np.abs(cosine), faces.share[face])
    in_plane = _in_plane(normal, incident, cosine)
    same_ray_next = np.append(ray[1:] == ray[:-1], False)
    turn = np.flatnonzero(np.diff(ray, prepend=-1))
    while len(turn):
        rows = ray[turn]
        field[rows] = _scaled(field.take(rows, 0), te[turn], tm[turn], in_plane.take(turn, 0))
        turn = turn[same_ray_next[turn]] + 1


def _in_plane(normal: Floats, incident: Floats, cosine: Floats) -> Floats:
    """The direction of the TM field."""
    return (normal - cosine[:, None] * incident) / np.sqrt(np.maximum(1 - cosine**2, _HEAD_ON))[:, None]


def _scaled(field: Complexes, te: Complexes, tm: Complexes, in_plane: Floats) -> Complexes:
    return te[:, None] * field + ((tm - te) * dot(field, in_plane))[:, None] * in_plane


def jones(coefficients: Complexes, first: Floats, second: Floats) -> Complexes:
    """A surface's symmetric 2 x 2 matrix, as its entries 11, 12 and 22, in any frame square to the ray.

    `first` and `second` are the parts of the surface's normal along that frame's two vectors.
    """
    te, tm = coefficients
    excess = (tm - te) / np.maximum(first * first + second * second, _HEAD_ON)
    return np.array([te + excess * (first * first), excess * (first * second), te + excess * (second * second)])


def through_lattice(room: Room, freq_mhz: float, paths: Unfolded) -> Complexes:
    """The share of the field that stays vertically polarised.

    An unfolded path keeps its direction, so each face acts on it by the same matrix every time.
    """
    count = len(paths.length_m)
    theta, phi = spherical_frame(paths.direction)
    matrices = np.empty((3, NO_FACE + 1, count), complex)
    matrices[:, NO_FACE] = [[1], [0], [1]]
    for material in dict.fromkeys(room.faces):
        made_of_it = [face for face, other in enumerate(room.faces) if other == material]
        axes = sorted({face // 2 for face in made_of_it})
        coefficients = reflection(material, freq_mhz, np.abs(paths.direction.T[axes]))
        by_axis = jones(coefficients, theta.T[axes], phi.T[axes])
        matrices[:, made_of_it] = by_axis[:, [axes.index(face // 2) for face in made_of_it]]
    keep, mix, cross = matrices.reshape(3, -1)
    vertical, horizontal = np.ones(count, complex), np.zeros(count, complex)
    for entry in np.ascontiguousarray(paths.faces.T) * count + np.arange(count):
        mixing = mix.take(entry)
        vertical, horizontal = (
            keep.take(entry) * vertical + mixing * horizontal,
            mixing * vertical + cross.take(entry) * horizontal,
        )
    # A floor or a ceiling turns the receiver's image upside down.
    vertical *= paths.flips[:, 2]
    return vertical
