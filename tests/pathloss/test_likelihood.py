"""The default estimator, on buildings whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from analyzers import Link, Readings
from analyzers.pathloss import Fit, FitOptions, FloorLoss, fit_path_loss
from analyzers.site import Floor, Layout, Site, Wall
from benchmarks.rigs.buildings import (
    L_OUTLINE,
    Radios,
    distances_m,
    l_floor,
    log_distance_db,
    open_floor,
    outline,
    scattered,
    site_of,
)
from collector.render.serializers.fits import fits_json

USUAL = Radios(floor_dbm=-80, offsets_db=2)


def floor_of(seed, aps=60, size_m=(120, 80)):
    rng = np.random.default_rng(seed)
    xy = scattered(rng, aps, *size_m)
    return rng, xy, log_distance_db(distances_m(xy))


def ends_of(readings):
    """Each reading's sender and listener numbers."""
    return np.array([[int(ap[3:]) for ap in link[:2]] for link in readings.links])[readings.link].T


def mean_n(fits):
    return np.mean([fit.candidates[0].n[0] for fit in fits])


@pytest.mark.parametrize("radios", [Radios(floor_dbm=-80), Radios(cap=24)], ids=["floor", "cap"])
def test_the_slope_is_right_and_its_interval_honest(radios):
    fits = [fit_path_loss(*open_floor(seed, radios))[0] for seed in range(100)]
    assert mean_n(fits) == pytest.approx(35, abs=0.3)
    assert 90 <= sum(low < 35 < high for low, high in (fit.candidates[0].n_ci for fit in fits)) <= 98
    assert sum(fit.best.model != "direct" for fit in fits) <= 3
    assert sum(len(fit.misplaced) for fit in fits) <= 2
    assert (fits[0].floor_dbm, fits[0].list_cap) == ((None, 24) if radios.cap else (-80, None))


def test_it_maximises_the_tobit_likelihood():
    # Two listeners are too few for offsets, and even scatter leaves no link for Huber's loss to touch.
    rng, xy, y_db = floor_of(2)
    y_db += rng.uniform(-9, 9, y_db.shape)
    y_db[:, 2:] = np.nan
    readings = Radios(0, floor_dbm=-85).hear(rng, y_db)
    (fit,) = fit_path_loss(readings, Layout(site_of(xy)))
    points = fit.points

    def negated(guess):
        normal = stats.norm(guess[0] * np.log10(points.distance_m) + guess[1], guess[2])
        return -np.where(points.heard, normal.logpdf(points.y_db), normal.logsf(points.y_db)).sum()

    best = optimize.minimize(negated, [30, -20, 8], method="Nelder-Mead", options={"xatol": 1e-6})
    direct = fit.candidates[0]
    assert fit.unheard > 10
    assert [direct.n[0], direct.c, direct.sigma_db] == pytest.approx(best.x, abs=0.1)


@pytest.mark.parametrize(
    "radios",
    [
        Radios(),
        Radios(cap=24, reciprocal=False, offsets_db=3),
        Radios(floor_dbm=-80, cap=24, whole_db=False),
        Radios(floor_dbm=-86, floor_spread_db=7),
        Radios(floor_dbm=-80, cap=24, polls=10, noise_db=3),
    ],
    ids=["all heard", "unlike radios", "floor and cap", "soft floor", "links that come and go"],
)
def test_other_kinds_of_list(radios):
    fits = [fit_path_loss(*open_floor(seed, radios))[0] for seed in range(12)]
    assert mean_n(fits) == pytest.approx(35, abs=0.7)
    assert np.mean([fit.candidates[0].c for fit in fits]) == pytest.approx(-28, abs=1.3)


def test_offsets_that_rest_on_few_links_do_not_flatten_the_slope():
    radios = Radios(floor_dbm=-80, offsets_db=3)
    fits = [fit_path_loss(*open_floor(seed, radios, size_m=(300, 200)))[0] for seed in range(1000, 1060)]
    assert mean_n(fits) == pytest.approx(35, abs=0.6)


