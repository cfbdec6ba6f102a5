import gzip
import json
import math
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analyzers.site import Floor, PlacedAp, Site, Wall
from benchmarks.rigs.machine import ROOT
from collector.files.sites import read_site, rules, site_yaml
from collector.files.tables import ReadOptions
from collector.model.errors import InputError
from tests.support.machine import reference
from tests.support.plans import ekahau_file, ekahau_lists, openintent_project, zipped

EXAMPLE = ROOT / "config" / "sites" / "l-floor.yaml"
MAC = "00:3a:98:12:34:50"


def written(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def read_with_warnings(path):
    warnings = []
    return read_site(path, ReadOptions(warn=warnings.append)), "\n".join(warnings)


def test_the_real_ekahau_design():
    (floor,) = read_site(reference("floorplans/ground-floor.esx")).floors
    places = {ap.name: (ap.x, ap.y) for ap in floor.aps}
    assert (len(floor.aps), len(floor.walls)) == (65, 834)
    assert math.dist(places["Simulated AP-90"], places["Simulated AP-81"]) == pytest.approx(40.157, abs=5e-4)


@pytest.mark.parametrize("folder", ["", "unpacked/"])
def test_ekahau_floors_aps_and_walls(tmp_path, folder):
    site, warnings = read_with_warnings(ekahau_file(tmp_path / "plan.esx", ekahau_lists(), folder))
    walls = (Wall((10, 20), (10, 0), "Cubicle", 1, 1.5), Wall((10, 0), (30, 0), "Concrete", 12))
    assert site.floors == (
        Floor("Ground", (PlacedAp("lobby", 5, 18, 2.8),), walls, ceiling_m=3),
        Floor("Upper", (PlacedAp("loft", 5, 5, mac=MAC),), ceiling_m=2.5),
    )
    assert "next door" in warnings
    assert "in a box" in warnings


def test_ekahau_needs_only_plans_and_aps(tmp_path):
    lists = {key: ekahau_lists()[key] for key in ("floorPlans", "accessPoints")}
    lists["floorPlans"][0]["metersPerUnit"] = "NaN"
    lists["accessPoints"].append(lists["accessPoints"][0] | {"name": "LOBBY"})
    site, warnings = read_with_warnings(ekahau_file(tmp_path / "plan.esx", lists))
    assert site.floors == (Floor("Ground", (PlacedAp("lobby", 5, 18), PlacedAp("LOBBY (2)", 5, 18))),)
    assert "want of a scale: 1 (Upper)" in warnings


@pytest.mark.parametrize("packed", [True, False])
def test_openintent_in_every_unit(tmp_path, packed):
    text = json.dumps(openintent_project())
    path = zipped(tmp_path / "p.zip", {"a/p.json": text}) if packed else written(tmp_path / "p.json", text)
    site, warnings = read_with_warnings(path)
    aps = (
        PlacedAp("in pixels", 5, 3, 2.5, MAC),
        PlacedAp("in feet", 30.48, 3.048),
        PlacedAp("in metres", 7, 8, 2.4),
    )
    walls = (Wall((10, 0), (10, 20), "Brick", 9), Wall((0, 5), (3, 5), "Glass", 2, 2))
    assert site.floors == (Floor("Hall", aps, walls, ceiling_m=3),)
    assert "spare" in warnings


def test_openintent_in_pixels_alone_is_refused(tmp_path):
    project = openintent_project()
    del project["floorplans"][0]["dimensions"][1]
    with pytest.raises(InputError, match="no size in metres or feet"):
        read_site(zipped(tmp_path / "p.zip", {"p.json": project}))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("name,x,y,floor,height_m,mac\nCafé,3.048,6.096,2F,2.5,003A.9812.3450\n", "utf-8"),
        (
            "Our APs\n\nAP Name;X;Y;Floor;Height;MAC\r\nCafé;3,048 m;6,096;2F;2,5;00-3A-98-12-34-50\r\n",
            "cp1252",
        ),
        (
            f"name\tX (ft)\tY (ft)\tfloor\theight\tmac\nCafé\t10\t20\t2F\t250 cm\t{MAC}\nspare\t\t\t\t\t\n",
            "utf-16",
        ),
        ("name,x,y,floor,z,mac,band\n" + f"Café,3.048,6.096,2F,2.5,{MAC},5\n" * 2, "utf-8-sig"),
    ],
)
def test_ap_tables_as_people_save_them(tmp_path, text, encoding):
    site = read_site(written(tmp_path / "aps.csv", text, encoding))
    assert site.floors == (Floor("2F", (PlacedAp("Café", 3.048, 6.096, 2.5, MAC),)),)


def test_an_ap_table_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (("Name", "X", "Y", "Floor"), ("a", 1, 2.5, 3), ("b", 4, 5, 4)):
        book.active.append(row)
    book.save(tmp_path / "aps.xlsx")
    floors = (Floor("3", (PlacedAp("a", 1, 2.5),)), Floor("4", (PlacedAp("b", 4, 5),)))
    assert read_site(tmp_path / "aps.xlsx").floors == floors


