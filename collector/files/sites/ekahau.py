"""Ekahau `.esx` projects: JSON lists joined by id, in pixels from the top left."""

import math
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import pairwise
from typing import Annotated, TypeVar

from pydantic import AllowInfNan, ConfigDict, Field, create_model
from pydantic.alias_generators import to_camel

from analyzers.site import Floor, PlacedAp, Site, Wall
from analyzers.site.model import Point
from collector.files.sites.archive import Archive, Foreign, Items
from collector.files.sites.rules import MAX_NAME_LENGTH, Names, Warn, mac_of, report
from collector.model.errors import InputError

#: Ekahau writes "NaN" and "Infinity" for what is not set.
_Unset = Annotated[float, AllowInfNan()] | None


class _Object(Foreign):
    model_config = ConfigDict(alias_generator=to_camel)
    id: str = ""
    name: str | None = None
    status: str | None = None


_Kind = TypeVar("_Kind", bound=_Object)


class _Coord(Foreign):
    x: float
    y: float


class _Location(_Object):
    floor_plan_id: str | None = None
    coord: _Coord | None = None


class _Placed(_Object):
    location: _Location | None = None
    mine: bool = True


class _EkahauFloorPlan(_Object):
    height: float = 0.0
    meters_per_unit: _Unset = None


class _Storey(_Object):
    floor_plan_id: str | None = None
    floor_number: float = 0
    height: _Unset = None


class _Radio(_Object):
    access_point_id: str | None = None
    antenna_height: _Unset = None
    radio_technology: str | None = None
    access_point_measurement_ids: Items[str] = Field(default=[])


class _Measurement(_Object):
    mac: str = ""


class _Segment(_Object):
    wall_type_id: str | None = None
    point1_id: str = ""
    point2_id: str = ""
    wall_points: Items[str] | None = None


class _Attenuation(_Object):
    band: str | None = None
    attenuation_factor: _Unset = None  #: dB per metre.


class _WallType(_Attenuation):
    thickness: _Unset = None
    upper_edge: _Unset = None
    total_attenuation: _Unset = None
    propagation_properties: Items[_Attenuation] | None = None


def is_ekahau(archive: Archive) -> bool:
    return bool({"floorPlans.json", "accessPoints.json", "project.json"} & archive.members.keys())


def read_ekahau(archive: Archive, warn: Warn) -> Site:
    every_plan = _objects(archive, "floorPlans", _EkahauFloorPlan)
    plans = {plan.id: plan for plan in every_plan if _positive(plan.meters_per_unit)}
    if not plans:
        cure = "set the scale of each floor" if every_plan else "add a map and place the APs"
        raise InputError(f"{archive.path}: no floor plan with a scale; {cure} in Ekahau, and save again")
    report(warn, "floors left out for want of a scale", [p.name or p.id for p in every_plan if p.id not in plans])
    aps, walls = _aps(archive, plans, warn), _walls(archive, plans, warn)
    storeys = {storey.floor_plan_id: storey for storey in _objects(archive, "buildingFloors", _Storey)}
    names, loose = Names("floors"), _Storey()
    # Ekahau's floors share no origin, so they get no elevation: that would declare them aligned.
    floors = tuple(
        Floor(
            names.take(plans[key].name),
            tuple(aps[key]),
            tuple(walls[key]),
            ceiling_m=_positive(storeys.get(key, loose).height),
        )
        for key in sorted(plans, key=lambda key: storeys.get(key, loose).floor_number)
    )
    names.report(warn)
    return Site(floors)


def _objects(archive: Archive, key: str, model: type[_Kind]) -> list[_Kind]:
    listing = create_model(key, objects=(Items[model], Field(default=[], alias=key)))  # type: ignore[valid-type]
    found: list[_Kind] = vars(archive.parse(f"{key}.json", listing))["objects"]
    return [item for item in found if item.status != "DELETED"]


