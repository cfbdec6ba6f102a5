"""The changes that the detector is scored on, drawn at random for a building."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analyzers.drift.alert import Kind
from analyzers.site.model import Floor, Point, Site
from collector.simulator import changes
from collector.simulator.habits import DAY_S, HOUR_S
from collector.simulator.propagation import crosses, distances_m

_MOVE_M = 8.0


@dataclass(frozen=True, kw_only=True)
class Trial:
    """A change, and the one alert that it should raise."""

    name: str
    change: changes.Change
    kind: Kind
    deadline_s: float
    aps: frozenset[str] = frozenset()  #: The APs that it must name.
    pairs: frozenset[frozenset[str]] = frozenset()  #: The pairs of APs whose links it may name.
    direction: str | None = None
    band: str | None = None  #: The band that it must name.


class Trials:
    """Draws changes for one building, each at APs that no earlier one took."""

    def __init__(self, site: Site, random: np.random.Generator, bands: Sequence[str] = ("5",)) -> None:
        self._site, self._random, self._bands = site, random, bands
        self._points = {ap.name: np.array([ap.x, ap.y]) for floor in site.floors for ap in floor.aps}
        self._taken: set[str] = set()

    def draw(self, name: str, at_s: float, scale: float = 1.0) -> Trial:
        """`scale` multiplies the size of the change. Draw in time order, so that walls meet moved APs."""
        floor = self._site.floors[self._random.integers(len(self._site.floors))]
        draw: Callable[[Floor, float, float], Trial] = getattr(self, f"_{name}")
        return draw(floor, at_s, scale)

    def _free(self, floor: Floor) -> Iterator[str]:
        return (ap for ap in self._random.permutation([ap.name for ap in floor.aps]).tolist() if ap not in self._taken)

    def _take(self, floor: Floor) -> str:
        self._taken.add(ap := next(self._free(floor)))
        return ap

    def _sign(self) -> int:
        return 1 if self._random.random() < 0.25 else -1

    def _dim(self, floor: Floor, at_s: float, scale: float) -> Trial:
        ap = self._take(floor)
        direction: changes.Direction = ("both", "both", "sending", "hearing")[self._random.integers(4)]
        change = changes.ApGain(ap, 3 * scale * self._sign(), direction, at_s=at_s)
        return Trial(
            name="dim", change=change, kind="ap_shift", deadline_s=HOUR_S, aps=frozenset([ap]), direction=direction
        )

    def _move(self, floor: Floor, at_s: float, scale: float) -> Trial:
        ap, angle = self._take(floor), self._random.uniform(0, 2 * np.pi)
        by_m = (_MOVE_M * scale * float(np.cos(angle)), _MOVE_M * scale * float(np.sin(angle)))
        self._points[ap] = self._points[ap] + by_m
        change = changes.ApMove(ap, by_m, at_s=at_s)
        return Trial(name="move", change=change, kind="ap_shift", deadline_s=HOUR_S, aps=frozenset([ap]))

    def _silence(self, floor: Floor, at_s: float, scale: float) -> Trial:
        change = changes.ApOff(self._take(floor), at_s=at_s)
        return Trial(name="silence", change=change, kind="ap_silent", deadline_s=HOUR_S, aps=frozenset([change.ap]))

    def _radio(self, floor: Floor, at_s: float, scale: float) -> Trial:
        ap, band = self._take(floor), self._bands[int(self._random.integers(len(self._bands)))]
        direction: changes.Direction = ("both", "sending", "hearing")[self._random.integers(3)]
        return Trial(
            name="radio",
            change=changes.RadioOff(ap, band, direction, at_s=at_s),
            kind="ap_silent",
            deadline_s=HOUR_S,
            aps=frozenset([ap]),
            direction=direction,
            band=band,
        )

    def _wall(self, floor: Floor, at_s: float, scale: float) -> Trial:
        """15 to 40 m long, at any angle, with at least two APs close by on each side."""
        names = [ap.name for ap in floor.aps]
        points = np.array([self._points[name] for name in names])
        close = distances_m(points) < 30
        while True:
            middle = self._random.uniform(points.min(axis=0), points.max(axis=0))
            angle = self._random.uniform(0, np.pi)
            half = self._random.uniform(7.5, 20) * np.array([np.cos(angle), np.sin(angle)])
            start, end = _point(middle - half), _point(middle + half)
            crossing = crosses(points, start, end)
            behind = (crossing & close).sum(axis=1)
            if behind.sum() // 2 - behind.max() >= 2:
                break
        pairs = frozenset(frozenset((names[a], names[b])) for a, b in np.argwhere(crossing))
        change = changes.NewWall(floor.name, start, end, 6 * scale, at_s=at_s)
        return Trial(name="wall", change=change, kind="region_shift", deadline_s=HOUR_S, pairs=pairs)

    def _far_link(self, floor: Floor, at_s: float, scale: float) -> Trial:
        return replace(self._link(floor, at_s, scale, among=slice(4, 16)), name="far_link")

    def _link(self, floor: Floor, at_s: float, scale: float, among: slice = slice(4)) -> Trial:
        """Between an AP and one of its neighbors, which are ranked by distance."""
        ap = self._take(floor)
        nearest = sorted(self._free(floor), key=lambda other: np.hypot(*(self._points[other] - self._points[ap])))
        nearest = nearest[among] or nearest[-1:]
        other = nearest[self._random.integers(len(nearest))]
        self._taken.add(other)
        change, ends = changes.LinkGain(ap, other, 6 * scale * self._sign(), at_s=at_s), frozenset([ap, other])
        return Trial(
            name="link", change=change, kind="link_shift", deadline_s=2 * HOUR_S, aps=ends, pairs=frozenset([ends])
        )

    def _scatter(self, floor: Floor, at_s: float, scale: float) -> Trial:
        change = changes.MoreScatter(self._take(floor), 3 * scale, at_s=at_s)
        return Trial(
            name="scatter", change=change, kind="fading_drift", deadline_s=12 * HOUR_S, aps=frozenset([change.ap])
        )

    def _slope(self, floor: Floor, at_s: float, scale: float) -> Trial:
        change = changes.ModelChange(floor.name, n=2.5 * scale, at_s=at_s, over_s=5 * DAY_S)
        return Trial(name="slope", change=change, kind="model_drift", deadline_s=5 * DAY_S)

    def _offset(self, floor: Floor, at_s: float, scale: float) -> Trial:
        change = changes.ModelChange(floor.name, c_db=3 * scale, at_s=at_s)
        return Trial(name="offset", change=change, kind="model_drift", deadline_s=HOUR_S)

    def _clients(self, floor: Floor, at_s: float, scale: float) -> Trial:
        change = changes.ClientGain(self._take(floor), -10 * scale, at_s=at_s)
        return Trial(
            name="clients", change=change, kind="client_shift", deadline_s=4 * DAY_S, aps=frozenset([change.ap])
        )


def _point(xy_m: np.ndarray) -> Point:
    return float(xy_m[0]), float(xy_m[1])
