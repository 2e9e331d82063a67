"""Motion against closed forms."""

import cmath
import math

import numpy as np
import pytest

from air_sat_core import prepare, run
from air_sat_core.planners import Command, Planner
from support import FOOT, KNOT, NMI, audit, drone, fly, positions_m, rows, scenario_file, track

G = 9.80665
SMALL = {"step_s": 0.1, "minima": {"separation_m": 20, "vertical_m": 10, "collision_m": 2, "arrival_m": 1}}


class Circles(Planner):
    def decide(self, own, traffic):
        return Command(own.heading_rad + 1.5)


class Stops(Planner):
    def decide(self, own, traffic):
        return Command(own.heading_rad, speed_m_s=0.0)


class Reverses(Planner):
    def decide(self, own, traffic):
        return Command(math.pi)


def obeying(planner, *flights, **more):
    setup = prepare(scenario_file(*flights, **SMALL | more), "none")
    object.__setattr__(setup.planner, "planner_class", planner)
    return run(setup, "out")


def speeds_m_s(name="D"):
    return track("out", name, "speed_kt") * KNOT


@pytest.mark.parametrize("from_deg", [0, 50, 90, 200, 270])
def test_a_fixed_wing_makes_good_its_track_at_the_speed_of_the_wind_triangle(from_deg):
    plane = drone("D", (0, 0), (400, 0), vehicle="fixed_wing_drone", speed_m_s=20)
    summary = fly(plane, out="out", wind={"from_deg": from_deg, "speed_m_s": 8}, **SMALL)
    off_rad = math.radians(from_deg - 90)
    expected_m_s = math.sqrt(20**2 - (8 * math.sin(off_rad)) ** 2) - 8 * math.cos(off_rad)
    assert speeds_m_s() == pytest.approx(expected_m_s, abs=1e-3)
    assert track("out", "D", "heading_deg") == pytest.approx(90, abs=1e-3)
    assert summary["end_s"] == pytest.approx(400 / expected_m_s, abs=0.15)
    assert (summary["efficiency"], summary["route_efficiency"]) == pytest.approx((1, 1), abs=1e-6)


def test_so_does_a_flight_without_a_vehicle_at_each_level_of_a_layered_wind():
    flights = [
        {"id": f"F{level}", "origin_nmi": [0, level / 100], "destination_nmi": [9, level / 100], "altitude_ft": level}
        for level in (1_000, 15_000, 30_000)
    ]
    layers = [
        {"altitude_ft": 20_000, "from_deg": 90, "speed_kt": 100},
        {"altitude_ft": 10_000, "from_deg": 270, "speed_kt": 20},
    ]
    fly(*flights, out="out", wind={"layers": layers})
    assert [speeds_m_s(one["id"])[-1] / KNOT for one in flights] == pytest.approx([520, 460, 400], abs=1e-3)


@pytest.mark.parametrize(
    ("from_deg", "wind_m_s", "expected_m_s"), [(90, 6, 12), (270, 9, 12), (90, 15, 5), (0, 18, 76**0.5)]
)
def test_a_multirotor_holds_its_ground_speed_as_far_as_its_airspeed_allows(from_deg, wind_m_s, expected_m_s):
    fly(
        drone("D", (0, 0), (100, 0), max_speed_m_s=20),
        out="out",
        wind={"from_deg": from_deg, "speed_m_s": wind_m_s},
        **SMALL,
    )
    assert speeds_m_s() == pytest.approx(expected_m_s, abs=1e-3)
    assert positions_m("out", "D").imag == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("plane", "speed_m_s", "bank_deg"),
    [
        ({"vehicle": "fixed_wing_drone"}, 18, 35),
        ({"vehicle": "light_aircraft", "speed_m_s": 40, "max_bank_deg": 45}, 40, 45),
        ({"vehicle": None, "speed_m_s": 30, "max_bank_deg": 60}, 30, 60),
    ],
)
def test_a_turns_radius_is_that_of_its_bank_and_the_wind_carries_the_circle(plane, speed_m_s, bank_deg):
    obeying(Circles, drone("D", (0, 0), (900, 0), **plane), wind={"from_deg": 180, "speed_m_s": 3}, duration_s=30)
    in_the_air = positions_m("out", "D") - 3j * track("out", "D", "time_s")
    sides = np.column_stack([2 * in_the_air.real, 2 * in_the_air.imag, np.ones(len(in_the_air))])
    east_m, north_m, _ = np.linalg.lstsq(sides, abs(in_the_air) ** 2, rcond=None)[0]
    radius_m = speed_m_s**2 / (G * math.tan(math.radians(bank_deg)))
    assert abs(in_the_air - complex(east_m, north_m)) == pytest.approx(radius_m, rel=1e-3)


