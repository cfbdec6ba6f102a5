"""The detector's pieces of mathematics, and the simulator that it is scored on, against outside answers."""

from dataclasses import fields, replace

import numpy as np
import pytest
import shapely
from scipy import integrate, stats

from analyzers.drift import Alert, DriftSettings, causes, policy
from analyzers.drift.baseline import kalman
from analyzers.drift.calibrate import threshold_nats
from analyzers.drift.causes.base import log_bayes_factor
from analyzers.drift.checks.scatter import rice_k
from analyzers.drift.network.wall import locate_wall
from analyzers.drift.parameters import PARAMETERS
from collector.simulator.building import Building
from collector.simulator.changes import ApGain, ApOff
from collector.simulator.habits import DAY_S, HOUR_S
from collector.simulator.plans import full_size, office, u_floor
from collector.simulator.propagation import crosses, ways_round
from collector.simulator.scoring import score
from collector.simulator.trials import Trials
from tests.support.drift import START_S, alerts_of, building, elapsed_s, mesh, plus, readings_of
from tests.support.machine import ROOT


@pytest.mark.parametrize("k", [1, 6, 50])
def test_k_from_the_scatter_in_db(k):
    level_db = 20 * np.log10(stats.rice.rvs(np.sqrt(2 * k), size=400_000, random_state=0))
    assert rice_k(level_db.std()) == pytest.approx(k, rel=0.05)
    assert rice_k(5.6) == 0


def test_thresholds_follow_the_budget_and_the_number_of_tests():
    usual = threshold_nats(DriftSettings(), 24, 1800)
    assert np.exp(-usual) * 100 * 30 * 48 * 24 == pytest.approx(0.3)
    assert threshold_nats(DriftSettings(), 48, 1800) == pytest.approx(usual + np.log(2))
    assert threshold_nats(DriftSettings(false_alerts=0.1), 24, 1800) == pytest.approx(usual + np.log(10))


@pytest.mark.parametrize("seed", range(5))
def test_the_smoother_gives_the_generalized_least_squares_step(seed):
    """Against the dense covariance matrix of the same model, with missing readings and a retune."""
    random, bins = np.random.default_rng(seed), 12
    phi, scatter, prior = random.uniform(0, 0.8), random.uniform(0.5, 5), random.uniform(0.1, 30)
    walk, white = 0.01 + 12 * (np.arange(bins) == random.integers(bins)), random.uniform(0.05, 2, bins)
    y, seen, time = random.normal(-60, 3, bins), random.random(bins) > 0.25, np.arange(bins)
    covariance = prior + np.cumsum(walk)[np.minimum.outer(time, time)] + np.diag(white)
    covariance += scatter * phi ** abs(np.subtract.outer(time, time))
    inverse, steps = np.linalg.inv(covariance[np.ix_(seen, seen)]), np.triu(np.ones((bins, bins)))[:, seen]

    inputs = (values[::-1, None] for values in (y, np.where(seen, white, np.inf), walk, np.full(bins, scatter)))
    smoothed = kalman.smooth(np.array([[-60], [0], [prior], [0], [scatter]]), *inputs, [np.array([phi])] * bins)
    away = y[seen] + 60
    assert smoothed.score[::-1, 0] == pytest.approx(steps @ inverse @ away, abs=1e-9)
    assert smoothed.information[::-1, 0] == pytest.approx(np.diag(steps @ inverse @ steps.T), abs=1e-9)
    assert smoothed.squares[0] == pytest.approx(away @ inverse @ away)


def test_the_bayes_factor_is_the_integral_over_sizes():
    change_db, weight = np.array([-4.0, -2.5, -3.1]), np.array([0.5, 2, 1])

    def likelihood(size_db):
        return stats.norm.pdf(change_db, size_db, weight**-0.5).prod()

    integral = integrate.quad(lambda size_db: likelihood(size_db) * stats.norm.pdf(size_db, 0, 6), -15, 10)[0]
    assert log_bayes_factor(weight @ change_db, weight.sum()) == pytest.approx(np.log(integral / likelihood(0)))


def test_every_parameter_has_a_unit_and_a_source_and_is_used():
    code = "".join(file.read_text() for file in (ROOT / "analyzers/drift").rglob("*.py"))
    assert len(fields(PARAMETERS)) <= 40
    for field in fields(PARAMETERS):
        assert field.metadata["unit"]
        assert field.metadata["source"].startswith(("published", "tuned", "policy", "assumed")), field.name
        assert f"P.{field.name}" in code


def test_a_new_cause_is_one_new_file(tmp_path, monkeypatch):
    """Here, every link of one band changes at once."""
    (tmp_path / "band.py").write_text(
        """
import numpy as np
from analyzers.drift.causes.base import Cause, Description

class Band:
    name, phrase, episodes, has_subject, grows_into, followed_share = "band", "a band", 1, True, "", 1.0

    def propose(self, evidence):
        rows = np.arange(len(evidence.weight))
        effect_db = np.full(len(rows), evidence.weighted_db.sum() / evidence.weight.sum())
        return [evidence.scored(Cause(model=self, rows=rows, effect_db=effect_db, variance_db2=0 * effect_db), 10)]

    def holds(self, evidence, cause):
        return int(abs(cause.effect_db[0]) > 3)

    def describe(self, words, rows, effect_db, ap):
        return Description("region_shift", [], "The whole band changed")

MODEL = Band()
"""
    )
    monkeypatch.setattr(causes, "__path__", [*causes.__path__, str(tmp_path)])
    monkeypatch.setattr(causes, "models", causes.models.__wrapped__)
    readings = mesh(np.arange(130.0), "abcdef", sd_db=1)
    (alert,) = alerts_of(plus(readings, -5 * (elapsed_s(readings) > 100)))
    assert alert.summary.startswith("The whole band changed, since")


