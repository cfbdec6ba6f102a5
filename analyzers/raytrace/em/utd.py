"""Wedge diffraction by the uniform theory (Kouyoumjian and Pathak), with Luebbers's lossy faces.

Each of the four terms smooths one boundary, so each is weighted by the jump in the field there: the face's
reflection matrix, or one minus what a slab passes. The matrices are taken at angles that treat both rays
alike, which keeps the coefficient reciprocal.
"""

import numpy as np
from scipy.special import wofz

from analyzers.arrays import Floats, Ints
from analyzers.raytrace.em.fields import jones
from analyzers.raytrace.em.fresnel import Surfaces
from analyzers.raytrace.geometry.diffractions import Diffractions
from analyzers.raytrace.geometry.edges import Edges
from analyzers.raytrace.vectors import Complexes, wavenumber

_EIGHTH_TURN = np.exp(0.25j * np.pi)

#: A field's parts along theta and phi, about the edge.
_Pair = tuple[Complexes, Complexes]


def diffracted(
    diffractions: Diffractions, edges: Edges, surfaces: Surfaces, sent: Complexes, heard: Complexes
) -> Complexes:
    """What the receiver picks up, per metre. `sent` and `heard` are their (n, 3) fields at the edge."""
    k = wavenumber(surfaces.freq_mhz)
    (before, after), opening = diffractions.angle, edges.opening[diffractions.edge]
    near_m, far_m = diffractions.distance_m + diffractions.across_m / 2
    phase_length = k * near_m * far_m / (near_m + far_m) * diffractions.sin_slant**2
    turn, total = after - before, after + before
    shadow_0, shadow_n, mirror_0, mirror_n = _term(
        np.pi + np.array([-turn, turn, -total, total]), opening, phase_length
    )

    frame, material = edges.frame.take(diffractions.edge, 0), edges.material.take(diffractions.edge, 0)
    incident = _about_edge(sent, frame, before + np.pi, diffractions)
    picked_up = _about_edge(heard, frame, after, diffractions)
    straight = _inner(picked_up, incident)
    passed = np.zeros((2, len(opening)), complex)
    rows = np.flatnonzero(~surfaces.opaque[material].any(1))
    if len(rows):
        for first_face in (0, 1):
            field = _through_slabs(incident, diffractions, edges, surfaces, rows, first_face)
            passed[first_face, rows] = _inner((picked_up[0][rows], picked_up[1][rows]), field)
    off_0 = _reflected(incident, diffractions, surfaces, material[:, 0], before, after, 1)
    off_n = _reflected(incident, diffractions, surfaces, material[:, 1], opening - before, opening - after, -1)
    coupling = (
        shadow_0 * (straight - passed[0])
        + shadow_n * (straight - passed[1])
        + mirror_0 * _inner(picked_up, off_0)
        + mirror_n * _inner(picked_up, off_n)
    )
    scale = -np.pi / (2 * opening * np.sqrt(2 * np.pi * k) * diffractions.sin_slant * _EIGHTH_TURN)
    return scale * coupling * _across_rim(diffractions, k) / np.sqrt(near_m * far_m * (near_m + far_m))


def _term(angle: Floats, opening: Floats, phase_length: Floats) -> Complexes:
    """cot(angle / 2n) F(k L a), written in the angle from the nearest boundary so that it is exact there."""
    off = angle - 2 * opening * np.round(angle / (2 * opening))
    off = np.where(off == 0, 1e-30, off)
    root = np.sqrt(2 * phase_length) * np.abs(np.sin(off / 2))
    # F(x) = sqrt(pi x) exp(j pi/4) w(exp(j 3 pi/4) sqrt(x)), with w the Faddeeva function.
    return root / np.tan(off * np.pi / (2 * opening)) * (np.sqrt(np.pi) * _EIGHTH_TURN) * wofz(_EIGHTH_TURN**3 * root)


def _across_rim(diffractions: Diffractions, k: float) -> Complexes:
    """The further loss where a ray bends at both corners of a screen's rim.

    It is 1 for a thin screen or where either bend vanishes, and tends to that of two knife edges in a row.
    """
    factor = np.ones(len(diffractions.edge), complex)
    rows = np.flatnonzero(diffractions.across_m > 0)
    one, other = np.abs(np.abs(diffractions.angle[:, rows] - np.pi) - np.pi / 2)
    both = one * other / np.maximum(one + other, 1e-30)
    factor[rows] = wofz(
        _EIGHTH_TURN**3 * np.sqrt(2 * k * diffractions.across_m[rows]) * diffractions.sin_slant[rows] * both
    )
    return factor


def _about_edge(field: Complexes, frame: Floats, azimuth: Floats, diffractions: Diffractions) -> _Pair:
    x, y, z = (frame * field[:, None]).sum(2).T
    cosine, sine = np.cos(azimuth), np.sin(azimuth)
    return diffractions.cos_slant * (x * cosine + y * sine) - diffractions.sin_slant * z, y * cosine - x * sine


def _inner(one: _Pair, other: _Pair) -> Complexes:
    return one[0] * other[0] + one[1] * other[1]


def _reflected(
    field: _Pair,
    diffractions: Diffractions,
    surfaces: Surfaces,
    material: Ints,
    before: Floats,
    after: Floats,
    sense: int,
) -> _Pair:
    """The field mirrored by one face, from which the rays stand `before` and `after`, turning by `sense`."""
    grazing = np.minimum(np.minimum(before, after), np.pi / 2)
    sine = np.sin(grazing)
    coefficients = surfaces.reflection(material, diffractions.sin_slant * sine)
    keep, mix, cross = jones(coefficients, diffractions.cos_slant * sine, np.cos(grazing))
    # The mixing changes sign with the ray that is nearer the face. This is +-1 on the reflection boundary.
    mix = mix * (sense * np.clip((after - before) / np.maximum(np.pi - 2 * grazing, 1e-12), -1, 1))
    return keep * field[0] + mix * field[1], -(mix * field[0] + cross * field[1])


def _through_slabs(
    field: _Pair, diffractions: Diffractions, edges: Edges, surfaces: Surfaces, rows: Ints, first_face: int
) -> _Pair:
    """The field of `rows` after both faces, along the line halfway between the two rays."""
    edge = diffractions.edge[rows]
    theta, phi = field[0][rows], field[1][rows]
    for face in (first_face, 1 - first_face):
        grazing = diffractions.angle[:, rows].mean(0) - np.pi / 2 - edges.slab_angle[edge, face]
        sine = np.sin(grazing)
        cosine = diffractions.sin_slant[rows] * np.abs(sine)
        coefficients = surfaces.transmission(edges.material[edge, face], cosine, edges.share[edge])
        keep, mix, cross = jones(coefficients, diffractions.cos_slant[rows] * sine, np.cos(grazing))
        theta, phi = keep * theta + mix * phi, mix * theta + cross * phi
    return theta, phi
