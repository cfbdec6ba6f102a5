"""Figures recorded from Sionna RT 2.2.0 with a million rays, in scenes built by benchmarks/raytrace_sionna.py."""

from dataclasses import replace

import pytest

from analyzers.raytrace import trace
from collector.files.scenes import read_scene
from tests.support.raytrace import SCENES, by_brute_force, figures


def test_reflections_among_desks():
    paths = trace(replace(read_scene(SCENES / "desks.yaml").scene, max_diffractions=0))
    assert len(paths) == 50
    assert figures(paths) == pytest.approx((-48.76, -54.62, 11.37), abs=0.02)


@pytest.mark.parametrize(
    ("name", "power_db", "spread_ns"), [("desks", -48.62, 11.94), ("furnished-room", -62.91, 17.67)]
)
def test_power_and_delay_spread_with_diffraction(name, power_db, spread_ns):
    found_db, _, found_ns = figures(trace(read_scene(SCENES / f"{name}.yaml").scene))
    assert found_db == pytest.approx(power_db, abs=0.1)
    assert found_ns == pytest.approx(spread_ns, rel=0.05)


def test_the_reflected_path_that_sionna_lacks_in_the_furnished_room_is_real():
    room = replace(read_scene(SCENES / "furnished-room.yaml").scene, max_diffractions=0)
    off_the_seams = replace(room, rx=replace(room.rx, position=(15.0003, 8.0007, 1.0002)))
    assert len(trace(room)) == len(by_brute_force(off_the_seams)) == 25