@pytest.mark.parametrize(
    ("radios", "keep"),
    [
        (USUAL, lambda rng, tx, rx: (tx > 9) & (rx > 9)),
        (USUAL, lambda rng, tx, rx: rx < 25),
        (USUAL, lambda rng, tx, rx: tx < rx),
        (USUAL, lambda rng, tx, rx: rng.random(len(tx)) > 0.2),
        (Radios(cap=24), lambda rng, tx, rx: tx > 9),
    ],
    ids=["APs that are off", "few listeners", "one direction", "rows lost", "foreign APs filtered out"],
)
def test_what_is_missing_for_other_reasons_is_not_weak(radios, keep):
    fits = []
    for seed in range(12):
        readings, layout = open_floor(seed, radios)
        fits += fit_path_loss(readings.take(keep(np.random.default_rng(seed), *ends_of(readings))), layout)
    assert mean_n(fits) == pytest.approx(35, abs=1)
    assert not any(fit.misplaced for fit in fits)


def test_a_list_that_was_cut_short_is_not_evidence():
    readings, layout = open_floor(0, USUAL)
    tx, rx = ends_of(readings)
    cut = replace(readings, partial=rx < 30).take((rx >= 30) | (tx % 2 == 0))
    assert fit_path_loss(cut, layout)[0].unheard == fit_path_loss(readings.take(rx >= 30), layout)[0].unheard


def test_repeated_polls_are_not_new_points():
    readings, layout = open_floor(0, USUAL)
    again = readings.take(np.tile(np.arange(len(readings)), 200))
    assert fit_path_loss(again, layout)[0].best.n_ci == pytest.approx(fit_path_loss(readings, layout)[0].best.n_ci)


def test_shared_shadowing_widens_the_interval_by_root_two():
    widths = [np.ptp(fit_path_loss(*open_floor(0, Radios(reciprocal=both)))[0].best.n_ci) for both in (True, False)]
    assert widths[0] / widths[1] == pytest.approx(2**0.5, rel=0.1)


def test_offsets_are_found_and_a_broken_antenna_is_not_a_wrong_place():
    rng, xy, y_db = floor_of(1)
    sender_db, listener_db = rng.normal(0, 3, (2, 60))
    sender_db[0] = listener_db[0] = -12
    readings = Radios(3, floor_dbm=-90).hear(rng, y_db, sender_db[:, None] + listener_db)
    (fit,) = fit_path_loss(readings, Layout(site_of(xy)))
    errors = np.array([(s - sender_db[int(ap[3:])], r - listener_db[int(ap[3:])]) for ap, s, r in fit.offsets])
    assert errors.std(axis=0).max() < 0.8
    assert fit.misplaced == ()
    assert fit.best.sigma_db == pytest.approx(3, abs=0.2)


@pytest.mark.parametrize("wrong", [[0], [0, 1, 2]])
def test_misplaced_aps_are_named_and_do_not_bend_the_fit(wrong):
    rng, xy, y_db = floor_of(4)
    readings, drawn = USUAL.hear(rng, y_db), xy.copy()
    drawn[wrong] = (xy[wrong] + (60, 40)) % (120, 80)
    (fit,) = fit_path_loss(readings, Layout(site_of(drawn)))
    assert sorted(each.ap for each in fit.misplaced) == [f"ap-{number}" for number in wrong]
    assert all(np.hypot(*(xy[int(each.ap[3:])] - (each.x, each.y))) < 12 for each in fit.misplaced)
    assert fit.best.n[0] == pytest.approx(fit_path_loss(readings, Layout(site_of(xy)))[0].best.n[0], abs=0.6)


def test_a_real_change_of_slope_is_found():
    rng, xy, y_db = floor_of(0)
    readings = Radios(3, floor_dbm=-90).hear(rng, y_db + 20 * np.log10(np.maximum(distances_m(xy) / 28, 1)))
    best = fit_path_loss(readings, Layout(site_of(xy)))[0].best
    assert (best.model, best.n) == ("dual_slope", pytest.approx((35, 55), abs=2.5))
    assert best.breakpoint_m == pytest.approx(28, abs=4)


def test_one_odd_pair_gets_no_slope_to_itself():
    rng = np.random.default_rng(0)
    distance_m = np.array([8.8, *rng.uniform(10.5, 12, 20), *rng.uniform(12, 60, 80)]).repeat(2)
    rssi_dbm = -20 - 35 * np.log10(distance_m) + rng.normal(0, 4, len(distance_m)) + 30 * (distance_m < 9)
    links = [Link(f"tx{n}", f"rx{n}", "5") for n in range(len(distance_m))]
    (fit,) = fit_path_loss(Readings.of(links, np.arange(len(links)), rssi_dbm, distance_m=distance_m))
    assert all(candidate.breakpoint_m > 13 for candidate in fit.candidates if candidate.breakpoint_m)
    assert fit.best.n[0] < 120


