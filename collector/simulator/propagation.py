"""Mean path loss in the simulated building. It shares no geometry with the analyzers that it tests."""

from collections.abc import Sequence

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.site.model import Point, Wall

#: (N, C) with and without a line of sight, as Matsudo et al. measured them between CAP3702I APs.
LOS = {"2.4": (38.775, -54.989), "5": (30.856, -34.256)}
NLOS = {"2.4": (45.116, -57.415), "5": (34.752, -32.205)}
FLOOR_LOSS_DB = 25.0
_CORNER_CLEARANCE_M = 0.05


def crosses(points: Floats, start: Point, end: Point) -> Bools:
    """(n, n): whether the line between two of the (n, 2) points crosses the segment."""
    from_start, from_end = points - start, points - end
    side = from_start[:, 0] * (end[1] - start[1]) - from_start[:, 1] * (end[0] - start[0])
    turns = [np.outer(v[:, 0], v[:, 1]) - np.outer(v[:, 1], v[:, 0]) for v in (from_start, from_end)]
    return (np.outer(side, side) < 0) & (turns[0] * turns[1] <= 0)


def distances_m(points: Floats) -> Floats:
    return np.linalg.norm(points[:, None] - points[None], axis=-1)


def ways_round(points: Floats, walls: Sequence[Wall]) -> tuple[Bools, Floats]:
    """(n, n) each: whether a wall is in the way, and the length of the shortest way round the walls."""
    ends = np.array(sorted({end for wall in walls for end in (wall.start, wall.end)})).reshape(-1, 1, 2)
    corners = (ends + _CORNER_CLEARANCE_M * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])).reshape(-1, 2)
    nodes = np.concatenate([points, corners])
    direct_m = distances_m(nodes)
    blocked = np.zeros(direct_m.shape, bool)
    for wall in walls:
        blocked |= crosses(nodes, wall.start, wall.end)
    route_m = np.where(blocked, np.inf, direct_m)
    for corner in range(len(points), len(nodes)):  # Floyd-Warshall, turning only at corners
        route_m = np.minimum(route_m, route_m[:, corner, None] + route_m[corner])
    # An AP that is walled in is reached through the wall, which costs about as much as twice the distance.
    route_m = np.where(np.isinf(route_m), 2 * direct_m, route_m)
    return blocked[: len(points), : len(points)], route_m[: len(points), : len(points)]


def loss_db(band: str, freq_mhz: float, blocked: Bools, route_m: Floats, storeys_apart: Floats) -> Floats:
    """L = 20 log10 f + N log10 d + C, and a loss for each floor slab."""
    decades = np.log10(np.maximum(route_m, 1.0))
    (n_los, c_los), (n_nlos, c_nlos) = LOS[band], NLOS[band]
    spreading_db = np.where(blocked, n_nlos * decades + c_nlos, n_los * decades + c_los)
    return 20 * np.log10(freq_mhz) + spreading_db + FLOOR_LOSS_DB * storeys_apart
