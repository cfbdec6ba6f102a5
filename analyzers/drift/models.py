"""A floor's path-loss fits with and without a change, on the same links and channels."""

from typing import Any

import numpy as np

from analyzers.arrays import Floats
from analyzers.drift.graph import BAND_NAMES
from analyzers.drift.places import CLASSES, GROUPS_PER_FLOOR
from analyzers.drift.settings import SLOTS_PER_HOLD
from analyzers.drift.shifts import Shift
from analyzers.drift.table import ratio, total
from analyzers.drift.watch import Watch
from analyzers.pathloss import Fit, FitOptions, fit_path_loss
from analyzers.pathloss.candidates import with_constant
from analyzers.readings import Readings

#: The models with one slope, in the order of `Places.decades`.
_LINES = ("direct", "route")


def model_changes(watch: Watch, shift: Shift, options: FitOptions) -> list[dict[str, Any]]:
    """For each band and class that changed, the weightiest first: its fits before and after, where it has them.

    `n` and `c` are those of `direct`, or of `route` where that fits better, so that they can be compared.
    """
    places = watch.places
    level_dbm, slots = watch.levels.mean(SLOTS_PER_HOLD)  # Older slots may be from before the change.
    group = places.group[shift.rows]
    count = total(group, None, places.groups)
    mean_db = ratio(total(group, shift.effect_db, places.groups), count)
    on_floor = np.isin(places.ap_floor[watch.graph.rx], places.floor[shift.rows])
    rows = np.flatnonzero(on_floor & (watch.levels.unheard_slots < SLOTS_PER_HOLD))
    now_dbm = np.where(slots > 0, level_dbm, watch.presence.last.rssi_dbm)[rows]
    before, after = (_fits(watch, shift, rows, each, options) for each in (now_dbm - shift.on(rows), now_dbm))

    changes = []
    weight = total(group, shift.effect_db**2, places.groups)
    for number in np.argsort(-weight, kind="stable")[: np.count_nonzero(weight)].tolist():
        band, link_class = divmod(number % GROUPS_PER_FLOOR, len(CLASSES))
        key = (BAND_NAMES[band] or None, CLASSES[link_class])
        change = {"band": key[0], "class": key[1], "change_db": round(float(mean_db[number]), 1)}
        if key in before and key in after:
            line = min((each for each in after[key].candidates if each.model in _LINES), key=lambda each: each.aic)
            # The fit before would see the unheard pairs of now, and so too little change. Take the change itself.
            decades = places.decades[_LINES.index(line.model), shift.rows[group == number]]
            (less_n, less_c), *_ = np.linalg.lstsq(with_constant(decades), shift.effect_db[group == number])
            figures = {"n_before": line.n[0] + less_n, "c_before": line.c + less_c}
            figures |= {"n_after": line.n[0], "c_after": line.c}
            change |= {name: round(float(value), 1) for name, value in figures.items()}
            change |= {"model_before": before[key].best.model, "model_after": after[key].best.model}
        changes.append(change)
    return changes


def _fits(
    watch: Watch, shift: Shift, rows: np.ndarray, level_dbm: Floats, options: FitOptions
) -> dict[tuple[str | None, str], Fit]:
    readings = Readings.of(
        watch.graph.links,
        rows,
        level_dbm,
        aps=watch.graph.info,
        time_s=watch.now_s,
        channel=watch.tuning.channel[rows],
        tx_power_dbm=watch.tuning.power_dbm[rows],
    )
    outcomes = fit_path_loss(readings, watch.places.layout, options)
    return {(fit.band, fit.link_class): fit for fit in outcomes if isinstance(fit, Fit) and fit.floor == shift.subject}
