import json
import math
import re

import pytest
import yaml

from collector.commands.trace.meter import Meter
from collector.model.errors import InputError
from tests.support.raytrace import SCENES

ROOM, MIMO = SCENES / "room-20m.yaml", SCENES / "mimo-room.yaml"


@pytest.fixture
def traced(rfdrift):
    def run(*arguments):
        result = rfdrift("trace", *arguments, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout, parse_constant=pytest.fail)

    return run


@pytest.fixture
def written(tmp_path):
    def write(**keys):
        path = tmp_path / "scene.yaml"
        antennas = {"tx": {"position": [1, 2, 1]}, "rx": {"position": [5, 2, 1]}}
        path.write_text(yaml.safe_dump({"frequency_mhz": 2450, **antennas, **keys}))
        return path

    return write


def test_the_json_of_a_plain_trace(traced):
    document = traced(ROOM)
    assert document.pop("trace_seconds") > 0
    assert document.pop("mean_delay_ns") > 0
    assert document.pop("warnings") == []
    expected = {"paths": 63, "power_sum_db": -55.05, "coherent_db": -49.54, "delay_spread_ns": 23.78, "k_factor": 2.136}
    assert document == pytest.approx(expected, abs=0.005)


def test_the_path_list_and_the_profile_add_up_to_the_totals(traced):
    document = traced(ROOM, "--paths", "--profile", 10, "--reflections", 2, "--span", 20, "--points", 3)
    assert len(document["path_list"]) == document["paths"] == 25
    assert document["path_list"][0]["points"] == [[5, 12, 2], [15, 8, 1]]
    for levels_db in ([path["gain_db"] for path in document["path_list"]], document["profile"]["power_db"]):
        assert 10 * math.log10(sum(10 ** (db / 10) for db in levels_db)) == pytest.approx(document["power_sum_db"])
    assert document["response"]["freq_mhz"] == [2440, 2450, 2460]
    assert document["response"]["gain_db"][1] == pytest.approx(document["coherent_db"])


def test_a_blocked_receiver_gives_nulls_whatever_is_asked(traced, rfdrift, written, tmp_path):
    wall = {"min": [3, 0, 0], "max": [3.2, 4, 3], "material": "concrete"}
    scene = written(room={"size": [6, 4, 3], "material": "brick"}, boxes=[wall], max_diffractions=1)
    everything = ("--paths", "--profile", 1, "--span", 20, "--points", 2, "--grid", 2, "--absorber", 2)
    everything += ("--mimo", "space", "--compare")
    document = traced(scene, *everything)
    assert document["paths"] == 0
    assert [document[key] for key in ("power_sum_db", "coherent_db", "delay_spread_ns", "k_factor")] == [None] * 4
    assert document["mimo"]["capacity_mrc"]["mean"] == 0
    assert "No path reaches" in rfdrift("trace", scene, *everything, "--plot", tmp_path / "none.svg").stdout


def test_free_space_has_one_path_and_an_unbounded_k(traced, written):
    document = traced(written())
    assert (document["paths"], document["delay_spread_ns"], document["k_factor"]) == (1, 0, None)


def test_a_dipole_hears_nothing_along_its_axis(traced, written):
    document = traced(written(rx={"position": [1, 2, 3]}))
    assert (document["paths"], document["power_sum_db"]) == (1, None)


def test_the_grid_has_a_row_for_each_y(traced, written):
    room = {"size": [6, 4, 3], "material": "brick"}
    grid = traced(written(room=room), "--grid", 2)["grid"]
    assert (grid["x_m"], grid["y_m"]) == ([1, 3, 5], [1, 3])
    one = traced(written(room=room, rx={"position": [5, 1, 1]}))
    assert grid["power_sum_db"][0][2] == pytest.approx(one["power_sum_db"])


def test_a_shortcut_is_compared_with_the_full_trace(traced):
    mimo = traced(MIMO, "--mimo", "space", "--area", 0.2, "--compare")["mimo"]
    assert mimo["matrices"] == mimo["full"]["matrices"] == 18
    assert 0 < mimo["error"]["median_db"] < mimo["error"]["p90_db"] < 1
    assert mimo["capacity_equal_power"] == pytest.approx(mimo["full"]["capacity_equal_power"], rel=0.02)
    assert traced(MIMO)["mimo"]["method"] == "full"


def test_the_foil_room_is_harmful_until_panels_hang(traced):
    document = traced(SCENES / "foil-room.yaml", "--absorber", 2.3, "--reflections", 25)
    assert [document["absorber"][case]["verdict"] for case in ("without", "with")] == ["harmful", "harmless"]
    assert "raise max_reflections" in document["warnings"][0]


def test_a_verdict_comes_with_a_range_that_holds_the_measurement_and_says_what_was_fitted(traced, rfdrift):
    arguments = (SCENES / "foil-room.yaml", "--absorber", 2.3, "--reflections", 3, "--freq", 2400)
    absorber = traced(*arguments)["absorber"]
    assert absorber["with"]["range_ns"][1] == pytest.approx(114, abs=1)
    assert (absorber["with"]["verdicts"], "fitted" in absorber["caveat"]) == (["harmless", "marginal"], True)
    text = rfdrift("trace", *arguments).stdout
    assert "harmless or marginal" in text
    assert "fitted" in text


def test_everything_prints_and_plots(rfdrift, tmp_path):
    options = (
        "--paths",
        "--profile",
        5,
        "--grid",
        5,
        "--mimo",
        "frequency",
        "--points",
        3,
        "--compare",
        "--absorber",
        2.5,
    )
    result = rfdrift("trace", MIMO, *options, "--plot", tmp_path / "all.svg")
    for words in ("-55.05", "33 more", "Grid of 4 x 4", "MIMO 4 x 4", "times as fast", "harmless"):
        assert words in result.stdout
    titles = re.findall(
        "<!-- (The strongest|Delay profile|Coverage|Frequency response|MIMO)", (tmp_path / "all.svg").read_text()
    )
    assert len(set(titles)) == 5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "either a scene file or --site"),
        ((ROOM, "--compare"), "--compare needs a shortcut"),
        ((ROOM, "--from", "ap"), "--from needs --site"),
        ((ROOM, "--grid", 0.001), "take a larger step"),
        ((ROOM, "--span", 9000), "wider than the frequency"),
        ((ROOM, "--absorber", 2.5, "--panel", "foam"), "unknown material 'foam'"),
        ((MIMO, "--area", 900), "lower the area"),
        ((MIMO, "--area", 12), "outside the room"),
        ((SCENES / "street-crossing.yaml", "--absorber", 3), "room: is required"),
        ((SCENES / "desks.yaml", "--reflections", 30), "lower it to"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_cure(rfdrift, arguments, words):
    result = rfdrift("trace", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def run_for(total_s):
    now_s = 0.0
    try:
        with Meter("the grid", "take a larger step", lambda: now_s, lambda: now_s) as meter:
            while now_s < total_s:
                now_s += 0.5
                meter(now_s / total_s)
    except InputError as error:
        return now_s, str(error)
    return meter.seconds, None


def test_hours_of_work_are_refused_in_the_first_seconds():
    assert run_for(3 * 3600) == (
        1.5,
        "the grid would take about 3.0 hours, past the limit of 30 minutes; take a larger step",
    )


@pytest.mark.parametrize(("total_s", "shown"), [(1, ""), (20, "The grid: 10%\nThe grid: 60%\n")])
def test_only_long_work_shows_progress_and_on_standard_error(capsys, total_s, shown):
    assert run_for(total_s) == (total_s, None)
    assert capsys.readouterr() == ("", shown)
