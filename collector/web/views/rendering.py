"""The templates' environment, and where their links lead."""

from functools import cache
from typing import Any
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined

from collector.model.jsontext import dumps
from collector.model.text import printable
from collector.model.times import format_duration
from collector.render.charts.fits import MODEL_NAMES
from collector.render.serializers.fading import K_MEANING
from collector.render.words import numbers as words
from collector.render.words.alerts import advice, headline
from collector.render.words.fits import fit_remarks, fit_title
from collector.web.data.maps.drawing import trend
from collector.web.data.page_data import group_of


class Urls:
    """Relative, so that a proxy may serve the pages under any path. Names go only in the query."""

    def __init__(self, path: str) -> None:
        self._root = "../" * (path.count("/") - 1) or "./"

    def to(self, page: str = "", /, **query: Any) -> str:
        given = urlencode({key: value for key, value in query.items() if value}, errors="replace")
        return self._root + page + (f"?{given}" if given else "")

    def alert(self, alert_id: str) -> str:
        return self.to(f"alerts/{quote(alert_id, safe='')}")

    def ap(self, ap_id: str) -> str:
        return self.to("ap", name=ap_id)

    def link(self, tx_id: str, rx_id: str) -> str | None:
        return self.to("link", tx=tx_id, rx=rx_id)

    def fit(self, fit: dict[str, Any]) -> str:
        return self.to("model", **dict(zip(("floor", "band", "class"), group_of(fit), strict=True)))


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("collector.web"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        band=lambda band: f"{band} GHz" if band else "Unknown band",
        counted=words.counted,
        duration=lambda seconds: format_duration(max(seconds, 0)),
        json=dumps,
        k=words.k_factor,
        moment=words.moment,
        number=words.number,
        signed=words.signed,
        trend=trend,
    )
    environment.globals.update(
        K_MEANING=K_MEANING,
        MODEL_NAMES=MODEL_NAMES,
        advice=advice,
        fit_remarks=fit_remarks,
        fit_title=fit_title,
        headline=headline,
        zip=zip,
    )
    return environment


def _as_text(value: Any) -> Any:
    """Runs on all that a template prints. Markup, which is a subclass of str, is our own."""
    if value is None:
        return words.DASH
    return printable(value.replace("\n", " ")) if type(value) is str else value
