"""Zones in GeoJSON, ED-269 and ED-318, alone and as a scenario's geofences."""

import contextlib
import json
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import InputError, prepare, run
from air_sat_core.avionics.mission_items import Home
from air_sat_core.files.text import read_head
from air_sat_core.scenario.importers.zones.reading import is_zones, zones_traffic
from mission_files import HOME, ODD_VALUES, at, plan_values, request, saved, spoilt, to
from support import drone, shared

ORIGIN = {"latitude_deg": HOME[0], "longitude_deg": HOME[1]}


def polygon(*corners_m):
    return {"type": "Polygon", "coordinates": [[at(*corner)[::-1] for corner in (*corners_m, corners_m[0])]]}


def square(east_m=0, side_m=100):
    return polygon((east_m, -50), (east_m + side_m, -50), (east_m + side_m, side_m - 50), (east_m, side_m - 50))


def volume(shape=None, lower=(0, "AGL"), upper=(120, "AGL"), unit="M"):
    return {
        "uomDimensions": unit,
        "horizontalProjection": shape or square(),
        **dict(zip(("lowerLimit", "lowerVerticalReference"), lower, strict=True)),
        **dict(zip(("upperLimit", "upperVerticalReference"), upper, strict=True)),
    }


def zone(*volumes, **more):
    return {"identifier": "Z1", "type": "COMMON", "restriction": "PROHIBITED", "geometry": volumes} | more


def ed269(*zones):
    return {"title": "Test", "features": zones}


