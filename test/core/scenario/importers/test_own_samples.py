"""Each importer from a file to a flown result, on encounters whose miss distance has a closed form."""

import math
from pathlib import Path

import pyproj
import pytest

from air_sat_core import prepare, run
from air_sat_core.scenario.envelope import envelope_of
from bluesky_scripts import AS_WRITTEN, SPHERE, only, text
from support import FOOT, KNOT, NMI

EARTH = pyproj.Geod(ellps="WGS84")
MEETING = (-40.0, 179.9)  # The first aircraft crosses the date line.
SPEED_KT, ALTITUDE_FT, LATE_S = 360, 12_000, 20
MISS_NMI = SPEED_KT * LATE_S / 3_600 / math.sqrt(2)
"""Of two that cross at right angles and at one speed."""


def samples(earth=EARTH):
    """Name, address, time, latitude, longitude and track."""
    for name, address, bearing_deg, there_s in (("ONE1", "00a001", 90, 180), ("TWO2", "00a002", 0, 180 + LATE_S)):
        for time_s in range(0, 361, 30):
            flown_m = SPEED_KT * KNOT * (time_s - there_s)
            longitude_deg, latitude_deg, back_deg = earth.fwd(*MEETING[::-1], bearing_deg, flown_m)
            yield name, address, time_s, round(latitude_deg, 6), round(longitude_deg, 6), (back_deg + 180) % 360


def table(header, row):
    return "".join(f"{line}\n" for line in (header, *(row(*sample) for sample in samples())))


def state_vectors(header, foot=1.0, knot=1.0):
    def row(name, address, time_s, latitude_deg, longitude_deg, _):
        epoch_s = 1_700_000_000 + time_s
        motion = f"{latitude_deg},{longitude_deg},{ALTITUDE_FT * foot},{SPEED_KT * knot}"
        return f"{epoch_s + time_s % 7},{epoch_s},{address},{name},{motion},false"

    return table(header, row)


def sbs_row(name, address, time_s, latitude_deg, longitude_deg, track_deg):
    start = f"1,1,{address},1,2021/03/04,05:{time_s // 60:02}:{time_s % 60:02}.000,,"
    return (
        f"MSG,3,{start},,{ALTITUDE_FT},,,{latitude_deg},{longitude_deg},,,,,,0\n"
        f"MSG,4,{start},,,{SPEED_KT},{track_deg:.1f},,,0,,,,,0\nMSG,1,{start},{name},,,,,,,,,,,0"
    )


def daidalus_in_wind(name, _, time_s, latitude_deg, longitude_deg, track_deg):
    """The air velocity and the sensor's columns must not be taken for the motion over the ground."""
    motion = f"{latitude_deg} {longitude_deg} {ALTITUDE_FT} {track_deg} {SPEED_KT} 0"
    return f"{name} {motion} {(track_deg + 15) % 360} 300 {time_s} 1 0.02 0.02 50"


def daidalus_components(name, _, time_s, latitude_deg, longitude_deg, track_deg):
    east_kt, north_kt = (SPEED_KT * part(math.radians(track_deg)) for part in (math.sin, math.cos))
    return f"{name}, {latitude_deg}, {longitude_deg}, {ALTITUDE_FT}, {east_kt:.4f}, {north_kt:.4f}, 0, {time_s}"


FILES = {
    "traffic.csv": state_vectors(
        "timestamp,last_position,icao24,callsign,latitude,longitude,altitude,groundspeed,onground"
    ),
    "opensky.csv": state_vectors(
        "time,lastposupdate,icao24,callsign,lat,lon,baroaltitude,velocity,onground", FOOT, KNOT
    ),
    "opensky_api.csv": state_vectors(
        "time,time_position,icao24,callsign,latitude,longitude,baro_altitude,velocity,on_ground", FOOT, KNOT
    ),
    "receiver.sbs": table("", sbs_row),
    "wind.daa": table(
        "## A remark\nNAME lat lon alt trk gs vs heading airspeed time alerter s_EW_std s_NS_std sz_std\n"
        "[none] [deg] [deg] [ft] [deg] [knot] [fpm] [deg] [knot] [s] [none] [nmi] [nmi] [ft]",
        daidalus_in_wind,
    ),
    "components.daa": table(
        "NAME, lat, lon, alt, vx, vy, vz, time\n[none], [deg], [deg], [ft], [knot], [knot], [fpm], [s]",
        daidalus_components,
    ),
    "flat.xyz": "NAME sx sy sz trk gs vs time\nONE1 -18 0 12000 90 360 0 0\nTWO2 0 -20 12000 0 360 0 0\n",
    # At sea level, BlueSky's calibrated airspeed is the true one.
    "script.scn": text(
        *(
            ("DEST {0} {3} {4}" if row[2] else "CRE {0} B744 {3} {4} {5} 0 360").format(*row)
            for row in samples(SPHERE)
            if row[2] in (0, 360)
        )
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_a_crossing_has_its_miss_distance(name):
    Path(name).write_text(FILES[name])
    setup = prepare(name, "none", settings=AS_WRITTEN if name.endswith(".scn") else {})
    assert [flight.id for flight in setup.scenario.flights] == ["ONE1", "TWO2"]
    for flight in setup.scenario.flights:
        leg = flight.legs[0]
        ground_m_s = envelope_of(flight, None).ground_speed_m_s(leg, leg.heading_rad, setup.scenario.wind)
        assert ground_m_s / KNOT == pytest.approx(SPEED_KT, abs=0.1)
    assert {flight.altitude_ft for flight in setup.scenario.flights} == {0 if name.endswith(".scn") else ALTITUDE_FT}
    summary = run(setup)
    assert (summary["arrived"], summary["near_misses"]) == (2, 1)
    assert summary["min_separation_nmi"] == pytest.approx(MISS_NMI, abs=0.02)


@pytest.mark.parametrize("name", ["traffic.csv", "receiver.sbs"])
def test_a_recordings_origin_is_among_its_flights_and_a_planner_resolves_them(name):
    Path(name).write_text(FILES[name])
    setup = prepare(name)
    origin = setup.scenario.origin
    assert EARTH.inv(origin.longitude_deg, origin.latitude_deg, *MEETING[::-1])[2] < 3 * NMI
    summary = run(setup)
    assert (summary["arrived"], summary["near_misses"]) == (2, 0)


def test_blueskys_calibrated_airspeed_in_the_stratosphere():
    """Mach 0.7 at 20 km, where the standard atmosphere has 5,474.9 Pa, by the subsonic pitot formula."""
    impact_pa = 5_474.9 * ((1 + 0.2 * 0.7**2) ** 3.5 - 1)
    calibrated_m_s = 340.294 * math.sqrt(5 * ((impact_pa / 101_325 + 1) ** (2 / 7) - 1))
    flight = only(f"CRE A B744 0 0 90 {20_000 / FOOT} {calibrated_m_s / KNOT}")
    assert flight.speed_kt * KNOT == pytest.approx(0.7 * 295.069, rel=0.001)
