"""Polls far closer together than the detector's slots."""

import numpy as np

from analyzers.drift import Detector, DriftSettings
from tests.support.drift import blame, elapsed_s, final, heard_by, mesh, plus, sent_by


def test_dense_polls_take_bounded_memory_and_give_the_same_alerts_however_batched():
    readings = mesh(np.arange(0, 6000, 0.7), "abcde", sd_db=2)
    dimmed = (sent_by(readings, "c") | heard_by(readings, "c")) & (elapsed_s(readings) > 4200)
    readings, settings = plus(readings, -6 * dimmed), DriftSettings(learn_s=3000, hold_s=300)
    detector, events, held = Detector(settings), [], 0
    for first in range(0, len(readings), 20 * 37):
        events += detector.update(readings.take(slice(first, first + 20 * 37)))
        held = max(held, len(detector.state()["waiting_readings_link"]))
    assert blame(final(events)) == [("ap_shift", "c")]
    assert events == Detector(settings).update(readings)
    assert held <= 20 * len(readings.links)
