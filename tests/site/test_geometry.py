import itertools
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from analyzers.site import Floor, Layout, PlacedAp, Site, Wall, routes
from benchmarks.rigs.buildings import L_OUTLINE, l_floor, outline, site_of

SQUARE = outline([(0, 0), (10, 0), (10, 10), (0, 10)])


def between(a, b, walls):
    return Layout(site_of([a, b], walls))


@pytest.mark.parametrize(
    ("a", "b", "walls", "crossed"),
    [
        ((-5, 5), (15, 5), SQUARE, 2),
        ((-5, -5), (15, 15), SQUARE, 2),  # in at one corner and out at another
        ((-5, 5), (5, -5), SQUARE, 0),  # grazes a corner
        ((-5, 0), (15, 0), SQUARE, 0),  # runs along a wall
        ((0, 5), (-5, 5), SQUARE, 0),  # mounted on a wall
        ((0, 5), (5, 5), SQUARE, 0),
        ((-1, 0), (1, 0), [Wall((0, -1), (0, 0)), Wall((0, 0), (0, 1))], 1),  # through a joint
        ((-1, 0), (1, 0), [Wall((0, -1), (0, 1)), Wall((0, 1), (0, -1))], 1),  # drawn twice
        ((-1, 0), (1, 0), [Wall((0, -1), (0, 1), height_m=1.5), Wall((0, 0), (0, 0))], 0),
    ],
)
def test_walls_crossed_at_the_edge_cases(a, b, walls, crossed):
    layout = between(a, b, walls)
    assert layout.walls_crossed([0, 1], [1, 0]).sum(axis=1).tolist() == [crossed, crossed]
    assert layout.los([0], [1])[0] == (crossed == 0)


def test_a_low_wall_blocks_only_a_line_that_is_lower_where_they_meet():
    aps = (PlacedAp("high", 0, 0, 3.0), PlacedAp("low", 10, 0, 1.0))
    for x, clear in ((2, True), (9, False)):
        layout = Layout(Site((Floor("1", aps, (Wall((x, -1), (x, 1), height_m=1.5),)),)))
        assert layout.los([0, 1], [1, 0]).tolist() == [clear, clear]


@given(st.integers(0, 10_000))
def test_crossings_agree_with_shapely(seed):
    rng = np.random.default_rng(seed)
    xy, ends = rng.uniform(0, 50, (8, 2)), rng.uniform(0, 50, (15, 2, 2))
    layout = Layout(site_of(xy, [Wall(tuple(a), tuple(b)) for a, b in ends]))
    tx, rx = np.nonzero(~np.eye(8, dtype=bool))
    lines = shapely.linestrings(np.stack([xy[tx], xy[rx]], axis=1))
    expected = shapely.intersects(lines[:, None], shapely.linestrings(ends)[None]).sum(axis=1)
    assert layout.walls_crossed(tx, rx)[:, 0].tolist() == expected.tolist()


@pytest.mark.parametrize("seed", range(8))
def test_routes_agree_with_a_full_visibility_graph(seed):
    rng = np.random.default_rng(seed)
    low = rng.integers(0, 40, (9, 2))
    solid = shapely.union_all(shapely.box(*low.T, *(low + rng.integers(2, 14, (9, 2))).T)).buffer(0.01, join_style=2)
    rings = [list(ring.coords)[:-1] for ring in shapely.get_rings(shapely.get_parts(solid))]
    xy = np.array([point for point in rng.uniform(0, 55, (25, 2)) if not solid.intersects(shapely.Point(point))])
    nodes = np.concatenate([xy, *rings])
    sight = shapely.linestrings(np.array(list(itertools.product(nodes, nodes)))).reshape(len(nodes), -1)
    lengths = np.where(shapely.intersects(solid.buffer(-1e-6), sight), np.inf, shapely.length(sight))
    expected = shortest_path(lengths)

    layout = Layout(site_of(xy, [wall for ring in rings for wall in outline(ring)]))
    tx, rx = np.nonzero(np.isinf(lengths[: len(xy), : len(xy)]))
    route = layout.route(tx, rx)
    assert route.found.any()
    assert np.where(route.found, route.d1_m + route.d2_m, np.inf) == pytest.approx(expected[tx, rx])


