import json
import math

import numpy as np
import pytest

from analyzers.pathloss import FitOptions, fit_path_loss
from analyzers.pathloss.censoring_levels import censoring_levels
from analyzers.pathloss.means import ap_ids, means_by_band
from analyzers.site import Layout
from benchmarks.rigs.buildings import FREQ_MHZ, Radios, distances_m, log_distance_db, open_floor, scattered, site_of
from collector.commands.inputs import load_readings
from collector.files.sites import site_yaml
from collector.render.serializers.fits import fits_json
from collector.render.words.fits import fit_remarks
from tests.support.machine import reference


@pytest.fixture
def files(tmp_path):
    """Two link tables and a site in which ap-0 is misplaced and ap-29 is misspelt."""
    rng = np.random.default_rng(0)
    xy = scattered(rng, 30, 80, 50)
    readings = Radios(4, floor_dbm=-80).hear(rng, log_distance_db(distances_m(xy)))
    rows = [f"{tx},{rx},36,20,{rssi}\n" for (tx, rx, *_), rssi in zip(readings.links, readings.rssi_dbm, strict=True)]
    for half in (0, 1):
        (tmp_path / f"{half}.csv").write_text("tx,rx,channel,tx_power_dbm,rssi_dbm\n" + "".join(rows[half::2]))
    xy[0] = (xy[0] + (40, 25)) % (80, 50)
    (tmp_path / "site.yaml").write_text(site_yaml(site_of(xy)).replace("ap-29", "ap_29"))
    return tmp_path / "0.csv", tmp_path / "1.csv", "--site", tmp_path / "site.yaml"


def test_the_json_has_the_promised_fields(rfdrift, files):
    (fit,) = json.loads(rfdrift("fit", *files, "--json").stdout)["fits"]
    assert [fit[key] for key in ("floor", "band", "class", "estimator", "model")] == [
        "1F",
        "5",
        "los",
        "ml",
        "direct",
    ]
    assert fit["n_ci"][0] < 35 < fit["n_ci"][1]
    assert fit.keys() >= {"links", "n", "c", "sigma_db", "r2"}
    assert all(candidate.keys() >= {"model", "n", "c", "r2", "aic"} for candidate in fit["candidates"])
    office = next(each for each in fit["presets"] if each["name"] == "p1238-office-5")
    assert office["excess_db"] == pytest.approx(4 * math.log10(office["at_m"]), abs=0.7)


def test_people_are_told_what_to_check(rfdrift, files, tmp_path):
    result = rfdrift("fit", *files, "--plot", tmp_path / "loss.svg")
    assert "Check the place of ap-0" in result.stdout
    assert "stop at -80 dBm" in result.stdout
    assert "ap_29 (is it ap-29?)" in result.stderr
    assert "not heard" in (tmp_path / "loss.svg").read_text()


def test_readings_with_no_geometry_are_refused(rfdrift, files, tmp_path):
    result = rfdrift("fit", files[0])
    assert (result.exit_code, "give --site" in result.stderr) == (2, True)
    (tmp_path / "other.csv").write_text("name,x,y\nelsewhere,1,2\n")
    result = rfdrift("fit", files[0], "--site", tmp_path / "other.csv")
    assert (result.exit_code, "none of its APs" in result.stderr) == (2, True)


def test_too_few_links_is_said_and_is_no_failure(rfdrift, tmp_path):
    (tmp_path / "walk.csv").write_text("distance_m,rssi_dbm\n1,-40\n2,-46\n")
    result = rfdrift("fit", tmp_path / "walk.csv", "--plot", tmp_path / "loss.png")
    assert (result.exit_code, "too few links: 2" in result.stdout) == (0, True)


def test_a_walk_with_only_distance_and_level(rfdrift, tmp_path):
    rows = "".join(f"{2**step},{-40 - 6 * step + wobble}\n" for step in range(6) for wobble in (-1, 1))
    (tmp_path / "walk.csv").write_text("distance_m,rssi_dbm\n" + rows)
    (fit,) = json.loads(rfdrift("fit", tmp_path / "walk.csv", "--json").stdout)["fits"]
    assert (fit["links"], fit["floor"], fit["band"], fit["calibrated"]) == (6, None, None, False)
    assert fit["n"] == pytest.approx(6 / math.log10(2), abs=1e-3)


def test_a_saved_controller_walk_is_fitted(rfdrift, tmp_path):
    walk = reference("snmp/ct5508-7.6.snmprec.gz")
    (controller,) = json.loads(rfdrift("poll", "--from", walk, "--json").stdout)["controllers"]
    rows = [f"placed {n},{n % 15 * 9},{n // 15 * 9},{ap['mac']}\n" for n, ap in enumerate(controller["aps"])]
    (tmp_path / "aps.csv").write_text("name,x,y,mac\n" + "".join(rows))
    result = rfdrift("fit", walk, "--site", tmp_path / "aps.csv", "--estimator", "ols", "--json")
    fits = json.loads(result.stdout)["fits"]
    assert [fit["band"] for fit in fits] == ["2.4", "5"]
    assert sum(fit["links"] for fit in fits) == 5017 - 415


def test_curves_follow_their_candidates():
    rng = np.random.default_rng(0)
    xy = scattered(rng, 30, 80, 50)

    def truth_db(distance_m):
        return log_distance_db(distance_m) + 30 * np.log10(np.maximum(distance_m / 20, 1))

    outcomes = fit_path_loss(Radios(0.5).hear(rng, truth_db(distances_m(xy))), Layout(site_of(xy)))
    curve = fits_json(outcomes, points=True)["fits"][0]["curves"][1]
    assert curve["loss_db"] == pytest.approx(truth_db(np.array(curve["length_m"])) + 20 * math.log10(FREQ_MHZ), abs=0.7)


def test_a_scatter_is_thinned():
    (fit,) = fits_json(fit_path_loss(*open_floor(0, Radios(cap=24))), points=True)["fits"]
    assert (fit["links"], len(fit["points"]["heard"]["loss_db"])) == (1440, 1000)


def test_a_site_with_its_names_shuffled_is_called_out():
    readings, layout = open_floor(0, Radios(floor_dbm=-80))
    shuffled = Layout(site_of(np.random.default_rng(0).permutation(layout.xy_m)))
    remarks = list(fit_remarks(fits_json(fit_path_loss(readings, shuffled))["fits"][0]))
    assert remarks[0].startswith("Distance explains little")
    assert len(remarks) < 12


def test_the_real_controllers_floor_and_cap_are_found():
    readings = load_readings([reference("snmp/ct5508-7.6.snmprec.gz")])
    hearing = censoring_levels(next(means_by_band(readings, ap_ids(readings), FitOptions())).links)
    assert (hearing.floor_dbm, hearing.list_cap) == (-98, 34)
    # Its lists thin out below -93 dBm, so an absence is taken to say no more than that.
    assert np.median(hearing.limit_dbm) == pytest.approx(-93.5, abs=1)
