"""Things that happen to the simulated building. APs are given by name; times count from its start."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analyzers.channels import BANDS
from analyzers.site.model import Point, Site
from collector.simulator.propagation import crosses, distances_m

Direction = Literal["both", "sending", "hearing"]


class Conditions:
    """The building with changes applied. Arrays have an entry per AP; matrices are [listener, sender]."""

    def __init__(self, site: Site) -> None:
        aps = [ap for floor in site.floors for ap in floor.aps]
        self.index = {ap.name: n for n, ap in enumerate(aps)}
        self.names = [ap.name for ap in aps]
        self.floor = np.array([floor.name for floor in site.floors for _ in floor.aps])
        self.points = np.array([(ap.x, ap.y) for ap in aps], float)
        self.gain_db = np.zeros((len(aps), len(aps)))
        self.client_gain_db = np.zeros(len(aps))
        self.scatter_factor = np.ones(len(aps))
        self.off = np.zeros(len(aps), bool)
        #: By band, the radios that do not send, and those that do not hear.
        self.mute = {band: np.zeros(len(aps), bool) for band in BANDS}
        self.deaf = {band: np.zeros(len(aps), bool) for band in BANDS}

    def on_floor(self, name: str) -> np.ndarray:
        return np.outer(self.floor == name, self.floor == name)


@dataclass(frozen=True, kw_only=True)
class Change(ABC):
    at_s: float
    until_s: float = math.inf  #: When it is undone.
    over_s: float = 0.0  #: How long a change in dB takes to build up.

    def progress(self, elapsed_s: float) -> float:
        """From 0 to 1, in steps of a hundredth."""
        if not self.at_s <= elapsed_s < self.until_s:
            return 0.0
        return round(min(1.0, (elapsed_s - self.at_s) / self.over_s), 2) if self.over_s else 1.0

    @abstractmethod
    def apply(self, now: Conditions, progress: float) -> None: ...


@dataclass(frozen=True)
class ApGain(Change):
    """An AP's links all gain or lose, as when an antenna works loose or something covers it."""

    ap: str
    change_db: float
    direction: Direction = "both"

    def apply(self, now: Conditions, progress: float) -> None:
        if self.direction != "hearing":
            now.gain_db[:, now.index[self.ap]] += progress * self.change_db
        if self.direction != "sending":
            now.gain_db[now.index[self.ap]] += progress * self.change_db
            now.client_gain_db[now.index[self.ap]] += progress * self.change_db


@dataclass(frozen=True)
class ApMove(Change):
    ap: str
    by_m: Point

    def apply(self, now: Conditions, progress: float) -> None:
        now.points[now.index[self.ap]] += self.by_m


@dataclass(frozen=True)
class ApOff(Change):
    """An AP is dead, or, from the start of the simulation, not yet installed."""

    ap: str

    def apply(self, now: Conditions, progress: float) -> None:
        now.off[now.index[self.ap]] = True


@dataclass(frozen=True)
class RadioOff(Change):
    """One radio stops sending, hearing or both. Its AP stays up."""

    ap: str
    band: str
    direction: Direction = "both"

    def apply(self, now: Conditions, progress: float) -> None:
        now.mute[self.band][now.index[self.ap]] |= self.direction != "hearing"
        now.deaf[self.band][now.index[self.ap]] |= self.direction != "sending"


@dataclass(frozen=True)
class ApRename(Change):
    ap: str
    name: str

    def apply(self, now: Conditions, progress: float) -> None:
        now.names[now.index[self.ap]] = self.name


@dataclass(frozen=True)
class NewWall(Change):
    floor: str
    start: Point
    end: Point
    loss_db: float = 6.0

    def apply(self, now: Conditions, progress: float) -> None:
        crossing = crosses(now.points, self.start, self.end) & now.on_floor(self.floor)
        now.gain_db -= progress * self.loss_db * crossing


@dataclass(frozen=True)
class LinkGain(Change):
    """Both directions between two APs."""

    ap: str
    other: str
    change_db: float

    def apply(self, now: Conditions, progress: float) -> None:
        ends = [now.index[self.ap], now.index[self.other]]
        now.gain_db[ends, ends[::-1]] += progress * self.change_db


@dataclass(frozen=True)
class MoreScatter(Change):
    ap: str
    factor: float = 3.0

    def apply(self, now: Conditions, progress: float) -> None:
        now.scatter_factor[now.index[self.ap]] *= self.factor**progress


@dataclass(frozen=True)
class ModelChange(Change):
    """A floor's N and C grow, as when it fills with furniture or stock."""

    floor: str
    n: float = 0.0
    c_db: float = 0.0

    def apply(self, now: Conditions, progress: float) -> None:
        decades = np.log10(np.maximum(distances_m(now.points), 1.0))
        now.gain_db -= progress * (self.n * decades + self.c_db) * now.on_floor(self.floor)


@dataclass(frozen=True)
class ClientGain(Change):
    """An AP hears its clients better or worse, and its neighbors as before."""

    ap: str
    change_db: float

    def apply(self, now: Conditions, progress: float) -> None:
        now.client_gain_db[now.index[self.ap]] += progress * self.change_db
