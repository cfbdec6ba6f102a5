"""A table of AP places: name, x and y, and optionally floor, height_m, mac and gain_dbi."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from analyzers.arrays import Floats
from analyzers.site import Floor, PlacedAp, Site
from collector.files.sites import rules
from collector.files.tables import Block, ReadOptions, open_table
from collector.files.tables.header import title_key
from collector.model.errors import InputError

LIMIT_MB = 16
_ONLY_FLOOR = "1"
_METRES_PER_UNIT = {
    "m": 1.0,
    "meters": 1.0,
    "metres": 1.0,
    "cm": 0.01,
    "mm": 0.001,
    "ft": 0.3048,
    "feet": 0.3048,
}
_LENGTHS = {
    "x": ("x", "x pos", "x position", "pos x"),
    "y": ("y", "y pos", "y position", "pos y"),
    "height_m": ("height", "z"),
}
#: Each title that a column of lengths may have, and the metres in its unit.
_TITLES = {
    field: {f"{stem} {unit}": metres for stem in stems for unit, metres in ({"": 1.0} | _METRES_PER_UNIT).items()}
    for field, stems in _LENGTHS.items()
}
_FIELDS = {
    "name": ("ap name", "ap", "access point", "hostname"),
    "floor": ("floor name", "level", "storey"),
    "mac": ("base radio mac", "radio mac", "mac address"),
    "gain_dbi": ("gain", "antenna gain"),
} | {field: tuple(titles) for field, titles in _TITLES.items()}


def read_ap_table(path: Path, options: ReadOptions) -> Site:
    floors: defaultdict[str, list[PlacedAp]] = defaultdict(list)
    spelling: dict[str, str] = {}
    seen: dict[str, tuple[str, PlacedAp]] = {}
    unplaced: list[str] = []
    with open_table(path, _FIELDS, ("name", "x", "y"), options, names=("name", "floor"), limit_mb=LIMIT_MB) as table:
        for block in table:
            for row, floor, ap in _rows(block, unplaced):
                floor = spelling.setdefault(floor.casefold(), floor)
                if ap.name.casefold() not in seen:
                    seen[ap.name.casefold()] = floor, ap
                    floors[floor].append(ap)
                # Exports with a row per radio repeat each AP.
                elif seen[ap.name.casefold()] != (floor, ap):
                    raise block.error(row, "name", "stands twice, and the rows differ; remove one")
            rules.check_count(path, len(seen) + len(unplaced), rules.MAX_APS, "APs")
    rules.report(options.warn, f"{path}: APs left out because they have no x and y", unplaced)
    if not floors:
        raise InputError(f"{path}: no row gives an AP's name, x and y; add them below the header")
    return Site(tuple(Floor(name, tuple(aps)) for name, aps in floors.items()))


def _rows(block: Block, unplaced: list[str]) -> Iterator[tuple[int, str, PlacedAp]]:
    x, y, height_m = (_metres(block, field).tolist() for field in _LENGTHS)
    gain_dbi = block.numbers("gain_dbi", {"dbi": 1.0, "db": 1.0}).tolist()
    macs = block.convert("mac", lambda cell: rules.mac_of(cell) if cell.strip(" -") else None, object)
    floors = block.names("floor")
    has_floors = any(floors)
    for row, name in enumerate(block.names("name")):
        if math.isnan(x[row]) and math.isnan(y[row]):
            unplaced += [name] if name else []
            continue
        for field, wrong, problem in (
            ("name", not name, "is empty; name the AP"),
            ("name", len(name) > rules.MAX_NAME_LENGTH, "is too long for a name"),
            ("floor", len(floors[row]) > rules.MAX_NAME_LENGTH, "is too long for a name"),
            ("floor", not floors[row] and has_floors, "is empty; name the floor on every row"),
            ("x", not abs(x[row]) <= rules.MAX_COORDINATE_M, "should be a place in metres"),
            ("y", not abs(y[row]) <= rules.MAX_COORDINATE_M, "should be a place in metres"),
            (
                "height_m",
                height_m[row] < 0 or height_m[row] > rules.MAX_HEIGHT_M,
                "should be metres above the floor",
            ),
            ("gain_dbi", abs(gain_dbi[row]) > rules.MAX_GAIN_DBI, "should be a gain in dBi"),
        ):
            if wrong:
                raise block.error(row, field, problem)
        ap = PlacedAp(name, x[row], y[row], _known(height_m[row]), macs[row], _known(gain_dbi[row]))
        yield row, floors[row] or _ONLY_FLOOR, ap


def _metres(block: Block, field: str) -> Floats:
    """A unit in a cell counts before one in the column's title."""
    title = title_key(block.header.titles.get(field, ""))
    scale = next((metres for known, metres in _TITLES[field].items() if title_key(known) == title), 1.0)
    lengths = block.numbers(field, {unit: metres / scale for unit, metres in _METRES_PER_UNIT.items()})
    return lengths if scale == 1 else (lengths * scale).round(4)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value
