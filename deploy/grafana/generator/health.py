"""The collector's own health, from rf_poll."""

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.builders.timeseries import Panel

from deploy.grafana.generator.frame import CONTROLLER, controllers, frame
from deploy.grafana.generator.panels import bars, graph, listing, note, over_time

_GOOD = f'{CONTROLLER} AND "ok" = true'


def dashboard() -> Dashboard:
    return frame(
        "health",
        "Collector health",
        "Whether each controller answers, and what polling it costs.",
        "24h",
        [controllers()],
        listing(
            "Latest poll",
            "Of each controller, within the time range.",
            f"""SELECT last("ok") AS "ok", "error", "partial", "seconds", "interval_s", "refresh_s",
                    "model", "software"
                FROM "rf_poll" WHERE {CONTROLLER} AND $timeFilter GROUP BY "controller"
            """,
            {
                "controller": ("Controller",),
                "Time": ("Polled", "dateTimeFromNow", 0),
                "ok": ("Answered",),
                "error": ("Error",),
                "partial": ("Cut short",),
                "seconds": ("Took", "s", 1),
                "interval_s": ("Polled every", "s", 0),
                "refresh_s": ("Refreshes every", "s", 0),
                "model": ("Model",),
                "software": ("Software",),
            },
            "ok",
            24,
        ).height(6),
        note(
            "If everything here stops",
            "Then rfdrift is down or cannot write to InfluxDB. In the second case it goes on polling and "
            "alerting, and fills the gap later. Its `/healthz` and `/metrics` say which it is.",
        ),
        bars(
            graph(
                "Polls",
                "All polls, and those of them that failed.",
                "none",
                over_time(
                    'count("ok") AS "polls", count("error") AS "failed"',
                    "rf_poll",
                    CONTROLLER,
                    "controller",
                    fill="0",
                ),
                "$tag_controller, $col",
            )
        ),
        _trend("Time per poll", "The longest. It should stay well below the interval.", "s", 'max("seconds")'),
        _trend("Requests per poll", "The load on the controller.", "none", 'mean("requests")', 8),
        _trend("Retries per poll", "They rise when packets are lost.", "none", 'max("retries")', 8),
        _trend("Rows per poll", "Values that the controller gave.", "none", 'mean("rows")', 8),
        "What the polls found",
        _trend("APs", "A dip is an AP that left the controller.", "none", 'min("aps")', 8),
        _trend("Links", "A dip with no AP lost may be a poll cut short.", "none", 'min("links")', 8),
        _trend("Clients", "Those with a reading.", "none", 'mean("clients")', 8),
    )


def _trend(title: str, about: str, unit: str, select: str, width: int = 12) -> Panel:
    query = over_time(select, "rf_poll", _GOOD, "controller")
    return graph(title, about, unit, query, "$tag_controller", width).min(0)
