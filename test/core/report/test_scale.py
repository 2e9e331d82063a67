"""What every view derives from a run's minima, speeds and step, and how it draws fences and wind."""

import math

import numpy as np
import pytest
import shapely

from air_sat_core.common.units import UNITS
from air_sat_core.model.geofence import Geofence
from air_sat_core.model.rules import Rules
from air_sat_core.model.vehicles import PRESETS
from air_sat_core.model.wind import Wind
from air_sat_core.views.fences import caption_of, is_in_force, sketch_of
from air_sat_core.views.framing import Box
from air_sat_core.views.scale import Scale
from air_sat_core.views.symbols import SYMBOLS
from air_sat_core.views.wind import wind_arrows
from support import FOOT, KNOT, NMI

SMALL = {"separation_nmi": 20 / NMI, "vertical_ft": 10 / FOOT}
DRONES = Scale(Rules(minima=SMALL, step_s=0.1, units="metric"), 10.0)
VIEW = Box(-100, 100, -100, 100)

pytestmark = pytest.mark.jazzy


def length_m(lines):
    return np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1).sum()


@pytest.mark.parametrize(("separation_nmi", "speed_kt"), [(5, 500), (3, 500), (10, 250), (5, 0)])
def test_airliners_have_the_full_lengths_and_times(separation_nmi, speed_kt):
    scale = Scale(Rules(minima={"separation_nmi": separation_nmi}), speed_kt * KNOT)
    assert (scale.look_ahead_s, scale.trail_s, scale.intent_s) == (300, 120, 360)
    assert Box(0, 0, 0, 0).framed(scale).span_m == pytest.approx(20 * NMI)
    assert (scale.level_and_speed(35_000 * FOOT, 500 * KNOT), scale.clock(3_725)) == ("350 500", "1:02:05")


def test_drones_have_them_in_proportion():
    # They fly their minimum in 2 s, a tenth of 20 s.
    assert (DRONES.look_ahead_s, DRONES.trail_s) == pytest.approx((30, 12))
    assert Box(0, 0, 0, 0).framed(DRONES).span_m == pytest.approx(20 * 20 / 3)
    assert (DRONES.level_and_speed(60, 0), DRONES.clock(59.96), DRONES.clock(0.3)) == (
        "60m 0m/s",
        "0:01:00.0",
        "0:00:00.3",
    )
    assert VIEW.grid_m(DRONES.units.distance) == 20


def test_drones_in_aviation_units_have_no_flight_levels_and_enough_decimals():
    scale = Scale(Rules(minima=SMALL))
    assert scale.level_and_speed(230 * FOOT, 20 * KNOT) == "230ft 20kt"
    assert scale.units.distance.text(20) == "0.0108 nmi"


def test_the_wind_is_named_by_where_it_comes_from_and_points_the_other_way():
    layers = [{"altitude_m": 10, "from_deg": 0, "speed_m_s": 3}, {"altitude_m": 90, "from_deg": 270, "speed_m_s": 7}]
    high, low, gusts = wind_arrows(Wind(layers=layers).profile(), 2.0, UNITS["metric"])
    assert (high.text, low.text) == ("Wind 270/7.0 m/s at 90 m", "Wind 360/3.0 m/s at 10 m")
    assert (*high.direction, *low.direction) == pytest.approx((1, 0, 0, -1))
    assert gusts == ("Gusts add up to 2.0 m/s", None)
    assert wind_arrows(Wind().profile(), 0.0, UNITS["metric"]) == ()


def test_a_fence_is_hatched_but_for_its_hole():
    outer, hole = ([(-m, -m), (m, -m), (m, m), (-m, m)] for m in (50, 30))
    sketch = sketch_of(Geofence(id="a", polygon_m=outer, rings_m=[hole]), VIEW, 100)
    assert (length_m(sketch.outline), sketch.top_m) == (4 * 100 + 4 * 60, (0, 50))
    assert length_m(sketch.hatching) * 200 / 70 == pytest.approx(100**2 - 60**2, rel=0.02)
    assert np.abs(sketch.hatching.mean(axis=1)).max(axis=1).min() >= 30


def test_only_the_part_of_a_fence_that_is_in_the_picture_is_drawn():
    def sketch(east_m, radius_m, keep):
        return sketch_of(Geofence(id="a", keep=keep, centre_m=(east_m, 0), radius_m=radius_m), VIEW, 100)

    assert sketch(500, 50, "out") is None
    assert [length_m(sketch(0, 9_000, keep).outline) for keep in ("in", "out")] == [0, 0]
    half = sketch(100, 50, "in")
    assert (length_m(half.sides), len(half.hatching)) == (pytest.approx(50 * math.pi, rel=0.01), 0)
    assert length_m(half.outline) < 0.7 * length_m(half.sides)


def test_a_fence_tells_its_levels_and_times():
    fence = Geofence(id="school", centre_m=(0, 0), radius_m=9, ceiling_m=100, from_s=0.5, until_s=1_200)
    assert caption_of(fence, DRONES) == ["school: keep out", "below 100 m, 0.5 to 1,200 s"]
    assert [is_in_force(fence, time_s) for time_s in (0.4, 0.5, 1_199, 1_201)] == [False, True, True, False]


def test_every_vehicle_has_its_own_symbol_of_convex_pieces_that_face_up():
    assert (SYMBOLS.keys(), len(set(SYMBOLS.values()))) == (PRESETS.keys(), len(PRESETS))
    for piece in (shapely.Polygon(piece) for pieces in SYMBOLS.values() for piece in pieces):
        assert (piece.exterior.is_ccw, piece.area) == (True, pytest.approx(piece.convex_hull.area))
