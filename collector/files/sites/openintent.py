"""OpenIntent files: one JSON document, in pixels, metres or feet from the bottom left."""

from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from analyzers.site import Floor, PlacedAp, Site, Wall
from collector.files.content import read_text
from collector.files.sites.archive import JSON_LIMIT_MB, Archive, Foreign, Items, parse_json
from collector.files.sites.rules import MAX_NAME_LENGTH, Names, Warn, mac_of, report
from collector.model.errors import InputError

_METRES_PER_UNIT = {"meters": 1.0, "feet": 0.3048}
_Unit = Annotated[Literal["meters", "feet", "pixels"], BeforeValidator(lambda unit: str(unit).lower())]


class _Point(Foreign):
    x: float
    y: float


class _Xyz(_Point):
    z: float | None = None
    unit: _Unit


class _Coordinate(Foreign):
    coordinate_xyz: _Xyz | None = None


class _IntentAp(_Coordinate):
    name: str
    floorplan_name: str | None = None
    mac_address: str | None = None
    coordinates: Items[_Coordinate] | None = None
    coordinates_xyz: Items[_Xyz] | None = None


class _Dimension(Foreign):
    width: float
    length: float
    height: float | None = None
    unit: _Unit


class _IntentSegment(Foreign):
    wall_type: str = ""
    start_point: _Point
    end_point: _Point
    height: float | None = None


class _IntentFloorPlan(Foreign):
    name: str
    dimensions: Items[_Dimension] | None = None
    wall_segments: Items[_IntentSegment] | None = None


class _RfProperties(Foreign):
    attenuation_flat: float | None = None
    attenuation_per_m: float | None = None


class _IntentMaterial(Foreign):
    name: str = ""
    rf_properties: _RfProperties | None = None
    thickness_m: float | None = None
    top_height: float | None = None


class _Project(Foreign):
    floorplans: Items[_IntentFloorPlan] = Field(default=[])
    accesspoints: Items[_IntentAp] | None = None
    wall_materials: Items[_IntentMaterial] | None = None


def read_openintent(path: Path, warn: Warn) -> Site:
    return _site(parse_json(read_text(path, JSON_LIMIT_MB), _Project, str(path)), path, warn)


def read_openintent_archive(archive: Archive, warn: Warn) -> Site:
    documents = [name for name in archive.members if name.lower().endswith(".json")]
    if not documents:
        raise InputError(
            f"{archive.path}: neither an Ekahau project nor an OpenIntent export; "
            "if it holds a site file, unpack it and name that file"
        )
    largest = max(documents, key=lambda name: archive.members[name].file_size)
    return _site(archive.parse(largest, _Project), archive.path, warn)


def _site(project: _Project, path: Path, warn: Warn) -> Site:
    if not project.floorplans:
        raise InputError(f"{path}: it has no floorplans; export it as OpenIntent with its floors")
    scales = {plan.name: _scales(plan) for plan in project.floorplans}
    if len(scales) < len(project.floorplans):
        raise InputError(f"{path}: two floorplans have one name, so their APs cannot be told apart; rename one")
    aps = _aps(project.accesspoints or [], scales, warn)
    materials = {material.name: material for material in project.wall_materials or []}
    names = Names("floors")
    floors = []
    for plan in project.floorplans:
        sizes = {size.unit: size for size in plan.dimensions or []}
        # Wall points have no unit. They are pixels where the plan has any.
        scale = scales[plan.name].get(next((u for u in ("pixels", "meters", "feet") if u in sizes), ""))
        if scale is None and (plan.wall_segments or not aps[plan.name]):
            if len(project.floorplans) == 1:
                raise InputError(f"{path}: floor {plan.name} has no size in metres or feet; set its scale")
            warn(f"floor {plan.name} is left out: it has no size in metres or feet")
            continue
        walls = [_wall(segment, scale or 0.0, materials) for segment in plan.wall_segments or []]
        ceilings_m = [(sizes[u].height or 0) * metres for u, metres in _METRES_PER_UNIT.items() if u in sizes]
        ceiling_m = next((round(height, 4) for height in ceilings_m if height), None)
        floors.append(Floor(names.take(plan.name), tuple(aps[plan.name]), tuple(walls), ceiling_m=ceiling_m))
    names.report(warn)
    return Site(tuple(floors))


def _scales(plan: _IntentFloorPlan) -> dict[str, float]:
    """Metres per unit. Pixels have a scale only if the plan gives its size in a real unit too."""
    widths = {size.unit: size.width for size in plan.dimensions or [] if size.width > 0}
    for unit in ("meters", "feet"):
        if unit in widths and "pixels" in widths:
            return _METRES_PER_UNIT | {"pixels": widths[unit] * _METRES_PER_UNIT[unit] / widths["pixels"]}
    return _METRES_PER_UNIT


def _aps(found: list[_IntentAp], scales: dict[str, dict[str, float]], warn: Warn) -> defaultdict[str, list[PlacedAp]]:
    macs = {}
    for number, ap in enumerate(found):
        with suppress(ValueError):
            macs[number] = mac_of(ap.mac_address or "")
    claims = Counter(macs.values())  # Designs may give every AP the same placeholder.
    only_plan = next(iter(scales)) if len(scales) == 1 else ""
    aps: defaultdict[str, list[PlacedAp]] = defaultdict(list)
    names = Names("APs")
    unplaced = []
    for number, ap in enumerate(found):
        plan = ap.floorplan_name or only_plan
        given = [
            *(entry.coordinate_xyz for entry in [ap, *(ap.coordinates or [])]),
            *(ap.coordinates_xyz or []),
        ]
        places = [
            (xyz, scale) for unit, scale in scales.get(plan, {}).items() for xyz in given if xyz and xyz.unit == unit
        ]
        if not places:
            unplaced.append(ap.name)
            continue
        xyz, scale = places[0]
        height_m = next((round(xyz.z * scale, 4) for xyz, scale in places if xyz.z), None)
        mac = macs[number] if claims[macs.get(number, "")] == 1 else None
        aps[plan].append(PlacedAp(names.take(ap.name), *_metres(xyz, scale), height_m, mac))
    report(warn, "APs left out because they have no place on a floor with a scale", unplaced)
    names.report(warn)
    return aps


def _wall(segment: _IntentSegment, scale: float, materials: dict[str, _IntentMaterial]) -> Wall:
    material = materials.get(segment.wall_type) or _IntentMaterial()
    properties = material.rf_properties or _RfProperties()
    loss_db = properties.attenuation_flat
    if not loss_db and properties.attenuation_per_m is not None and material.thickness_m is not None:
        loss_db = round(properties.attenuation_per_m * material.thickness_m, 2)
    return Wall(
        _metres(segment.start_point, scale),
        _metres(segment.end_point, scale),
        segment.wall_type.strip()[:MAX_NAME_LENGTH].strip() or "wall",
        loss_db,
        material.top_height or segment.height or None,
    )


def _metres(point: _Point, scale: float) -> tuple[float, float]:
    return round(point.x * scale, 4), round(point.y * scale, 4)
