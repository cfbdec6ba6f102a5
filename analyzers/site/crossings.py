"""Which walls a fan of straight lines passes through."""

from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints

_ON_LINE_M = 1e-6
_AT_END_M = 1e-5
_ANGLE_SLACK = 1e-4
_MOST_TESTS = 500_000


class Crossings(NamedTuple):
    """One row for each time that a line passes through a wall."""

    line: Ints
    wall: Ints
    fraction: Floats  #: How far along the line: 0 at the origin and 1 at the target.


def cross(u: Floats, v: Floats) -> Floats:
    """The z part of the cross product of plan vectors, shape (..., 2)."""
    return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]


def crossings(origin: Floats, targets: Floats, walls: Floats) -> Crossings:
    """The crossings of the lines from `origin` (2,) to `targets` (n, 2) with `walls` (m, 2, 2).

    A line that meets a wall's very end is moved a hair to whichever side crosses fewer walls. So grazing a
    corner crosses nothing, and the joint of two segments is one wall. A wall that a line only starts or
    ends on is not crossed.
    """
    lines, ends = targets - origin, walls - origin
    order, first, count = _lines_facing(lines, ends)
    if count.sum() > _MOST_TESTS and len(targets) > 1:
        half = len(targets) // 2
        low, high = crossings(origin, targets[:half], walls), crossings(origin, targets[half:], walls)
        return Crossings(
            np.append(low.line, high.line + half),
            np.append(low.wall, high.wall),
            np.append(low.fraction, high.fraction),
        )
    wall = np.repeat(np.arange(len(walls)), count)
    line = order[np.arange(len(wall)) + np.repeat(first - (np.cumsum(count) - count), count)]

    length_m = np.maximum(np.hypot(*lines.T), _ON_LINE_M)
    heading = (lines / length_m[:, None])[line]
    start_side_m, end_side_m = cross(heading, ends[wall, 0]), cross(heading, ends[wall, 1])
    with np.errstate(divide="ignore", invalid="ignore"):
        along_m = cross(ends[:, 0], ends[:, 1])[wall] / (end_side_m - start_side_m)
    between = (along_m > _AT_END_M) & (along_m < length_m[line] - _AT_END_M)

    def crossed_when_moved(shift_m: float) -> Bools:
        return between & ((start_side_m > shift_m) != (end_side_m > shift_m))

    left, right = crossed_when_moved(_ON_LINE_M), crossed_when_moved(-_ON_LINE_M)
    left_is_clearer = np.bincount(line, left, len(lines)) <= np.bincount(line, right, len(lines))
    hit = np.where(left_is_clearer[line], left, right)
    return Crossings(line[hit], wall[hit], along_m[hit] / length_m[line[hit]])


def _lines_facing(lines: Floats, ends: Floats) -> tuple[Ints, Ints, Ints]:
    """The lines in order of bearing, twice round, and the run of them that points at each wall."""
    bearing = np.arctan2(lines[:, 1], lines[:, 0])
    order = np.argsort(bearing)
    twice_round = np.concatenate([bearing[order], bearing[order] + 2 * np.pi])
    start, end = np.arctan2(ends[..., 1], ends[..., 0]).T
    turn = (end - start + np.pi) % (2 * np.pi) - np.pi
    low = (start + np.minimum(turn, 0) - _ANGLE_SLACK + np.pi) % (2 * np.pi) - np.pi
    first = np.searchsorted(twice_round, low)
    last = np.searchsorted(twice_round, low + np.abs(turn) + 2 * _ANGLE_SLACK)
    return np.tile(order, 2), first, last - first
