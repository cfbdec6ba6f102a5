"""A floor's path-loss fits with and without a change, on the same links and channels."""

from typing import Any

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.model import SiteModel
from analyzers.drift.network.graph import BAND_NAMES
from analyzers.drift.network.places import CLASSES, GROUPS_PER_FLOOR
from analyzers.drift.settings import HOLD_BINS
from analyzers.drift.table import ratio, total
from analyzers.pathloss import Fit, FitOptions, fit_path_loss
from analyzers.pathloss.candidates import with_constant
from analyzers.readings import Readings

#: The models with one slope, in the order of `Places.decades`.
_LINES = ("direct", "route")


def model_changes(
    model: SiteModel, floor: int, rows: Ints, effect_db: Floats, options: FitOptions
) -> list[dict[str, Any]]:
    """For each band and class that changed, the weightiest first: its fits before and after, where it has them.

    `n` and `c` are those of `direct`, or of `route` where that fits better, so that they can be compared.
    """
    places, group = model.places, model.places.group[rows]
    mean_db = ratio(total(group, effect_db, places.groups), total(group, None, places.groups))
    heard = np.flatnonzero((places.ap_floor[model.graph.rx] == floor) & (model.ages.unheard_bins < HOLD_BINS))
    now_dbm = model.window.recent_dbm(HOLD_BINS)
    now_dbm = np.where(np.isnan(now_dbm), model.presence.rssi_dbm, now_dbm)
    then_dbm = now_dbm - total(rows, effect_db, len(now_dbm))
    before, after = (_fits(model, floor, heard, level_dbm[heard], options) for level_dbm in (then_dbm, now_dbm))

    changes = []
    weight = total(group, effect_db**2, places.groups)
    for number in np.argsort(-weight, kind="stable")[: np.count_nonzero(weight)].tolist():
        band, link_class = divmod(number % GROUPS_PER_FLOOR, len(CLASSES))
        key = (BAND_NAMES[band] or None, CLASSES[link_class])
        change = {"band": key[0], "class": key[1], "change_db": round(float(mean_db[number]), 1)}
        if key in before and key in after:
            line = min((each for each in after[key].candidates if each.model in _LINES), key=lambda each: each.aic)
            # The fit before would see the unheard pairs of now, and so too little change. Take the change itself.
            decades = places.decades[_LINES.index(line.model), rows[group == number]]
            (less_n, less_c), *_ = np.linalg.lstsq(with_constant(decades), effect_db[group == number])
            figures = {"n_before": line.n[0] + less_n, "c_before": line.c + less_c}
            figures |= {"n_after": line.n[0], "c_after": line.c}
            change |= {name: round(float(value), 1) for name, value in figures.items()}
            change |= {"model_before": before[key].best.model, "model_after": after[key].best.model}
        changes.append(change)
    return changes


def _fits(
    model: SiteModel, floor: int, rows: Ints, level_dbm: Floats, options: FitOptions
) -> dict[tuple[str | None, str], Fit]:
    places = model.places
    readings = Readings.of(
        model.graph.links,
        rows,
        level_dbm,
        aps=places.as_on_plan(),
        time_s=model.now_s,
        channel=model.channels.channel[rows],
        tx_power_dbm=model.channels.power_dbm[rows],
    )
    fits = [fit for fit in fit_path_loss(readings, places.layout, options) if isinstance(fit, Fit)]
    return {(fit.band, fit.link_class): fit for fit in fits if fit.floor == places.floor_names[floor]}
