"""Our own site file, in YAML."""

from pathlib import Path
from typing import Annotated, Any

import yaml
from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints

from analyzers.site import Floor, PlacedAp, Site, Wall
from analyzers.site.model import site_mapping
from collector.files.documents import Section, read_document
from collector.files.sites import rules
from collector.model.errors import InputError
from collector.model.jsontext import plain

LIMIT_MB = 16


def _two_numbers(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError("should be [x, y] in metres, with a point for decimals, such as [20.5, 12]")
    return value


_Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=rules.MAX_NAME_LENGTH)]
_Coordinate = Annotated[float, Field(ge=-rules.MAX_COORDINATE_M, le=rules.MAX_COORDINATE_M)]
_Height = Annotated[float, Field(ge=0, le=rules.MAX_HEIGHT_M)]
_Point = Annotated[tuple[_Coordinate, _Coordinate], BeforeValidator(_two_numbers)]


class _Ap(Section):
    name: _Name
    x: _Coordinate
    y: _Coordinate
    height_m: _Height | None = None
    mac: Annotated[str, AfterValidator(rules.mac_of)] | None = None
    gain_dbi: float | None = Field(default=None, ge=-rules.MAX_GAIN_DBI, le=rules.MAX_GAIN_DBI)


class _Wall(Section):
    start: _Point = Field(alias="from")
    end: _Point = Field(alias="to")
    material: _Name = "wall"
    loss_db: float | None = Field(default=None, ge=0, le=rules.MAX_WALL_LOSS_DB)
    height_m: _Height | None = None


class _Floor(Section):
    name: _Name
    elevation_m: _Coordinate | None = None
    ceiling_m: _Height | None = None
    image: str | None = None
    aps: list[_Ap] = Field(default=[])
    walls: list[_Wall] = Field(default=[])


class _SiteFile(Section):
    floors: list[_Floor]


def read_site_yaml(path: Path) -> Site:
    document = read_document(path, LIMIT_MB)
    if not isinstance(document.data, dict) or not document.data.keys() - {"aps", "walls", "name"}:
        raise InputError(f"{path}: a site starts with `floors:`, and each floor has a name, aps and walls")
    return Site(tuple(map(_floor, document.parse(_SiteFile).floors)))


def _floor(floor: _Floor) -> Floor:
    aps = tuple(PlacedAp(**vars(ap)) for ap in floor.aps)
    walls = tuple(Wall(**vars(wall)) for wall in floor.walls)
    return Floor(floor.name, aps, walls, floor.elevation_m, floor.ceiling_m, floor.image)


class _Dumper(yaml.SafeDumper):
    """Writes each AP and each wall on one line."""

    def represent_mapping(self, tag: str, mapping: Any, flow_style: bool | None = None) -> yaml.MappingNode:
        return super().represent_mapping(tag, mapping, flow_style="x" in mapping or "from" in mapping)

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)


def site_yaml(site: Site) -> str:
    """Text that reads back as the same site."""
    return yaml.dump(plain(site_mapping(site)), Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=10_000)
