"""The size and the onset of a step that has been found, and whether it is still there."""

from dataclasses import replace

import numpy as np

from analyzers.drift.baseline import kalman
from analyzers.drift.causes.base import Cause, Evidence, holds_to_follow
from analyzers.drift.changes.tracker import Finding
from analyzers.drift.model import SiteModel
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import HOLD_BINS
from analyzers.drift.table import ratio


def measure(model: SiteModel, smoothed: kalman.Smoothed, evidence: Evidence, cause: Cause, age: int) -> Finding | None:
    """`smoothed` and `evidence` leave out the bins round the onset. None if the step does not hold up without them."""
    rows, window = cause.rows, model.window
    weight, before_dbm = evidence.weight[rows], smoothed.oldest[kalman.LEVEL, rows]
    # Near the cutoff only a link's luckiest readings are listed, and it shows too little.
    lowest_dbm = before_dbm + window.offset_db[rows] + np.minimum(cause.effect_db, 0)
    clear = lowest_dbm - model.censoring.cutoff_dbm[rows] > P.step_db
    pull = cause.effect_db * weight / (1 + weight * cause.variance_db2)
    pull *= clear if np.count_nonzero(pull * clear) >= P.smallest_group else 1
    if pull.any():  # The links that look calmest in a short record were only lucky.
        pull /= np.maximum(weight / np.median(weight[pull != 0]), 1)
    scale = float(ratio(pull @ evidence.change_db[rows], pull @ cause.effect_db))
    if scale < 0.5 or scale * np.sqrt(weight @ cause.effect_db**2) < P.outlier_z:
        return None
    cause = replace(cause, effect_db=cause.effect_db * min(scale, 2))

    # Bin by bin, the share of the step that is there.
    jumps_db2 = (window.jump_db2[:, rows] * window.retuned[:, rows]).sum(axis=0)
    pulls = window.seen(rows=rows) * pull / (1 + weight * jumps_db2)
    shown, full = (pulls * (window.net_dbm[:, rows] - before_dbm)).sum(axis=1), pulls @ cause.effect_db
    shares = ratio(shown, full)
    hidden, errors = (ratio(np.sqrt(pulls**2 @ each), full) for each in (jumps_db2, model.noise.model()[0][rows]))
    lasting, newest = 1.0, np.flatnonzero(full[: age - 1] > 0)[:HOLD_BINS]
    if len(newest):
        lasting = min(shown[newest].sum() / full[newest].sum(), shares[newest[0]] + P.outlier_z * errors[newest[0]])
        lasting += hidden[newest[0]]
    if lasting < 0.5:
        return None
    left = replace(cause, effect_db=cause.effect_db * min(lasting / (1 - P.unevenness / 2), 1))
    reportable = cause.model.holds(evidence, left) > 0
    if not (cause.known or reportable or holds_to_follow(evidence, left)):
        return None
    late, early = np.clip([1 - shares[age - 1], shares[age]], 0, 1) * (hidden[age - 1 : age + 1] < P.unevenness)
    started_s = model.starts_s[age - 1] + model.bin_s * (late * (full[age - 1] > 0) - early * (early > P.unevenness))
    return Finding(cause, age, float(started_s), evidence.measured_db(), reportable)
