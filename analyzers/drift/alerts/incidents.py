"""The alerts that are firing, and the news of them."""

import hashlib
from dataclasses import replace
from typing import Literal

from analyzers.drift.alert import Alert
from analyzers.drift.model import SiteModel

Ending = Literal["recovered", "accepted", "expired"]


def new_id(*parts: object) -> int:
    """Never 0, which stands for none. The same readings give the same id."""
    return int(hashlib.blake2b(ascii(parts).encode(), digest_size=6).hexdigest(), 16) or 1


def as_text(number: int) -> str:
    return f"{number:012x}"


class Incidents:
    """Alerts go by their ids as numbers here, so that an array can say which one is about each AP."""

    def __init__(self, model: SiteModel) -> None:
        self._model = model
        self.firing: dict[int, Alert] = {}
        self.opened_s: dict[int, float] = {}  #: The detector's age when each fired.
        self.news: list[Alert] = []  #: Each alert as it fired, changed or resolved.

    def fire(self, alert: Alert) -> int:
        number = new_id(alert.kind, alert.details["ap_ids"], alert.floor, alert.started_s, alert.fired_s)
        while number in self.firing:
            number = new_id(number)
        self.firing[number], self.opened_s[number] = replace(alert, id=as_text(number)), self._model.age_s
        self.news.append(self.firing[number])
        return number

    def revise(self, number: int, alert: Alert) -> None:
        """The same alert, with new figures."""
        old = self.firing[number]
        self.firing[number] = replace(alert, id=old.id, kind=old.kind, started_s=old.started_s, fired_s=old.fired_s)
        self.news.append(self.firing[number])

    def end(self, number: int, ending: Ending = "recovered", time_s: float | None = None) -> None:
        alert, time_s = self.firing.pop(number), self._model.now_s if time_s is None else time_s
        del self.opened_s[number]
        self.news.append(
            replace(alert, resolved_s=max(time_s, alert.fired_s), details={**alert.details, "ended": ending})
        )

    def expired(self) -> list[int]:
        oldest_s = self._model.age_s - self._model.settings.accept_after_s
        return [number for number, opened_s in self.opened_s.items() if opened_s <= oldest_s]

    def take_news(self) -> list[Alert]:
        news, self.news = self.news, []
        return news
