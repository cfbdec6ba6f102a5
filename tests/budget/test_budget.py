import numpy as np
import pytest

from analyzers.budget import LinkBudget, interference_outage, required_sir_db, shadow_margin_db


def test_a_budget_worked_by_hand():
    budget = LinkBudget(eirp_dbm=20, rx_gain_dbi=2, bandwidth_mhz=20, noise_figure_db=7, cnr_db=15, fade_margin_db=9)
    assert budget.thermal_noise_dbm == pytest.approx(-173.975 + 73.010, abs=0.001)
    assert budget.required_dbm == pytest.approx(-69.965, abs=0.001)
    assert budget.allowed_loss_db == pytest.approx(91.965, abs=0.001)


def test_the_shadow_margin_is_a_normal_quantile():
    assert shadow_margin_db(6, 0.9) == pytest.approx(6 * 1.2816, abs=0.001)


def test_interference_between_the_measured_shapes():
    assert interference_outage(15, 10, 3.7, 5.5) == pytest.approx(0.0634, abs=5e-5)
    assert required_sir_db(0.0634, 10, 3.7, 5.5) == pytest.approx(15, abs=0.01)


def test_rayleigh_against_rayleigh_has_a_closed_form():
    assert interference_outage(30, 10, 1, 1) == pytest.approx(1 / 101)


def test_interference_agrees_with_drawn_powers():
    random = np.random.default_rng(3)
    sir = 10**1.2 * random.gamma(0.8, 1 / 0.8, 400_000) / random.gamma(4, 1 / 4, 400_000)
    assert interference_outage(12, 6, 0.8, 4) == pytest.approx(np.mean(sir < 10**0.6), rel=0.01)