@pytest.mark.parametrize(("vehicle", "speed_m_s", "braking_m_s2"), [("multirotor", 12, 3), ("helicopter", 40, 2.5)])
def test_the_stopping_distance_is_the_square_of_the_speed_over_twice_the_acceleration(vehicle, speed_m_s, braking_m_s2):
    craft = drone("D", (0, 0), (900, 0), vehicle=vehicle, speed_m_s=speed_m_s)
    summary = obeying(Stops, craft, step_s=0.05, duration_s=20, wind={"speed_m_s": 5, "gust_m_s": 2})
    # The speed falls before each step is flown, which is half a step sooner than it would smoothly.
    stopping_m = speed_m_s**2 / (2 * braking_m_s2) - speed_m_s * 0.05 / 2
    assert positions_m("out", "D")[-50:] == pytest.approx(stopping_m, abs=0.01)
    assert (speeds_m_s()[-1], summary["commands_missed"]) == (0, 0)


def test_a_fixed_wing_cannot_stop():
    obeying(
        Stops, drone("D", (0, 0), (900, 0), vehicle="fixed_wing_drone"), drone("M", (0, 90), (90, 90)), duration_s=9
    )
    assert speeds_m_s()[-1] == pytest.approx(12, abs=1e-3)


def test_a_multirotor_reverses_along_its_own_line():
    obeying(Reverses, drone("D", (0, 0), (900, 0)), duration_s=10)
    velocities = np.diff(positions_m("out", "D")) / 0.1
    assert velocities.imag == pytest.approx(0, abs=0.02)
    assert velocities.real == pytest.approx(np.maximum(12 - 0.3 * np.arange(1, 101), -12), abs=0.03)


@pytest.mark.parametrize("planner", ["none", "satisficing-intent"])
@pytest.mark.parametrize("vehicle", [None, "airliner", "helicopter"])
def test_an_encounter_at_a_hundredth_of_the_size_and_a_tenth_of_the_time_gives_the_scaled_tracks(planner, vehicle):
    def encounter(space, time, out):
        def point(east_m, north_m):
            return [east_m * space, north_m * space]

        speed = space / time
        ends = [((-40_000, 300), (30_000, 0)), ((0, -37_000), (900, 30_000)), ((30_000, 26_000), (-25_000, -21_000))]
        flights = [
            {"id": f"F{n}", "origin_m": point(*a), "destination_m": point(*b), "speed_m_s": (240 - 9 * n) * speed}
            | {"altitude_m": 9_000 * space, "max_climb_m_s": 10 * speed, "max_acceleration_m_s2": 9 * speed / time}
            | {"min_speed_m_s": 100 * speed, "max_speed_m_s": 290 * speed, "start_s": 3 * n * time, "vehicle": vehicle}
            | ({} if vehicle else {"max_turn_rate_deg_s": 3 / time})
            for n, (a, b) in enumerate(ends)
        ]
        flights[0]["waypoints"] = [{"at_m": point(9_000, 4_000), "altitude_m": 9_200 * space, "speed_m_s": 225 * speed}]
        minima = {"separation_m": 8_000, "vertical_m": 270, "collision_m": 90, "arrival_m": 500}
        return fly(
            *flights,
            planner=planner,
            out=out,
            step_s=time,
            minima={key: value * space for key, value in minima.items()},
            link={"range_m": 90_000 * space, "latency_s": 2 * time},
            wind={"from_deg": 300, "speed_m_s": 30 * speed},
        )

    large, small = encounter(1, 1, "large"), encounter(0.01, 0.1, "small")
    assert (large["near_misses"] > 0) == (planner == "none")
    for key in ("arrived", "near_misses", "turns", "efficiency", "route_efficiency"):
        assert small[key] == pytest.approx(large[key], abs=1e-6), key
    for name in ("F0", "F1", "F2"):
        assert track("small", name, "time_s") * 10 == pytest.approx(track("large", name, "time_s"))
        assert positions_m("small", name) * 100 == pytest.approx(positions_m("large", name), abs=0.2)


