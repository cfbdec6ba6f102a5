import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from analyzers.raytrace import MATERIALS, Box, Material, SceneError, ThinWall, receive_at, reception, route, trace
from tests.support.raytrace import CONCRETE, LIGHT, PERFECT, by_brute_force, field, figures, free_space, scene

SEEDS = st.integers(0, 2**32 - 1)
SLAB = Material(4.0, loss=0.3, thickness_m=0.1)


def cluttered(seed, materials, *, walls=0, **rest):
    """Everything stands on whole and half metres, so that boxes touch, overlap and line up with the rays."""
    random = np.random.default_rng(seed)
    size = np.array([6, 5, 3])
    boxes = []
    for _ in range(3):
        low = random.integers(0, size)
        high = np.minimum(low + random.choice([0.125, 1, 2, 3], 3), size)
        boxes.append(Box(tuple(low.tolist()), tuple(high.tolist()), random.choice(materials)))
    ends = [tuple(end) for end in random.permutation(np.mgrid[:7, :6].reshape(2, -1).T).tolist()]
    thin = [ThinWall(ends[n], ends[n + 1], 0, random.choice([2, 3]), random.choice(materials)) for n in range(walls)]
    tx, rx = random.integers(1, 2 * size, (2, 3)) / 2
    made = scene(tx, rx, size=random.choice([None, 1]) and (6, 5, 3), boxes=tuple(boxes), walls=tuple(thin), **rest)
    assume(made.is_free(np.array([tx, rx])).all() and (tx != rx).any())
    return made


def shifted(given, by_m=1e-3):
    def moved(antenna, direction):
        return replace(antenna, position=tuple(np.add(antenna.position, by_m * np.array(direction))))

    return replace(given, tx=moved(given.tx, (0.31, 0.77, -0.53)), rx=moved(given.rx, (-0.89, 0.17, 0.41)))


@given(SEEDS)
def test_boxes_that_touch_and_overlap_give_the_paths_of_brute_force(seed):
    made = shifted(cluttered(seed, [CONCRETE], max_reflections=2))
    # Brute force finds a path twice where two boxes share a piece of a plane.
    expected = list({round(delay_s * 1e20): gain for delay_s, gain in by_brute_force(made)}.values())
    paths = trace(made)
    assert len(paths) == len(expected)
    assert paths.gain.sum() == pytest.approx(sum(expected), abs=1e-4 * np.abs(expected).sum())


@given(SEEDS, st.sampled_from(["dipole", "isotropic"]))
def test_swapping_the_antennas_changes_nothing(seed, pattern):
    materials = [Material(5, loss=1), SLAB, MATERIALS["metal"]]
    made = cluttered(seed, materials, walls=2, max_reflections=2, max_diffractions=1)
    made = replace(made, tx=replace(made.tx, pattern=pattern))
    there, back = trace(made), trace(replace(made, tx=made.rx, rx=made.tx))
    assert len(there) == len(back)
    assert back.phasor.sum() == pytest.approx(there.phasor.sum(), abs=1e-5 * np.abs(there.gain).sum())


@pytest.mark.parametrize("material", [CONCRETE, SLAB], ids=["opaque", "slab"])
@pytest.mark.parametrize(("tx", "rx"), [((2, 3, 1), (6, 5, 1)), ((2, 3, 2), (2, 5, 2)), ((2, 4, 1), (6, 4, 2))])
@pytest.mark.parametrize("cuts", [((2, 4), (4, 6)), ((2, 5), (3, 6)), ((2, 6), (2, 6))], ids=str)
def test_a_partition_in_pieces_is_the_whole_partition(material, tx, rx, cuts):
    def made_of(spans):
        boxes = tuple(Box((3.95, y0, 0), (4.05, y1, 2.5), material) for y0, y1 in spans)
        return trace(scene(tx, rx, size=(8, 8, 3), boxes=boxes, max_reflections=2, max_diffractions=1))

    whole, pieces = made_of([(2, 6)]), made_of(cuts)
    assert len(pieces) == len(whole)
    assert figures(pieces) == pytest.approx(figures(whole), abs=1e-5)


