"""The path-loss fits over time."""

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.builders.timeseries import Panel

from deploy.grafana.generator.frame import BAND, FLOOR, any_of, chosen, frame
from deploy.grafana.generator.panels import BAND_COLUMN, Column, graph, listing, note, over_time

_FITS = f"{FLOOR} AND {BAND} AND {chosen('class')}"
_WINNERS = f'{_FITS} AND "chosen" = true'
_DIRECT = f"{_FITS} AND \"model\" = 'direct'"
_GROUP = "$tag_floor, $tag_band GHz, $tag_class"
_NAMES: dict[str, Column] = {"floor": ("Floor",), **BAND_COLUMN, "class": ("Class",), "model": ("Model",)}
_FIGURES: dict[str, Column] = {
    "n": ("N", "none", 2),
    "n_low": ("N from", "none", 2),
    "n_high": ("N to", "none", 2),
    "n2": ("Second slope", "none", 2),
    "c": ("C", "dB", 1),
    "sigma_db": ("Shadowing", "dB", 1),
    "r2": ("R²", "none", 2),
    "weight": ("Akaike weight", "percentunit", 0),
    "links": ("Links", "none", 0),
}
_ALSO = ", ".join(f'"{name}"' for name in _FIGURES if name != "n")


def dashboard() -> Dashboard:
    return frame(
        "models",
        "Path-loss models",
        "How fast signal falls with distance on each floor, and whether that is changing.",
        "7d",
        [
            any_of("floor", "Floor", "rf_fit"),
            any_of("band", "Band (GHz)", "rf_fit"),
            any_of("class", "Line of sight", "rf_fit"),
        ],
        note(
            "What N and C mean",
            "Loss in dB is 20 log f + **N** log d + **C**, with f in MHz and d in metres; free space has "
            "N = 20. Links with a line of sight (`los`) and without (`nlos`) are fitted apart. "
            "This dashboard is empty without a site file.",
        ),
        listing(
            "Best model",
            "The candidate with the least AIC in the latest fit of the time range. N has a 95% interval.",
            f"""SELECT last("n") AS "n", "model", {_ALSO} FROM "rf_fit" WHERE {_WINNERS} AND $timeFilter
                GROUP BY "floor", "band", "class"
            """,
            _NAMES | _FIGURES | {"Time": ("Fitted",)},
            "floor",
            24,
        ),
        "The direct model, whose figures can be compared over time whichever model wins",
        _trend("N", "The slope against straight-line distance.", "none", "n"),
        _trend("C", "It moves against N when the distances span little, so read the two together.", "dB", "c"),
        _trend("Shadowing", "The standard deviation of links about the model.", "dB", "sigma_db"),
        _trend("Links in the fit", "A step here can move N and C though no wall has.", "none", "links"),
        "Candidates",
        listing(
            "Every candidate",
            "Each model's latest fit. Its weight is its share of the evidence within its floor, band and class.",
            f"""SELECT last("n") AS "n", "aic", {_ALSO} FROM "rf_fit" WHERE {_FITS} AND $timeFilter
                GROUP BY "floor", "band", "class", "model"
            """,
            _NAMES | _FIGURES | {"aic": ("AIC", "none", 1), "Time": ("Fitted",)},
            "floor",
            24,
        ),
    )


def _trend(title: str, about: str, unit: str, field: str) -> Panel:
    query = over_time(f'mean("{field}")', "rf_fit", _DIRECT, "floor", "band", "class")
    return graph(title, about, unit, query, _GROUP)