def winds_measured(seed, *flights):
    measured = []
    setup = prepare(scenario_file(*flights, wind={"speed_m_s": 5, "gust_m_s": 3}, **SMALL), "none", seed=seed)
    run(setup, on_step=lambda world: measured.extend(one for one in world.states.copy() if one["address"] == 1))
    return np.array([complex(one["wind_east_m_s"], one["wind_north_m_s"]) for one in measured]), measured


def test_gusts_are_bounded_smooth_and_fixed_by_the_seed_whoever_else_flies():
    plane = drone("D", (0, 0), (5_000, 0), vehicle="fixed_wing_drone")
    winds, states = winds_measured(1, plane)
    assert 1.5 < abs(winds - 5).max() <= 3
    assert abs(winds.mean() - 5) < 0.5
    assert 0 < abs(np.diff(winds)).max() < 0.3
    airspeeds = [
        abs(cmath.rect(one["speed_m_s"], one["heading_rad"]) - wind) for one, wind in zip(states, winds, strict=True)
    ]
    assert airspeeds == pytest.approx([18] * len(states))
    assert (winds_measured(1, plane, drone("M", (0, 90), (90, 90)))[0] == winds).all()
    assert abs(winds_measured(2, plane)[0][:99] - winds[:99]).min() > 0


@pytest.mark.parametrize("step_s", [0.05, "1/3", 0.333, 1])
def test_times_are_whole_steps_and_no_destination_is_stepped_across(step_s):
    steps = round(1 / (1 / 3 if step_s == "1/3" else step_s))
    late = drone("D", (0, 0), (100, 0), start_s=1.01, speed_m_s=17)
    summary = fly(late, out="out", step_s=step_s, minima={"separation_m": 5, "arrival_m": 0.2})
    assert (summary["arrived"], summary["efficiency"]) == (1, pytest.approx(1))
    times_s = track("out", "D", "time_s")
    assert times_s == pytest.approx((steps + 1 + np.arange(len(times_s))) / steps, abs=1e-6)
    (row,) = rows("out/flights.csv")
    assert (float(row["start_s"]), float(row["end_s"])) == (times_s[0], times_s[-1])
    assert times_s[-1] - times_s[0] == pytest.approx(100 / 17, abs=1 / steps)


def test_an_icao_type_has_openaps_envelope_and_burns_its_fuel():
    openap = pytest.importorskip("openap")
    level = {"origin_nmi": [0, 0], "destination_nmi": [31, 0], "vehicle": "a320", "altitude_ft": 35_000}
    climbing = level | {"id": "UP", "entry_altitude_ft": 29_000, "origin_nmi": [0, 9], "destination_nmi": [31, 9]}
    states = []
    setup = prepare(scenario_file(level | {"id": "LEVEL", "speed_kt": 450, "mass_kg": 64_000}, climbing), "none")
    summary = run(setup, "out", on_step=lambda world: states.extend(world.states[:1].copy()))
    assert states[0]["max_speed_m_s"] == pytest.approx(0.82 * 296.5, abs=0.3)  # MMO, at the speed of sound there.
    assert states[0]["ceiling_m"] == 12_500
    burnt_kg = {row["id"]: float(row["fuel_kg"]) for row in rows("out/flights.csv")}
    assert burnt_kg["LEVEL"] == pytest.approx(240 * openap.FuelFlow("a320").enroute(64_000, 450, 35_000), rel=0.01)
    assert 2_000 < burnt_kg["LEVEL"] * 15 < 3_000  # An hour's, in any A320's books.
    assert burnt_kg["UP"] > 1.15 * burnt_kg["LEVEL"]
    assert summary["fuel_kg"] == pytest.approx(sum(burnt_kg.values()), abs=0.02)
    assert states[0]["up_m"] == 35_000 * FOOT


def test_an_icao_type_keeps_to_vmo_as_it_climbs():
    aero = pytest.importorskip("openap").aero
    departure = {"id": "D", "vehicle": "A320", "origin_nmi": [0, 0], "destination_nmi": [50, 0]}
    fly(departure | {"entry_altitude_ft": 1_000, "altitude_ft": 35_000}, out="out", duration_s=200)
    assert aero.tas2cas(speeds_m_s(), track("out", "D", "altitude_ft") * FOOT)[:99] / KNOT == pytest.approx(
        350, abs=1.5
    )


def test_the_recount_agrees_with_drones_in_gusts():
    summary = run(prepare("drone_crossing", "none"), "out")
    recount = audit("out")
    assert recount["near_misses"] == summary["near_misses"] > 20
    assert recount["min_separation_nmi"] == pytest.approx(summary["min_separation_nmi"], abs=0.01 / NMI)
