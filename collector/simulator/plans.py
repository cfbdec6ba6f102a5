"""Floor plans for the simulated building."""

import math
from itertools import pairwise

import numpy as np

from analyzers.site.model import Floor, PlacedAp, Point, Site, Wall

#: Towards the horizon, where a ceiling AP's neighbors are.
GAIN_DBI = -3.0
STOREY_M = 4.0


def u_floor() -> Site:
    """21 APs on a U-shaped office floor round a concrete core, like the site of Matsudo et al."""
    south = [(5, 4), (17, 3), (29, 5), (41, 3), (53, 5), (63, 4), (11, 13), (34, 14), (57, 13)]
    west = [(3, 21), (13, 26), (4, 33), (12, 40), (3, 47), (13, 52)]
    east = [(65, 21), (55, 26), (64, 33), (56, 40), (65, 47), (55, 52)]
    aps = tuple(_ap(f"ap-3{n:02}", n, point) for n, point in enumerate(south + west + east, 1))
    core = [(18.0, 56.0), (18.0, 18.0), (50.0, 18.0), (50.0, 56.0)]
    outline = [(50.0, 56.0), (68.0, 56.0), (68.0, 0.0), (0.0, 0.0), (0.0, 56.0), (18.0, 56.0), (50.0, 56.0)]
    return Site((Floor("3F", aps, _walls(core) + _walls(outline), elevation_m=0.0),))


def office(aps: int, *, seed: int = 0, aps_per_floor: int = 50, number: int = 0) -> Site:
    """Any number of APs on a rough grid, with a core on most floors. The seed sets the shape and spacing.

    Buildings with different `number`s (0 to 255) share no AP name or MAC.
    """
    random = np.random.default_rng([seed, number])
    spacing_m, aspect = random.uniform(11, 16), random.uniform(1.0, 2.2)
    prefix = f"b{number}-" if number else ""
    floors = []
    for level, serials in enumerate(np.array_split(np.arange(aps), math.ceil(aps / aps_per_floor)), 1):
        columns = math.ceil(math.sqrt(len(serials) * aspect))
        rows = math.ceil(len(serials) / columns)
        cells = np.column_stack(np.divmod(np.arange(len(serials)), columns)[::-1])
        points = (cells + 0.5 + random.uniform(-0.25, 0.25, cells.shape)) * spacing_m
        placed = tuple(
            _ap(f"{prefix}ap-{level}{n:02}", (number << 16) + int(serial) + 1, (x, y))
            for n, (serial, (x, y)) in enumerate(zip(serials, points, strict=True), 1)
        )
        walls = _core(columns, rows, spacing_m) if rows > 2 and random.random() < 0.75 else ()
        floors.append(Floor(f"{prefix}{level}F", placed, walls, elevation_m=(level - 1) * STOREY_M))
    return Site(tuple(floors))


def full_size(number: int = 0) -> Site:
    """A CT5508 at its limit: 500 APs. The default habits give them 24,000 links and 7,000 clients."""
    return office(500, number=number)


def _ap(name: str, serial: int, point: Point) -> PlacedAp:
    mac = "02:00:" + serial.to_bytes(3, "big").hex(":") + ":00"
    return PlacedAp(name, round(float(point[0]), 1), round(float(point[1]), 1), 2.8, mac, GAIN_DBI)


def _core(columns: int, rows: int, spacing_m: float) -> tuple[Wall, ...]:
    """A lift shaft between two rows of APs."""
    west, east = (round(share * columns * spacing_m, 1) for share in (0.38, 0.62))
    south, north = (round((rows // 2 + side) * spacing_m, 1) for side in (-0.2, 0.2))
    return _walls([(west, south), (east, south), (east, north), (west, north), (west, south)])


def _walls(corners: list[Point]) -> tuple[Wall, ...]:
    return tuple(Wall(start, end, "concrete") for start, end in pairwise(corners))
