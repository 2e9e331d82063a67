import gzip
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import InputError, prepare, run
from air_sat_core.model.atmosphere import calibrated_from_true_kt, true_from_calibrated_kt, true_from_mach_kt
from air_sat_core.scenario.loading import load_scenario
from bluesky_scripts import CLEAN, DEGREE_NMI, SPHERE, A, flown, fly, geodetic, load, only, text
from support import FOOT, KNOT, NMI, rows, shared, track


@pytest.mark.parametrize(
    ("calibrated_kt", "altitude_ft", "true_kt"),
    [(250, 0, 250), (250, 10_000, 288.7), (300, 30_000, 465.9), (250, 40_000, 472.0)],  # Standard airspeed tables.
)
def test_calibrated_airspeed_becomes_true_airspeed(calibrated_kt, altitude_ft, true_kt):
    assert only(f"CRE A B744 0 0 90 {altitude_ft} {calibrated_kt}").speed_kt == pytest.approx(true_kt, abs=0.15)


def test_the_speed_of_sound_is_the_standard_atmospheres():
    assert true_from_mach_kt(1, 0) * KNOT == pytest.approx(340.294, abs=0.001)
    assert true_from_mach_kt(1, 15_000 / FOOT) * KNOT == pytest.approx(295.069, abs=0.001)


@given(st.floats(10, 600), st.floats(0, 60_000))
def test_true_airspeed_grows_with_height(calibrated_kt, altitude_ft):
    lower, higher = (true_from_calibrated_kt(calibrated_kt, altitude_ft + more_ft) for more_ft in (0, 100))
    assert calibrated_kt - 1e-6 <= lower < higher
    assert calibrated_from_true_kt(lower, altitude_ft) == pytest.approx(calibrated_kt)


@pytest.mark.parametrize("mach", ["M0.8", "m.80", "M8", "M80", "0.8", ".8"])
def test_mach_numbers(mach):
    flight = only(f"CRE A B744 0 0 90 FL400 {mach}")
    assert (flight.altitude_ft, flight.speed_kt) == (40_000, pytest.approx(0.8 * 295.069 / KNOT, abs=0.01))


@pytest.mark.parametrize(
    "position",
    [
        "-52.5,-4.26",
        "S52.5 W004.26",
        "52.5s, 4.26w",
        "S52'30' W4'15'36\"",
        "-52°30'00.0\" -4°15'36''",
        "-5.25e1 -426E-2",
    ],
)
def test_coordinates_in_every_spelling(position):
    loaded = load(f"CRE A B744 {position} 90 FL300 250")
    assert geodetic(loaded, loaded.scenario.flights[0].origin_nmi) == pytest.approx((-52.5, -4.26), abs=1e-5)


@settings(max_examples=25)
@given(st.floats(-80, 80), st.floats(-180, 180), st.floats(0, 360), st.floats(1, 100), st.integers(0, 359))
def test_distance_and_true_heading_are_kept_anywhere_on_earth(latitude, longitude, bearing_deg, apart_nmi, heading_deg):
    other_longitude, other_latitude, _ = SPHERE.fwd(longitude, latitude, bearing_deg, apart_nmi * NMI)
    loaded = load(
        f"CRE A X {latitude} {longitude} {heading_deg} 0 300", f"CRE B X {other_latitude} {other_longitude} 0 0 300"
    )
    first, second = loaded.scenario.flights
    assert math.dist(first.origin_nmi, second.origin_nmi) == pytest.approx(apart_nmi, abs=0.01)
    end_latitude, end_longitude = geodetic(loaded, first.route_nmi[-1])
    stretched = np.diff(np.arctanh(np.sin(np.radians([latitude, end_latitude]))))[0]  # Mercator's, for a rhumb line.
    flown_deg = math.degrees(math.atan2(math.radians(math.remainder(end_longitude - longitude, 360)), stretched))
    assert math.remainder(flown_deg - heading_deg, 360) == pytest.approx(0, abs=0.05)


SAVED = {
    "lower case": CLEAN.lower().encode(),
    "commas": CLEAN.replace(" ", " , ").encode(),
    "tabs and old Mac line ends": CLEAN.replace(" ", "\t").replace("\n", "\r").encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "gzip": gzip.compress(CLEAN.encode()),
    "comments": ("# Über\n" + CLEAN.replace("\n", " # DEL A\n\n")).encode("cp1252"),
    "aircraft first": CLEAN.replace("ADDWPT A", "A ADDWPT").replace("DEST A", "a,dest").encode(),
    "chained": CLEAN.replace("\n0:00:00.00>", ";").encode(),
    "continued": CLEAN.replace("B744", "B744 \\\n").encode(),
    "synonyms": CLEAN.replace("CRE", "CREATE").encode(),
    "TMX times": CLEAN.replace(".00>", ":00> ").encode(),
    "out of order": "".join(CLEAN.splitlines(True)[index] for index in (3, 0, 1, 2)).encode(),
    "scheduled": CLEAN.replace("0:01:30.00>", "0:00:10>SCHEDULE 1:00 DELAY 30 ").encode(),
    "skipped arguments": CLEAN.replace("1.5 2.5", "1.5,2.5,,,").encode(),
    "named places": (text("DEFWPT S61 1.5 2.5 FIX") + CLEAN.replace("1.5 2.5", "s61,,")).encode(),
    "on creation": (text("CRECMD ADDWPT 1.5 2.5") + CLEAN.replace("ADDWPT A 1.5 2.5", "CLRCRECMD")).encode(),
}


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_the_same_script_written_another_way_gives_the_same_flights(saved):
    assert load(data=saved).scenario == load(data=CLEAN.encode()).scenario


