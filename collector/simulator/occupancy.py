"""What people do to the simulated building: crowds, lectures and doors. None of it is drift.

No public series shows these between APs, so their sizes are assumptions.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analyzers.site.model import Floor, Site
from collector.simulator.changes import Change, Conditions, LinkGain, NewWall
from collector.simulator.habits import DAY_S, HOUR_S
from collector.simulator.propagation import distances_m


class Spell(NamedTuple):
    """One time that something happens. It builds up from `since_s`, and has died away by `until_s`."""

    since_s: float
    until_s: float
    share: float = 1.0
    rise_s: float = 0.0
    fall_s: float = 0.0

    def progress(self, elapsed_s: float) -> float:
        rising = (elapsed_s - self.since_s) / max(self.rise_s, 1e-9)
        return self.share * min(rising, (self.until_s - elapsed_s) / max(self.fall_s, 1e-9), 1)


@dataclass(frozen=True)
class Recurring(Change):
    change: Change
    spells: tuple[Spell, ...]

    def progress(self, elapsed_s: float) -> float:
        now = (spell.progress(elapsed_s) for spell in self.spells if spell.since_s <= elapsed_s < spell.until_s)
        return round(max(now, default=0.0), 2)

    def apply(self, now: Conditions, progress: float) -> None:
        self.change.apply(now, progress)


@dataclass(frozen=True)
class People(Change):
    """Each path of a floor loses 2 to 4 dB: at random, or the more the longer it is."""

    floor: str
    by_length: bool = False
    seed: int = 0

    def apply(self, now: Conditions, progress: float) -> None:
        loss_db = np.triu(np.random.default_rng(self.seed).uniform(2, 4, now.gain_db.shape), 1)
        loss_db = 2 + (distances_m(now.points) / 20).clip(max=2) if self.by_length else loss_db + loss_db.T
        now.gain_db -= progress * loss_db * now.on_floor(self.floor)


@dataclass(frozen=True)
class Audience(Change):
    """Every link of a hall's APs loses. Those within the hall lose twice, if `additive`."""

    aps: tuple[str, ...]
    loss_db: float = 8.0
    additive: bool = False

    def apply(self, now: Conditions, progress: float) -> None:
        inside = np.zeros(len(now.names))
        inside[[now.index[ap] for ap in self.aps]] = 1
        now.gain_db -= progress * self.loss_db * (np.add if self.additive else np.maximum).outer(inside, inside)


def working_days(start_s: float, days: float, holidays: Sequence[int] = ()) -> list[float]:
    """The midnight of each, counted from the building's start. `holidays` are places in the list of weekdays."""
    first = math.floor(start_s / DAY_S)
    weekdays = [day for day in range(first - 4, first + math.ceil(days) + 5) if (day + 3) % 7 < 5]
    skipped = {day for place, day in enumerate(day for day in weekdays if day >= first) if place in holidays}
    return [day * DAY_S - start_s for day in weekdays if day not in skipped]


def crowd(floor: Floor, days_s: Sequence[float], random: np.random.Generator) -> Recurring:
    rise_s, fall_s = random.choice([0, HOUR_S, 2.5 * HOUR_S], 2)
    spells = tuple(
        Spell(
            day_s + random.normal(7.5, 0.3) * HOUR_S,
            day_s + random.normal(18.5, 0.5) * HOUR_S,
            random.uniform(0.75, 1.1),
            rise_s,
            fall_s,
        )
        for day_s in days_s
    )
    return Recurring(People(floor.name, random.random() < 0.5, int(random.integers(1000)), at_s=0), spells, at_s=0)


def lectures(floor: Floor, days_s: Sequence[float], random: np.random.Generator) -> Recurring:
    """Four neighboring APs, for 90 minutes a day. One lecture in ten is cancelled, and one in five is moved."""
    apart_m = distances_m(np.array([(ap.x, ap.y) for ap in floor.aps]))[random.integers(len(floor.aps))]
    hall = Audience(tuple(floor.aps[n].name for n in np.argsort(apart_m)[:4]), 8.0, random.random() < 0.5, at_s=0)
    usual_s, ramp_s, spells = random.uniform(9, 16) * HOUR_S, random.choice([0, 600]), []
    for day_s in days_s:
        since_s = day_s + (usual_s if random.random() < 0.8 else random.uniform(8, 17) * HOUR_S)
        if random.random() < 0.9:
            spells.append(Spell(since_s, since_s + 1.5 * HOUR_S + ramp_s, random.uniform(0.85, 1.1), ramp_s, ramp_s))
    return Recurring(hall, tuple(spells), at_s=0)


def fire_door(floor: Floor, days_s: Sequence[float], random: np.random.Generator) -> Recurring:
    """Between an AP and its nearest neighbor. It is shut from one working day's evening to the next one's morning."""
    points, one = np.array([(ap.x, ap.y) for ap in floor.aps]), random.integers(len(floor.aps))
    other, loss_db = np.argsort(distances_m(points)[one])[1], random.uniform(6, 10)
    door: Change = LinkGain(floor.aps[one].name, floor.aps[other].name, -loss_db, at_s=0)
    if random.random() < 0.7:
        middle, (dx, dy) = (points[one] + points[other]) / 2, points[one] - points[other]
        half = random.uniform(1, 5) * np.array([-dy, dx]) / np.hypot(dx, dy)
        door = NewWall(floor.name, tuple(middle - half), tuple(middle + half), loss_db, at_s=0)
    spells = tuple(
        Spell(evening_s + random.normal(19, 0.5) * HOUR_S, morning_s + random.normal(7, 0.3) * HOUR_S)
        for evening_s, morning_s in pairwise(days_s)
    )
    return Recurring(door, spells, at_s=0)


def occupancy(site: Site, start_s: float, days: float, random: np.random.Generator) -> list[Change]:
    """A crowd, a hall and a door on every floor, and one public holiday in the second week."""
    days_s = working_days(start_s, days, [int(random.integers(6, 10))])
    return [use(floor, days_s, random) for floor in site.floors for use in (crowd, lectures, fire_door)]
