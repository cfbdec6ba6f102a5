"""A building: floors with AP places and walls. Lengths are metres; x runs right and y runs up."""

from dataclasses import dataclass
from typing import Any

Point = tuple[float, float]


@dataclass(frozen=True)
class PlacedAp:
    """An AP at (x, y) in metres, `height_m` above its floor. `gain_dbi` is towards the horizon."""

    name: str
    x: float
    y: float
    height_m: float | None = None
    mac: str | None = None  #: Base radio MAC, lower case with colons.
    gain_dbi: float | None = None


@dataclass(frozen=True)
class Wall:
    """An upright sheet between two (x, y) points in metres. `loss_db` is what the plan states for one crossing."""

    start: Point
    end: Point
    material: str = "wall"
    loss_db: float | None = None
    height_m: float | None = None  #: None reaches the ceiling.


@dataclass(frozen=True)
class Floor:
    """One storey. Floors that have an `elevation_m` share their x and y origin. `ceiling_m` is above the floor."""

    name: str
    aps: tuple[PlacedAp, ...] = ()
    walls: tuple[Wall, ...] = ()
    elevation_m: float | None = None
    ceiling_m: float | None = None
    image: str | None = None


@dataclass(frozen=True)
class Site:
    """A building or a campus. `Layout` answers questions about it."""

    floors: tuple[Floor, ...]


def site_mapping(site: Site) -> dict[str, Any]:
    """The site under the keys of a site file. What is not known is left out."""
    return {"floors": [_floor_mapping(floor) for floor in site.floors]}


def _floor_mapping(floor: Floor) -> dict[str, Any]:
    aps = [
        _known(name=ap.name, x=ap.x, y=ap.y, height_m=ap.height_m, mac=ap.mac, gain_dbi=ap.gain_dbi) for ap in floor.aps
    ]
    walls = [
        {"from": list(wall.start), "to": list(wall.end)}
        | _known(material=wall.material, loss_db=wall.loss_db, height_m=wall.height_m)
        for wall in floor.walls
    ]
    head = _known(name=floor.name, elevation_m=floor.elevation_m, ceiling_m=floor.ceiling_m, image=floor.image)
    return head | {"aps": aps, "walls": walls}


def _known(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
