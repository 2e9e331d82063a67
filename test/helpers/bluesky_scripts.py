"""Small BlueSky scenarios for tests."""

from pathlib import Path

import numpy as np
import pyproj

from air_sat_core import prepare, run
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.scenario.loading import load_scenario
from support import NMI, track

RADIUS_M = 6_371_000.0
SPHERE = pyproj.Geod(a=RADIUS_M, b=RADIUS_M)
DEGREE_NMI = np.radians(RADIUS_M) / NMI
AS_WRITTEN = {"bluesky.envelope": False}
"""So that speeds can be round numbers at any level."""

# At sea level, calibrated airspeed is true airspeed: 360 kt is 0.1 nmi a second.
A = "CRE A B744 0 0 90 0 360"


def text(*commands):
    return "".join(f"{command}\n" if ">" in command else f"0:00:00.00>{command}\n" for command in commands)


def load(*commands, data=None, name="t.scn", **overrides):
    Path(name).write_bytes(text(*commands).encode() if data is None else data)
    return load_scenario(name, AS_WRITTEN | overrides)


def only(*commands, **overrides):
    (flight,) = load(*commands, **overrides).scenario.flights
    return flight


def geodetic(loaded, point_nmi):
    origin = loaded.scenario.origin
    projection = Projection(origin.latitude_deg, origin.longitude_deg, RADIUS_M)
    return projection.to_geodetic(point_nmi[0] * NMI, point_nmi[1] * NMI)


def fly(*commands, planner="none", **overrides):
    """Into the folder r."""
    Path("t.scn").write_text(text(*commands))
    return run(prepare("t.scn", planner, settings=AS_WRITTEN | overrides), "r", overwrite=True)


def flown(name="A"):
    """East + north·i in nautical miles, for each second."""
    return track("r", name, "east_nmi") + 1j * track("r", name, "north_nmi")


CLEAN = text("CRE A B744 1 2 90 FL300 250", "ADDWPT A 1.5 2.5", "DEST A 1 3", "0:01:30.00>CRE B B744 2 2 180 9000 200")
