"""Reflection and transmission of plane waves by half-spaces and slabs, as in ITU-R P.2040.

Coefficients come stacked as (2, ...): the field square to the plane of incidence (TE), then the field in it
(TM). The reflected field is taken in the mirror image of the incident frame, so both coefficients are
equal at normal incidence, and both are -1 for a perfect conductor.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.raytrace.materials import Material
from analyzers.raytrace.vectors import Complexes, wavenumber

#: A slab that passes less of the field than this (200 dB down) is opaque.
_OPAQUE = 1e-10


def reflection(material: Material, freq_mhz: float, cosine: Floats) -> Complexes:
    """(2, *cosine.shape). `cosine` is that of the angle from the normal.

    A half-space gives Fresnel's r, and a slab `r (1 - e) / (1 - r^2 e)`, with `e = exp(-2j k d sqrt(eps - sin^2))`.
    """
    if not material.reflects:
        return np.zeros((2, *cosine.shape), complex)
    boundary, root = _boundary(material, freq_mhz, cosine)
    if material.thickness_m is None:
        return boundary
    k = wavenumber(freq_mhz)
    round_trip = np.exp(-2j * k * material.thickness_m * root)
    slab = boundary * (1 - round_trip) / (1 - boundary**2 * round_trip)
    if material.backing is None:
        return slab
    # Add the waves that bounce between the slab and the surface behind it.
    distance_m, behind = material.backing
    echo = reflection(behind, freq_mhz, cosine) * np.exp(-2j * k * distance_m * cosine)
    in_gap = echo * np.exp(2j * k * material.thickness_m * cosine)
    return slab + transmission(material, freq_mhz, cosine) ** 2 * echo / (1 - slab * in_gap)


def transmission(material: Material, freq_mhz: float, cosine: Floats, share: Floats | None = None) -> Complexes:
    """(2, *cosine.shape): `(1 - r^2) / (1 - r^2 e) exp(-j k d (sqrt(eps - sin^2) - cos))`, as in `reflection`.

    It is relative to the air that the slab replaces, and to the power of `share`, which is 1 or 1/2.
    """
    if material.thickness_m is None:
        return np.zeros((2, *cosine.shape), complex)
    boundary, root = _boundary(material, freq_mhz, cosine)
    phase = -1j * wavenumber(freq_mhz) * material.thickness_m
    squared = boundary * boundary
    faces = (1 - squared) / (1 - squared * np.exp(2 * phase * root))
    if share is None:
        return faces * np.exp(phase * (root - cosine))
    return np.sqrt(faces, out=faces, where=share < 1) * np.exp(phase * share * (root - cosine))


def is_opaque(material: Material, freq_mhz: float) -> bool:
    """Whether it passes nothing, even at normal incidence."""
    return not material.reflects or abs(transmission(material, freq_mhz, np.ones(1))[0, 0]) < _OPAQUE


def _boundary(material: Material, freq_mhz: float, cosine: Floats) -> tuple[Complexes, Complexes]:
    permittivity = material.relative_permittivity(freq_mhz)
    cosine = np.maximum(cosine, 1e-12)
    root = np.sqrt(permittivity - 1 + cosine * cosine)
    scaled = permittivity * cosine
    return np.array([(cosine - root) / (cosine + root), (root - scaled) / (root + scaled)]), root


class Surfaces:
    """A scene's materials at one frequency, by number."""

    def __init__(self, materials: Sequence[Material], freq_mhz: float) -> None:
        self.freq_mhz = freq_mhz
        self._materials = materials
        self.opaque: Bools = np.array([is_opaque(material, freq_mhz) for material in materials], bool)
        self.reflects: Bools = np.array([material.reflects for material in materials], bool)

    def reflection(self, number: Ints, cosine: Floats) -> Complexes:
        """(2, n), for n material numbers and cosines."""
        result = np.empty((2, len(number)), complex)
        for material, rows in self._groups(number):
            result[:, rows] = reflection(material, self.freq_mhz, cosine[rows])
        return result

    def transmission(self, number: Ints, cosine: Floats, share: Floats) -> Complexes:
        """(2, n), for n material numbers, cosines and shares."""
        result = np.empty((2, len(number)), complex)
        for material, rows in self._groups(number):
            result[:, rows] = transmission(material, self.freq_mhz, cosine[rows], share[rows])
        return result

    def _groups(self, number: Ints) -> Iterator[tuple[Material, Any]]:
        present = np.flatnonzero(np.bincount(number)).tolist()
        for one in present:
            yield self._materials[one], slice(None) if len(present) == 1 else np.flatnonzero(number == one)