def test_yaml_is_known_by_its_content(tmp_path):
    (tmp_path / "site.txt.gz").write_bytes(gzip.compress(EXAMPLE.read_text().encode("utf-16")))
    assert read_site(tmp_path / "site.txt.gz") == read_site(EXAMPLE)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("s.yaml", "aps: []", "starts with `floors:`"),
        ("s.yaml", "floors: []", "no floors"),
        (
            "s.yaml",
            "floors:\n- name: a\n  aps:\n  - {name: b, x: 1, y: 2, hight_m: 3}",
            r"line 4.*did you mean height_m",
        ),
        ("s.yaml", "floors: [{name: a, aps: [{name: b, x: .nan, y: 2}]}]", r"aps\[0\].x"),
        ("s.yaml", "floors: [{name: a, aps: [{name: b, x: 1, y: 2, mac: 12}]}]", "MAC address"),
        (
            "s.yaml",
            "floors: [{name: a, aps: [{name: b, x: 1, y: 2}, {name: B, x: 3, y: 4}]}]",
            "two APs are named B",
        ),
        ("s.yaml", "floors: [{name: a, walls: [{from: [1,5, 2], to: [3, 4]}]}]", "point for decimals"),
        ("s.yaml", "floors: " + "[" * 50 + "]" * 50, "limit of 20 levels"),
        ("s.csv", "name,x\na,1\n", "no column is named y"),
        ("s.csv", "name,x,y\n", "no row gives"),
        ("s.csv", "name,x,y\na,1,\n", "line 2: y"),
        ("s.csv", "name,x,y\na,1,2\nA,3,4\n", "line 3.*twice"),
        ("s.csv", "name,x,y,floor\na,1,2,G\nb,3,4,\n", "line 3.*name the floor"),
        ("s.esx", "not a zip", "not a zip"),
        ("s.pdf", "%PDF-1.7", "a drawing"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read_site(written(tmp_path / name, text))


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"readme.txt": "hello"}, "neither an Ekahau"),
        ({"project.json": "{}"}, "no floor plan"),
        ({"floorPlans.json": '{"floorPlans": [{"height": "tall"}]}'}, r"floorPlans\[0\].height"),
        ({"floorPlans.json": '{"a":' * 100_000}, "recursion limit"),
        ({"floorPlans.json": " " * (33 << 20)}, "limit of 32 MB"),
    ],
)
def test_a_bad_archive_is_refused_with_its_cause(tmp_path, members, message):
    with pytest.raises(InputError, match=message):
        read_site(zipped(tmp_path / "plan.esx", members))


def test_a_member_that_understates_its_size_is_not_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "plan.esx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("floorPlans.json", " " * (8 << 20))
        archive.infolist()[0].file_size = 10
    with pytest.raises(InputError, match="damaged"):
        read_site(tmp_path / "plan.esx")


def test_too_many_aps_are_refused(tmp_path):
    rows = "".join(f"ap{number},1,2\n" for number in range(rules.MAX_APS + 1))
    with pytest.raises(InputError, match="limit of 20,000 APs"):
        read_site(written(tmp_path / "aps.csv", "name,x,y\n" + rows))


_names = st.one_of(
    st.sampled_from(["007", "no", "null", "~", "1:30", "<<", "a: b", "#1"]), st.text(min_size=1, max_size=9)
)
_names = _names.filter(lambda name: name == name.strip())
_lengths = st.floats(-1e6, 1e6)
_points = st.tuples(_lengths, _lengths)


@given(_names, _names, _points, _points, st.none() | st.floats(0, 50))
def test_a_site_reads_back_from_its_yaml(tmp_path, name, material, start, end, height_m):
    ap, wall = (
        PlacedAp(name, *start, height_m, "10:20:30:40:50:00"),
        Wall(start, end, material, height_m, height_m),
    )
    site = Site((Floor(name, (ap,), (wall,), end[0], height_m),))
    assert read_site(written(tmp_path / "site.yaml", site_yaml(site))) == site


def _slots(node):
    for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
        yield node, key
        yield from _slots(node[key])


@given(st.booleans(), st.integers(0, 999), st.sampled_from([None, -1, 1e308, "NaN", "", "f2", [], {}, [None]]))
def test_any_one_wrong_value_is_refused_or_gives_a_sound_site(tmp_path, ekahau, slot, junk):
    content = ekahau_lists() if ekahau else openintent_project()
    slots = list(_slots(content))
    node, key = slots[slot % len(slots)]
    node[key] = junk
    path = ekahau_file(tmp_path / "p.esx", content) if ekahau else zipped(tmp_path / "p.zip", {"p.json": content})
    site = None
    with suppress(InputError):
        site = read_site(path)
    assert site is None or read_site(written(tmp_path / "site.yaml", site_yaml(site))) == site


def test_the_command_converts_summarises_and_draws(rfdrift, tmp_path):
    plan, out, picture = (
        ekahau_file(tmp_path / "p.esx", ekahau_lists()),
        tmp_path / "s.yaml",
        tmp_path / "p.svg",
    )
    result = rfdrift("site", plan, "-o", out, "--plot", picture, "--json")
    assert json.loads(result.stdout)["floors"][0]["aps"] == [{"name": "lobby", "x": 5, "y": 18, "height_m": 2.8}]
    assert "next door" in result.stderr
    assert read_site(out) == read_site(plan)
    assert "Floor Upper" in picture.read_text()
    assert "Upper" not in rfdrift("site", plan, "--floor", "ground").stdout
    assert rfdrift("site", ROOT / "config/sites/aps.csv").stdout.splitlines()[2].split()[:2] == ["1F", "4"]


def test_the_command_never_writes_over_its_input(rfdrift, tmp_path):
    path = written(tmp_path / "site.yaml", EXAMPLE.read_text())
    assert rfdrift("site", path, "-o", path).exit_code == 2
    assert path.read_text() == EXAMPLE.read_text()
