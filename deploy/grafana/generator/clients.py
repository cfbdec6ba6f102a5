"""How well clients are heard. Trends come from each radio's percentiles, not from every client's series."""

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.builders.timeseries import Panel

from collector.render.serializers.fading import K_MEANING
from deploy.grafana.generator.frame import BAND, CONTROLLER, LAST_HOUR, chosen, frame, one_of, places
from deploy.grafana.generator.links import k_scale
from deploy.grafana.generator.overview import RADIOS, worst_radios
from deploy.grafana.generator.panels import BAND_COLUMN, TO_CLIENT, TO_CLIENTS, graph, listing, over_time

_AP = f"{chosen('ap')} AND {BAND}"
_CLIENT = chosen("client")


def dashboard() -> Dashboard:
    return frame(
        "clients",
        "Clients",
        "How well the APs hear their clients: by floor, by AP and one at a time.",
        "24h",
        [*places(one_ap=True), one_of("client", "Client", "rf_client", CONTROLLER)],
        "The chosen floors",
        _percentiles("Client RSSI", "dBm", "rssi", RADIOS),
        _percentiles("Client SNR", "dB", "snr", RADIOS),
        listing(
            "Radios with the weakest clients, last hour",
            "The 20 whose median client is heard worst.",
            worst_radios("bottom", "client_rssi_p50"),
            {"ap": ("AP", TO_CLIENTS), **BAND_COLUMN, "value": ("Median RSSI", "dBm", 0)},
            "value",
        ),
        listing(
            "Radios with the most clients, last hour",
            "The 20 with the highest mean count.",
            worst_radios("top", "clients"),
            {"ap": ("AP", TO_CLIENTS), **BAND_COLUMN, "value": ("Clients", "none", 0)},
            "-value",
        ),
        "The chosen AP",
        _percentiles("RSSI of its clients", "dBm", "rssi", _AP),
        _percentiles("SNR of its clients", "dB", "snr", _AP),
        graph(
            "Number of clients",
            "With few clients, one that comes or goes moves the percentiles.",
            "none",
            over_time('mean("clients")', "rf_radio", _AP, "band", "slot"),
            "$tag_band GHz, slot $tag_slot",
        ).min(0),
        listing(
            "Its clients, last hour",
            "Each one's last reading at this AP. A client is a keyed hash of its MAC, unless the config says plain.",
            f"""SELECT last("rssi_dbm") AS "rssi", "snr_db", "band" FROM "rf_client"
                WHERE {CONTROLLER} AND {_AP} AND {LAST_HOUR} GROUP BY "client"
            """,
            {
                "client": ("Client", TO_CLIENT),
                **BAND_COLUMN,
                "rssi": ("RSSI", "dBm", 0),
                "snr_db": ("SNR", "dB", 0),
                "Time": ("Last heard",),
            },
            "rssi",
        ),
        "The chosen client",
        graph(
            "RSSI",
            "At whichever AP serves it.",
            "dBm",
            over_time('mean("rssi_dbm")', "rf_client", _CLIENT),
            "RSSI",
            8,
        ),
        k_scale(graph("K", K_MEANING, "none", over_time('mean("k")', "rf_client_fading", _CLIENT), "K", 8)),
        listing(
            "Where it was",
            "Its last 200 readings in the time range.",
            f"""SELECT "ap", "band", "rssi_dbm" FROM "rf_client" WHERE {_CLIENT} AND $timeFilter
                ORDER BY time DESC LIMIT 200
            """,
            {"Time": ("Time",), "ap": ("AP", TO_CLIENTS), **BAND_COLUMN, "rssi_dbm": ("RSSI", "dBm", 0)},
            "-Time",
            8,
        ),
    )


def _percentiles(title: str, unit: str, quantity: str, where: str) -> Panel:
    select = f'mean("client_{quantity}_p50") AS "median", mean("client_{quantity}_p10") AS "10th percentile"'
    about = "Each radio's percentiles over its clients, averaged over the radios."
    return graph(title, about, unit, over_time(select, "rf_radio", where, "band"), "$tag_band GHz, $col")
