import math
from dataclasses import replace

import numpy as np
import pytest

from analyzers.raytrace import (
    MATERIALS,
    Box,
    Material,
    SceneError,
    cluttered_spread_ns,
    panel_figures,
    reception,
    spread_of_parts,
    trace,
    verdict,
    with_panels,
)
from analyzers.raytrace.em.fresnel import reflection
from analyzers.raytrace.materials import conductor
from collector.files.scenes import read_scene
from tests.support.raytrace import LIGHT, PERFECT, SCENES, field, scene

FOIL_ROOM = read_scene(SCENES / "foil-room.yaml").scene


@pytest.mark.parametrize(("freq_mhz", "passed_db", "absorbed"), [(2400, -5.7, 0.37), (5200, -9.7, 0.68)])
def test_the_rock_wool_panel(freq_mhz, passed_db, absorbed):
    panel = panel_figures(MATERIALS["rock_wool"], freq_mhz)
    assert panel.transmission_db == pytest.approx(passed_db, abs=0.05)
    assert panel.absorption == pytest.approx(absorbed, abs=0.005)


@pytest.mark.parametrize(
    ("name", "reflected"),
    [
        ("arikawa_concrete", 0.44),
        ("arikawa_glass", 0.38),
        ("arikawa_wood", 0.33),
        ("asphalt", 0.24),
        ("arikawa_metal", 0.998),
    ],
)
def test_the_studys_materials_reflect_as_published(name, reflected):
    found = 10 ** (panel_figures(MATERIALS[name], 2450).reflection_db / 20)
    assert found == pytest.approx(reflected, abs=0.005 if reflected < 0.9 else 1e-6)


def test_itu_conductivity_follows_the_recommendations_own_conversion():
    sigma = 0.0462 * 5.5**0.7822
    expected = complex(5.24, -17.98 * sigma / 5.5)
    assert MATERIALS["concrete"].relative_permittivity(5500) == pytest.approx(expected, rel=1e-4)


def test_a_lossless_slab_absorbs_nothing():
    assert panel_figures(Material(7.0, thickness_m=0.037), 5500).absorption == pytest.approx(0, abs=1e-12)


def test_a_panel_lying_on_its_own_stuff_is_a_half_space():
    stuff, cosine = Material(4.0, loss=0.5), np.array([0.1, 0.6, 1.0])
    layered = replace(stuff, thickness_m=0.02, backing=(0.02, stuff))
    assert reflection(layered, 5200, cosine) == pytest.approx(reflection(stuff, 5200, cosine))


def test_the_layered_ceiling_is_a_sheet_traced_under_the_real_one():
    """From far below, so that every bounce in the gap has nearly the same angle."""
    faces = (*[MATERIALS["absorber"]] * 5, PERFECT)
    room = scene((50, 50, 1), (450, 50, 1), size=(500, 100, 400), faces=faces, pattern="isotropic", max_reflections=9)
    panel = MATERIALS["rock_wool"].slab(1e-3)
    sheet = replace(room, boxes=(Box((0, 0, 399.9), (500, 100, 399.9), panel),))
    direct = field(replace(room, max_reflections=0))
    assert field(with_panels(room, 399.9, panel)) - direct == pytest.approx(field(sheet) - direct, rel=0.04)


def test_with_much_scatter_the_decay_is_sabines():
    room = replace(FOIL_ROOM, room=replace(FOIL_ROOM.room, faces=(conductor(0.998),) * 6))
    volume, area = 5.3 * 5 * 2.9, 2 * (5.3 * 5 + 5.3 * 2.9 + 5 * 2.9)
    # Over all angles and both polarisations a good conductor absorbs 4/3 of what it does head-on (Hill).
    sabine_ns = 1e9 * 4 * volume / (LIGHT * area * 4 / 3 * (1 - 0.998**2))
    assert cluttered_spread_ns(room, scatter=1) == pytest.approx(sabine_ns, rel=0.02)


def test_with_no_scatter_the_decay_is_that_of_a_converged_trace():
    room = replace(FOIL_ROOM, room=replace(FOIL_ROOM.room, faces=(conductor(0.85),) * 6), max_reflections=36)
    assert cluttered_spread_ns(room, scatter=0) == pytest.approx(reception(trace(room)).delay_spread_ns[0], rel=0.15)


def test_the_foil_room_as_fitted_at_5_ghz_is_within_a_quarter_of_the_measurements_at_2_4():
    room = replace(FOIL_ROOM, freq_mhz=2400)
    without, with_them = cluttered_spread_ns(room), cluttered_spread_ns(with_panels(room, 2.3))
    assert (without, with_them) == pytest.approx((246, 114), rel=0.25)


def test_the_spread_follows_from_the_direct_and_the_multipath_parts():
    paths = trace(scene((2, 7, 2), (4.5, 3, 1), size=(10, 10, 3)))
    heard, others = reception(paths), ~paths.is_direct
    late_ns = 1e9 * (paths.delay_s[others] - paths.delay_s.min())
    mean_ns = np.average(late_ns, weights=paths.power[others])
    own_ns = math.sqrt(np.average((late_ns - mean_ns) ** 2, weights=paths.power[others]))
    assert spread_of_parts(heard.k_factor[0], mean_ns, own_ns) == pytest.approx(heard.delay_spread_ns[0])


def test_verdicts():
    assert [verdict(ns) for ns in (81, 100, 114, 200, 246)] == ["harmless"] * 2 + ["marginal"] + ["harmful"] * 2


@pytest.mark.parametrize("height_m", [1.1, 2.89])
def test_panels_hang_between_the_antennas_and_the_ceiling(height_m):
    with pytest.raises(SceneError, match=r"above 1\.200 m and at most 2\.885 m"):
        with_panels(FOIL_ROOM, height_m)
