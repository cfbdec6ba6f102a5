import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import fresnel

from analyzers.raytrace import Box, Material, ThinWall, receive_at, trace
from benchmarks.rigs import wedge
from tests.support.raytrace import LIGHT, PERFECT, field, free_space, scene

FAR = 500
LOSSY = Material(5.0, loss=1.0)
SLAB = Material(4.0, loss=0.3, thickness_m=0.05)


def alone(tx, rx, **obstacles):
    return scene(tx, rx, pattern="isotropic", max_reflections=1, max_diffractions=1, **obstacles)


@pytest.mark.parametrize("upright", [False, True], ids=["over the top", "round the end"])
@pytest.mark.parametrize("thickness_m", [0, 0.001, 0.02, 0.1])
@pytest.mark.parametrize("nu", [-2, -1, -0.3, 0, 0.3, 1, 2.4])
def test_a_thin_screen_tends_to_the_knife_edge(nu, thickness_m, upright):
    height_m = nu * math.sqrt(0.12236 * 100 / 4)
    high = (thickness_m / 2, height_m, FAR) if upright else (thickness_m / 2, FAR, height_m)
    made = alone((-100, 0, 0), (100, 0, 0), boxes=(Box((-thickness_m / 2, -FAR, -FAR), high, PERFECT),))
    sine, cosine = fresnel(nu)
    kirchhoff = (1 + 1j) / 2 * ((0.5 - cosine) - 1j * (0.5 - sine))
    paths = trace(made)
    near = paths.delay_s < 1e-6
    # A rim most of a wavelength wide costs up to 1 dB more than a knife edge.
    tolerance = 0.12 if thickness_m == 0.1 else 0.08
    assert paths.phasor[near].sum() / free_space(made) == pytest.approx(kirchhoff, rel=tolerance)


@pytest.mark.parametrize("slant_degrees", [0, 25, 60])
@pytest.mark.parametrize("source_degrees", [55, 160, 230])
@pytest.mark.parametrize("degrees", [10, 100, 135, 170, 224, 262])
def test_a_conducting_wedge_matches_the_exact_series(degrees, source_degrees, slant_degrees):
    far_m = 12_000
    source, point = wedge.place(far_m, source_degrees, slant_degrees), wedge.place(1.5, degrees)
    made = alone(source, point, boxes=(Box((0, -FAR, -FAR), (FAR, FAR, 0), PERFECT),))
    paths = trace(made)
    near = np.abs(paths.delay_s * LIGHT - far_m) < 5
    vertical = -np.hypot(paths.arrival[:, 0], paths.arrival[:, 1]) * paths.phasor
    at_edge = np.exp(-2j * math.pi * far_m / made.wavelength_m) * made.wavelength_m / (4 * math.pi * far_m)
    exact = wedge.vertical_field(source, point, made.wavelength_m)
    bent = abs(vertical[near & (paths.diffractions > 0)].sum() / at_edge)
    # The fixed part allows for a source that is not infinitely far away.
    assert vertical[near].sum() / at_edge == pytest.approx(exact, abs=0.012 + 0.1 * bent)


def obstacles(material):
    wall = ThinWall((0, 0), (FAR, 0), -FAR, FAR, material)
    return {
        "wedge": {"boxes": (Box((0, -FAR, -FAR), (FAR, 0, FAR), material),)},
        "screen": {"boxes": (Box((0, -0.1, -FAR), (FAR, 0, FAR), material),)},
        "wall's end": {"walls": (wall,)},
        "two walls' corner": {"walls": (wall, replace(wall, end=(FAR * 0.6, -FAR * 0.8)))},
    }


@pytest.mark.parametrize("material", [PERFECT, LOSSY, SLAB], ids=["metal", "lossy", "slab"])
@pytest.mark.parametrize("shape", obstacles(PERFECT))
@pytest.mark.parametrize("source_degrees", [35, 70, 140, 200, 250])
def test_the_field_is_continuous_across_shadow_and_reflection_boundaries(source_degrees, shape, material):
    opening = {"wedge": 1.5 * math.pi, "two walls' corner": 2 * math.pi - math.atan2(0.8, 0.6)}.get(shape, 2 * math.pi)
    source = math.radians(source_degrees)
    tx = np.array([4 * math.cos(source), 4 * math.sin(source), 2.5])
    boundaries = (source + math.pi, source - math.pi, math.pi - source, 2 * opening - math.pi - source)
    checked = 0
    for number, boundary in enumerate(boundaries):
        if not 0.05 < boundary < opening - 0.05:
            continue
        # Which of a screen's two corners casts this boundary.
        far_corner = (tx[0] < 0, tx[0] > 0, False, True)[number]
        corner = np.array([0, -0.1 if shape == "screen" and far_corner else 0, 0])

        def at(angle, corner=corner):
            rx = corner + np.array([3 * math.cos(angle), 3 * math.sin(angle), -1])
            return alone(tx + corner, rx, **obstacles(material)[shape])

        before, on, after = (at(boundary + step) for step in (-1e-6, 0, 1e-6))
        jump = abs(field(replace(before, max_diffractions=0)) - field(replace(after, max_diffractions=0)))
        assert jump > 0.01 * abs(free_space(on)), "this is no boundary"
        assert abs(field(before) - field(after)) < 0.01 * jump
        assert abs(field(before) - field(on)) < 0.01 * jump
        checked += 1
    assert checked


@pytest.mark.parametrize("material", [PERFECT, LOSSY, SLAB], ids=["metal", "lossy", "slab"])
@pytest.mark.parametrize("tx_height_m", [1.0, 1.7, 2.5])
def test_the_field_has_no_step_behind_a_low_partition(material, tx_height_m):
    partition = (Box((-0.05, -FAR, -FAR), (0.05, FAR, 1.7), material),)
    made = alone((-4, -1, tx_height_m), (3, 2, 1), boxes=partition)
    points = np.column_stack([np.full(3001, 3), np.full(3001, 2), np.linspace(0.2, 3.2, 3001)])
    level = 10 ** (receive_at(made, points).coherent_db / 20) / abs(free_space(made))
    assert np.ptp(level) > 0.3
    assert np.abs(np.diff(level)).max() < 0.005


def test_reflections_before_and_after_an_edge_are_the_images_of_the_plain_path():
    def over_wall(tx_z, rx_z, **rest):
        wall = (Box((0, -FAR, -FAR), (0, FAR, 3), PERFECT),)
        return scene((-6, 0, tx_z), (5, 2, rx_z), boxes=wall + rest.pop("boxes", ()), max_diffractions=1, **rest)

    def near(made):
        paths = trace(made)
        return paths.phasor[paths.delay_s < 1e-7]

    ground = (Box((-FAR, -FAR, -FAR), (FAR, FAR, 0), PERFECT),)
    four_rays = near(over_wall(1, 2, boxes=ground, max_reflections=2))
    images = [near(over_wall(tx_z, rx_z, max_reflections=0)).sum() for tx_z in (1, -1) for rx_z in (2, -2)]
    assert len(four_rays) == 4
    assert four_rays.sum() == pytest.approx(sum(images), rel=1e-3)
