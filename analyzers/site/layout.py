"""A site made ready for questions about pairs of APs."""

import copy
import difflib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analyzers.arrays import Bools, Floats, Ints
from analyzers.site.crossings import Crossings, crossings
from analyzers.site.model import Floor, Site
from analyzers.site.routes import Router

#: For a floor on which no AP has a height.
DEFAULT_HEIGHT_M = 2.7
_MOST_MATERIALS = 12
_OTHER_MATERIALS = "other"


class Route(NamedTuple):
    """The two legs of each path. With no way round, they meet where the straight line first hits a wall."""

    d1_m: Floats  #: From the sender to the first corner.
    d2_m: Floats  #: From there to the listener, round any further corners.
    found: Bools  #: There is a way round.


class _Plan(NamedTuple):
    ends: Floats  #: (walls, 2, 2)
    height_m: Floats
    material: Ints


class Layout:
    """Build it once for a site: what it works out about a pair is kept.

    APs are numbered by their place in `aps`. Methods that take `tx` and `rx` take arrays of such numbers.
    """

    def __init__(self, site: Site) -> None:
        self.site = site
        self.aps = tuple(ap for floor in site.floors for ap in floor.aps)
        #: Each AP's floor, as an index into `site.floors`.
        self.floor: Ints = np.repeat(np.arange(len(site.floors)), [len(floor.aps) for floor in site.floors])
        self.xy_m: Floats = np.array([(ap.x, ap.y) for ap in self.aps], float).reshape(-1, 2)
        self.height_m: Floats = np.array([height for floor in site.floors for height in _heights_m(floor)])
        #: The columns of `walls_crossed`. On a site with many materials the rarest are pooled as "other".
        self.materials = _materials(site)
        self._elevation_m = np.array([floor.elevation_m for floor in site.floors], float)[self.floor]
        self._by_name = {_folded(ap.name): number for number, ap in enumerate(self.aps)}
        self._by_mac = {ap.mac: number for number, ap in enumerate(self.aps) if ap.mac}
        self._by_former_name: dict[str, int] = {}
        self._plans = [_plan(floor, self.materials) for floor in site.floors]
        self._routers: dict[int, Router] = {}
        self._walls = _PairCache(self._count_walls, len(self.materials), np.uint8)
        self._routes = _PairCache(self._find_routes, 3, np.float64)

    def find(self, ap_id: str, name: str = "") -> int | None:
        """The number of the AP with this MAC or, failing that, this name in any case."""
        found = (
            self._by_mac.get(ap_id.lower()),
            self._by_name.get(_folded(name)),
            self._by_name.get(_folded(ap_id)),
            self._by_former_name.get(ap_id),
        )
        return next((number for number in found if number is not None), None)

    def following(self, history: Iterable[tuple[str, str]]) -> "Layout":
        """This layout, in which `find` also knows an AP by the last name that it had on the plan.

        `history` is (AP id, name), oldest first. A place passes to whichever AP had its name last.
        """
        places: dict[str, int] = {}
        holders: dict[int, str] = {}
        for ap_id, name in history:
            if (number := self._by_name.get(_folded(name))) is not None:
                places[ap_id], holders[number] = number, ap_id
        layout = copy.copy(self)
        layout._by_former_name = {ap_id: number for ap_id, number in places.items() if holders[number] == ap_id}
        return layout

    def plan_name(self, ap_id: str, name: str) -> str | None:
        """What the plan calls an AP that it has under another name than `name`, or else None."""
        number = self.find(ap_id, name)
        return None if number is None or _folded(self.aps[number].name) == _folded(name) else self.aps[number].name

    def unmatched(self, names: Mapping[str, str]) -> dict[str, list[str]]:
        """The site's APs that are none of `names` (AP id to name), each with its nearest matches."""
        numbers = {ap_id: self.find(ap_id, name) for ap_id, name in names.items()}
        spare = {_folded(names[ap_id]): names[ap_id] for ap_id, number in numbers.items() if number is None}
        missing = sorted(set(range(len(self.aps))) - set(numbers.values()))
        # Comparing names is slow, and past the first few hundred the hints are not read.
        hinted = set(missing[: 50_000 // max(len(spare), 1)])
        return {
            self.aps[number].name: [
                spare[near] for near in difflib.get_close_matches(_folded(self.aps[number].name), spare, 3, 0.7)
            ]
            if number in hinted
            else []
            for number in missing
        }

    def distance_m(self, tx: ArrayLike, rx: ArrayLike) -> Floats:
        """The straight line in three dimensions. NaN between floors, unless both have an elevation."""
        tx, rx = np.asarray(tx, np.intp), np.asarray(rx, np.intp)
        storeys_m = np.where(self.floor[tx] == self.floor[rx], 0, self._elevation_m[tx] - self._elevation_m[rx])
        return np.hypot(self._plan_m(tx, rx), self.height_m[tx] - self.height_m[rx] + storeys_m)

    def walls_crossed(self, tx: ArrayLike, rx: ArrayLike) -> Ints:
        """(n, materials): the walls in the straight line. Between floors, those of the listener's floor."""
        return self._walls.get(tx, rx)

    def los(self, tx: ArrayLike, rx: ArrayLike) -> Bools:
        """Whether the two are on one floor with no wall in the way."""
        same_floor = self.floor[np.asarray(tx, np.intp)] == self.floor[np.asarray(rx, np.intp)]
        return same_floor & ~self.walls_crossed(tx, rx).any(axis=1)

    def route(self, tx: ArrayLike, rx: ArrayLike) -> Route:
        """The shortest way round the walls. NaN for a pair in line of sight or on different floors."""
        d1_m, d2_m, found = self._routes.get(tx, rx).T
        return Route(d1_m, d2_m, found == 1)

    def _plan_m(self, tx: Ints, rx: Ints | int) -> Floats:
        x_m, y_m = self.xy_m.T
        return np.hypot(x_m[tx] - x_m[rx], y_m[tx] - y_m[rx])

    def _blocking(self, senders: Ints, listener: int) -> Crossings:
        plan = self._plans[self.floor[listener]]
        hits = crossings(self.xy_m[listener], self.xy_m[senders], plan.ends)
        rise_m = self.height_m[senders[hits.line]] - self.height_m[listener]
        too_high = plan.height_m[hits.wall] >= self.height_m[listener] + hits.fraction * rise_m
        return Crossings(*(column[too_high] for column in hits))

    def _count_walls(self, senders: Ints, listener: int) -> Ints:
        counts = np.zeros((len(senders), len(self.materials)), int)
        plan = self._plans[self.floor[listener]]
        if len(plan.ends):
            hits = self._blocking(senders, listener)
            np.add.at(counts, (hits.line, plan.material[hits.wall]), 1)
        return np.minimum(counts, 255)

    def _find_routes(self, senders: Ints, listener: int) -> Floats:
        floor = int(self.floor[listener])
        members = np.flatnonzero(self.floor == floor)
        hits = self._blocking(senders, listener)
        first_wall = np.full(len(senders), np.nan)
        np.fmin.at(first_wall, hits.line, 1 - hits.fraction)
        first_wall[self.floor[senders] != floor] = np.nan
        legs_m = np.full((len(senders), 2), np.nan)
        if (blocked := ~np.isnan(first_wall)).any():
            if floor not in self._routers:
                plan = self._plans[floor]
                tall = plan.ends[plan.height_m >= np.median(self.height_m[members])]
                self._routers[floor] = Router(self.xy_m[members], tall)
            legs_m[blocked] = self._routers[floor].legs_m(senders[blocked] - members[0], listener - members[0])
        found = ~np.isnan(legs_m[:, 0])
        straight_m = np.column_stack([first_wall, 1 - first_wall]) * self._plan_m(senders, listener)[:, None]
        legs_m = np.where(found[:, None], legs_m, straight_m)
        # The route is unfolded into a plane, so it climbs evenly over its whole length.
        slope = (self.height_m[senders] - self.height_m[listener]) / legs_m.sum(axis=1)
        return np.column_stack([legs_m * np.hypot(1, slope)[:, None], found])


class _PairCache:
    """Rows of `compute(senders, listener)`, each worked out once. Threads may share it."""

    def __init__(self, compute: Callable[[Ints, int], NDArray[Any]], width: int, dtype: type) -> None:
        self._compute = compute
        self._known: tuple[Ints, NDArray[Any]] = (np.empty(0, np.int64), np.empty((0, width), dtype))

    def get(self, tx: ArrayLike, rx: ArrayLike) -> NDArray[Any]:
        wanted = np.atleast_1d(np.asarray(rx, np.int64) << 32 | np.asarray(tx, np.int64))
        keys, rows = self._known
        at = np.searchsorted(keys, wanted)
        missing = keys.take(at, mode="clip") != wanted if len(keys) else slice(None)
        if len(new := np.unique(wanted[missing])):
            found = [self._compute(*fan).astype(rows.dtype) for fan in _fans(new)]
            places = np.searchsorted(keys, new)
            keys, rows = np.insert(keys, places, new), np.insert(rows, places, np.concatenate(found), axis=0)
            self._known = keys, rows
            at = np.searchsorted(keys, wanted)
        return rows[at]


def _fans(keys: Ints) -> Iterator[tuple[Ints, int]]:
    for fan in np.split(keys, np.flatnonzero(np.diff(keys >> 32)) + 1):
        yield fan & 0xFFFFFFFF, int(fan[0] >> 32)


def _folded(name: str) -> str:
    return name.strip().casefold()


def _heights_m(floor: Floor) -> list[float]:
    known = [ap.height_m for ap in floor.aps if ap.height_m is not None]
    usual_m = float(np.median(known)) if known else min(floor.ceiling_m or math.inf, DEFAULT_HEIGHT_M)
    return [usual_m if ap.height_m is None else ap.height_m for ap in floor.aps]


def _materials(site: Site) -> tuple[str, ...]:
    counts = Counter(wall.material for floor in site.floors for wall in floor.walls)
    names = [name for name, _ in counts.most_common()]
    if len(names) <= _MOST_MATERIALS:
        return tuple(names)
    return (*[name for name in names if name != _OTHER_MATERIALS][: _MOST_MATERIALS - 1], _OTHER_MATERIALS)


def _plan(floor: Floor, materials: tuple[str, ...]) -> _Plan:
    # Rooms drawn one by one give the wall between them twice.
    distinct = {(frozenset((wall.start, wall.end)), wall.height_m): wall for wall in floor.walls}
    walls = [wall for wall in distinct.values() if math.dist(wall.start, wall.end) > 1e-3]
    column = {name: number for number, name in enumerate(materials)}
    return _Plan(
        np.array([(wall.start, wall.end) for wall in walls], float).reshape(-1, 2, 2),
        np.array([math.inf if wall.height_m is None else wall.height_m for wall in walls]),
        np.array([column.get(wall.material, len(materials) - 1) for wall in walls], int),
    )
