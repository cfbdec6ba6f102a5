"""One AP's links over time, and the links that move most."""

from grafana_foundation_sdk.builders.common import ScaleDistributionConfig
from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.builders.timeseries import Panel
from grafana_foundation_sdk.models.common import ScaleDistribution

from collector.render.serializers.fading import K_MEANING
from deploy.grafana.generator.frame import BAND, CONTROLLER, LAST_HOUR, chosen, frame, places
from deploy.grafana.generator.panels import (
    BAND_COLUMN,
    TO_LINKS,
    Column,
    graph,
    listing,
    note,
    over_time,
    steps,
)

# No controller here: an AP's neighbors may be on another one.
_SENT, _HEARD = (f"{chosen(end, 'ap')} AND {BAND}" for end in ("tx", "rx"))
_EVERY_LINK = f"{CONTROLLER} AND {BAND} AND {chosen('rx', 'aps')} AND {LAST_HOUR}"
_PER_LINK = 'GROUP BY "tx", "tx_slot", "rx", "rx_slot", "band"'
_ENDS: dict[str, Column] = {"tx": ("Sender", TO_LINKS), "rx": ("Listener", TO_LINKS), **BAND_COLUMN}


def dashboard() -> Dashboard:
    return frame(
        "links",
        "Links and fading",
        "What one AP and its neighbors hear of each other, and the least steady links.",
        "24h",
        places(one_ap=True),
        "The chosen AP",
        graph(
            "Neighbors hear it at",
            "If all lines step together, look at this AP. If one does, look at what lies between the two.",
            "dBm",
            over_time('mean("rssi_dbm")', "rf_link", _SENT, "rx", "band"),
            "$tag_rx, $tag_band GHz",
        ),
        graph(
            "It hears neighbors at",
            "A step here and none on the left points to this AP's receiver.",
            "dBm",
            over_time('mean("rssi_dbm")', "rf_link", _HEARD, "tx", "band"),
            "$tag_tx, $tag_band GHz",
        ),
        listing(
            "Change over the time range",
            "Each neighbor's last reading of this AP against its first. Zoom in on a step to measure it.",
            f"""SELECT last("rssi_dbm") - first("rssi_dbm") AS "change", last("rssi_dbm") AS "latest",
                    last("path_loss_db") AS "loss", count("rssi_dbm") AS "readings"
                FROM "rf_link" WHERE {_SENT} AND $timeFilter GROUP BY "rx", "band"
            """,
            {
                "rx": ("Listener", TO_LINKS),
                **BAND_COLUMN,
                "change": ("Change", "dB", 0),
                "latest": ("RSSI", "dBm", 0),
                "loss": ("Path loss", "dB", 0),
                "readings": ("Readings", "none", 0),
            },
            "change",
        ),
        steps(_radio("Channel", "A new channel can shift a link by a few dB.", "none", "channel")),
        steps(_radio("Power to clients", "Neighbor messages go at full power anyway.", "dBm", "tx_power_dbm")),
        "Fading",
        note("What K means", f"{K_MEANING} K is a linear ratio, over each link's latest readings."),
        k_scale(
            graph(
                "K of what the chosen AP hears",
                "A link that has too few readings, or whose RSSI never moves, has no K.",
                "none",
                over_time('mean("k")', "rf_fading", _HEARD, "tx", "band"),
                "$tag_tx, $tag_band GHz",
                24,
            )
        ),
        "All links on the chosen floors, whatever the time range",
        listing(
            "Least steady links, now",
            "The 20 with the lowest K, with its 95% interval.",
            f"""SELECT bottom("latest", 20) AS "k", "k_low", "k_high", "mean_dbm", "tx", "rx", "band" FROM (
                    SELECT last("k") AS "latest", "k_low", "k_high", "mean_dbm" FROM "rf_fading"
                    WHERE {_EVERY_LINK} {_PER_LINK}
                )
            """,
            {
                **_ENDS,
                "k": ("K", "none", 1),
                "k_low": ("K from", "none", 1),
                "k_high": ("K to", "none", 1),
                "mean_dbm": ("Mean RSSI", "dBm", 0),
            },
            "k",
        ),
        listing(
            "Widest swings, last hour",
            "The 20 links with the most between their highest and lowest reading.",
            f"""SELECT top("range", 20) AS "swing", "tx", "rx", "band" FROM (
                    SELECT max("rssi_dbm") - min("rssi_dbm") AS "range" FROM "rf_link"
                    WHERE {_EVERY_LINK} {_PER_LINK}
                )
            """,
            {**_ENDS, "swing": ("Swing", "dB", 0)},
            "-swing",
        ),
    )


def k_scale(panel: Panel) -> Panel:
    """K runs from 0 to thousands."""
    scale = ScaleDistributionConfig().type(ScaleDistribution.SYMLOG).log(10).linear_threshold(1)
    return panel.scale_distribution(scale).axis_label("K (linear)").min(0)


def _radio(title: str, about: str, unit: str, field: str) -> Panel:
    query = over_time(f'last("{field}")', "rf_radio", f"{chosen('ap')} AND {BAND}", "band", "slot")
    return graph(title, about, unit, query, "$tag_band GHz, slot $tag_slot", 6)
