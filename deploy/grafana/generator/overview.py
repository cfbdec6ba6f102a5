"""Is anything wrong, and where? Reads no series per link or per client."""

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.models.dashboard import DynamicConfigValue

from deploy.grafana.generator.frame import BAND, CONTROLLER, LAST_HOUR, chosen, frame, places
from deploy.grafana.generator.panels import (
    BAND_COLUMN,
    TO_LINKS,
    figure,
    graph,
    listing,
    over_time,
    transform,
)

RADIOS = f"{CONTROLLER} AND {BAND} AND {chosen('ap', 'aps')}"
# Not the time picker's range: an alert that fired before it may still be firing.
_ALERTS = """
    SELECT last("state") AS "state", "kind", "severity", "aps", "floor", "change_db", "summary"
    FROM "rf_alert" WHERE time > now() - 30d GROUP BY "id"
"""
_FIRING = {"fieldName": "state", "config": {"id": "equal", "options": {"value": "firing"}}}
_STATES = {"firing": {"color": "red", "index": 0}, "resolved": {"color": "green", "index": 1}}


def dashboard() -> Dashboard:
    return frame(
        "overview",
        "Overview",
        "Alerts, the size of the network, and the radios that have it hardest.",
        "24h",
        places(one_ap=False),
        figure("Alerts firing", "On all controllers and floors.", _ALERTS, 6, red_from=1, count="state")
        .with_transformation(transform("filterByValue", type="include", match="all", filters=[_FIRING]))
        .no_value("0"),
        *(
            figure(title, "In each chosen controller's latest good poll, on all floors.", _total(field), 6)
            for title, field in (("APs", "aps"), ("Links", "links"), ("Clients", "clients"))
        ),
        listing(
            "Alerts of the last 30 days",
            "On all controllers and floors, those that are firing first. `rfdrift alerts` takes the id.",
            _ALERTS,
            {
                "state": ("State",),
                "Time": ("Since",),
                "summary": ("What happened",),
                "change_db": ("Change", "dB", 1),
                "aps": ("APs",),
                "floor": ("Floor",),
                "kind": ("Kind",),
                "severity": ("Severity",),
                "id": ("Id",),
            },
            "state",
            24,
        )
        .override_by_name("summary", [DynamicConfigValue("custom.width", 640)])
        .override_by_name(
            "state",
            [
                DynamicConfigValue("mappings", [{"type": "value", "options": _STATES}]),
                DynamicConfigValue("custom.cellOptions", {"type": "color-text"}),
            ],
        ),
        "Radios",
        graph(
            "Noise",
            "The mean over the radios, each on its own channel.",
            "dBm",
            over_time('mean("noise_dbm")', "rf_radio", RADIOS, "band"),
            "$tag_band GHz",
        ),
        graph(
            "Channel utilization",
            "The mean over the radios.",
            "percent",
            over_time('mean("utilization")', "rf_radio", RADIOS, "band"),
            "$tag_band GHz",
        ).min(0),
        listing(
            "Noisiest radios, last hour",
            "The 20 with the highest mean noise.",
            worst_radios("top", "noise_dbm"),
            {"ap": ("AP", TO_LINKS), **BAND_COLUMN, "value": ("Noise", "dBm", 1)},
            "-value",
        ),
        listing(
            "Busiest radios, last hour",
            "The 20 with the highest mean channel utilization.",
            worst_radios("top", "utilization"),
            {"ap": ("AP", TO_LINKS), **BAND_COLUMN, "value": ("Utilization", "percent", 0)},
            "-value",
        ),
    )


def worst_radios(end: str, field: str) -> str:
    return f"""
        SELECT {end}("level", 20) AS "value", "ap", "band" FROM (
            SELECT mean("{field}") AS "level" FROM "rf_radio" WHERE {RADIOS} AND {LAST_HOUR}
            GROUP BY "ap", "band", "slot"
        )
    """


def _total(field: str) -> str:
    return f"""
        SELECT sum("latest") AS "value" FROM (
            SELECT last("{field}") AS "latest" FROM "rf_poll"
            WHERE {CONTROLLER} AND "ok" = true AND {LAST_HOUR} GROUP BY "controller"
        )
    """
