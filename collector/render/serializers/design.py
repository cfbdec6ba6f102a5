"""The shape that `design --json` gives."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from analyzers.budget import LinkBudget, interference_outage, required_sir_db, shadow_margin_db
from analyzers.fading import Nakagami, Rice
from analyzers.pathloss import PathLossModel

#: A reach beyond this is not a statement about a building.
_FARTHEST_M = 100_000.0


class PathChoice(NamedTuple):
    """A path-loss model, and how it is to be used."""

    name: str
    model: PathLossModel
    freq_mhz: float
    sigma_db: float = 0.0
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Brief:
    """What the designer asks for. Probabilities are fractions."""

    tx_power_dbm: float
    gain_dbi: float
    client_gain_dbi: float
    bandwidth_mhz: float
    noise_figure_db: float
    cnr_db: float
    relay_cnr_db: float
    fading: Rice | Nakagami
    outage: float
    coverage: float
    extra_loss_db: float
    distance_m: float | None
    sir_db: float | None
    sir_threshold_db: float
    interferer_m: float


def design_json(brief: Brief, paths: list[PathChoice]) -> dict[str, Any]:
    cell = LinkBudget(
        eirp_dbm=brief.tx_power_dbm + brief.gain_dbi,
        rx_gain_dbi=brief.client_gain_dbi,
        bandwidth_mhz=brief.bandwidth_mhz,
        noise_figure_db=brief.noise_figure_db,
        cnr_db=brief.cnr_db,
        fade_margin_db=float(brief.fading.margin_db(brief.outage)),
    )
    relay = replace(cell, rx_gain_dbi=brief.gain_dbi, cnr_db=brief.relay_cnr_db)
    interference = _interference_json(brief)
    return {
        "fading": {
            "k": brief.fading.k if isinstance(brief.fading, Rice) else None,
            "m": brief.fading.m,
            "outage": brief.outage,
            "margin_db": cell.fade_margin_db,
            "hysteresis_db": float(brief.fading.hysteresis_db(brief.outage)),
        },
        "coverage": brief.coverage,
        "extra_loss_db": brief.extra_loss_db,
        "cell": _budget_json(cell),
        "relay": _budget_json(relay),
        "models": [_path_json(path, brief, cell, relay, interference["required_sir_db"]) for path in paths],
        "interference": interference,
    }


def _budget_json(budget: LinkBudget) -> dict[str, float]:
    names = ("eirp_dbm", "rx_gain_dbi", "bandwidth_mhz", "thermal_noise_dbm", "noise_figure_db", "cnr_db")
    return {name: getattr(budget, name) for name in (*names, "fade_margin_db", "required_dbm", "allowed_loss_db")}


def _interference_json(brief: Brief) -> dict[str, Any]:
    shapes = brief.sir_threshold_db, float(brief.fading.m), brief.interferer_m
    return {
        "threshold_db": brief.sir_threshold_db,
        "interferer_m": brief.interferer_m,
        "required_sir_db": required_sir_db(brief.outage, *shapes),
        "mean_sir_db": brief.sir_db,
        "outage": None if brief.sir_db is None else interference_outage(brief.sir_db, *shapes),
    }


def _path_json(path: PathChoice, brief: Brief, cell: LinkBudget, relay: LinkBudget, sir_db: float) -> dict[str, Any]:
    model, notes = path.model, list(path.notes)
    shadow_db = shadow_margin_db(path.sigma_db, brief.coverage)
    shape: dict[str, Any] = {
        "name": path.name,
        "n": model.n,
        "c": model.c,
        "freq_mhz": path.freq_mhz,
        "range_m": model.range_m,
        "sigma_db": path.sigma_db,
        "shadow_margin_db": shadow_db,
    }
    for key, words, budget in (
        ("cell_radius_m", "cell radius", cell),
        ("relay_reach_m", "relay reach", relay),
    ):
        allowed_db = replace(budget, shadow_margin_db=shadow_db).allowed_loss_db - brief.extra_loss_db
        reach_m = model.reach_m(allowed_db, path.freq_mhz)
        shape[key] = reach_m if 1 <= reach_m <= _FARTHEST_M else None
        if reach_m < 1:
            notes.append(f"there is no {words}: the budget is spent within 1 m")
        elif reach_m > _FARTHEST_M:
            notes.append(f"there is no {words}: the model gives over {_FARTHEST_M / 1000:.0f} km")
        elif model.range_m and not model.range_m[0] <= reach_m <= model.range_m[1]:
            notes.append(f"the {words} is outside the measured {model.range_m[0]:.0f}-{model.range_m[1]:.0f} m")
    decades = sir_db / model.n
    shape["reuse_ratio"] = 10**decades if decades < math.log10(_FARTHEST_M) else None
    shape["at_distance"] = None
    if brief.distance_m is not None:
        loss_db = float(model.loss_db(brief.distance_m, path.freq_mhz)) + brief.extra_loss_db
        shape["at_distance"] = {"distance_m": brief.distance_m, "loss_db": loss_db} | {
            name: _link_json(replace(budget, shadow_margin_db=shadow_db), loss_db, brief.fading)
            for name, budget in (("cell", cell), ("relay", relay))
        }
    return shape | {"notes": notes}


def _link_json(budget: LinkBudget, loss_db: float, fading: Rice | Nakagami) -> dict[str, float]:
    received_dbm = budget.received_dbm(loss_db)
    short_db = budget.sensitivity_dbm + budget.shadow_margin_db - received_dbm
    return {
        "received_dbm": received_dbm,
        "spare_db": budget.allowed_loss_db - loss_db,
        "outage": float(fading.cdf(min(short_db, 60))),
    }
