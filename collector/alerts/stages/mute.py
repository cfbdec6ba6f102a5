"""The first stage: which of a channel's alerts have news that it should hear."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from collector.config.alerts import ChannelSettings
from collector.store.alerts.outbox import Notice
from collector.store.alerts.silences import Silence, is_silenced


class Sifted(NamedTuple):
    news: list[Notice]
    standing: list[Notice]  #: Delivered and still firing, with nothing to send now.
    dropped: list[Notice]  #: Over, and muted throughout.


def sift(notices: Sequence[Notice], route: ChannelSettings, silences: Sequence[Silence], now_s: float) -> Sifted:
    """Whoever heard an alert fire always hears it end. Other news that is muted waits."""
    sifted = Sifted([], [], [])
    for notice in notices:
        if notice.is_news and _is_wanted(notice, route, silences, now_s):
            sifted.news.append(notice)
        elif notice.delivered:
            sifted.standing.append(replace(notice, worsened=False))
        elif notice.missed:
            sifted.dropped.append(notice)
    return sifted


def _is_wanted(notice: Notice, route: ChannelSettings, silences: Sequence[Silence], now_s: float) -> bool:
    alert = notice.alert
    if notice.delivered and alert.state == "resolved":
        return True
    holding = [s for s in silences if s.holds_at(now_s) or s.holds_at(alert.resolved_s or now_s)]
    return (notice.delivered or route.takes(alert)) and not is_silenced(alert, holding)
