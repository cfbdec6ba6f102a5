"""The two questions of the first screen: is collection healthy, and is anything wrong in the building?"""

import time
from dataclasses import asdict
from importlib.metadata import version
from typing import Any, NamedTuple

from collector.model.health import FAILURES_FOR_DOWN, Problem
from collector.model.times import format_duration, iso
from collector.render.words.numbers import counted, moment
from collector.store.polls.encoding import PollData
from collector.web.data.page_data import PageData

VERSION = version("rfdrift")
_GRACE_S = 60.0


class Assessment(NamedTuple):
    state: str  #: For scripts.
    tone: str  #: good, idle, warning or critical
    headline: str
    detail: str


class Status:
    def __init__(self, data: PageData) -> None:
        self._data = data
        self.firing = data.alerts()
        self.controllers = [self._controller(each.name) for each in data.settings.controllers]
        self.problems = data.health.problems(time.monotonic()) if data.health else []
        self.problems += self._unreported_problems()
        network = data.network
        self.aps = sum(ap.presence == "listed" for ap in network.aps)
        self.links = int(network.live.sum())
        self.learning_links = int((network.learning & network.live).sum()) if data.analyzes else 0
        self.collection = self._collection()
        self.building = self._building()

    @property
    def refresh_s(self) -> float:
        """How often a page should look again."""
        intervals_s = [each["interval_s"] or 0 for each in self.controllers]
        return min(max(min(intervals_s), 2), 30)

    def json(self) -> dict[str, Any]:
        health = self._data.health
        return {
            "time": iso(self._data.now_s),
            "version": VERSION,
            "role": health.role if health else None,
            "collection": self.collection.state,
            "building": self.building.state,
            "firing": len(self.firing),
            "aps": self.aps,
            "links": self.links,
            "learning_links": self.learning_links,
            "problems": [problem._asdict() for problem in self.problems],
            "controllers": [
                {key: value for key, value in each.items() if key != "last_success_s"}
                | {"last_success": each["last_success_s"] and iso(each["last_success_s"])}
                for each in self.controllers
            ],
            "channels": [{"name": n, **asdict(c)} for n, c in list(health.channels.items())] if health else [],
            "influx_backlog": health.influx_backlog if health else None,
        }

    def _controller(self, name: str) -> dict[str, Any]:
        polls = self._data.store.polls
        recent = polls.records(name, FAILURES_FOR_DOWN)
        latest = recent[0] if recent else None
        good = latest
        if latest and latest.error:
            good = next((poll.record for poll in polls.read(polls.newest(name))), None)
        if latest is None:
            state = "waiting"
        elif latest.error:
            state = "down" if sum(bool(each.error) for each in recent) == FAILURES_FOR_DOWN else "failing"
        elif self._data.now_s - latest.time_s > 3 * (latest.interval_s + latest.cost.seconds) + _GRACE_S:
            state = "late"
        else:
            state = "partial" if latest.partial else "ok"
        return {
            "name": name,
            "state": state,
            "error": latest and latest.error,
            "interval_s": latest and latest.interval_s,
            "poll_seconds": latest and round(latest.cost.seconds, 2),
            "last_success_s": good and good.time_s,
            **{key: getattr(good, key, None) for key in ("model", "software", "aps", "links", "clients")},
            "warnings": list(good.warnings) if good else [],
        }

    def _unreported_problems(self) -> list[Problem]:
        """What only the store shows: the daemon may be new, an analyzer, or not running at all."""
        problems = []
        for each in self.controllers:
            if each["state"] == "late":
                waited = format_duration(self._data.now_s - each["last_success_s"])
                problems.append(Problem(f"{each['name']}: no poll for {waited}", False))
            elif each["state"] == "partial":
                problems.append(Problem(f"{each['name']}: the latest poll was read only in part", False))
            elif each["error"] and not any(each["error"] in problem.text for problem in self.problems):
                problems.append(Problem(f"{each['name']}: {each['error']}", False))
        return problems

    def _collection(self) -> Assessment:
        states = {each["state"] for each in self.controllers}
        first = max(self.problems, key=lambda problem: problem.fatal, default=None)
        if first and (first.fatal or states <= {"down", "late"}):
            return Assessment("stalled", "critical", "Collection has stalled", first.text)
        if first:
            return Assessment("degraded", "warning", "Collection needs attention", first.text)
        if waiting := [each["name"] for each in self.controllers if each["state"] == "waiting"]:
            return Assessment("waiting", "idle", "Waiting for the first poll", f"Of {', '.join(waiting)}.")
        oldest_s = min(each["last_success_s"] for each in self.controllers)
        ago = format_duration(max(self._data.now_s - oldest_s, 0))
        detail = f"{counted(len(self.controllers), 'controller')}, polled {ago} ago."
        return Assessment("ok", "good", "Collection is healthy", detail)

    def _building(self) -> Assessment:
        size = f"{counted(self.aps, 'AP')} and {counted(self.links, 'link')}"
        if not self._data.analyzes:
            detail = f"This daemon sends {size} to InfluxDB. Alerts and models are on the analyzer's page."
            return Assessment("collecting", "idle", "Collecting only", detail)
        if self.firing:
            tone = {"info": "idle"}.get(self.firing[0].severity, self.firing[0].severity)
            return Assessment("firing", tone, f"{counted(len(self.firing), 'alert')} firing", f"Among {size}.")
        if self.collection.state == "stalled":
            return Assessment("unknown", "idle", "Not watching", "What is shown here may be out of date.")
        if not self.links:
            detail = "No AP reports a neighbor." if self.aps else "There are no readings so far."
            return Assessment("unknown", "idle", "Nothing to watch yet", detail)
        if self.learning_links > self.links / 2:
            detail = f"Finding the normal levels of {size}. Drift alerts wait for that."
            return Assessment("learning", "idle", self._learning_headline(), detail)
        rest = f" {self.learning_links:,} of the links are still being learned." if self.learning_links else ""
        return Assessment("quiet", "good", "No alerts", f"Watching {size}.{rest}")

    def _learning_headline(self) -> str:
        polls, learn_s = self._data.store.polls, self._data.settings.drift.learn
        first = next(filter(None, map(polls.get, polls.between(0)[:1])), None)
        if isinstance(first, PollData) and (until_s := first.record.time_s + learn_s) > self._data.now_s:
            return f"Learning until about {moment(until_s, seconds=learn_s < 3600)}"
        return "Still learning"
