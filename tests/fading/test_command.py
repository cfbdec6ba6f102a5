import json

import numpy as np
import pytest

from analyzers.fading import estimate_fading
from tests.support.fading import nakagami_dbm, rice_dbm, write_table
from tests.support.machine import reference


@pytest.fixture
def links(rfdrift):
    def run(*arguments):
        result = rfdrift("fading", *arguments, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout, parse_constant=pytest.fail)["links"]

    return run


def test_a_real_capture_with_slow_fading(links):
    (link,) = links(reference("fading/intel5300-1khz.csv"))
    assert (link["k_moment"], link["m_moment"]) == pytest.approx((10.526, 6.024), abs=5e-4)
    assert link["steady"] and link["notes"] == ["correlated"]
    assert link["k_ci"][0] < link["k_moment"] < link["k_ci"][1]


def test_a_real_capture_whose_level_moves(links):
    path = reference("fading/esp32-100hz.csv")
    (link,) = links(path)
    assert (link["k_moment"], link["m_moment"]) == pytest.approx((0.440, 1.103), abs=5e-4)
    blocks = np.loadtxt(path, delimiter=",", skiprows=1)[:1400, 1].reshape(7, 200)
    assert np.median(estimate_fading(blocks).k_moment) == pytest.approx(28, abs=1)
    assert not link["steady"] and "unsteady" in link["notes"]
    assert 14 < link["k"] < 56


def test_margins_follow_the_chosen_outage(links, tmp_path, random):
    path = write_table(tmp_path / "rice.csv", rice_dbm(random, 6, 20000))
    (link,) = links(path)
    assert (link["tx"], link["rx"], link["samples"], link["best"]) == ("tx0", "rx0", 20000, "rice")
    assert link["mean_dbm"] == pytest.approx(-60, abs=0.05)
    assert (link["margin_db"], link["hysteresis_db"]) == pytest.approx((8.73, 14.31), rel=0.04)
    (strict,) = links(path, "--outage", "0.1%", "--roam-outage", "1", "--precision", "5%")
    assert (strict["margin_db"], strict["hysteresis_db"]) == pytest.approx((14.62, 8.42), rel=0.04)
    assert strict["samples_needed"] == pytest.approx(4 * link["samples_needed"], rel=0.01)


def test_each_awkward_link_has_a_stated_outcome(links, rfdrift, tmp_path, random):
    level_dbm = np.round([np.full(500, -60), rice_dbm(random, 5, 500), nakagami_dbm(random, 0.6, 500) + 30])
    level_dbm[1, 1:] = np.nan
    path = write_table(tmp_path / "awkward.csv", level_dbm)
    constant, single, deep = links(path)
    assert [each["notes"] for each in (constant, single, deep)] == [
        ["constant"],
        ["too_few"],
        ["worse_than_rayleigh"],
    ]
    for link in (constant, single):
        assert {link[key] for key in ("k_moment", "k", "k_ci", "m", "best", "margin_db")} == {None}
    assert (deep["k_moment"], deep["k"], deep["k_db"], deep["best"]) == (0, 0, None, "nakagami")
    words = rfdrift("fading", path).stdout
    assert all(each in words for each in ("never varies", "10 fresh", "worse than Rayleigh", "how steady a link"))


def test_many_links_are_summarised_with_the_worst_first(rfdrift, tmp_path, random):
    level_dbm = np.round(rice_dbm(random, 30, (60, 100)))
    level_dbm[41] = np.round(rice_dbm(random, 1, 100))
    path = write_table(tmp_path / "many.csv", level_dbm, 10)
    rows = [line for line in rfdrift("fading", path).stdout.splitlines() if line.startswith("tx")]
    assert len(rows) == 25 and rows[0].startswith("tx41 ")
    assert rfdrift("fading", path, "--all").stdout.count("\ntx") == 60
    assert rfdrift("fading", path, "--ap", "RX2").stdout.count("\ntx") == 10
    assert "moment method" in rfdrift("fading", path, "--ap", "rx2", "--ap", "tx25").stdout


@pytest.mark.parametrize(
    ("count", "samples", "shown"), [(1, 200, "Nakagami, m ="), (9, 50, "All 9 links"), (2, 3, "No link has")]
)
def test_the_plot(rfdrift, tmp_path, random, count, samples, shown):
    path = write_table(tmp_path / "links.csv", np.round(rice_dbm(random, 6, (count, samples))))
    assert rfdrift("fading", path, "--plot", tmp_path / "cdf.svg").exit_code == 0
    assert shown in (tmp_path / "cdf.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        (["--outage", "0"], "percentage from"),
        (["--outage", "nan"], "percentage from"),
        (["--precision", "lots"], "percentage from"),
        (["--ap", "txx1"], "is it tx1?"),
        (["--ap", "tx0", "--ap", "tx1"], "no link between"),
    ],
)
def test_bad_usage_names_the_cure(rfdrift, tmp_path, arguments, cure):
    result = rfdrift("fading", write_table(tmp_path / "links.csv", np.full((2, 3), -60.0)), *arguments)
    assert result.exit_code == 2 and cure in result.stderr
