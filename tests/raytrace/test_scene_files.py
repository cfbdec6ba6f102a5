import contextlib
import copy
import functools
import json
import operator
import os
import warnings

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from analyzers.raytrace import MATERIALS, Material, SceneError, channel_matrices, trace
from collector.files.scenes import read_scene
from collector.model.errors import InputError
from collector.model.jsontext import dumps
from collector.render.serializers.trace import summary_json
from tests.support.raytrace import SCENES

PLAIN = """\
frequency_mhz: 2450
max_reflections: 1
max_diffractions: 1
materials:
  slab: {permittivity: 6.76}
  panel: {permittivity: [6.3, 2.7], conductivity: 0.01, thickness_m: 0.015}
room: {size: [20, 20, 3], material: slab, faces: {ceiling: panel}}
boxes:
  - {min: [9.95, 5, 0], max: [10.05, 15, 3], material: slab}
walls:
  - {from: [1, 1], to: [4, 3], material: panel, height_m: 2}
tx: {position: [5, 12, 2], antenna: dipole, elements: 2, spacing_m: 0.04, axis: y}
rx: {position: [15, 8, 1], antenna: isotropic}
"""
#: Set RFDRIFT_FUZZ to a larger number for a longer search.
EXAMPLES = int(os.environ.get("RFDRIFT_FUZZ", 120))


@pytest.fixture
def read(tmp_path):
    def read(old="", new="", text=PLAIN):
        assert old in text
        path = tmp_path / "scene.yaml"
        path.write_text(text.replace(old, new, 1))
        return read_scene(path).scene

    return read


def test_every_key_arrives(read):
    scene = read()
    panel = Material(6.3, loss=2.7, conductivity=0.01, thickness_m=0.015)
    assert scene.room.faces == (*[Material(6.76)] * 5, panel)
    assert (scene.boxes[0].low, scene.boxes[0].high) == ((9.95, 5, 0), (10.05, 15, 3))
    assert (scene.walls[0].end, scene.walls[0].top_m, scene.walls[0].material) == ((4, 3), 2, panel)
    assert (scene.tx.elements, scene.tx.spacing_m, scene.tx.axis, scene.rx.pattern) == (2, 0.04, (0, 1, 0), "isotropic")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[6.3, 2.7]", "6.3 - 2.7j"),
        ("[6.3, 2.7]", "6.3-j2.7"),
        ("axis: y", "axis: [0, 1, 0]"),
        ("material: slab}", "material: ' Slab'}"),
        ("dipole", "Dipole"),
        ("2450", "2.45e3"),
        ("frequency", "\ufefffrequency"),
    ],
)
def test_other_spellings_mean_the_same(read, old, new):
    assert read(old, new) == read()


def test_json_is_a_scene_too(read):
    assert read(text=json.dumps(yaml.safe_load(PLAIN))) == read()


