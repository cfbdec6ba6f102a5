"""The published method and figures, against textbook formulas and real data."""

import json
import math

import numpy as np
import pytest
from scipy import stats

from analyzers import ApInfo, Link, Readings
from analyzers.pathloss import PRESETS, FitOptions, TooFewLinks, fit_path_loss
from analyzers.site import Floor, Layout, PlacedAp, Site
from benchmarks.rigs.buildings import L_OUTLINE, Radios, distances_m, l_floor, open_floor, outline, site_of
from collector.config.pathloss import PathLossSettings
from collector.files.sites import site_yaml
from tests.support.machine import reference

OLS = FitOptions(estimator="ols")


def textbook(y, *columns):
    """Slopes, C, R2 and AIC from the normal equations."""
    x = np.column_stack([*columns, np.ones(len(y))])
    beta = np.linalg.solve(x.T @ x, x.T @ y)
    squares, links = np.sum((y - x @ beta) ** 2), len(y)
    aic = links * (math.log(2 * math.pi * squares / links) + 1) + 2 * (len(columns) + 2)
    return pytest.approx([*beta, 1 - squares / np.sum((y - y.mean()) ** 2), aic], abs=1e-7)


def figures(candidate):
    return [*candidate["n"], candidate["c"], candidate["r2"], candidate["aic"]]


def test_the_office_survey(rfdrift):
    result = rfdrift("fit", reference("survey/office.csv.gz"), "--estimator", "ols", "--json")
    fits = json.loads(result.stdout)["fits"]
    assert [(f["class"], f["links"], round(f["n"], 3), round(f["r2"], 4), round(f["aic"], 2)) for f in fits] == [
        ("los", 292, 18.120, 0.6711, 1611.27),
        ("nlos", 240, 23.418, 0.7611, 1308.02),
    ]
    assert not any(fit["calibrated"] for fit in fits)


def test_on_an_l_floor_ols_picks_route_with_the_textbook_figures(rfdrift, tmp_path):
    rng = np.random.default_rng(5)
    xy, hidden, leg_m = l_floor(rng)
    tx, rx = np.nonzero(~np.eye(len(xy), dtype=bool))
    nlos, direct_m, route_m = hidden[tx, rx], distances_m(xy)[tx, rx], leg_m[tx] + leg_m[rx]
    loss_db = np.where(nlos, 45.116 * np.log10(route_m) - 57.415, 25 * np.log10(direct_m) - 20)
    budget_db = 17 + 2 * 3 - 20 * math.log10(2412)
    rssi_dbm = np.rint(budget_db - loss_db + rng.normal(0, 2, len(tx)) + rng.normal(0, 1, (3, len(tx))))
    rows = [f"AP-{a},ap-{b},{value}\n" for poll in rssi_dbm for a, b, value in zip(tx, rx, poll, strict=True)]
    (tmp_path / "links.csv").write_text("tx,rx,rssi_dbm\n" + "".join(rows))
    (tmp_path / "site.yaml").write_text(site_yaml(site_of(xy, outline(L_OUTLINE))))

    flags = ["--estimator", "ols", "--tx-power", 17, "--gain", 3, "--freq", 2412, "--json"]
    result = rfdrift("fit", tmp_path / "links.csv", "--site", tmp_path / "site.yaml", *flags)
    clear, blocked = json.loads(result.stdout)["fits"]
    y = budget_db - rssi_dbm.mean(axis=0)
    assert [figures(each) for each in clear["candidates"]] == [textbook(y[~nlos], np.log10(direct_m[~nlos]))]
    assert {each["model"]: figures(each) for each in blocked["candidates"]} == {
        "direct": textbook(y[nlos], np.log10(direct_m[nlos])),
        "two_segment": textbook(y[nlos], np.log10(leg_m[tx[nlos]]), np.log10(leg_m[rx[nlos]])),
        "route": textbook(y[nlos], np.log10(route_m[nlos])),
    }
    assert (blocked["model"], blocked["band"], blocked["links"]) == ("route", "2.4", nlos.sum())
    line = stats.linregress(np.log10(route_m[nlos]), y[nlos])
    assert blocked["n_ci"] == pytest.approx(stats.t.interval(0.95, nlos.sum() - 2, line.slope, line.stderr))
    odds = np.exp([(blocked["aic"] - each["aic"]) / 2 for each in blocked["candidates"]])
    assert [each["weight"] for each in blocked["candidates"]] == pytest.approx(odds / odds.sum())


