"""Scenes in few words, and a slow tracer that shares no code with the real one."""

import cmath
import itertools
import math

import numpy as np

from analyzers.raytrace import Antenna, Material, Room, Scene, reception, trace
from analyzers.raytrace.image_tracer import ImageTracer
from benchmarks.rigs.machine import ROOT

LIGHT = 299_792_458.0
SCENES = ROOT / "config" / "scenes"
CONCRETE = Material(6.76)
PERFECT = Material(loss=1e15)


def scene(tx, rx, *, size=None, faces=CONCRETE, pattern="dipole", freq_mhz=2450, **rest):
    faces = faces if isinstance(faces, tuple) else (faces,) * 6
    tx, rx = (Antenna(tuple(map(float, place)), pattern) for place in (tx, rx))
    return Scene(freq_mhz=freq_mhz, tx=tx, rx=rx, room=size and Room(size, faces), **rest)


def field(given):
    return trace(given).phasor.sum()


def free_space(given):
    distance = math.dist(given.tx.position, given.rx.position)
    return cmath.exp(-2j * math.pi * distance / given.wavelength_m) * given.wavelength_m / (4 * math.pi * distance)


def figures(paths):
    heard = reception(paths)
    return heard.power_sum_db[0], heard.coherent_db[0], heard.delay_spread_ns[0]


def by_image_tree(given):
    """The general tracer, even for an empty room."""
    return next(ImageTracer(given).batches(np.array(given.tx.position), np.array([given.rx.position])))[1]


def by_brute_force(given):
    """(delay, gain) of each reflected path, by trying every sequence of faces. For half-spaces, and no ties."""
    faces = []
    if given.room:
        for number, material in enumerate(given.room.faces):
            axis, far = divmod(number, 2)
            faces.append((axis, far * given.room.size[axis], 1 - 2 * far, (0, 0, 0), given.room.size, material))
    for box, axis in itertools.product(given.boxes, range(3)):
        faces.append((axis, box.low[axis], -1, box.low, box.high, box.material))
        faces.append((axis, box.high[axis], 1, box.low, box.high, box.material))
    found = []
    for count in range(given.max_reflections + 1):
        for sequence in itertools.product(faces, repeat=count):
            points = _points(given, sequence)
            if points and not any(_blocked(*leg, box) for leg in itertools.pairwise(points) for box in given.boxes):
                found.append(_path(given, sequence, np.array(points)))
    return sorted(found, key=lambda path: path[0])


def _points(given, sequence):
    images = [list(given.tx.position)]
    for axis, at, side, *_ in sequence:
        if side * (images[-1][axis] - at) <= 0:
            return None
        images.append([2 * at - x if n == axis else x for n, x in enumerate(images[-1])])
    points = [given.rx.position]
    for (axis, at, side, low, high, _), image in zip(sequence[::-1], images[::-1], strict=False):
        if side * (points[-1][axis] - at) <= 1e-9:
            return None
        t = (at - points[-1][axis]) / (image[axis] - points[-1][axis])
        points.append([a + t * (b - a) for a, b in zip(points[-1], image, strict=True)])
        if not all(low[n] - 1e-9 <= points[-1][n] <= high[n] + 1e-9 for n in range(3)):
            return None
    return [given.tx.position, *points[::-1]]


def _blocked(start, end, box):
    enters, leaves = 0, 1
    for a, b, low, high in zip(start, end, box.low, box.high, strict=True):
        one, other = sorted(((low - a) / (b - a), (high - a) / (b - a)))
        enters, leaves = max(enters, one), min(leaves, other)
    return leaves - enters > 1e-9


def _path(given, sequence, points):
    legs = np.diff(points, axis=0)
    lengths = np.linalg.norm(legs, axis=1)
    rays = legs / lengths[:, None]
    wave = _antenna(given.tx.pattern, rays[0])
    for (axis, *_, material), before, after in zip(sequence, rays, rays[1:], strict=False):
        permittivity = complex(material.permittivity, -material.loss)
        cosine = abs(before[axis])
        root = cmath.sqrt(permittivity - (1 - cosine**2))
        square = np.cross(before, np.eye(3)[axis])
        square /= np.linalg.norm(square)
        te = (cosine - root) / (cosine + root) * (wave @ square)
        tm = (permittivity * cosine - root) / (permittivity * cosine + root) * (wave @ np.cross(square, before))
        wave = te * square + tm * np.cross(square, after)
    gain = wave @ _antenna(given.rx.pattern, -rays[-1]) * given.wavelength_m / (4 * math.pi * lengths.sum())
    return lengths.sum() / LIGHT, gain


def _antenna(pattern, ray):
    theta, phi = math.acos(ray[2]), math.atan2(ray[1], ray[0])
    along = np.array([math.cos(theta) * math.cos(phi), math.cos(theta) * math.sin(phi), -math.sin(theta)])
    lobe = math.sqrt(1.641) * math.cos(math.pi / 2 * math.cos(theta)) / math.sin(theta)
    return along * (lobe if pattern == "dipole" else 1)
