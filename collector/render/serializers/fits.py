"""Path-loss fits as JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.pathloss import PRESETS, Candidate, Fit, FloorLoss, TooFewLinks
from analyzers.pathloss.results import Group, Outcome
from collector.model.jsontext import plain

#: Of heard pairs, and of unheard ones: enough for a scatter plot.
_MOST_POINTS = 1000


def fits_json(outcomes: Sequence[Outcome], points: bool = False) -> dict[str, Any]:
    return plain(
        {
            "fits": [fit_json(each, points) for each in outcomes if isinstance(each, Fit)],
            "skipped": [
                _group_json(each) | {"reason": each.reason} for each in outcomes if isinstance(each, TooFewLinks)
            ],
            "floor_loss": [asdict(each) for each in outcomes if isinstance(each, FloorLoss)],
        }
    )


def fit_json(fit: Fit, points: bool = False) -> dict[str, Any]:
    """With `points`, it also has what a plot needs: a sample of its pairs and each candidate's line."""
    best = fit.best
    shape = _group_json(fit) | {
        "estimator": fit.estimator,
        "model": best.model,
        "n": best.n[0],
        "n_ci": best.n_ci,
        "c": best.c,
        "sigma_db": best.sigma_db,
        "r2": best.r2,
        "aic": best.aic,
        "calibrated": fit.calibrated,
        "freq_mhz": round(fit.freq_mhz, 1),
        "range_m": fit.range_m,
        "unheard": fit.unheard,
        "floor_dbm": fit.floor_dbm,
        "list_cap": fit.list_cap,
        "candidates": [asdict(candidate) for candidate in fit.candidates],
        "presets": _presets_json(fit),
        "misplaced": [ap._asdict() for ap in fit.misplaced],
        "offsets": [
            {"ap": ap, "sender_db": round(sender_db, 2), "listener_db": round(listener_db, 2)}
            for ap, sender_db, listener_db in fit.offsets
        ],
        "notes": fit.notes,
    }
    if points:
        shape["points"] = {
            "heard": _scatter(fit, fit.points.heard),
            "unheard": _scatter(fit, ~fit.points.heard),
        }
        shape["curves"] = [curve for candidate in fit.candidates if (curve := _curve(fit, candidate))]
    return plain(shape)


def _group_json(group: Group) -> dict[str, Any]:
    return {"floor": group.floor, "band": group.band, "class": group.link_class, "links": group.links}


def _presets_json(fit: Fit) -> list[dict[str, Any]]:
    """How much more this building loses than each published model, midway along its heard links."""
    shapes = []
    fitted = {candidate.model: candidate for candidate in fit.candidates}
    for name, preset in PRESETS.items():
        if preset.band != fit.band or (name.endswith("los") and not name.endswith(f"-{fit.link_class}")):
            continue
        own = fitted["route" if name.endswith("-nlos") and "route" in fitted else "direct"]
        at_m = float(np.median(_lengths_m(fit, own)[fit.points.heard]))
        excess_db = (own.n[0] - preset.n) * np.log10(at_m) + own.c - preset.c if fit.calibrated else None
        shapes.append({"name": name, "n": preset.n, "c": preset.c, "at_m": at_m, "excess_db": excess_db})
    return shapes


def _lengths_m(fit: Fit, candidate: Candidate) -> Floats:
    return fit.points.route_m if candidate.model == "route" else fit.points.distance_m


def _scatter(fit: Fit, chosen: Bools) -> dict[str, Any]:
    rows: Ints = np.flatnonzero(chosen)
    if len(rows) > _MOST_POINTS:
        rows = np.random.default_rng(0).choice(rows, _MOST_POINTS, replace=False)
    route_m = fit.points.route_m[rows]
    return {
        "distance_m": fit.points.distance_m[rows].round(2),
        "route_m": None if np.isnan(fit.points.route_m).all() else route_m.round(2),
        "loss_db": (fit.points.y_db[rows] + 20 * np.log10(fit.freq_mhz)).round(1),
    }


def _curve(fit: Fit, candidate: Candidate) -> dict[str, Any] | None:
    """The corners of a line that is straight against log distance. `multi_wall` is drawn with no walls."""
    if candidate.model == "two_segment":
        return None
    lengths_m, knee_m = _lengths_m(fit, candidate), candidate.breakpoint_m
    length_m = np.array([lengths_m.min(), *([knee_m] if knee_m else []), lengths_m.max()])
    loss_db = 20 * np.log10(fit.freq_mhz) + candidate.c + candidate.n[0] * np.log10(length_m)
    if knee_m:
        loss_db[-1] += (candidate.n[1] - candidate.n[0]) * np.log10(length_m[-1] / knee_m)
    against = "route_m" if candidate.model == "route" else "distance_m"
    return {
        "model": candidate.model,
        "against": against,
        "length_m": length_m.round(2),
        "loss_db": loss_db.round(2),
    }
