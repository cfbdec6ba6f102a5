"""Scene files, for the ray tracer."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from analyzers.raytrace.materials import MATERIALS, Material, conductor
from analyzers.raytrace.scene import FACE_NAMES, Antenna, Box, Room, Scene, SceneError, ThinWall
from collector.files.content import opened
from collector.files.documents import Document, Section, read_document
from collector.model.errors import InputError

LIMIT_MB = 4
MAX_BOXES = 500
MAX_WALLS = 5_000
MAX_ELEMENTS = 64
MAX_COORDINATE_M = 1_000_000
_MAX_CONSTANT = 1e15
_AXES = {"x": [1, 0, 0], "y": [0, 1, 0], "z": [0, 0, 1]}


def _numbers(count: int, form: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if not isinstance(value, list) or len(value) != count:
            raise ValueError(f"should be {form}, with a point for decimals")
        return value

    return BeforeValidator(check)


def _permittivity(value: Any) -> tuple[float, float]:
    parts = value
    if isinstance(value, str):
        written = re.fullmatch(r"([\d.]+)-(?:j([\d.]+)|([\d.]+)j)", value.replace(" ", ""))
        parts = [written[1], written[2] or written[3]] if written else [value, 0]
    try:
        real, loss = map(float, parts if isinstance(parts, list) else ())
    except (TypeError, ValueError):
        raise ValueError("should be a number or [real, loss], with a point for decimals") from None
    if not 1 <= real <= _MAX_CONSTANT:
        raise ValueError("the real part is relative to vacuum, so it should be from 1 to 1e15")
    if not 0 <= loss <= _MAX_CONSTANT:
        raise ValueError("write the loss without a sign, and at most 1e15: 6.3 - 2.7j is [6.3, 2.7]")
    return real, loss


def _direction(value: Any) -> Any:
    return _AXES.get(value.strip().lower()) if isinstance(value, str) else value


def _not_zero(value: tuple[float, ...]) -> tuple[float, ...]:
    if max(map(abs, value)) < 1e-9:
        raise ValueError("should point somewhere: x, y, z, or a direction such as [1, 1, 0]")
    return value


def _mhz(value: float) -> float:
    if not 30 <= value <= 1_000_000:
        raise ValueError("should be from 30 to 1,000,000, in MHz: 2.45 GHz is 2450")
    return value


def _key(name: Any) -> Any:
    """Names match whatever their case, and whether words are joined by spaces, hyphens or underscores."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold()) if isinstance(name, str) else name


_Coordinate = Annotated[float, Field(ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M)]
_Length = Annotated[float, Field(ge=0.001, le=MAX_COORDINATE_M)]
_Place = Annotated[tuple[_Coordinate, _Coordinate, _Coordinate], _numbers(3, "[x, y, z] in metres")]
_PlanPlace = Annotated[tuple[_Coordinate, _Coordinate], _numbers(2, "[x, y] in metres")]
_Permittivity = Annotated[tuple[float, float], BeforeValidator(_permittivity)]
_Axis = Annotated[
    tuple[_Coordinate, _Coordinate, _Coordinate],
    _numbers(3, "x, y, z or a direction such as [1, 1, 0]"),
    BeforeValidator(_direction),
    AfterValidator(_not_zero),
]


class _Material(Section):
    like: str | None = None
    permittivity: _Permittivity | None = None
    conductivity: float | None = Field(default=None, ge=0, le=_MAX_CONSTANT)
    reflection: float | None = Field(default=None, ge=0.5, lt=1)
    thickness_m: float | None = Field(default=None, ge=1e-9, le=1_000)


class _Faces(Section):
    x_min: str | None = None
    x_max: str | None = None
    y_min: str | None = None
    y_max: str | None = None
    floor: str | None = None
    ceiling: str | None = None


class _Room(Section):
    size: Annotated[tuple[_Length, _Length, _Length], _numbers(3, "[x, y, z] in metres")]
    material: str | None = None
    faces: _Faces = _Faces()


class _Box(Section):
    min: _Place
    max: _Place
    material: str


class _SceneWall(Section):
    start: _PlanPlace = Field(alias="from")
    end: _PlanPlace = Field(alias="to")
    material: str
    bottom_m: _Coordinate = 0.0
    height_m: _Coordinate | None = None


class _Antenna(Section):
    position: _Place
    antenna: Annotated[Literal["dipole", "isotropic"], BeforeValidator(_key)] = "dipole"
    elements: int = Field(default=1, ge=1, le=MAX_ELEMENTS)
    spacing_m: float | None = Field(default=None, ge=1e-4, le=1_000)
    axis: _Axis = (0.0, 1.0, 0.0)

    def built(self) -> Antenna:
        return Antenna(self.position, self.antenna, self.elements, self.spacing_m, self.axis)