def test_a_box_that_fills_one_end_of_a_room_makes_a_shorter_room():
    filler = (Box((4, -1, -1), (9, 9, 9), CONCRETE),)
    long = trace(scene((1, 1, 1), (3, 3, 2), size=(7, 4, 3), boxes=filler, max_diffractions=1))
    assert len(long) == 63
    assert figures(long) == pytest.approx(figures(trace(scene((1, 1, 1), (3, 3, 2), size=(4, 4, 3)))), abs=0.03)


def test_a_flat_box_in_a_face_replaces_it():
    glass = Material(5.0)
    window = scene((1, 1, 1), (3, 2.2, 2), size=(5, 4, 3), boxes=(Box((0, 0, 0), (0, 4, 3), glass),))
    face = scene((1, 1, 1), (3, 2.2, 2), size=(5, 4, 3), faces=(glass, *[CONCRETE] * 5))
    assert figures(trace(replace(window, max_diffractions=1))) == pytest.approx(figures(trace(face)), abs=1e-6)


@pytest.mark.parametrize("material", [CONCRETE, MATERIALS["metal"].slab(0.002)])
def test_nothing_leaks_through_a_wall_of_four_boxes(material):
    boxes = tuple(Box((2.9, y, z), (3.1, y + 2, z + 1.5), material) for y in (0, 2) for z in (0, 1.5))
    sealed = scene((1, 2, 1.5), (5, 2, 1.5), size=(6, 4, 3), boxes=boxes, max_reflections=4, max_diffractions=1)
    assert len(trace(sealed)) == 0


def test_free_space_is_friis():
    made = scene((0, 0, 0), (30, 40, 0), max_diffractions=1)
    assert field(made) == pytest.approx(1.641 * free_space(made), rel=1e-4)


def test_a_vast_ground_leaves_the_two_ray_phase_alone_at_60_ghz():
    ground = (Box((-1e6, -1e6, -1), (1e6, 1e6, 0), PERFECT),)
    made = scene((0, 0, 2), (3, 0, 2), pattern="isotropic", freq_mhz=60_000, boxes=ground)
    image = replace(made, tx=replace(made.tx, position=(0, 0, -2)))
    assert field(made) == pytest.approx(free_space(made) + free_space(image), rel=0.01)


def slab_by_transfer_matrix(angle, wavelength_m, tm):
    """(reflected, passed): the textbook characteristic matrix of one layer, in air."""
    permittivity = complex(SLAB.permittivity, -SLAB.loss)
    root = cmath.sqrt(permittivity - math.sin(angle) ** 2)
    outside, inside = math.cos(angle), root / permittivity if tm else root
    phase = 2 * math.pi / wavelength_m * SLAB.thickness_m * root
    lower = 2 * cmath.cos(phase) + 1j * cmath.sin(phase) * (inside / outside + outside / inside)
    return 1j * cmath.sin(phase) * (outside / inside - inside / outside) / lower, 2 / lower


@pytest.mark.parametrize("tm", [False, True], ids=["TE", "TM"])
@pytest.mark.parametrize("angle", [0, 0.6, 1.2])
@pytest.mark.parametrize(
    "obstacle",
    [
        {"boxes": (Box((-0.05, -50, -50), (0.05, 50, 50), SLAB),)},
        {"boxes": (Box((0, -50, -50), (0, 50, 50), SLAB),)},
        {"walls": (ThinWall((0, -50), (0, 0), -50, 50, SLAB), ThinWall((0, 50), (0, 0), -50, 50, SLAB))},
    ],
    ids=["box", "flat box", "seam of two walls"],
)
def test_a_slab_is_passed_once(obstacle, angle, tm):
    side = 3 * math.tan(angle)
    rx = np.array([3, 0, side] if tm else [3, side, 0])
    made = scene(-rx, rx, pattern="isotropic", **obstacle)
    air = cmath.exp(-2j * math.pi / made.wavelength_m * SLAB.thickness_m * math.cos(angle))
    passed = slab_by_transfer_matrix(angle, made.wavelength_m, tm)[1]
    assert trace(made).transmissions.tolist() == [1]
    assert field(made) == pytest.approx(free_space(made) * passed / air, rel=1e-4)