@pytest.mark.parametrize(
    ("commands", "visited"),
    [
        (["DEST A R", "ADDWPT A P", "ADDWPT A Q"], "PQR"),
        (["ADDWPT A 0.3 1", "ADDWPT A Q"], "PQ"),
        (["ADDWPT A Q", "A AFTER Q ADDWPT R", "A BEFORE Q ADDWPT P"], "PQR"),
        (["ADDWPT A P", "ADDWPT A R", "ADDWPT A Q,,,P"], "PQR"),
        (["ADDWPT A P", "ADDWPT A Q", "DEST A R", "DIRECT A Q"], "QR"),
        (["ADDWPT A 0.3 1", "ADDWPT A Q", "DELWPT A A001"], "Q"),
        (["ADDWPT A P", "DELRTE A", "DEST A Q"], "Q"),
        (["ADDWAYPOINTS A 0.3,1,,,FLYBY,0.3,3,,,FLYBY"], "PR"),
        (["DEFWPT P 0 9", "DEST A P"], "P"),
        (["ORIG A Q", "DEST A R"], "R"),
        (["DEST A P", "HDG A 0", "LNAV A ON"], "P"),
        (["ADDWPT A Q", "0:01:00>HDG A 150", "0:02:30>ADDWPT A R"], "QR"),
        (["ADDWPT A Q", "0:01:00>HDG A 150", "0:02:30>DEST A R"], "QR"),
        (["ADDWPT A P", "ADDWPT A Q", "ADDWPT A R", "HDG A 90", "0:16:00>LNAV A ON"], "QR"),
        (["ADDWPT A P", "ADDWPT A Q", "ADDWPT A R", "HDG A 90", "0:01:00>LNAV A ON"], "PQR"),
        (["ADDWPT A P", "ADDWPT A R", "A AT P DO ADDWPT Q,,,,R"], "PQR"),
    ],
)
def test_routes(commands, visited):
    places = {"P": 1 + 0.3j, "Q": 2 - 0.3j, "R": 3 + 0.3j}
    fly(*(f"DEFWPT {name} {at.imag} {at.real}" for name, at in places.items()), A, *commands)
    gaps_nmi = {name: abs(flown() - at * DEGREE_NMI) for name, at in places.items()}
    near = [name for name in places if gaps_nmi[name].min() < 1.5]
    assert "".join(sorted(near, key=lambda name: gaps_nmi[name].argmin())) == visited
    assert gaps_nmi[visited[-1]][-1] < 1.1


@pytest.mark.parametrize("route", [[], ["ADDWPT A 0.1 0.1", "DEST A 0 3"], ["ADDWPT A 0 0.1"]])
def test_a_deleted_flight_ends_then(route):
    fly(f"0:00:20>{A}", *(f"0:00:20>{command}" for command in route), "0:03:00>DEL A")
    (flight,) = rows("r/flights.csv")
    assert float(flight["end_s"]) == 180


def test_a_name_is_free_again_once_deleted():
    flights = load(A, "0:01:00>DEL *", f"0:02:00>{A}").scenario.flights
    assert [(flight.id, flight.start_s) for flight in flights] == [("A", 0), ("A-2", 120)]


def test_quit_ends_the_run():
    assert (fly(A, "0:01:00>QUIT", "0:02:00>CRE B B744 0 0 0 0 300")["end_s"], len(rows("r/flights.csv"))) == (60, 1)


def test_only_the_first_scenario_of_a_batch_is_flown():
    assert only("SCEN one", A, "SCEN two", "CRE B B744 0 0 0 0 300").id == "A"


def test_an_altitude_selected_at_creation_is_climbed_to():
    fly(A, "ALT A 2000 1200", "0:02:00>DEL A")
    assert track("r", "A", "altitude_ft")[[0, 52, 110]] == pytest.approx([0, 1000, 2000], abs=20)  # 2 s go on pitching.


def test_one_that_is_created_standing_enters_when_given_a_speed():
    flight = only("CRE A B744 0 0 90 0 0", "0:01:00>SPD A 150")
    assert (flight.start_s, flight.legs[-1].speed_m_s) == (pytest.approx(63, abs=1), pytest.approx(150 * KNOT, abs=0.1))