def feature(geometry, /, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


LAYER = {"lower": 100, "lowerReference": "AGL", "upper": 1_000, "upperReference": "AMSL", "uom": "ft"}
DISC = {"type": "Point", "coordinates": at(50, 0)[::-1], "extent": {"subType": "Circle", "radius": 40}, "layer": LAYER}
ED318 = feature({"type": "GeometryCollection", "geometries": [DISC]}, name=[{"text": "Mast"}], type="PROHIBITED")


def imported(content, home=None, **given):
    path = saved("zones.json", content)
    assert is_zones(read_head(path))
    values, notes = zones_traffic(request(path, **given), home)
    assert list(values) == ["geofences"]
    return values["geofences"], "\n".join(notes)


def named(content, **entry):
    """By a scenario in which a drone flies east through home, 100 m above sea level."""
    saved("zones.txt", content)
    values = {"version": 1, "origin": ORIGIN, "minima": {"separation_m": 20}}
    values |= {"flights": [drone("D", (-200, 0), (300, 0))], "geofences": [{"file": "zones.txt", **entry}]}
    return prepare(saved("scenario.yaml", values), "none")


def levels_m(fence):
    return fence.get("floor_m"), fence.get("ceiling_m")


@pytest.mark.parametrize(
    ("content", "levels"),
    [
        (ed269(zone(volume())), (None, 520)),
        ({"UASZoneList": [zone(volume(lower=("30", "AGL"), upper=(None, "AGL")))]}, (430, None)),
        ([zone(volume(lower=(1_500, "AMSL"), upper=(500, "agl"), unit="FT"))], (457.2, 552.4)),
        (zone(volume(upper=(99_999, "AMSL"))), (None, None)),
        (ed269(zone(volume(lower=(300, "AGL"), upper=(600, "AMSL")))), (None, 600)),
        (feature(square(), **zone(volume())), (None, 520)),
        (feature(square(), **volume(lower=(9, "AGL")) | {"horizontalProjection": None}), (409, 520)),
        (feature(square(), floor_m=410, upper_agl_ft=400), (410, 521.92)),
        (feature(DISC | {"layer": LAYER | {"upper": 2_000}}), (430.48, 609.6)),
    ],
)
def test_levels_are_taken_from_the_sea_or_the_ground_in_their_unit(content, levels):
    (fence,), _ = imported(content, zones__ground_m=400)
    assert levels_m(fence) == pytest.approx(levels)


def test_the_ground_is_set_or_a_missions_home_or_else_the_sea_and_that_is_said():
    for home, given_, ceiling_m, note in (
        (None, {}, 120, "taken from sea level; set zones.ground_m: Z1"),
        (Home(*HOME), {}, 150, "level ground at 30 m"),
        (Home(*HOME), {"zones__ground_ft": 1_000}, 424.8, "level ground at 304.8 m"),
    ):
        (fence,), notes = imported(ed269(zone(volume())), home, **given_)
        assert fence["ceiling_m"] == pytest.approx(ceiling_m)
        assert note in notes


def test_a_scenario_names_any_format_and_the_ground_decides_a_breach():
    low = ed269(zone(volume(upper=(60, "AGL"))))
    assert [run(named(low, **entry))["geofence_breaches"] for entry in ({}, {"ground_m": 70})] == [0, 1]
    (mast,) = named(ED318, until_s=9).rules.geofences
    assert (mast.id, mast.radius_m, mast.until_s, mast.centre_m) == ("Mast", 40, 9, pytest.approx((50, 0), abs=0.01))
    fence = {"circles": [{"inclusion": False, "circle": {"center": at(50, 0), "radius": 25}}]}
    setup = named(plan_values(to(0, 9), fence=fence))
    assert ([one.radius_m for one in setup.rules.geofences], setup.notes) == ([25], ())
    with pytest.raises(InputError, match=r"zones\.txt: this mission has no fence"):
        named(plan_values(to(0, 9)))


def test_each_volume_is_a_fence_and_a_circle_has_its_volumes_unit():
    circle = {"type": "Circle", "center": at(0, 0)[::-1], "radius": 1_000}
    (one, other), _ = imported(ed269(zone(volume(), volume(circle, unit="FT"))))
    assert (one["id"], other["id"], other["radius_m"]) == ("Z1", "Z1-2", pytest.approx(304.8))
    assert other["centre_deg"] == pytest.approx(HOME[:2])


@pytest.mark.parametrize(
    ("other", "count", "note"),
    [
        ({"restriction": "NO_RESTRICTION"}, 1, "left out, as they restrict nothing: Z2"),
        ({"restriction": "CONDITIONAL"}, 2, "may be entered with leave or on conditions: Z2"),
        ({"applicability": [{"permanent": "NO", "endDateTime": "2030-01-01T00:00Z"}]}, 2, "in force throughout"),
        ({"geometry": [volume(upper=(90, "WGS84"))]}, 2, "above the ellipsoid"),
        ({"geometry": [volume(upper=(0, "AGL"))]}, 2, "an upper limit of 0 is taken for none"),
        ({"geometry": [volume(polygon((0, 0), (90, 90), (90, 0), (0, 90)))]}, 3, "crosses itself"),
        ({"geometry": []}, 1, "1 zone without a geometry left out"),
    ],
)
def test_what_is_dropped_or_changed_is_said(other, count, note):
    fences, notes = imported(ed269(zone(volume()), zone(volume(), identifier="Z2") | other))
    assert len(fences) == count
    assert note in notes


def test_the_areas_to_stay_in_are_one_when_imported_too():
    (fence,), _ = imported([feature(square(0), keep="in"), feature(square(900), keep="in")])
    assert (fence["keep"], len(fence["polygon_deg"]), len(fence["rings_deg"])) == ("in", 4, 1)


def test_a_countrys_zones_are_picked_by_their_distance():
    many = ed269(*(zone(volume(square(1_000 * n)), identifier=f"Z{n}") for n in range(600)))
    with pytest.raises(InputError, match=r"600 geofences, more than the limit of 500; .* set zones\.within_m"):
        imported(many)
    with pytest.raises(InputError, match="also set origin"):
        imported(many, zones__within_m=2_500)
    fences, notes = imported(many, Home(*HOME), zones__within_m=2_500)
    assert [fence["id"] for fence in fences] == [one.id for one in named(many, within_m=2_500).rules.geofences]
    assert (len(fences), "597 zone(s) left out" in notes) == (3, True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ed269(zone(volume(unit="FL"))), r"features\[0\].geometry\[0\]: the unit 'FL' is neither M nor FT"),
        (ed269(zone(volume(unit=None))), "has no uomDimensions"),
        (ed269(zone(volume(upper=(9, "QNH")))), "the upper limit's reference 'QNH' is not AGL"),
        (ed269(zone(volume(upper=("1,200", "AGL")))), "the upper limit '1,200' is not a number"),
        (ed269(zone(volume(lower=(200, "AGL")))), "ceiling_m: is not above the floor"),
        (ed269(zone(volume(), restriction="NO_RESTRICTION")), "has no zone that restricts flight"),
        (ed269(), "has no polygon"),
        (feature(square(), floor_ft=10**400), "floor_ft: should be a finite number"),
        (feature({"type": "Polygon", "coordinates": [[[155e3, 463e3]] * 4]}), "in degrees of WGS 84"),
        ("// From the map\n" + json.dumps(feature(square())), "line 1: not valid JSON"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(content, message):
    with pytest.raises(InputError, match=rf"^zones\.json.*{message}"):
        imported(content)


def test_what_has_no_bounds_is_refused_quickly():
    began_s = time.process_time()
    for text, message in (
        ('{"features": ' + "[" * 200_000, "nested too deeply"),
        ('{"type": "GeometryCollection", "geometries": [' * 50 + "]}" * 50, "nested too deeply"),
        ('{"features": [' + '{"geometry": null},' * 60_000 + "{}]}", "more than the limit of 50,000 zones"),
        (
            feature({"type": "MultiPoint", "coordinates": [[5, 52]] * 900_000}, radius=9),
            "more than the limit of 50,000",
        ),
        ('{"features": [' + " " * 21_000_000, "larger than the limit of 20 MB"),
    ):
        with pytest.raises(InputError, match=message):
            imported(text)
    assert time.process_time() - began_s < 10


@settings(max_examples=30)
@given(st.integers(400, 9_000), st.integers(1, 2_000), st.integers(1, 500), st.integers(-300, 3_000))
def test_a_zone_is_the_same_in_every_format(east_m, side_m, height_m, ground_m):
    shape, layer = square(east_m, side_m), {"upper": height_m, "upperReference": "AGL"}
    forms = (
        feature(shape, name="Z1", ceiling_agl_m=height_m),
        feature(shape | {"layer": layer}, identifier="Z1"),
        ed269(zone(volume(shape, upper=(height_m, "AGL")))),
    )
    (fence,), *others = (named(form, ground_m=ground_m).rules.geofences for form in forms)
    assert others == [(fence,)] * 2
    assert (fence.area().area, fence.ceiling_m) == (pytest.approx(side_m**2, rel=0.01), ground_m + height_m)


@settings(max_examples=500)
@given(st.integers(0, 9_999), st.sampled_from(ODD_VALUES), st.sampled_from([None, 5_000]))
def test_zones_with_any_value_spoilt_are_read_or_refused(place, other, within_m):
    circle = {"type": "Circle", "center": [5.1, 52.2], "radius": 90}
    point = feature({"type": "Point", "coordinates": [5.1, 52.2]}, radius_ft=90, floor_m=9, upper_agl_m=50)
    content = ed269(zone(volume(), volume(circle), applicability=[{"permanent": "YES"}]), ED318, point)
    path = saved("zones.json", spoilt(content, place, other))
    with contextlib.suppress(InputError):
        assert "NaN" not in json.dumps(zones_traffic(request(path, zones__within_m=within_m), Home(*HOME)).values)


@pytest.mark.parametrize(
    ("name", "zone_id", "levels"),
    [("faults/zones.geojson", "ZONE-A", (0, 12_192)), ("formats/zones_ed269.json", "LSXX", (None, None))],
)
def test_real_files(name, zone_id, levels):
    (fence,) = zones_traffic(request(shared(f"data/{name}"))).values["geofences"]
    assert (fence["id"], fence.get("keep", "out"), levels_m(fence)) == (zone_id, "out", pytest.approx(levels))