class _Scene(Section):
    frequency_mhz: Annotated[float, AfterValidator(_mhz)]
    max_reflections: int = Field(default=3, ge=0)
    max_diffractions: int = Field(default=0, ge=0)
    materials: dict[str, _Material] = Field(default={})
    room: _Room | None = None
    boxes: list[_Box] = Field(default=[], max_length=MAX_BOXES)
    walls: list[_SceneWall] = Field(default=[], max_length=MAX_WALLS)
    tx: _Antenna
    rx: _Antenna


@dataclass(frozen=True)
class SceneFile:
    scene: Scene
    materials: Mapping[str, Material]  #: The file's own and the built-in ones.
    document: Document

    def material(self, name: str) -> Material:
        """Raises SceneError if there is none."""
        return _named(name, self.materials)

    def explained(self, error: SceneError) -> InputError:
        return InputError(f"{self.document.where(error.place)}: {error}")


def read_scene(path: Path) -> SceneFile:
    if path.is_file():
        with opened(path) as stream:
            if stream.read(4) == b"PK\x03\x04":
                raise InputError(f"{path}: a scene is YAML, not a zip; give a floor plan with --site")
    document = read_document(path, LIMIT_MB)
    if isinstance(document.data, dict) and "floors" in document.data:
        raise InputError(f"{path}: this is a site, not a scene; give it with --site")
    given = document.parse(_Scene)
    try:
        materials = _materials(given.materials)
        scene = _scene(given, materials)
        scene.check()
    except SceneError as error:
        raise InputError(f"{document.where(error.place)}: {error}") from None
    return SceneFile(scene, materials, document)


def _scene(given: _Scene, materials: Mapping[str, Material]) -> Scene:
    room = None
    if given.room:
        room = Room(given.room.size, tuple(_face(given.room, name, materials) for name in FACE_NAMES))
    boxes = [
        Box(box.min, box.max, _named(box.material, materials, "boxes", number, "material"))
        for number, box in enumerate(given.boxes)
    ]
    walls = []
    for number, wall in enumerate(given.walls):
        top_m = room.size[2] if room and wall.height_m is None else wall.height_m
        if top_m is None:
            raise SceneError("is required where there is no room; add it", "walls", number, "height_m")
        material = _named(wall.material, materials, "walls", number, "material")
        walls.append(ThinWall(wall.start, wall.end, wall.bottom_m, top_m, material))
    return Scene(
        freq_mhz=given.frequency_mhz,
        tx=given.tx.built(),
        rx=given.rx.built(),
        room=room,
        boxes=tuple(boxes),
        walls=tuple(walls),
        max_reflections=given.max_reflections,
        max_diffractions=given.max_diffractions,
    )


def _face(room: _Room, name: str, materials: Mapping[str, Material]) -> Material:
    usual = None if room.material is None else _named(room.material, materials, "room", "material")
    if (own := getattr(room.faces, name)) is not None:
        return _named(own, materials, "room", "faces", name)
    if usual is None:
        raise SceneError(f"is required, since `faces` has no {name}; add it", "room", "material")
    return usual


def _materials(given: Mapping[str, _Material]) -> dict[str, Material]:
    own: dict[str, Material] = {}
    for name, entry in given.items():
        if _key(name) in own:
            raise SceneError("differs from another name only in case or spacing; rename one", "materials", name)
        own[_key(name)] = _material(name, entry, MATERIALS | own)
    return MATERIALS | own


def _material(name: str, entry: _Material, known: Mapping[str, Material]) -> Material:
    stated = entry.permittivity is not None or entry.conductivity is not None
    if entry.reflection is not None:
        if stated or entry.like is not None:
            raise SceneError("stands in place of permittivity, conductivity and like", "materials", name, "reflection")
        material = conductor(entry.reflection)
    elif entry.like is not None:
        material = _named(entry.like, known, "materials", name, "like")
    elif stated:
        material = Material()
    elif _key(name) in known:
        material = known[_key(name)]
    else:
        raise SceneError("needs a permittivity, or `like:` and the name of a material", "materials", name)
    if entry.permittivity is not None:
        real, loss = entry.permittivity
        material = replace(material, permittivity=real, loss=loss, permittivity_slope=0.0)
    if entry.conductivity is not None:
        material = replace(material, conductivity=entry.conductivity, conductivity_exponent=0.0)
    return material if entry.thickness_m is None else material.slab(entry.thickness_m)


def _named(name: str, materials: Mapping[str, Material], *place: str | int) -> Material:
    if _key(name) in materials:
        return materials[_key(name)]
    near = difflib.get_close_matches(_key(name)[:100], materials, n=1)
    cure = f"did you mean {near[0]}?" if near else f"add it under `materials`, or use {', '.join(MATERIALS)}"
    raise SceneError(f"unknown material {name[:100]!r}; {cure}", *place)
