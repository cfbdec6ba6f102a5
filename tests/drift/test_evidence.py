"""An alert carries what was measured, and keeps it up to date."""

import json

import numpy as np
import pytest

from collector.simulator.changes import ApGain, ApOff, LinkGain, ModelChange, MoreScatter
from tests.support.drift import alerts_of, building, elapsed_s, events_of, heard_by, mesh, plus, sent_by


def test_the_levels_are_those_of_the_readings():
    readings = mesh(np.arange(140.0), "abcdef", sd_db=0.7)
    later = elapsed_s(readings) >= 102
    readings = plus(readings, -6 * later * (sent_by(readings, "a") | heard_by(readings, "a")))
    (alert,) = alerts_of(readings)
    assert len(alert.evidence["links"]) == alert.evidence["link_count"] == 10
    for link in alert.evidence["links"]:
        own = sent_by(readings, link["tx"]) & heard_by(readings, link["rx"])
        levels_dbm = [readings.rssi_dbm[own & part].mean() for part in (~later, later)]
        assert [link["before_dbm"], link["after_dbm"]] == pytest.approx(levels_dbm, abs=0.8)
        assert link["change_db"] == pytest.approx(link["after_dbm"] - link["before_dbm"])
    assert 0 < alert.evidence["next_best"]["score"] < alert.evidence["score"]


@pytest.mark.parametrize(
    "change",
    [
        ApOff("ap-105", at_s=130),
        LinkGain("ap-101", "ap-102", -8, at_s=130),
        ModelChange("1F", c_db=4, at_s=130),
        MoreScatter("ap-105", at_s=130),
    ],
)
def test_every_kind_has_evidence_that_is_json(change):
    (alert,) = events_of(building(change), 300, with_site=True)
    assert json.loads(json.dumps(alert.evidence, allow_nan=False)) == alert.evidence
    assert 0 < len(alert.evidence["links"]) <= 120
    assert all((link["after_dbm"] is None) == (alert.kind == "ap_silent") for link in alert.evidence["links"])


@pytest.mark.parametrize("over_s", [60, 600])
def test_the_evidence_follows_a_change_that_grows(over_s):
    events = events_of(building(ApGain("ap-103", -15, at_s=100, over_s=over_s), bands=("5",)), 250 + over_s)
    assert len({alert.id for alert in events}) == 1
    assert events[0].change_db > -8
    assert events[-1].change_db == pytest.approx(-15, abs=2)
    for alert in events:
        changes_db = [link["change_db"] for link in alert.evidence["links"] if link["change_db"] is not None]
        assert np.median(changes_db) == pytest.approx(alert.change_db, abs=1)
