import json
import math

import numpy as np
import pytest
import shapely
import yaml

from analyzers.raytrace import panel_figures
from analyzers.raytrace.floors import wall_material
from collector.files.sites import read_site
from tests.support.machine import reference


def friis_db(distance_m, freq_mhz=5500):
    return 27.552 - 20 * math.log10(distance_m * freq_mhz)


@pytest.fixture
def site(tmp_path):
    """In map coordinates, far from the origin. A 7 dB wall stands between a and b."""
    x, y = 500_000, 4_000_000
    aps = [
        {"name": "a", "x": x, "y": y, "height_m": 2, "gain_dbi": 3},
        {"name": "b", "x": x + 10, "y": y, "height_m": 2},
        {"name": "c", "x": x, "y": y + 6, "height_m": 2},
    ]
    wall = {"from": [x + 4, y - 3], "to": [x + 4, y + 9], "material": "brick", "loss_db": 7}
    floors = [{"name": "1F", "aps": aps, "walls": [wall]}, {"name": "2F", "aps": [{"name": "d", "x": 0, "y": 0}]}]
    path = tmp_path / "site.yaml"
    path.write_text(yaml.safe_dump({"floors": floors}))
    return path


@pytest.fixture
def traced(rfdrift, site):
    def run(*arguments, site=site):
        result = rfdrift("trace", "--site", site, *arguments, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return run


@pytest.mark.parametrize("name", ["4) Wall, Dry", "Window, Thick", "Elevator Shaft", "concrete", "Door"])
@pytest.mark.parametrize("loss_db", [0.01, 3, 30, 1000])
def test_a_wall_loses_what_the_plan_says(name, loss_db):
    assert panel_figures(wall_material(name, loss_db, 2437), 2437).transmission_db == pytest.approx(-loss_db, rel=1e-4)


def test_straight_paths_are_friis_less_the_walls(traced):
    links = traced("--reflections", 0, "--tx-power", 17)["links"]
    levels = {link["tx"] + link["rx"]: link["traced_dbm"] for link in links}
    assert len(levels) == 6
    assert levels["ab"] == levels["ba"] == pytest.approx(17 + 3 + friis_db(10) - 7, abs=0.01)
    assert levels["ca"] == pytest.approx(17 + 3 + friis_db(6), abs=0.01)


def test_one_link_has_its_paths_in_the_sites_coordinates(traced, tmp_path):
    document = traced("--from", "A", "--to", "c", "--paths", "--plot", tmp_path / "link.svg")
    assert document["paths"] == 4, "straight, and off the floor, the ceiling and the wall"
    assert document["path_list"][0]["points"] == [[500_000, 4_000_000, 2], [500_000, 4_000_006, 2]]
    assert document["links"][0]["traced_dbm"] == pytest.approx(23 + document["power_sum_db"])


def test_measured_levels_are_set_against_traced_ones(traced, rfdrift, site, tmp_path):
    on_36, on_1 = 14 + 3 + friis_db(6, 5180), 11 + 3 + friis_db(6, 2412)
    rows = [f"a,c,36,14,{on_36 - 1}", f"a,c,36,14,{on_36 - 3}", f"c,a,1,11,{on_1 - 6}", "a,d,1,11,-80", "z,a,1,11,-80"]
    links = tmp_path / "links.csv"
    links.write_text("\n".join(["tx,rx,channel,tx_power_dbm,rssi_dbm", *rows]))
    document = traced("--readings", links, "--reflections", 0)
    assert sorted(link["difference_db"] for link in document["links"]) == pytest.approx([-6, -2], abs=0.01)
    assert document["agreement"] == pytest.approx({"links": 2, "bias_db": -4, "sd_db": math.sqrt(8)}, abs=0.01)
    assert "2 measured links were left out" in document["warnings"][0]
    assert [link["tx"] for link in traced("--readings", links, "--freq", 2437)["links"]] == ["c"]
    shown = rfdrift("trace", "--site", site, "--readings", links, "--reflections", 0, "--plot", tmp_path / "a.svg")
    assert "-4.0 dB on average" in shown.stdout


def test_coverage_is_that_of_the_strongest_ap(traced):
    coverage = traced("--grid", 2, "--floor", "1f", "--reflections", 0, "--height", 2)["coverage"]
    column, row = coverage["x_m"].index(500_008), coverage["y_m"].index(4_000_001)
    assert coverage["ap"][row][column] == "b"
    assert coverage["rssi_dbm"][row][column] == pytest.approx(20 + friis_db(math.sqrt(5)), abs=0.01)


def test_coverage_looks_past_nearer_aps_that_are_walled_off(traced, tmp_path):
    aps = [{"name": f"near-{y}", "x": 2, "y": y} for y in range(5)] + [{"name": "far", "x": -12, "y": 2}]
    shaft = {"from": [1, -4], "to": [1, 8], "loss_db": 40}
    path = tmp_path / "shaft.yaml"
    path.write_text(yaml.safe_dump({"floors": [{"name": "1F", "aps": aps, "walls": [shaft]}]}))
    coverage = traced("--grid", 2, site=path)["coverage"]
    assert coverage["ap"][coverage["y_m"].index(2)][-2:] == ["far", "near-2"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--grid", 1), "add --floor and one of 1F, 2F"),
        (("--from", "aa"), "did you mean a?"),
        (("--from", "a", "--to", "d"), "different floors"),
        (("--from", "a", "--to", "a"), "same place"),
        (("--floor", "2F"), "no floor has two APs"),
        (("--floor", "1F", "--grid", 1, "--height", 9), "between the floor and the ceiling"),
    ],
)
def test_questions_with_no_answer(rfdrift, site, arguments, words):
    result = rfdrift("trace", "--site", site, *arguments)
    assert result.exit_code == 2
    assert words in result.stderr


def test_on_the_real_plan_straight_paths_follow_the_stated_loss_of_the_walls_crossed(traced):
    path = reference("floorplans/ground-floor.esx")
    floor = read_site(path).floors[0]
    places = {ap.name: (ap.x, ap.y) for ap in floor.aps}
    walls = [wall for wall in floor.walls if wall.height_m is None]
    lines = shapely.linestrings([(wall.start, wall.end) for wall in walls])
    links = traced("--from", "Simulated AP-81", "--reflections", 0, site=path)["links"]
    assert len(links) == 64
    stated_db, traced_db = [], []
    for link in links:
        crossed = shapely.intersects(lines, shapely.LineString([places[link["tx"]], places[link["rx"]]]))
        stated_db.append(sum(wall.loss_db for wall, hit in zip(walls, crossed, strict=True) if hit))
        traced_db.append(20 + friis_db(link["distance_m"]) - link["traced_dbm"])
    # A wall that is crossed at a slant loses more than its stated, head-on figure.
    assert 1 < np.median(np.divide(traced_db, np.maximum(stated_db, 1))) < 1.8
    assert np.corrcoef(stated_db, traced_db)[0, 1] > 0.85
