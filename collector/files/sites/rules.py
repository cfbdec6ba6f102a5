"""What holds for a site, whatever kind of file it came from."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from analyzers.site import Site
from collector.model.errors import InputError

Warn = Callable[[str], None]

MAX_FLOORS = 1000
MAX_APS = 20_000
MAX_WALLS = 100_000
MAX_WALLS_PER_FLOOR = 20_000
#: Leaves room for a national grid.
MAX_COORDINATE_M = 1e7
MAX_HEIGHT_M = 1000.0
MAX_WALL_LOSS_DB = 1000.0
MAX_GAIN_DBI = 50.0
MAX_NAME_LENGTH = 200


def mac_of(text: str) -> str:
    """Any usual spelling of a MAC, as lower case with colons."""
    digits = re.sub(r"[:.\- ]", "", text.strip().lower())
    if not re.fullmatch(r"[0-9a-f]{12}", digits):
        raise ValueError("should be a MAC address, such as 00:3a:98:12:34:50")
    return ":".join(re.findall("..", digits))


def check_count(path: Path, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{path}: more than the limit of {limit:,} {what}; split it by building")


def checked(site: Site, path: Path) -> Site:
    aps = [ap for floor in site.floors for ap in floor.aps]
    check_count(path, len(site.floors), MAX_FLOORS, "floors")
    check_count(path, len(aps), MAX_APS, "APs")
    check_count(path, sum(len(floor.walls) for floor in site.floors), MAX_WALLS, "walls")
    if not site.floors:
        raise InputError(f"{path}: it has no floors; add one, with its APs")
    _check_distinct(path, (floor.name for floor in site.floors), "floors are named")
    _check_distinct(path, (ap.name for ap in aps), "APs are named")
    _check_distinct(path, (ap.mac for ap in aps if ap.mac), "APs have the MAC")
    for floor in site.floors:
        check_count(path, len(floor.walls), MAX_WALLS_PER_FLOOR, f"walls on floor {floor.name}")
        points = [(ap.x, ap.y) for ap in floor.aps] + [end for w in floor.walls for end in (w.start, w.end)]
        heights = [floor.ceiling_m, *(ap.height_m for ap in floor.aps), *(w.height_m for w in floor.walls)]
        for values, low, high, what in (
            (
                [value for point in points for value in point],
                -MAX_COORDINATE_M,
                MAX_COORDINATE_M,
                "coordinate",
            ),
            (heights, 0, MAX_HEIGHT_M, "height"),
            ([wall.loss_db for wall in floor.walls], 0, MAX_WALL_LOSS_DB, "wall loss"),
        ):
            if wrong := [value for value in values if value is not None and not low <= value <= high]:
                raise InputError(
                    f"{path}: floor {floor.name} has a {what} of {wrong[0]:g}, "
                    f"outside {low:,.0f} to {high:,.0f}; check the plan's scale and units"
                )
    return site


class Names:
    """Gives out names that differ from each other, for planning tools that allow repeats."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._taken: dict[str, int] = {}
        self._repeated: list[str] = []

    def take(self, wanted: str | None) -> str:
        name = stem = (wanted or "").strip()[: MAX_NAME_LENGTH - 10].strip() or "unnamed"
        while name.casefold() in self._taken:
            self._taken[stem.casefold()] += 1
            name = f"{stem} ({self._taken[stem.casefold()]})"
        self._taken[name.casefold()] = 1
        if name != stem:
            self._repeated.append(name)
        return name

    def report(self, warn: Warn) -> None:
        report(warn, f"{self._what} renamed because the name was taken", self._repeated)


def report(warn: Warn, what: str, names: Sequence[str]) -> None:
    if names:
        warn(f"{what}: {len(names)} ({', '.join(names[:3])}{', ...' if len(names) > 3 else ''})")


def _check_distinct(path: Path, names: Iterable[str], what: str) -> None:
    seen = set()
    for name in names:
        if name.casefold() in seen:
            raise InputError(f"{path}: two {what} {name}; change or remove one (case does not count)")
        seen.add(name.casefold())