def test_an_l_floor_is_routed_by_its_inner_corner():
    xy, hidden, leg_m = l_floor(np.random.default_rng(1))
    layout = Layout(site_of(xy, outline(L_OUTLINE)))
    assert (layout.los(*np.indices(hidden.shape).reshape(2, -1)) == ~hidden.ravel()).all()
    tx, rx = np.nonzero(hidden)
    route = layout.route(tx, rx)
    assert route.d1_m == pytest.approx(leg_m[tx], abs=1e-9)
    assert route.d2_m == pytest.approx(leg_m[rx], abs=1e-9)


def test_with_several_corners_the_first_leg_ends_at_the_senders_corner():
    route = between((-3, 4), (16, 2), SQUARE).route([0, 1], [1, 0])
    assert route.d1_m == pytest.approx([5, math.hypot(6, 2)])
    assert route.d2_m == pytest.approx([10 + math.hypot(6, 2), 15])


def test_with_no_way_round_the_legs_meet_at_the_first_wall():
    route = between((4, 5), (25, 5), SQUARE).route([0, 1], [1, 0])
    assert not route.found.any()
    assert (route.d1_m.tolist(), route.d2_m.tolist()) == (pytest.approx([6, 15]), pytest.approx([15, 6]))


@pytest.mark.parametrize(("gap_m", "found"), [(0, False), (0.02, False), (0.9, True)])
def test_a_door_is_a_way_round_but_a_drawing_slip_is_not(gap_m, found):
    layout = between((2, 2), (8, 2), [*SQUARE, Wall((5, 0), (5, 10 - gap_m))])
    assert layout.route([0], [1]).found[0] == found


def test_a_floor_with_too_many_corners_gets_straight_paths(monkeypatch):
    monkeypatch.setattr(routes, "MOST_CORNERS", 3)
    route = between((-5, 5), (15, 5), SQUARE).route([0], [1])
    assert (route.found[0], route.d1_m[0] + route.d2_m[0]) == (False, pytest.approx(20))


def test_distance_and_route_rise_with_the_heights():
    aps = (PlacedAp("a", -3, 4, 2.0), PlacedAp("b", 4, -3, 9.0), PlacedAp("usual", -3, 5))
    layout = Layout(Site((Floor("1", aps, SQUARE),)))
    assert layout.distance_m([0, 0], [1, 2]) == pytest.approx([math.sqrt(3 * 49), math.hypot(1, 3.5)])
    assert np.sum(layout.route([0], [1])[:2]) == pytest.approx(math.hypot(10, 7))


@pytest.mark.parametrize(("elevation_m", "distance_m"), [(4.0, 5.0), (None, math.nan)])
def test_floors_are_apart_by_their_elevations_or_by_nothing_known(elevation_m, distance_m):
    lower, upper = (PlacedAp("a", 0, 0),), (PlacedAp("b", 3, 0),)
    layout = Layout(Site((Floor("1", lower, elevation_m=0.0), Floor("2", upper, elevation_m=elevation_m))))
    assert layout.distance_m([0], [1])[0] == pytest.approx(distance_m, nan_ok=True)
    assert not layout.los([0], [1])[0]


def test_answers_do_not_depend_on_what_was_asked_before():
    site = site_of(l_floor(np.random.default_rng(2))[0], outline(L_OUTLINE))
    tx, rx = np.random.default_rng(3).integers(0, 24, (2, 300))
    used = Layout(site)
    used.route(tx[::3], rx[::3])
    np.testing.assert_array_equal(used.route(tx, rx), Layout(site).route(tx, rx))


def test_rare_materials_are_pooled():
    walls = [Wall((x, -1), (x, 1), f"kind {x}") for x in range(1, 21)]
    layout = between((0, 0), (30, 0), walls)
    assert layout.materials[-1] == "other"
    assert layout.walls_crossed([0], [1])[0].tolist() == [1] * 11 + [9]


def test_an_ap_is_found_by_mac_before_name_and_near_names_are_offered():
    aps = (PlacedAp("Lobby", 0, 0, mac="00:00:00:00:00:10"), PlacedAp("ap-301", 1, 0), PlacedAp("roof", 2, 0))
    layout = Layout(Site((Floor("1", aps),)))
    assert layout.find("00:00:00:00:00:10", "ap-301") == 0
    assert layout.find("00:00:00:00:00:20", "AP-301") == layout.find("Ap-301") == 1
    assert layout.find("00:00:00:00:00:30") is None
    names = {"00:00:00:00:00:10": "renamed", "00:00:00:00:00:20": "AP_301", "00:00:00:00:00:30": "cellar"}
    assert layout.unmatched(names) == {"ap-301": ["AP_301"], "roof": []}
