"""The shortest way round the walls of one floor, on the visibility graph of their corners."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.site.crossings import cross, crossings

#: The graph takes time in the square of this. A floor with more corners gets no routes.
MOST_CORNERS = 3000
#: A wall that ends this close to another was meant to meet it.
_GAP_M = 0.05
#: Sight lines are tested from just off a corner, so that none slips through the joint.
_STAND_OFF_M = 1e-3


class _Corners(NamedTuple):
    place: Floats  #: (n, 2)
    stand: Floats  #: (n, 2): just off the corner, in the open.
    sides: Floats  #: (n, 2, 2): unit vectors along the two walls that bound the open side.


class Router:
    """Routes between `places` (n, 2) round `walls` (m, 2, 2)."""

    def __init__(self, places: Floats, walls: Floats) -> None:
        self._walls = walls
        self._corners = corners = _corners_of(walls)
        self._graph: Any = None
        count = len(corners.place)
        if not 0 < count <= MOST_CORNERS:
            return
        from scipy.sparse import csr_array

        # Nodes are the corners and then the places. No edge leads into a place, so no route passes one.
        seen = [self._corners_seen_from_corner(corner) for corner in range(count)]
        seen += [self._corners_seen(place, place, np.arange(count)) for place in places]
        source = np.repeat(np.arange(len(seen)), [len(row) for row in seen])
        target = np.concatenate(seen)
        back = source < count
        source, target = np.append(source, target[back]), np.append(target, source[back])
        nodes = np.concatenate([corners.place, places])
        length_m = np.maximum(np.hypot(*(nodes[source] - nodes[target]).T), 1e-12)
        index = (source.astype(np.int32), target.astype(np.int32))
        self._graph = csr_array((length_m, index), shape=(len(nodes), len(nodes)))

    def legs_m(self, senders: Ints, listener: int) -> Floats:
        """(n, 2): from each sender to its first corner, and from there on. NaN with no way round."""
        legs_m = np.full((len(senders), 2), np.nan)
        if self._graph is None:
            return legs_m
        from scipy.sparse.csgraph import dijkstra

        count = len(self._corners.place)
        onward_m = dijkstra(self._graph, indices=count + listener)
        first_legs = self._graph[count + senders].tocoo()
        total_m = first_legs.data + onward_m[first_legs.col]
        by_length = np.lexsort((total_m, first_legs.row))
        best = by_length[np.unique(first_legs.row[by_length], return_index=True)[1]]
        best = best[np.isfinite(total_m[best])]
        legs_m[first_legs.row[best], 0] = first_legs.data[best]
        legs_m[first_legs.row[best], 1] = onward_m[first_legs.col[best]]
        return legs_m

    def _corners_seen_from_corner(self, corner: int) -> Ints:
        place, stand, sides = self._corners
        later = np.arange(corner + 1, len(place))
        later = later[_is_tangent(place[later] - place[corner], sides[corner])]
        return self._corners_seen(place[corner], stand[corner], later)

    def _corners_seen(self, place: Floats, stand: Floats, among: Ints) -> Ints:
        corners = self._corners
        among = among[_is_tangent(corners.place[among] - place, corners.sides[among])]
        return np.delete(among, crossings(stand, corners.stand[among], self._walls).line)


def _is_tangent(heading: Floats, sides: Floats) -> Bools:
    """A shortest route meets a corner only along a line that has both its walls on one side."""
    return cross(heading, sides[..., 0, :]) * cross(heading, sides[..., 1, :]) >= -1e-6


def _corners_of(walls: Floats) -> _Corners:
    """The wall ends that a route can bend round: those with more than half a turn of open space."""
    meeting: defaultdict[tuple[float, ...], list[tuple[int, int]]] = defaultdict(list)
    for wall, ends in enumerate(walls.round(4).tolist()):
        for end in (0, 1):
            meeting[tuple(ends[end])].append((wall, end))
    found = []
    for members in meeting.values():
        wall_ids, end_ids = np.array(members).T
        place = walls[wall_ids[0], end_ids[0]]
        away = walls[wall_ids, 1 - end_ids] - place
        bearings = np.sort(np.arctan2(away[:, 1], away[:, 0]))
        gaps = np.diff(bearings, append=bearings[0] + 2 * np.pi)
        if gaps.max() > np.pi + 1e-6 and not (len(members) == 1 and _meets_a_wall(place, wall_ids[0], walls)):
            angles = bearings[gaps.argmax()] + gaps.max() * np.array([0.5, 0.0, 1.0])
            outward, *sides = np.column_stack([np.cos(angles), np.sin(angles)])
            found.append([place, place + _STAND_OFF_M * outward, *sides])
        if len(found) > MOST_CORNERS:
            break
    table = np.array(found).reshape(-1, 4, 2)
    return _Corners(table[:, 0], table[:, 1], table[:, 2:])


def _meets_a_wall(place: Floats, own_wall: int, walls: Floats) -> bool:
    """Whether a loose end lies on the side of another wall, as the stem of a T does."""
    run, offset = walls[:, 1] - walls[:, 0], place - walls[:, 0]
    length_m = np.hypot(*run.T)
    along_m = (offset * run).sum(axis=1) / length_m
    near = (np.abs(cross(run, offset)) < _GAP_M * length_m) & (along_m > _GAP_M) & (along_m < length_m - _GAP_M)
    near[own_wall] = False
    return bool(near.any())
