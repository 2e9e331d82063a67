"""Breaches of geofences."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core.model.command import IntentPoint
from air_sat_core.model.fences import breaches, compile_fences
from air_sat_core.planners import Geofence
from support import drone, fly, rows

SMALL = {"minima": {"separation_m": 20, "vertical_m": 10, "collision_m": 2, "arrival_m": 6}}
WALL = {"id": "wall", "polygon_m": [[101, -50], [103, -50], [103, 50], [101, 50]]}
FIELD = {"id": "field", "keep": "in", "polygon_m": [[-9, -9], [309, -9], [309, 9], [-9, 9]]}
NOTCH = [[-9, -9], [101, -9], [102, 5], [103, -9], [309, -9], [309, 9], [-9, 9]]


@pytest.mark.parametrize(
    ("fence", "times_s"),
    [
        (WALL, ["8"]),  # It is at 96 m and at 108 m, and never in the wall at a step.
        ({"id": "mast", "centre_m": [102, 1], "radius_m": 1.1}, ["8"]),
        ({"id": "mast", "centre_m": [102, 1], "radius_m": 1}, []),
        (WALL | {"ceiling_m": 100}, []),
        (WALL | {"ceiling_m": 100.1}, ["8"]),
        (WALL | {"floor_ft": 330}, []),
        (WALL | {"until_s": 8.4}, []),
        (WALL | {"until_s": 8.45}, ["8"]),
        (WALL | {"from_s": 8.6}, []),
        (WALL | {"polygon_m": [[50, 0], [150, 0], [100, 40]]}, []),
        (
            WALL
            | {
                "polygon_m": [[50, -50], [250, -50], [250, 50], [50, 50]],
                "rings_m": [[[99, -9], [199, -9], [199, 9], [99, 9]]],
            },
            ["4", "16"],
        ),
        (FIELD, []),
        (FIELD | {"polygon_m": NOTCH}, ["8"]),
        (FIELD | {"ceiling_m": 90, "from_s": 3.5, "until_s": 9}, ["3"]),
    ],
)
def test_a_breach_is_found_between_steps_and_counted_once(fence, times_s):
    summary = fly(drone("D", (0, 0), (300, 0)), out="out", geofences=[fence], **SMALL)
    events = [(row["time_s"], row["kind"], row["id"], row["other_id"]) for row in rows("out/events.csv")]
    assert events == [(time_s, "geofence_breach", "D", fence["id"]) for time_s in times_s]
    assert summary["geofence_breaches"] == int(rows("out/flights.csv")[0]["geofence_breaches"]) == len(times_s)


def test_a_climb_breaches_a_floor_only_where_it_is_above_it():
    climbing = drone("D", (0, 0), (300, 0), entry_altitude_m=60)  # It passes the wall at 85.25 to 85.75 m.
    for floor_m, expected in ((85.7, 1), (85.8, 0)):
        assert fly(climbing, geofences=[WALL | {"floor_m": floor_m}], **SMALL)["geofence_breaches"] == expected


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.sampled_from(["in", "out"]), st.sampled_from([0.0, 7.0]))
def test_any_line_against_any_star_agrees_with_shapely(seed, keep, margin_m):
    random = np.random.default_rng(seed)
    corners = random.uniform(20, 100, 9) * np.exp(1j * (np.arange(9) + random.uniform(0, 0.9, 9)) * 2 * np.pi / 9)
    ring = np.column_stack([corners.real, corners.imag])
    (fence,), sides = compile_fences([Geofence(id="star", keep=keep, polygon_m=ring.tolist())])
    area = shapely.Polygon(ring)
    for start, step in zip(random.uniform(-90, 90, (30, 2)), random.uniform(-50, 50, (30, 2)), strict=True):
        line = shapely.LineString([start, start + step])
        is_allowed = area.contains(line) if keep == "in" else area.disjoint(line)
        found = breaches(fence, sides, IntentPoint(0.0, *start, 0.0), IntentPoint(1.0, *start + step, 0.0), margin_m)
        assert found == (not is_allowed or line.distance(area.boundary) < margin_m)
