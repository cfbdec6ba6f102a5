"""Small Ekahau and OpenIntent projects, in the shape that those tools write."""

import json
import zipfile


def zipped(path, members, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(folder + name, content if isinstance(content, str | bytes) else json.dumps(content))
    return path


def _at(x, y, floor="f1"):
    return {"floorPlanId": floor, "coord": {"x": x, "y": y}}


def ekahau_lists():
    """Two floors, at 10 and 20 pixels to the metre, listed top floor first."""
    return {
        "floorPlans": [
            {"id": "f2", "name": "Upper", "width": 800.0, "height": 400.0, "metersPerUnit": 0.05},
            {
                "id": "f1",
                "name": "Ground",
                "width": 400.0,
                "height": 200.0,
                "metersPerUnit": 0.1,
                "imageId": "gone",
            },
        ],
        "buildingFloors": [
            {"floorPlanId": "f1", "floorNumber": 0, "height": 3.0},
            {"floorPlanId": "f2", "floorNumber": 1, "height": 2.5},
        ],
        "accessPoints": [
            {"id": "a", "name": "lobby", "mine": True, "location": _at(50, 20)},
            {"id": "b", "name": "loft", "mine": True, "location": _at(100, 300, "f2")},
            {"id": "c", "name": "next door", "mine": False, "location": _at(1, 1)},
            {"id": "d", "name": "in a box", "mine": True},
        ],
        "simulatedRadios": [
            {"accessPointId": "a", "antennaHeight": 2.8, "radioTechnology": "IEEE802_11"},
            {"accessPointId": "a", "antennaHeight": 1.0, "radioTechnology": "BLUETOOTH"},
        ],
        "measuredRadios": [{"accessPointId": "b", "accessPointMeasurementIds": ["m1", "m2"]}],
        "accessPointMeasurements": [
            {"id": "m1", "mac": "00:3A:98:12:34:51"},
            {"id": "m2", "mac": "00:3a:98:12:34:5f"},
        ],
        "wallPoints": [
            {"id": "p", "location": _at(100, 0)},
            {"id": "q", "location": _at(100, 200)},
            {"id": "r", "location": _at(300, 200)},
        ],
        "wallSegments": [
            {"wallTypeId": "old", "point1Id": "p", "point2Id": "q"},
            {"wallTypeId": "new", "wallPoints": ["q", "r"]},
        ],
        "wallTypes": [
            {"id": "old", "name": "Cubicle", "totalAttenuation": 1.0, "thickness": 0.1, "upperEdge": 1.5},
            {
                "id": "new",
                "name": "Concrete",
                "thickness": 0.5,
                "upperEdge": "Infinity",
                "propagationProperties": [
                    {"band": "TWO", "attenuationFactor": 20.0},
                    {"band": "FIVE", "attenuationFactor": 24.0},
                ],
            },
        ],
    }


def ekahau_file(path, lists, folder=""):
    return zipped(path, {f"{key}.json": {key: items} for key, items in lists.items()}, folder)


def openintent_project():
    """One floor at 20 pixels to the metre, with an AP in each way of giving a place."""
    return {
        "floorplans": [
            {
                "name": "Hall",
                "dimensions": [
                    {"width": 800, "length": 400, "height": 60, "unit": "pixels"},
                    {"width": 40, "length": 20, "height": 3, "unit": "meters"},
                ],
                "wall_segments": [
                    {
                        "wall_type": "Brick",
                        "start_point": {"x": 200, "y": 0},
                        "end_point": {"x": 200, "y": 400},
                    },
                    {
                        "wall_type": "Glass",
                        "start_point": {"x": 0, "y": 100},
                        "end_point": {"x": 60, "y": 100},
                    },
                ],
            }
        ],
        "wall_materials": [
            {
                "name": "Brick",
                "thickness_m": 0.3,
                "rf_properties": {"attenuation_flat": 9, "attenuation_per_m": 30},
            },
            {
                "name": "Glass",
                "thickness_m": 0.01,
                "top_height": 2,
                "rf_properties": {"attenuation_per_m": 200},
            },
        ],
        "accesspoints": [
            {
                "name": "in pixels",
                "floorplan_name": "Hall",
                "mac_address": "00:3a:98:12:34:50",
                "coordinates": [{"coordinate_xyz": {"x": 100, "y": 60, "z": 50, "unit": "pixels"}}],
            },
            {
                "name": "in feet",
                "floorplan_name": "Hall",
                "coordinate_xyz": {"x": 100, "y": 10, "unit": "feet"},
            },
            {"name": "in metres", "coordinates_xyz": [{"x": 7, "y": 8, "z": 2.4, "unit": "meters"}]},
            {"name": "spare", "floorplan_name": "Hall"},
        ],
    }