def test_each_material_gets_its_loss():
    rng, xy, y_db = floor_of(0, size_m=(80, 40))
    losses = [(15, "brick", 8), (30, "glass", 0), (45, "board", 3), (60, "brick", 8)]
    for x, _, loss_db in losses:
        y_db += loss_db * np.not_equal.outer(xy[:, 0] < x, xy[:, 0] < x)
    layout = Layout(site_of(xy, [Wall((x, -5), (x, 45), material) for x, material, _ in losses]))
    best = fit_path_loss(Radios(3, floor_dbm=-88).hear(rng, y_db), layout)[1].best
    assert (best.model, best.n[0]) == ("multi_wall", pytest.approx(35, abs=2))
    assert best.wall_loss_db == pytest.approx({"brick": 8, "glass": 0, "board": 3}, abs=0.8)
    assert min(best.wall_loss_db.values()) >= 0


def test_the_route_wins_on_an_l_floor():
    rng = np.random.default_rng(0)
    xy, hidden, leg_m = l_floor(rng, 40)
    y_db = log_distance_db(np.where(hidden, np.add.outer(leg_m, leg_m), distances_m(xy)))
    layout = Layout(site_of(xy, outline(L_OUTLINE)))
    fit = fit_path_loss(Radios(2, floor_dbm=-87).hear(rng, y_db), layout)[1]
    assert (fit.link_class, fit.best.model, fit.unheard > 20) == ("nlos", "route", True)
    assert fit.best.n_ci[0] < 35 < fit.best.n_ci[1]


@pytest.mark.parametrize(("estimator", "floor_dbm"), [("ml", -85), ("ols", -np.inf)])
def test_aligned_floors_give_the_loss_of_their_slab(estimator, floor_dbm):
    rng, xy, _ = floor_of(0, size_m=(60, 40))
    upper = np.arange(60) >= 30
    y_db = log_distance_db(distances_m(np.column_stack([xy, 4 * upper]))) + 14 * np.not_equal.outer(upper, upper)
    readings, aps = Radios(4, floor_dbm=floor_dbm).hear(rng, y_db), site_of(xy).floors[0].aps

    def slabs(elevation_m):
        site = Site((Floor("G", aps[:30], elevation_m=0), Floor("1", aps[30:], elevation_m=elevation_m)))
        outcomes = fit_path_loss(readings, Layout(site), FitOptions(estimator=estimator))
        return [each for each in outcomes if isinstance(each, FloorLoss)]

    (slab,) = slabs(4)
    assert (slab.floors, slab.loss_db) == (("G", "1"), pytest.approx(14, abs=0.6))
    assert slab.loss_ci[0] < slab.loss_db < slab.loss_ci[1]
    assert slabs(None) == []


def test_a_large_floor_is_fitted_on_its_nearer_pairs():
    (fit,) = fit_path_loss(*open_floor(0, Radios(cap=24), aps=400, size_m=(300, 200)))
    assert len(fit.points.y_db) < 45_000
    assert fit.best.n[0] == pytest.approx(35, abs=0.7)


@given(
    st.integers(0, 10_000),
    st.integers(2, 14),
    st.builds(
        Radios,
        shadowing_db=st.sampled_from([0, 6, 25]),
        offsets_db=st.sampled_from([0, 20]),
        floor_dbm=st.sampled_from([-np.inf, -70]),
        cap=st.sampled_from([None, 1, 3]),
        polls=st.sampled_from([1, 3]),
    ),
)
@pytest.mark.filterwarnings("error")
def test_any_small_building_gives_finite_figures_or_a_reason(seed, aps, radios):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 40, (aps, 2)).round(-1)
    walls = [Wall(tuple(a), tuple(b)) for a, b in rng.uniform(0, 40, (3, 2, 2)).round(-1)]
    readings = radios.hear(rng, log_distance_db(np.maximum(distances_m(xy), 1)))
    outcomes = fit_path_loss(readings, Layout(site_of(xy, walls)))
    assert bool(outcomes) == bool(len(readings))
    assert all(isinstance(each, Fit) or each.reason for each in outcomes)
    for fit in fits_json(outcomes, points=True)["fits"]:
        assert fit["n_ci"][0] <= fit["n"] <= fit["n_ci"][1]
        assert None not in (fit["c"], fit["r2"], fit["aic"], fit["sigma_db"])
