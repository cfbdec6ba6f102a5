import json
from math import log10

import numpy as np
import pytest

from analyzers import Link, Readings
from analyzers.pathloss import FitOptions, fit_path_loss
from collector.render.serializers.fits import fits_json
from collector.store.store import Store


@pytest.fixture
def design(rfdrift):
    def run(words, *more):
        result = rfdrift("design", *words.split(), *more, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout, parse_constant=pytest.fail)

    return run


def daemon_with_fit(folder, tx_power_dbm=20.0, polled=True):
    """A config whose store holds the fit of a survey with N = 35, C = -30 and 2 dB of shadowing."""
    config = folder / "rfdrift.yaml"
    config.write_text("controllers: [{name: wlc, host: 192.0.2.1, snmp: {community: '${NOT_SET}'}}]")
    distance_m = np.geomspace(3, 60, 300)
    loss_db = 20 * log10(5180) + 35 * np.log10(distance_m) - 30 + np.resize([2, -2], 300)
    links = [Link(f"a{number}", f"b{number}", "5") for number in range(300)]
    columns = {"distance_m": distance_m, "los": 1, "channel": 36, "tx_power_dbm": tx_power_dbm}
    fits = fit_path_loss(Readings.of(links, range(300), 20 - loss_db, **columns), None, FitOptions(estimator="ols"))
    (folder / "state").mkdir()
    with Store(folder / "state", create=True) as store:
        if polled:
            store.findings.add_fits(0, fits_json(fits), fits_json(fits, points=True))
    return config


def test_cell_radius_and_relay_reach_worked_by_hand(design):
    found = design("--preset p1238-office-2.4 --freq 2400 --tx-power 14 --gain 3 --cnr 15 --m 3.7 --relay-cnr 20")
    allowed_db = 14 + 3 - (-100.965 + 7 + 15 + 7.24)
    assert found["cell"]["allowed_loss_db"] == pytest.approx(allowed_db, abs=0.01)
    (model,) = found["models"]
    radius_m = 10 ** ((allowed_db - 20 * log10(2400) + 28) / 30)
    assert model["cell_radius_m"] == pytest.approx(radius_m, rel=1e-3)
    assert model["relay_reach_m"] == pytest.approx(radius_m * 10 ** ((3 - 5) / 30), rel=1e-3)


def test_at_the_cell_radius_nothing_is_spare_and_the_outage_is_as_asked(design):
    words = "--n 33 --c -30 --k 6 --outage 0.1% --shadowing 5 --extra-loss 4"
    radius_m = design(words)["models"][0]["cell_radius_m"]
    link = design(words, "--distance", radius_m)["models"][0]["at_distance"]["cell"]
    assert (link["spare_db"], link["outage"]) == pytest.approx((0, 0.001), abs=1e-6)


def test_interference_outage_in_words_and_a_plot(rfdrift, tmp_path):
    words = ["--m", 3.7, "--interferer-m", 5.5, "--sir", 15, "--sir-threshold", 10, "--distance", 20]
    result = rfdrift("design", *words, "--plot", tmp_path / "reach.svg")
    assert "the outage is 6.34%" in result.stdout
    assert "p1238-office-5: cell radius" in (tmp_path / "reach.svg").read_text()


def test_a_reach_that_the_model_cannot_vouch_for_is_said_so(design):
    (far,) = design("--preset matsudo-5-los --k 100 --tx-power 30")["models"]
    assert "outside the measured" in far["notes"][0]
    (none,) = design("--n 30 --c -28 --tx-power -40")["models"]
    assert none["cell_radius_m"] is None and "within 1 m" in none["notes"][0]


def test_the_daemons_fit_with_its_shadowing(design, tmp_path):
    (model,) = design("--band 5 -c", daemon_with_fit(tmp_path))["models"]
    (given,) = design("--n 35 --c -30 --freq 5180 --shadowing 2")["models"]
    assert model["cell_radius_m"] == pytest.approx(given["cell_radius_m"], rel=0.01)


@pytest.mark.parametrize(
    ("store", "words", "code", "cure"),
    [
        ({"polled": False}, [], 1, "no path-loss fit yet"),
        ({"tx_power_dbm": np.nan}, [], 1, "transmit power is not known"),
        ({}, ["--band", "2.4"], 2, "5 GHz LOS"),
    ],
)
def test_no_usable_fit(rfdrift, tmp_path, store, words, code, cure):
    result = rfdrift("design", "-c", daemon_with_fit(tmp_path, **store), *words)
    assert result.exit_code == code and cure in result.stderr


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        ("--n 30", "both --n and --c"),
        ("--k 6 --m 2", "not both"),
        ("--preset office", "p1238-office-5"),
        ("--band 6", "no preset"),
        ("--band 5 --freq 2437", "only one"),
        ("--floor 3F", "-c CONFIG"),
        ("--k nan", "finite"),
    ],
)
def test_bad_usage_names_the_cure(rfdrift, words, cure):
    result = rfdrift("design", *words.split())
    assert result.exit_code == 2 and cure in result.stderr


@pytest.mark.parametrize("fading", ["--m 0.1 --interferer-m 0.1", "--k 1e6 --interferer-m 1e6"])
@pytest.mark.parametrize("path", ["--n 5 --c -300 --distance 1", "--n 200 --c 300 --distance 100000"])
def test_the_ends_of_every_range_give_numbers(design, fading, path):
    (model,) = design(f"{fading} {path} --outage 0.0001 --sir 200")["models"]
    assert 0 <= model["at_distance"]["cell"]["outage"] <= 1