@pytest.mark.parametrize(
    ("name", "n", "c", "freq_mhz"),
    [
        ("matsudo-2.4-los", 38.775, -54.989, 2437),
        ("matsudo-5-los", 30.856, -34.256, 5180),
        ("matsudo-2.4-nlos", 45.116, -57.415, 2437),
        ("matsudo-5-nlos", 34.752, -32.205, 5180),
        ("p1238-office-2.4", 30, -28, 2437),
        ("p1238-office-5", 31, -28, 5200),
    ],
)
def test_presets(name, n, c, freq_mhz):
    loss_db = 20 * math.log10(freq_mhz) + 2 * n + c
    assert PRESETS[name].loss_db(100, freq_mhz) == pytest.approx(loss_db)
    assert PRESETS[name].reach_m(loss_db, freq_mhz) == pytest.approx(100)


def test_a_floor_flattens_least_squares_but_not_the_likelihood():
    buildings = [open_floor(seed, Radios(floor_dbm=-80), aps=40) for seed in range(20)]
    ols = [fit_path_loss(*building, OLS)[0].best.n[0] for building in buildings]
    ml = [fit_path_loss(*building)[0].candidates[0].n[0] for building in buildings]
    assert np.mean(ols) == pytest.approx(22.8, abs=2)
    assert np.mean(ml) == pytest.approx(35, abs=1)
    assert np.std(ml) == pytest.approx(1.1, abs=0.5)


def corridor(model="", gain_dbi=None, **columns):
    """Four APs in free space, known by MAC, whose readings were made with 20 dBm, 0 dBi and channel 36."""
    places = [0, 5, 15, 40]
    ends = [(a, b) for a in range(4) for b in range(4) if a != b]
    readings = Readings.of(
        [Link(f"mac{a}", f"mac{b}", "5") for a, b in ends],
        range(len(ends)),
        [20 - 20 * math.log10(5180 * abs(places[a] - places[b])) + 27.55 for a, b in ends],
        aps={f"mac{a}": ApInfo(f"AP{a}", model) for a in range(4)},
        **{"channel": 36, "tx_power_dbm": 20} | columns,
    )
    aps = tuple(PlacedAp(f"ap{a}", x, 0, gain_dbi=gain_dbi) for a, x in enumerate(places))
    return readings, Layout(Site((Floor("1", aps),)))


@pytest.mark.parametrize("estimator", ["ml", "ols"])
@pytest.mark.parametrize(
    ("building", "options", "added_db"),
    [
        ({}, {}, 0),
        ({"model": "AIR-CAP3602E-Q-K9"}, {}, 8),
        ({"model": "AIR-CAP3702I-E-K9"}, {}, 2),
        ({"model": "AIR-CAP3602E-Q-K9"}, {"model_gains_dbi": {"3602e": {"5": 6}}}, 12),
        ({"model": "AIR-CAP3602E-Q-K9", "gain_dbi": -1}, {}, -2),
        ({"gain_dbi": -1}, {"gain_dbi": 3, "tx_power_dbm": 21}, 7),
        ({}, {"freq_mhz": 5825}, 20 * math.log10(5180 / 5825)),
        ({}, {"freq_mhz": 2412}, 0),
        ({"tx_power_dbm": [np.nan] + [20] * 11}, {}, 0),
    ],
)
def test_power_gain_and_frequency_move_only_c(building, options, added_db, estimator):
    (fit,) = fit_path_loss(*corridor(**building), FitOptions(estimator=estimator, **options))
    assert (fit.best.n[0], fit.best.c) == pytest.approx((20, -27.55 + added_db), abs=1e-3)
    assert fit.calibrated


def test_without_power_c_is_marked():
    (fit,) = fit_path_loss(*corridor(tx_power_dbm=np.nan))
    assert (fit.calibrated, fit.best.n[0]) == (False, pytest.approx(20, abs=1e-3))


def test_the_config_gives_gains_for_all_bands_or_for_each():
    gains = {"9120": "3", "9120AXE": {"5": "6"}}
    options = PathLossSettings.model_validate({"gains_dbi": gains, "default_gain_dbi": "-1"}).options()
    asked = [("C9120AXI-E", "5"), ("C9120AXE-E", "5"), ("C9120AXE-E", "2.4"), ("C9130", "5")]
    assert [options.ap_gain_dbi(*each) for each in asked] == [3, 6, 3, -1]


@pytest.mark.parametrize(
    ("distances", "reason"), [([1, 2, 4, 8], "too few links: 4"), ([5, 5.1, 5.2, 5.3, 5.4], "alike")]
)
def test_too_little_to_fit_is_an_outcome(distances, reason):
    readings = Readings.of([Link("", "")], 0, -40 - np.array(distances), distance_m=distances, los=1)
    (outcome,) = fit_path_loss(readings)
    assert isinstance(outcome, TooFewLinks)
    assert reason in outcome.reason


def test_no_readings_give_no_outcomes():
    assert fit_path_loss(Readings.of((), [], []), corridor()[1]) == []
