import math
from dataclasses import replace

import numpy as np
import pytest

from analyzers.raytrace import (
    MATERIALS,
    Box,
    SceneError,
    capacity,
    channel_matrices,
    delay_profile,
    frequency_response,
    reception,
    shortcut_warnings,
    trace,
)
from collector.files.scenes import read_scene
from tests.support.raytrace import SCENES, field, scene

ROOM = read_scene(SCENES / "mimo-room.yaml").scene
PARTITION = replace(read_scene(SCENES / "partition.yaml").scene, max_reflections=1)


def relative_error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize("made", [ROOM, PARTITION], ids=["lattice", "tree"])
def test_the_full_matrix_is_a_trace_for_each_pair(made):
    made = replace(made, rx=replace(made.rx, elements=2, axis=(3, 0, 0)))
    (matrix,) = channel_matrices(made)
    assert matrix.shape == (2, 4)
    for row, dx in enumerate((-0.02, 0.02)):
        for column, dy in enumerate((-0.06, -0.02, 0.02, 0.06)):
            tx = replace(made.tx, position=tuple(np.add(made.tx.position, (0, dy, 0))))
            rx = replace(made.rx, position=tuple(np.add(made.rx.position, (dx, 0, 0))))
            assert matrix[row, column] == pytest.approx(field(replace(made, tx=tx, rx=rx)), rel=1e-4)


def test_space_movement_is_within_3_db_over_the_studys_304_matrices():
    full, moved = (channel_matrices(ROOM, method, area_m=0.72) for method in ("full", "space"))
    assert full.shape == moved.shape == (304, 4, 4)
    assert np.mean(np.abs(20 * np.log10(np.abs(moved / full))) < 3) > 0.95
    assert relative_error(channel_matrices(ROOM, "space"), channel_matrices(ROOM)) < 0.03


def test_each_stage_of_frequency_movement_is_better_than_the_last():
    made = replace(ROOM, freq_mhz=5200)
    freq_mhz = np.linspace(4680, 5720, 14)
    full = channel_matrices(made, freq_mhz=freq_mhz)
    first, second, last = (
        channel_matrices(made, method, freq_mhz=freq_mhz) for method in ("frequency1", "frequency2", "frequency")
    )
    assert relative_error(first, full) > relative_error(second, full) > 3 * relative_error(last, full)
    assert second == pytest.approx(first * (5200 / freq_mhz)[:, None, None], rel=1e-9, abs=0)


def test_the_frequency_response_of_lossless_walls_is_a_new_trace_at_each_frequency():
    freq_mhz = np.array([2205.0, 2450.0, 2613.7])
    expected = [field(replace(ROOM, freq_mhz=freq)) for freq in freq_mhz]
    assert frequency_response(trace(ROOM), freq_mhz) == pytest.approx(expected, rel=1e-6)


def test_the_delay_profile_of_two_rays():
    ground = (Box((-99, -99, -1), (99, 99, 0), MATERIALS["metal"]),)
    made = scene((0, 0, 4), (6, 0, 4), pattern="isotropic", boxes=ground)
    delay_ns, power_db = delay_profile(trace(made), bin_ns=5)
    assert delay_ns.tolist() == [20, 30]
    assert power_db[0] - power_db[1] == pytest.approx(20 * math.log10(10 / 6), abs=0.01)


def test_kronecker_draws_have_the_paths_mean_power_and_correlations():
    paths, draws = trace(ROOM), channel_matrices(ROOM, "kronecker", draws=40_000)
    phases = 2 * np.pi / ROOM.wavelength_m * 0.04 * np.arange(4)[:, None]
    sent, heard = (np.exp(1j * phases * direction[:, 1]) for direction in (paths.departure, paths.arrival))
    assert (
        relative_error(np.einsum("nrt,nst->rs", draws, draws.conj()) / 160_000, (heard * paths.power) @ heard.conj().T)
        < 0.02
    )
    assert (
        relative_error(np.einsum("nrt,nrs->ts", draws, draws.conj()) / 160_000, (sent * paths.power) @ sent.conj().T)
        < 0.02
    )
    k_factor = np.mean(np.abs(draws.mean(0)) ** 2) / draws.var(0).mean()
    assert k_factor == pytest.approx(reception(paths).k_factor[0], rel=0.03)


@pytest.mark.parametrize("shape", [(2, 4), (4, 2), (3, 3)])
def test_capacities_are_the_log_determinant_and_the_largest_singular_value(shape):
    random = np.random.default_rng(1)
    matrices = 1e-3 * (random.standard_normal((50, *shape)) + 1j * random.standard_normal((50, *shape)))
    found = capacity(matrices, snr_db=13)
    scaled = matrices * math.sqrt(10**1.3 / np.mean(np.abs(matrices) ** 2))
    gram = np.eye(shape[0]) + scaled @ scaled.conj().swapaxes(1, 2) / shape[1]
    assert found.equal_power == pytest.approx(np.log2(np.linalg.det(gram).real))
    assert found.mrc == pytest.approx(np.log2(1 + np.linalg.norm(scaled, 2, axis=(1, 2)) ** 2))


def at(made, *position):
    return replace(made, rx=replace(made.rx, position=position))


METAL_DESK = (Box((13, 6, 0), (17, 7, 0.7), MATERIALS["arikawa_metal"]),)
METAL_ROOM = replace(ROOM.room, faces=(MATERIALS["metal"],) * 6)


@pytest.mark.parametrize(
    ("made", "method", "options", "words"),
    [
        (ROOM, "space", {"area_m": 0.72}, None),
        (ROOM, "space", {"area_m": 1.2}, "wavelengths"),
        (replace(ROOM, room=None), "space", {"area_m": 1.2}, None),
        (PARTITION, "space", {"area_m": 0.72}, None),
        (at(PARTITION, 15, 8, 1), "space", {"area_m": 0.72}, "line of sight"),
        (at(PARTITION, 15, 8, 1), "full", {"area_m": 0.72}, None),
        (replace(ROOM, boxes=METAL_DESK), "space", {}, "metal furniture"),
        (replace(ROOM, boxes=METAL_DESK, room=METAL_ROOM), "space", {}, None),
        (ROOM, "frequency", {"span_mhz": 490}, None),
        (ROOM, "frequency", {"span_mhz": 700}, "10%"),
        (ROOM, "kronecker", {}, "first eigenvalue"),
    ],
)
def test_warnings_come_where_the_study_saw_a_shortcut_fail(made, method, options, words):
    warnings = shortcut_warnings(made, method, **options)
    assert [words in warning for warning in warnings] == ([True] if words else [])


def test_an_array_that_reaches_through_a_wall_is_refused():
    with pytest.raises(SceneError, match=r"an element at .* is outside the room"):
        channel_matrices(at(ROOM, 15, 0.05, 1))
