"""A detector's state that any release saved opens with its baselines and firing alerts, and needs no new learning."""

import numpy as np
import pytest

from analyzers.drift import Detector
from analyzers.drift.state import VERSION
from tests.release.detector_scene import REPAIRED_S, SAVED_S, SETTINGS, START_S, readings
from tests.release.make_store import STORES


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_released_state(version):
    detector = Detector(SETTINGS, state=dict(np.load(STORES / f"detector-{version}.npz")))
    levels = detector.link_levels()
    assert not levels.learning.any()
    of_a = np.array(["a" in link[:2] and not {"b", "c"} & {*link[:2]} for link in levels.links])
    assert levels.change_db[of_a] == pytest.approx(-6, abs=1.5)

    (new,) = Detector(SETTINGS, state=detector.state()).update(readings(SAVED_S, REPAIRED_S))
    assert (new.kind, new.aps, new.change_db) == ("ap_shift", ("f",), pytest.approx(-4, abs=0.7))
    assert new.fired_s - START_S <= SAVED_S + 20

    ended = [alert for alert in detector.update(readings(SAVED_S, 700)) if alert.id != new.id]
    assert all(alert.fired_s < START_S + SAVED_S and alert.details["ended"] == "recovered" for alert in ended)
    assert sorted((alert.kind, *sorted(alert.aps)) for alert in ended) == [
        ("ap_shift", "a"),
        ("ap_silent", "b"),
        ("fading_drift", "c"),
        ("link_shift", "d", "e"),
    ]
