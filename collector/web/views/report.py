"""The report: one HTML file with no script, which asks nothing of the network."""

import base64
import hashlib
from importlib import resources
from typing import Any

from markupsafe import Markup

from collector.render.charts import fits as fit_charts
from collector.render.charts.chart import Chart
from collector.render.charts.svg import chart_svg
from collector.web.data import details
from collector.web.data.evidence import EvidenceView
from collector.web.data.page_data import PageData, group_of
from collector.web.data.status import VERSION, Status
from collector.web.views.rendering import Urls, render

_ALERTS_WITH_CHARTS, _MOST_ALERTS, _LINKS_SHOWN = 8, 200, 20


class _Anchors(Urls):
    """Links within the file."""

    def __init__(self) -> None:
        super().__init__("/")

    def alert(self, alert_id: str) -> str:
        return _anchor("alert", alert_id)

    def ap(self, ap_id: str) -> str:
        return _anchor("ap", ap_id)

    def link(self, tx_id: str, rx_id: str) -> None:
        return None

    def fit(self, fit: dict[str, Any]) -> str:
        return _anchor("fit", group_of(fit))


def report_html(data: PageData, since_s: float) -> str:
    """The present state, and the alerts that fire or have resolved since `since_s`."""
    data.refresh()
    network, status, fits, alerts = data.network, Status(data), data.fits(), data.alerts(since_s)
    static = resources.files("collector.web") / "static"
    style = "".join((static / name).read_text(encoding="utf-8") for name in ("theme.css", "page.css", "map.css"))
    return render(
        "report.html",
        style=Markup(style),
        style_hash=base64.b64encode(hashlib.sha256(style.encode()).digest()).decode(),
        urls=_Anchors(),
        data=data,
        status=status,
        now_s=data.now_s,
        since_s=since_s,
        version=VERSION,
        alerts=alerts[:_MOST_ALERTS],
        alerts_left_out=len(alerts[_MOST_ALERTS:]),
        evidence={
            alert.id: EvidenceView(data, alert)
            for place, alert in enumerate(alerts[:_MOST_ALERTS])
            if alert.evidence or place < _ALERTS_WITH_CHARTS
        },
        charted={alert.id for alert in alerts[:_ALERTS_WITH_CHARTS]},
        drawings=[details.present_map(data, sheet, status.firing) for sheet in data.sheets()],
        fits=fits,
        scatter_charts=fit_charts.scatter_charts,
        picture=_picture,
        changed=[network.link_json(row) for row in network.ranked("change")[:_LINKS_SHOWN]],
        unsteady=[network.link_json(row) for row in network.ranked("k")[:_LINKS_SHOWN]],
        aps=[network.ap_json(ap) for ap in sorted(network.aps, key=lambda ap: ap.presence == "foreign")],
        blamed={
            ap.id: alert
            for alert in reversed(alerts[:_MOST_ALERTS])
            if alert.state == "firing"
            for ap in data.blamed(alert).values()
        },
    )


def _picture(chart: Chart) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(chart_svg(chart)).decode()}"


def _anchor(kind: str, key: object) -> str:
    return f"#{kind}-{hashlib.sha256(ascii(key).encode()).hexdigest()[:10]}"