@pytest.mark.parametrize(("start_h", "lasted_h", "counted_h"), [(-5, 60, 12), (-5, 84, 36), (67, 60, 60), (19, 12, 12)])
def test_a_weekend_does_not_count_towards_the_length_of_a_night(start_h, lasted_h, counted_h):
    assert policy.counted_s(START_S + start_h * HOUR_S, lasted_h * HOUR_S, 12 * HOUR_S) == counted_h * HOUR_S
    assert policy.counted_s(START_S + start_h * HOUR_S, lasted_h * HOUR_S, 2 * HOUR_S) == lasted_h * HOUR_S


@pytest.mark.parametrize("seed", range(3))
def test_a_wall_is_drawn_where_it_stands(seed):
    random = np.random.default_rng(seed)
    points, wall = random.uniform(0, 60, (30, 2)), np.array([(20, 20), (40, 30)]) + random.uniform(-8, 8, (2, 2))
    first, second = np.triu_indices(30, 1)
    ends_m = np.stack([points[first], points[second]], axis=1)
    changed = shapely.intersects(shapely.linestrings(ends_m), shapely.LineString(wall))
    assert (crosses(points, *wall)[first, second] == changed).all()
    drawn_m, behind = locate_wall(ends_m, changed)
    assert shapely.hausdorff_distance(shapely.LineString(drawn_m), shapely.LineString(wall)) < 4
    assert (behind == changed).mean() > 0.95


def test_the_way_round_the_core():
    blocked, route_m = ways_round(np.array([(10.0, 24), (58, 24)]), u_floor().floors[0].walls)
    assert blocked[0, 1]
    assert route_m[0, 1] == pytest.approx(10 + 32 + 10, abs=0.3)


def test_the_full_size():
    view = Building(full_size()).view(START_S)
    links = sum(len(radio.neighbors) for ap in view.aps for radio in ap.radios)
    assert links == 24_000
    assert (len({ap.mac for ap in view.aps}), len({client.mac for client in view.clients})) == (500, 7000)


def test_a_view_stands_until_the_next_refresh_and_a_dead_ap_lingers_frozen():
    source = building(ApOff("ap-102", at_s=60), refresh_s=60, linger_s=900)
    before, dead = source.view(START_S), source.view(START_S).aps[1].mac
    assert source.view(START_S + 59) is before

    def heard(view):
        return [row for row in view.aps[0].radios[0].neighbors if row.mac == dead]

    assert heard(source.view(START_S + 600)) == heard(before) != []
    assert dead not in {ap.mac for ap in source.view(START_S + 600).aps}
    assert heard(source.view(START_S + 1000)) == []


def test_ordinary_days_have_the_published_scatter():
    source = building(aps=6, refresh_s=180, channel_stay_s=1e12, partial_share=0, weakest_dbm=-np.inf)
    readings = readings_of(source, 4 * DAY_S)
    level_dbm, second = (values.reshape(-1, 60) for values in (readings.rssi_dbm, elapsed_s(readings)))
    assert 0.9 < np.percentile(level_dbm.std(axis=0), 10) < np.percentile(level_dbm.std(axis=0), 90) < 4.2
    steps_db = abs(np.diff(level_dbm, axis=0))
    working = (second[1:] > 2 * DAY_S) & (abs(second[1:] % DAY_S - 13 * HOUR_S) < 5 * HOUR_S)
    assert steps_db[working].mean() / steps_db[~working].mean() == pytest.approx(2.0 / 1.2, rel=0.05)


def test_scoring_tells_each_way_of_being_wrong():
    trial = Trials(office(12), np.random.default_rng(0)).draw("dim", DAY_S)
    assert isinstance(trial.change, ApGain)
    right = Alert(
        id="1",
        kind="ap_shift",
        started_s=DAY_S,
        fired_s=DAY_S + 2400,
        summary="",
        aps=(trial.change.ap,),
        details={"direction": trial.direction},
    )

    def verdict(*alerts):
        (outcome,), false_alerts = score([trial], alerts, 0, np.arange(0, 3 * DAY_S, 180))
        return outcome.verdict, len(false_alerts)

    assert verdict(right, replace(right, resolved_s=2 * DAY_S)) == ("right", 0)
    assert verdict(replace(right, fired_s=DAY_S + 4000)) == ("late", 0)
    assert verdict(replace(right, aps=(trial.change.ap, "another"))) == ("misblamed", 0)
    assert verdict(right, replace(right, id="2", kind="link_shift")) == ("repeated", 0)
    assert verdict(replace(right, fired_s=DAY_S - 60)) == ("missed", 1)
