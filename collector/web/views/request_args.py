"""What the pages and the API share in reading a request."""

from collections.abc import Collection

from flask import request
from werkzeug.exceptions import BadRequest, NotFound

from analyzers.drift.alert import Alert
from collector.model.times import format_duration, parse_moment
from collector.web.data.aps import ApEntry
from collector.web.data.page_data import PageData


def choice(name: str, options: Collection[str], default: str) -> str:
    value = request.args.get(name) or default
    if value != default and value not in options:
        raise BadRequest(f"{name} should be one of {', '.join(options)}.")
    return value


def whole_number(name: str, default: int, most: int) -> int:
    text = request.args.get(name) or str(default)
    if not (text.isascii() and text.isdigit() and len(text) < 12 and int(text) <= most):
        raise BadRequest(f"{name} should be a whole number from 0 to {most}.")
    return int(text)


def moment(name: str, now_s: float, default_s: float) -> float:
    try:
        return parse_moment(text, now_s) if (text := request.args.get(name)) else default_s
    except (ValueError, OverflowError) as error:
        raise BadRequest(f"{name}: {error}.") from None


def named_ap(data: PageData, name: str) -> ApEntry:
    if not (text := request.args.get(name)):
        raise BadRequest(f"Give an AP's name or MAC as {name}.")
    if (ap := data.network.find(text)) is None:
        raise NotFound("No AP has that name or MAC. It may have been renamed or removed; try the search.")
    return ap


def named_alert(data: PageData, alert_id: str) -> Alert:
    if (alert := data.store.alerts.get(alert_id)) is None:
        kept = format_duration(data.settings.alerts_kept_s)
        raise NotFound(f"No alert has that id. Resolved alerts are kept for {kept}.")
    return alert
