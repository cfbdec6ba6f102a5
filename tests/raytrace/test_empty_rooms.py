import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analyzers.raytrace import MATERIALS, Material, receive_at, reception, route, trace
from analyzers.raytrace.coverage import Grid
from tests.support.raytrace import CONCRETE, LIGHT, PERFECT, by_brute_force, by_image_tree, figures, scene

SEEDS = st.integers(0, 2**32 - 1)


def random_room(seed, **rest):
    random = np.random.default_rng(seed)
    size = 10 ** random.uniform(-0.3, 2.3, 3)
    faces = tuple(Material(random.uniform(1.1, 30), random.choice([0, 0.3, 8, 1e6])) for _ in range(6))
    return scene(
        *(size * random.uniform(0.02, 0.98, (2, 3))),
        size=tuple(size),
        faces=faces,
        pattern=random.choice(["dipole", "isotropic"]),
        freq_mhz=10 ** random.uniform(2.5, 4.8),
        **rest,
    )


@pytest.mark.parametrize(
    ("side", "tx", "rx", "power_db", "coherent_db", "spread_ns", "k"),
    [
        (4, (1.5, 2, 2), (3, 3, 1), -43.68, -45.38, 5.26, 1.913),
        (10, (2, 7, 2), (4.5, 3, 1), -48.85, -54.48, 11.38, 2.860),
        (20, (5, 12, 2), (15, 8, 1), -55.05, -49.54, 23.78, 2.136),
    ],
)
def test_arikawas_rooms_match_their_closed_forms(side, tx, rx, power_db, coherent_db, spread_ns, k):
    paths = trace(scene(tx, rx, size=(side, side, 3)))
    assert figures(paths) == pytest.approx((power_db, coherent_db, spread_ns), abs=0.03)
    assert reception(paths).k_factor[0] == pytest.approx(k, abs=0.002)


def test_the_20_m_room_has_the_published_mean_delay_spread():
    room = scene((8, 12, 2), (15, 8, 1), size=(20, 20, 3), max_reflections=5)
    grid = Grid.over(*room.bounds(), step_m=4, height_m=1)
    assert grid.x_m.tolist() == [2, 6, 10, 14, 18]
    assert receive_at(room, grid.points).delay_spread_ns.mean() == pytest.approx(25, abs=0.1)


@given(SEEDS)
def test_any_room_matches_brute_force_path_by_path(seed):
    room = random_room(seed)
    paths = trace(room)
    delays_s, gains = zip(*by_brute_force(room), strict=True)
    order = np.argsort(paths.delay_s)
    assert paths.delay_s[order] == pytest.approx(delays_s, rel=1e-6, abs=0)
    # Paths of nearly equal delay may be in either order, so the gains are compared as running sums.
    apart = np.append(np.diff(delays_s) > 1e-6 * np.array(delays_s[1:]), True)
    tolerance = 2e-4 * np.abs(gains).sum()
    assert np.cumsum(paths.gain[order])[apart] == pytest.approx(np.cumsum(gains)[apart], abs=tolerance)


@pytest.mark.parametrize(("reflections", "count"), [(0, 1), (3, 63), (5, 231), (7, 575)])
@pytest.mark.parametrize("pattern", ["dipole", "isotropic"])
@pytest.mark.parametrize(
    ("tx", "rx"),
    [((1, 1, 1), (3, 3, 3)), ((1, 1, 2), (2, 2, 2)), ((2, 2, 1), (2, 2, 3)), ((1, 2, 2), (3, 2, 2))],
    ids=["through corners", "through edges", "one above the other", "on the centre line"],
)
def test_rays_through_seams_count_once_in_both_tracers(tx, rx, pattern, reflections, count):
    room = scene(tx, rx, size=(4, 4, 4), pattern=pattern, max_reflections=reflections)
    lattice, tree = trace(room), by_image_tree(room)
    assert len(lattice) == len(tree) == count
    assert figures(tree) == pytest.approx(figures(lattice), abs=1e-4, nan_ok=True)


@given(SEEDS, st.sets(st.integers(0, 5), max_size=3))
def test_the_tree_gives_what_the_lattice_gives(seed, open_faces):
    room = random_room(seed, max_reflections=5)
    faces = tuple(MATERIALS["absorber"] if n in open_faces else face for n, face in enumerate(room.room.faces))
    room = replace(room, room=replace(room.room, faces=faces))
    lattice, tree = trace(room), by_image_tree(room)
    assert np.bincount(lattice.reflections).tolist() == np.bincount(tree.reflections).tolist()
    assert figures(tree) == pytest.approx(figures(lattice), abs=1e-5)
    for name in ("departure", "arrival"):
        assert tree.power @ getattr(tree, name) == pytest.approx(lattice.power @ getattr(lattice, name), rel=1e-5)


def test_a_metal_room_with_dozens_of_reflections_is_the_sum_over_its_images():
    size, tx, rx, order = np.array([5.3, 5, 2.9]), np.array([1.2, 1.5, 1.1]), np.array([4, 3.4, 2]), 30
    paths = trace(scene(tx, rx, size=tuple(size), faces=PERFECT, pattern="isotropic", max_reflections=order))
    cells = np.mgrid[(slice(-order, order + 1),) * 3].reshape(3, -1).T
    cells = cells[np.abs(cells).sum(1) <= order]
    distance = np.linalg.norm(cells * size + np.where(cells % 2, size - tx, tx) - rx, axis=1)
    wavelength = LIGHT / 2450e6
    # A vertical current's image is reversed in a wall and upright in the floor.
    terms = (-1.0) ** (cells[:, 0] + cells[:, 1]) * np.exp(-2j * np.pi * distance / wavelength) / distance
    assert len(paths) == len(cells)
    assert paths.phasor.sum() == pytest.approx(terms.sum() * wavelength / (4 * np.pi), rel=1e-3)


def test_one_antenna_above_the_other_is_the_limit_of_nearly_so():
    def at(x, y):
        return figures(trace(scene((2.3, 1.7, 0.8), (x, y, 2.1), size=(6, 5, 3), pattern="isotropic")))

    assert at(2.3, 1.7) == pytest.approx(at(2.30001, 1.70002), abs=0.01)


def test_a_route_runs_from_face_to_face_and_has_the_paths_length():
    room = scene((1, 2, 2), (4.5, 3, 1), size=(6, 5, 3), faces=CONCRETE)
    paths = trace(room)
    for path in range(len(paths)):
        corners = route(room, paths, path)
        assert corners[[0, -1]] == pytest.approx(np.array([room.tx.position, room.rx.position]), abs=1e-6)
        assert len(corners) == paths.reflections[path] + 2
        assert np.minimum(corners, room.room.size - corners)[1:-1].min(1) == pytest.approx(0, abs=1e-6)
        assert sum(map(math.dist, corners, corners[1:])) == pytest.approx(paths.delay_s[path] * LIGHT)
