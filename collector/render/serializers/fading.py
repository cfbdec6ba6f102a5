"""The shape that `fading --json` and the API give for each link."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from analyzers.fading import DISTRIBUTIONS, FadingComparison, FadingTable, samples_needed
from analyzers.fading.table import MIN_SAMPLES

#: Goes wherever K is shown.
K_MEANING = (
    "K from a controller's RSSI says how steady a link is; higher is steadier. That RSSI is rounded, "
    "combined over antennas and renewed only every few minutes, so this is not the fast-fading K of a "
    "sniffer capture."
)
#: What each word in a link's `notes` means.
NOTES = {
    "too_few": f"K needs {MIN_SAMPLES} fresh readings at one level",
    "constant": "the reading never varies, so there is no fading to measure",
    "unsteady": "the level, channel or power changed; K and the margins leave that change out",
    "worse_than_rayleigh": "the fades are deeper than any K describes, so K says little; use m",
    "poor_fit": "no distribution fits, as when there are outliers or two levels; do not rely on the margins",
    "correlated": "the readings are worth under half as many independent ones; the interval allows for it",
}


def link_rows(table: FadingTable, name: Callable[[str], str]) -> list[dict[str, Any]]:
    """A row per link of a table. `name` gives an AP's name from its id. What is not known is None."""
    columns = {key: _listed(value) for key, value in vars(table).items() if key != "links"}
    rows = []
    for link, values in zip(table.links, zip(*columns.values(), strict=True), strict=True):
        cell = dict(zip(columns, values, strict=True))
        rows.append(
            {
                "tx": name(link.tx) or None,
                "rx": name(link.rx) or None,
                "band": link.band or None,
                "tx_slot": link.tx_slot if link.tx_slot >= 0 else None,
                "rx_slot": link.rx_slot if link.rx_slot >= 0 else None,
                **{key: cell[key] for key in ("samples", "mean_dbm", "k_moment", "k")},
                "k_ci": None if cell["k"] is None else [cell["k_low"], cell["k_high"]],
                "k_db": 10 * math.log10(cell["k"]) if cell["k"] else None,
                **{key: cell[key] for key in ("m_moment", "m")},
                "m_ci": None if cell["m"] is None else [cell["m_low"], cell["m_high"]],
                **{key: cell[key] for key in ("steady", "used", "independent", "step_db")},
                "notes": _notes(cell),
            }
        )
    return rows


def fading_json(
    comparison: FadingComparison,
    name: Callable[[str], str],
    outage: float,
    roam_outage: float,
    precision: float,
) -> dict[str, Any]:
    """`link_rows`, with the distributions compared and the margins of the best."""
    table = comparison.table
    rows = link_rows(table, name)
    needed = samples_needed(table.k, precision, table.step_db) * table.used / table.independent
    candidates = {
        "weight": _listed(comparison.weight),
        "tail_weight": _listed(comparison.tail_weight),
        "margin_db": _listed(comparison.margin_db(outage)),
        "hysteresis_db": _listed(comparison.hysteresis_db(roam_outage)),
    }
    for index, (row, samples) in enumerate(zip(rows, _listed(needed), strict=True)):
        fitted = [
            {"model": model, **{key: values[index][column] for key, values in candidates.items()}}
            for column, model in enumerate(DISTRIBUTIONS)
            if row["k"] is not None
        ]
        if comparison.poor_fit[index]:
            row["notes"].append("poor_fit")
        best = _heaviest(fitted, "weight")
        row.update(
            best=best.get("model"),
            best_tail=_heaviest(fitted, "tail_weight").get("model"),
            margin_db=best.get("margin_db"),
            hysteresis_db=best.get("hysteresis_db"),
            samples_needed=None if samples is None else math.ceil(samples),
            candidates=fitted,
        )
    return {
        "links": rows,
        "outage": outage,
        "roam_outage": roam_outage,
        "precision": precision,
        "about_k": K_MEANING,
    }


def _heaviest(candidates: list[dict[str, Any]], key: str) -> dict[str, Any]:
    return max((each for each in candidates if each[key] is not None), key=lambda each: each[key], default={})


def _notes(cell: dict[str, Any]) -> list[str]:
    known = cell["k"] is not None
    applies = {
        "too_few": cell["used"] == 0,
        "constant": cell["used"] > 0 and not known,
        "unsteady": not cell["steady"],
        # The published rule, Gv > Ga, speaks of all samples: a change of level would satisfy it too.
        "worse_than_rayleigh": known and (cell["m_moment"] < 1 if cell["steady"] else cell["m_high"] < 1),
        "correlated": known and cell["independent"] < cell["used"] / 2,
    }
    return [note for note in NOTES if applies.get(note)]


def _listed(array: Any) -> list[Any]:
    cells = array.astype(object)
    cells[~np.isfinite(array)] = None
    return cells.tolist()
