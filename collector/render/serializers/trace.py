"""What `rfdrift trace` gives, as JSON and for its figure."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np

from analyzers.arrays import Floats
from analyzers.raytrace import (
    Capacity,
    Paths,
    Reception,
    Scene,
    cluttered_spread_ns,
    reception,
    route,
    verdict,
)
from analyzers.raytrace.coverage import Grid
from analyzers.raytrace.vectors import Complexes, decibels

_PERCENTILES = (10, 50, 90)

#: The spread with clutter is off by this factor in the foil room with panels at 2.4 GHz: 87 ns for a measured 114.
_SPREAD_ERROR = 114 / 87
ABSORBER_CAVEAT = (
    "The allowance for clutter, and the example room's foil, were fitted to that one room at 5 GHz, so its figures "
    "there are no prediction. At 2.4 GHz with panels the model gives 87 ns, harmless, where 114 ns, marginal, was "
    "measured. The range allows that error either way; it is no confidence interval."
)


@dataclass(kw_only=True)
class Sketch:
    """What there is to draw. Each part that is there gets a panel."""

    scene: Scene | None = None
    origin_m: tuple[float, float] = (0.0, 0.0)  #: Where the scene's origin is on the axes.
    aps: dict[str, Floats] = field(default_factory=dict)  #: Places in the scene, by name.
    paths: Paths | None = None
    with_panels: Paths | None = None
    coverage: tuple[Grid, Floats, str] | None = None  #: With the levels and their label.
    response: dict[str, Any] | None = None
    capacities: dict[str, Capacity] = field(default_factory=dict)  #: By method.
    links: list[dict[str, Any]] = field(default_factory=list)


def summary_json(paths: Paths, seconds: float) -> dict[str, Any]:
    return {name: column[0] for name, column in asdict(reception(paths)).items()} | {"trace_seconds": seconds}


def path_list_json(scene: Scene, paths: Paths, most: int) -> list[dict[str, Any]]:
    """The strongest paths, the strongest first."""
    power, phasor = paths.power, paths.phasor
    return [
        {
            "gain_db": float(decibels(power[path])),
            "phase_deg": np.angle(phasor[path], deg=True),
            "gain": [paths.gain[path].real, paths.gain[path].imag],
            "delay_ns": paths.delay_s[path] * 1e9,
            "reflections": paths.reflections[path],
            "diffractions": paths.diffractions[path],
            "transmissions": paths.transmissions[path],
            "departure": _direction_json(paths.departure[path]),
            "arrival": _direction_json(paths.arrival[path]),
            "points": np.round(route(scene, paths, path), 5) + 0.0,
        }
        for path in np.argsort(-power, kind="stable")[:most]
    ]


def _direction_json(direction: Floats) -> dict[str, float]:
    x, y, z = direction
    return {
        "azimuth_deg": np.degrees(np.arctan2(y, x)),
        "elevation_deg": np.degrees(np.arctan2(z, np.hypot(x, y))),
    }


def response_json(freq_mhz: Floats, response: Complexes) -> dict[str, Any]:
    gain_db = decibels(np.abs(response) ** 2)
    return {"freq_mhz": freq_mhz, "gain_db": gain_db, "phase_deg": np.angle(response, deg=True) + 0 * gain_db}


def grid_json(grid: Grid, heard: Reception) -> dict[str, Any]:
    """Each figure is a list of rows, one for each y."""
    shape = len(grid.y_m), len(grid.x_m)
    reached = np.isfinite(heard.power_sum_db)
    return {
        "x_m": grid.x_m,
        "y_m": grid.y_m,
        "height_m": grid.height_m,
        "mean_delay_spread_ns": heard.delay_spread_ns[reached].mean() if reached.any() else None,
        **{each.name: getattr(heard, each.name).reshape(shape) for each in fields(heard)},
    }


def absorber_case_json(scene: Scene, paths: Paths) -> dict[str, Any]:
    heard, spread_ns = reception(paths), cluttered_spread_ns(scene)
    range_ns = [spread_ns / _SPREAD_ERROR, spread_ns * _SPREAD_ERROR]
    return {
        "delay_spread_ns": spread_ns,
        "verdict": verdict(spread_ns),
        "range_ns": range_ns,
        "verdicts": list(dict.fromkeys(map(verdict, (range_ns[0], spread_ns, range_ns[1])))),
        "traced_spread_ns": heard.delay_spread_ns[0],
        "traced_power_sum_db": heard.power_sum_db[0],
    }


def mimo_json(method: str, matrices: Complexes, found: Capacity, seconds: float) -> dict[str, Any]:
    """`matrix` is the middle one of `matrices`, as rows of [real, imaginary]."""
    middle = matrices[len(matrices) // 2]
    return {
        "method": method,
        "matrices": len(matrices),
        "matrix": np.stack([middle.real, middle.imag], -1),
        "mean_gain_db": float(decibels(np.mean(np.abs(matrices) ** 2))),
        "eigenvalues": np.median(found.eigenvalues, 0),
        "capacity_equal_power": _spread_json(found.equal_power),
        "capacity_mrc": _spread_json(found.mrc),
        "seconds": seconds,
    }


def _spread_json(values: Floats) -> dict[str, Any]:
    return {"mean": values.mean()} | {f"p{p}": np.percentile(values, p) for p in _PERCENTILES}


def error_json(shortcut: Complexes, full: Complexes) -> dict[str, float] | None:
    """How far a shortcut's level is from the full trace's, over every entry that the full trace reaches."""
    reached = np.abs(full) > 0
    if not reached.any():
        return None
    error_db = np.abs(20 * np.log10(np.maximum(np.abs(shortcut[reached] / full[reached]), 1e-15)))
    return {
        "median_db": float(np.median(error_db)),
        "p90_db": float(np.percentile(error_db, 90)),
        "within_3_db": float(np.mean(error_db <= 3)),
    }


def agreement_json(differences_db: Floats) -> dict[str, Any] | None:
    """Of measured less traced levels."""
    known = differences_db[np.isfinite(differences_db)]
    if not len(known):
        return None
    return {
        "links": len(known),
        "bias_db": known.mean(),
        "sd_db": known.std(ddof=1) if len(known) > 1 else None,
    }