def test_a_slab_reflects_by_its_own_coefficient():
    made = scene((-3, -2, 0), (-3, 2, 0), pattern="isotropic", walls=(ThinWall((0, -9), (0, 9), -9, 9, SLAB),))
    paths = trace(made)
    reflected = slab_by_transfer_matrix(math.atan2(2, 3), made.wavelength_m, tm=False)[0]
    spreading = made.wavelength_m / (4 * math.pi * math.hypot(6, 4))
    assert paths.gain[paths.reflections == 1] == pytest.approx([reflected * spreading], rel=1e-5)


@settings(max_examples=15)
@given(st.floats(0, 2 * math.pi))
def test_turning_thin_walls_about_the_vertical_changes_nothing(angle):
    def traced(angle):
        def turn(x, y):
            return x * math.cos(angle) - y * math.sin(angle), x * math.sin(angle) + y * math.cos(angle)

        plan = [((0, 0), (4, 0)), ((4, 0), (8, 0)), ((8, 0), (7, 5)), ((4, 0), (4, 2.5)), ((0, 4), (5, 6))]
        walls = tuple(ThinWall(turn(*a), turn(*b), 0, 3, SLAB) for a, b in plan)
        return trace(
            scene((*turn(2.1, 1.3), 2), (*turn(6.2, 3.4), 1), walls=walls, max_reflections=2, max_diffractions=1)
        )

    straight, turned = traced(0), traced(angle)
    assert len(turned) == len(straight)
    assert figures(turned) == pytest.approx(figures(straight), abs=1e-3)


def test_receivers_traced_together_get_what_each_gets_alone():
    boxes = (Box((3, 1, 0), (3.1, 4, 2), CONCRETE), Box((4, 1, 0), (5, 3, 0.7), SLAB))
    made = scene((1, 2, 2), (5, 4, 1), size=(6, 5, 3), boxes=boxes, max_reflections=2, max_diffractions=1)
    points = np.array([(5, 4, 1), (4.5, 2, 0.5), (2, 4, 1), (1, 2, 2), (3.6, 2, 1)])
    together = receive_at(made, points)
    assert together.paths[[1, 3]].tolist() == [0, 0], "inside a box, and on the sender"
    for row in (0, 2, 4):
        alone = reception(trace(replace(made, rx=replace(made.rx, position=tuple(points[row])))))
        assert (together.paths[row], together.coherent_db[row]) == pytest.approx((alone.paths[0], alone.coherent_db[0]))


def test_routes_have_the_length_and_directions_of_their_paths():
    boxes = (Box((3, 1, 0), (3.1, 4, 2), CONCRETE),)
    made = scene((1, 2.2, 1.7), (5, 2.9, 1), size=(6, 5, 3), boxes=boxes, max_reflections=2, max_diffractions=1)
    paths = trace(made)
    assert paths.diffractions.any()
    for path in range(len(paths)):
        legs = np.diff(route(made, paths, path), axis=0)
        lengths = np.linalg.norm(legs, axis=1)
        assert lengths.sum() == pytest.approx(paths.delay_s[path] * LIGHT)
        assert legs[0] / lengths[0] == pytest.approx(paths.departure[path])
        assert legs[-1] / lengths[-1] == pytest.approx(-paths.arrival[path])


def test_a_tree_too_large_is_refused_with_an_order_to_take():
    made = scene((1, 2, 2), (5, 4, 1), size=(6, 5, 3), boxes=(Box((3, 1, 0), (4, 4, 1), CONCRETE),), max_reflections=40)
    with pytest.raises(SceneError, match=r"lower it to 1\d,") as caught:
        trace(made)
    assert caught.value.place == ("max_reflections",)