def _place(item: _Placed, plans: dict[str, _EkahauFloorPlan]) -> tuple[str, Point] | None:
    location = item.location
    if location is None or location.coord is None or (plan := plans.get(location.floor_plan_id or "")) is None:
        return None
    scale = plan.meters_per_unit or 0.0
    return plan.id, (round(location.coord.x * scale, 4), round((plan.height - location.coord.y) * scale, 4))


def _aps(archive: Archive, plans: dict[str, _EkahauFloorPlan], warn: Warn) -> defaultdict[str, list[PlacedAp]]:
    radios = _objects(archive, "simulatedRadios", _Radio)
    wifi_last = sorted(radios, key=lambda radio: radio.radio_technology != "BLUETOOTH")
    height_m = {radio.access_point_id: _positive(radio.antenna_height) for radio in wifi_last}
    macs = _surveyed_macs(archive)
    aps: defaultdict[str, list[PlacedAp]] = defaultdict(list)
    names = Names("APs")
    foreign, unplaced = [], []
    for ap in _objects(archive, "accessPoints", _Placed):
        if not ap.mine:
            foreign.append(ap.name or ap.id)
        elif (place := _place(ap, plans)) is None:
            unplaced.append(ap.name or ap.id)
        else:
            aps[place[0]].append(PlacedAp(names.take(ap.name), *place[1], height_m.get(ap.id), macs.get(ap.id)))
    report(warn, "APs left out because they are not marked as My Access Points", foreign)
    report(warn, "APs left out because they are on no floor", unplaced)
    names.report(warn)
    return aps


def _surveyed_macs(archive: Archive) -> dict[str | None, str]:
    """Cisco numbers an AP's BSSIDs up from its base radio MAC, in the last four bits."""
    bases = {}
    for measurement in _objects(archive, "accessPointMeasurements", _Measurement):
        with suppress(ValueError):
            bases[measurement.id] = mac_of(measurement.mac)[:-1] + "0"
    seen: defaultdict[str | None, set[str]] = defaultdict(set)
    for radio in _objects(archive, "measuredRadios", _Radio):
        seen[radio.access_point_id].update(bases[key] for key in radio.access_point_measurement_ids if key in bases)
    claims = Counter(mac for macs in seen.values() for mac in macs)
    return {ap: min(macs) for ap, macs in seen.items() if len(macs) == 1 and claims[min(macs)] == 1}


def _walls(archive: Archive, plans: dict[str, _EkahauFloorPlan], warn: Warn) -> defaultdict[str, list[Wall]]:
    points = {point.id: _place(point, plans) for point in _objects(archive, "wallPoints", _Placed)}
    kinds = {kind.id: _wall_of_type(kind) for kind in _objects(archive, "wallTypes", _WallType)}
    walls: defaultdict[str, list[Wall]] = defaultdict(list)
    broken = 0
    for segment in _objects(archive, "wallSegments", _Segment):
        kind = kinds.get(segment.wall_type_id or "", ())
        for ids in pairwise(segment.wall_points or (segment.point1_id, segment.point2_id)):
            start, end = map(points.get, ids)
            if start is None or end is None or start[0] != end[0]:
                broken += 1
            else:
                walls[start[0]].append(Wall(start[1], end[1], *kind))
    if broken:
        warn(f"walls left out because an end is on no floor: {broken}")
    return walls


def _wall_of_type(kind: _WallType) -> tuple[str, float | None, float | None]:
    """Material, loss and height. Of losses per band, the one for 5 GHz is kept."""
    per_band = sorted(kind.propagation_properties or [kind], key=lambda entry: entry.band != "FIVE")
    loss_db = kind.total_attenuation
    if loss_db is None and per_band[0].attenuation_factor is not None and kind.thickness is not None:
        loss_db = round(per_band[0].attenuation_factor * kind.thickness, 2)
    name = (kind.name or "").strip()[:MAX_NAME_LENGTH].strip() or "wall"
    return name, 0.0 if loss_db == 0 else _positive(loss_db), _positive(kind.upper_edge)


def _positive(value: float | None) -> float | None:
    return value if value is not None and 0 < value < math.inf else None
