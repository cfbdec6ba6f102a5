"""A building: floors with AP places and walls. Lengths are metres; x runs right and y runs up."""

from dataclasses import dataclass

Point = tuple[float, float]


@dataclass(frozen=True)
class PlacedAp:
    name: str
    x: float
    y: float
    height_m: float | None = None
    mac: str | None = None  #: Base radio MAC, lower case with colons.
    gain_dbi: float | None = None


@dataclass(frozen=True)
class Wall:
    start: Point
    end: Point
    material: str = "wall"
    loss_db: float | None = None
    height_m: float | None = None  #: None reaches the ceiling.


@dataclass(frozen=True)
class Floor:
    name: str
    aps: tuple[PlacedAp, ...] = ()
    walls: tuple[Wall, ...] = ()
    elevation_m: float | None = None
    ceiling_m: float | None = None
    image: str | None = None


@dataclass(frozen=True)
class Site:
    floors: tuple[Floor, ...]