@pytest.mark.parametrize(
    ("angle_deg", "miss_nmi", "time", "more"),
    [
        (90, 0, "120", ""),
        (180, 2, "1:40", ""),
        (275, -3, "150", ",,,M0.7"),
        (0, 1, "60", " 0 0 150"),
        (40, 8, "200", ""),
    ],
)
def test_a_created_conflict_has_the_stated_miss_distance_and_time(angle_deg, miss_nmi, time, more):
    summary = fly("CRE A B744 0.5 179.9 70 FL200 300", f"0:00:30>CRECONFS B B744 A {angle_deg} {miss_nmi} {time}{more}")
    own, other = (np.array([track("r", name, f"{axis}_nmi") for axis in ("east", "north")]) for name in "AB")
    apart_nmi = np.hypot(*(own[:, 30:430] - other[:, :400]))
    stated_s = 100 if time == "1:40" else int(time)
    assert summary["min_separation_nmi"] == pytest.approx(abs(miss_nmi), abs=0.02)
    assert apart_nmi[stated_s] == pytest.approx(max(5, miss_nmi), abs=0.03)
    assert apart_nmi[stated_s - 10] > apart_nmi[stated_s]
    turn_deg = track("r", "B", "heading_deg")[0] - track("r", "A", "heading_deg")[0]
    assert math.remainder(turn_deg - angle_deg, 360) == pytest.approx(0, abs=0.05)


def test_a_positive_miss_puts_a_head_on_intruder_on_the_left():
    own, intruder = load(A, "CRECONFS B B744 A 180 2 60").scenario.flights
    assert intruder.origin_nmi[1] - own.origin_nmi[1] == pytest.approx(2, abs=0.005)


def test_an_intruder_from_above_is_1000_ft_up_at_the_stated_time():
    fly("CRE A B744 0 0 90 FL200 300", "CRECONFS B B744 A 90 0 150 3500 100")
    assert track("r", "B", "altitude_ft")[[0, 100, 200]] == pytest.approx([23_500, 21_000, 20_000], abs=20)


def test_with_no_destination_it_flies_on_for_the_set_time():
    assert (fly(A)["end_s"], only(A, **{"onward.min_s": 100}).direct_time_s) == (600, pytest.approx(110, abs=1))


def test_with_no_destination_it_flies_until_after_its_last_encounter():
    far = "CRE B B744 0 6 270 0 360"
    meet_s = SPHERE.inv(0, 0, 6, 0)[2] / NMI / 0.2
    for flight in load(A, far).scenario.flights:
        assert flight.direct_time_s == pytest.approx(meet_s + 300 + 10, abs=1)  # It leaves 1 nmi, or 10 s, short.
    assert load(A, far, **{"onward.max_s": 900}).scenario.flights[0].direct_time_s < 911
    assert load(A, "ADDWPT A 0 1", far).scenario.flights[0].direct_time_s > meet_s
    assert load(A, "0:30:00>CRE B B744 0 3.1 0 0 360").scenario.flights[0].direct_time_s > 2100


def test_flying_side_by_side_is_no_encounter():
    assert all(f.direct_time_s < 611 for f in load(A, "CRE B B744 0.1 0 90 0 360").scenario.flights)


def test_a_called_file_gets_its_arguments_and_counts_time_from_the_call():
    Path("Parts").mkdir()
    Path("Parts/One.SCN").write_text(text("0:00:10>CRE %0 B744 0 %1 90 0 300", "0:00:10>%0 RTA"))
    loaded = load("0:01:00>PCALL parts\\one A 0", "0:00:05>CALL Parts/One.SCN ABS B 1", f"CALL {Path.cwd()}/Parts/One")
    assert [(flight.id, flight.start_s) for flight in loaded.scenario.flights] == [("B", 10), ("A", 70)]
    assert loaded.notes[0].startswith("line 3: not flown, as no such file")
    assert loaded.notes[1].startswith("One.SCN, line 2: ")


def test_every_real_scenario_gives_a_flight_for_each_aircraft():
    for path in shared("data/scn").iterdir():
        created = [line for line in path.read_text().upper().splitlines() if ">CRE " in line and "#" not in line]
        if created:
            assert len(load_scenario(path).scenario.flights) == len(created), path
        else:
            with pytest.raises(InputError, match=r"line 4: .*plug-in.*SYN"):
                load_scenario(path)


def test_the_real_date_line_pair_meets_half_way():
    summary = run(prepare(shared("data/scn/testdateline.scn"), "none"), "r")
    apart_nmi = SPHERE.inv(179.5, 0, -179.5, 0)[2] / NMI
    gaps_nmi = track("r", "AC2", "east_nmi") - track("r", "AC1", "east_nmi")
    assert gaps_nmi[[0, 100]] == pytest.approx([apart_nmi, apart_nmi - 2 * 465.9 / 36], abs=0.01)
    assert summary["collisions"] == 1


def test_blueskys_own_200_m_s_at_20_km_comes_back():
    """Its generator saved that true airspeed as a calibrated one."""
    flight = load_scenario(shared("data/scn/super16.scn"), {"bluesky.envelope": False}).scenario.flights[0]
    assert flight.speed_kt * KNOT == pytest.approx(200, rel=0.001)
