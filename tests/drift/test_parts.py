"""The detector's pieces of mathematics, and the simulator that it is scored on, against outside answers."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import stats

from analyzers.drift import Alert, DriftSettings
from analyzers.drift.evidence import prices
from analyzers.drift.scatter import rice_k
from analyzers.drift.wall import locate_wall
from collector.simulator.building import Building
from collector.simulator.changes import ApGain, ApOff
from collector.simulator.habits import DAY_S, HOUR_S
from collector.simulator.plans import full_size, office, u_floor
from collector.simulator.propagation import crosses, ways_round
from collector.simulator.scoring import score
from collector.simulator.trials import Trials
from tests.support.drift import START_S, building, elapsed_s, readings_of


@pytest.mark.parametrize("k", [1, 6, 50])
def test_k_from_the_scatter_in_db(k):
    level_db = 20 * np.log10(stats.rice.rvs(np.sqrt(2 * k), size=400_000, random_state=0))
    assert rice_k(level_db.std()) == pytest.approx(k, rel=0.05)
    assert rice_k(5.6) == 0


def test_thresholds_follow_the_budget_and_the_number_of_tests():
    usual = prices(DriftSettings(), 24, 1800)
    tests_per_budget = 100 * 30 * 48 * 9
    assert stats.chi2.sf(2 * usual.ap, 1) * tests_per_budget == pytest.approx(0.3)
    assert prices(DriftSettings(), 48, 1800).link > usual.link
    assert prices(DriftSettings(false_alerts=0.1), 24, 1800).ap > usual.ap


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