@pytest.mark.parametrize(
    ("entry", "name", "expected"),
    [
        ("", "Ceiling board", MATERIALS["ceiling_board"]),
        ("concrete: {permittivity: 7}", "concrete", Material(7)),
        ("concrete: {thickness_m: 0.2}", "concrete", MATERIALS["concrete"].slab(0.2)),
        ("pane: {like: glass, thickness_m: 0.01}", "pane", MATERIALS["glass"].slab(0.01)),
        ("tin: {conductivity: 1e7}", "tin", MATERIALS["metal"]),
        ("tin: {reflection: 0.998}", "tin", MATERIALS["arikawa_metal"]),
    ],
)
def test_materials_by_name(read, entry, name, expected):
    text = PLAIN.replace("materials:", f"materials:\n  {entry}")
    assert read("material: slab}", f"material: {name}}}", text).boxes[0].material == expected


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[5, 12, 2]", "[10, 12, 2]", r"line 12: tx.position: the antenna at \[10, 12, 2\] is inside boxes\[0\]"),
        ("[15, 8, 1]", "[15, 8, 3]", "line 13: rx.position: .* outside the room or on one of its faces"),
        ("[15, 8, 1]", "[5, 12, 2]", "tx and rx are at the same place"),
        ("[15, 8, 1]", "[15, 8]", r"rx.position: should be \[x, y, z\]"),
        ("[15, 8, 1]", "[15, 8, 1,5]", "with a point for decimals"),
        ("[15, 8, 1]", "[15, 8, .nan]", r"rx.position\[2\]"),
        (
            "material: slab}",
            "material: concret}",
            r"line 9: boxes\[0\].material: unknown material 'concret'; did you mean concrete",
        ),
        ("ceiling: panel", "ceiling: cheese", "room.faces.ceiling: unknown material .* or use concrete, brick"),
        ("ceiling: panel", "celing: panel", "did you mean ceiling"),
        ("material: slab, faces", "faces", "room.material: is required, since `faces` has no x_min"),
        ("max: [10.05, 15, 3]", "max: [10.05, 4, 3]", "min is above max in y"),
        ("max: [10.05, 15, 3]", "max: [9.95, 5, 3]", "differ in at least two"),
        ("[9.95, 5, 0], max: [10.05", "[21, 5, 0], max: [22", "the box is outside the room"),
        ("to: [4, 3]", "to: [4, 30]", "reaches outside the room"),
        ("to: [4, 3]", "to: [1, 1]", "starts and ends at the same place"),
        ("[20, 20, 3]", "[20, 0, 3]", r"room.size\[1\]"),
        ("2450", "2.45", "2.45 GHz is 2450"),
        ("2450", "2.45e9", "in MHz"),
        ("6.76", "0.5", "materials.slab.permittivity: the real part"),
        ("[6.3, 2.7]", "[6.3, -2.7]", "write the loss without a sign"),
        ("{permittivity: 6.76}", "{thickness_m: 1}", "needs a permittivity"),
        ("max_reflections: 1", "max_reflections: 1000", "line 2: max_reflections: lower it to 150"),
        ("max_diffractions: 1", "max_diffractions: 2", "diffracted once at most"),
        ("axis: y", "axis: [0, 0, 0]", "should point somewhere"),
        ("axis: y", "axis: up", "should be x, y, z or a direction"),
        ("frequency_mhz", "floors", "this is a site"),
    ],
)
def test_a_scene_that_makes_no_sense_says_where_and_why(read, old, new, words):
    with pytest.raises(InputError, match=words):
        read(old, new)


@pytest.mark.parametrize("path", sorted(SCENES.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_shipped_scenes_read(path):
    assert read_scene(path).scene.freq_mhz >= 2450


def places_in(value, place=()):
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, child in children:
        yield (*place, key)
        yield from places_in(child, (*place, key))


DOCUMENT = yaml.safe_load(PLAIN)
NUMBERS = st.sampled_from([0, 1, 2, 3, 5, 10, 20, -1, 1e-300, 1e-9, 1e-6, 1e-3, 9.95, 1e3, 1e5, -1e5, 1e6, 1e15, 1e308])
WORDS = st.sampled_from(
    [None, "", "nan", "x", "z", "absorber", "metal", "rock_wool", "panel", "1.2.3-4j", {}, [], [[]]]
)
VALUES = st.one_of(NUMBERS, NUMBERS, WORDS, st.lists(NUMBERS, min_size=2, max_size=3), st.text(max_size=4))


def traces_or_explains(path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            scene = read_scene(path).scene
        except InputError as error:
            assert str(path) in str(error)
            return
        if scene.max_reflections > 3:
            return
        paths = trace(scene)
        assert np.isfinite(paths.phasor).all()
        assert json.loads(dumps(summary_json(paths, 0)))["paths"] == len(paths)
        with contextlib.suppress(SceneError):
            assert np.isfinite(channel_matrices(scene, "kronecker", draws=2)).all()


@settings(max_examples=EXAMPLES)
@given(changes=st.lists(st.tuples(st.sampled_from(list(places_in(DOCUMENT))), VALUES), min_size=1, max_size=3))
def test_fuzzed_values(tmp_path, changes):
    document = copy.deepcopy(DOCUMENT)
    for place, value in sorted(changes, key=lambda change: -len(change[0])):
        functools.reduce(operator.getitem, place[:-1], document)[place[-1]] = value
    path = tmp_path / "scene.yaml"
    path.write_text(yaml.safe_dump(document))
    traces_or_explains(path)


@settings(max_examples=EXAMPLES)
@given(edits=st.lists(st.tuples(st.integers(0, len(PLAIN)), st.integers(0, 6), st.binary(max_size=3)), max_size=3))
def test_fuzzed_bytes(tmp_path, edits):
    data = PLAIN.encode()
    for at, cut, inserted in edits:
        data = data[:at] + inserted + data[at + cut :]
    path = tmp_path / "scene.yaml"
    path.write_bytes(data)
    traces_or_explains(path)
