"""Builders and readers that many tests share."""

import csv
import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pyproj
import pytest

from air_sat_core import prepare, run
from air_sat_core.model.state import STATE, reports_of

REPOSITORY = Path(__file__).resolve().parents[2]
SHARED = REPOSITORY.parent / "shared"
AIR_SAT = str(Path(sys.executable).with_name("air-sat"))
NMI, FOOT, KNOT = 1852.0, 0.3048, 1852.0 / 3600.0


def shared(name):
    """A file that may not be redistributed, and so lies beside the repository or nowhere."""
    if not (SHARED / name).exists():
        pytest.skip(f"../shared/{name} is not here")
    return SHARED / name


def flight(name, origin, destination, **more):
    return {"id": name, "origin_nmi": list(origin), "destination_nmi": list(destination), **more}


def drone(name, origin_m, destination_m, **more):
    ends = {"origin_m": list(origin_m), "destination_m": list(destination_m)}
    return {"id": name, "vehicle": "multirotor", **ends, "altitude_m": 100, **more}


def recording(samples, velocity=None, address="abc123"):
    """A file of one aircraft, from its east + north·i and its height at each second, about 47° N, 8° E."""
    project = pyproj.Proj(proj="aeqd", lat_0=47, lon_0=8, ellps="WGS84")
    lines = [
        "timestamp,icao24,callsign,longitude,latitude,altitude" + ",groundspeed,track,vertical_rate" * bool(velocity)
    ]
    for time_s, (place_m, up_m) in sorted(samples.items()):
        cells = (*project(place_m.real, place_m.imag, inverse=True), up_m / FOOT, *(velocity or ()))
        lines.append(f"{1_600_000_000 + time_s},{address},REAL," + ",".join(f"{cell:.7f}" for cell in cells))
    Path("real.csv").write_text("\n".join(lines) + "\n")
    return "real.csv"


def scenario_file(*flights, **more):
    path = Path("scenario.yaml").resolve()
    path.write_text(json.dumps({"version": 1, "flights": list(flights), **more}))
    return path


def fly(*flights, planner="none", out=None, settings=None, **more):
    return run(prepare(scenario_file(*flights, **more), planner, settings=settings), out)


def rows(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def track(folder, name, column):
    return np.array([float(row[column]) for row in rows(Path(folder, "tracks.csv")) if row["id"] == name])


def positions_m(folder, name):
    """As east + north·i."""
    return (track(folder, name, "east_nmi") + 1j * track(folder, name, "north_nmi")) * NMI


def aircraft(address, at_nmi, to_nmi, compass_deg=None, speed_kt=500, altitude_ft=35_000, **fields):
    """An array of one state, headed for its destination unless told otherwise."""
    state = np.zeros(1, STATE)
    direct_rad = math.atan2(to_nmi[1] - at_nmi[1], to_nmi[0] - at_nmi[0])
    values = {
        "address": address,
        "east_m": at_nmi[0] * NMI,
        "north_m": at_nmi[1] * NMI,
        "up_m": altitude_ft * FOOT,
        "cruise_up_m": altitude_ft * FOOT,
        "heading_rad": direct_rad if compass_deg is None else math.radians(90 - compass_deg),
        "speed_m_s": speed_kt * KNOT,
        "cruise_speed_m_s": speed_kt * KNOT,
        "max_turn_rate_rad_s": math.radians(5),
    }
    for point in ("waypoint", "destination"):
        values |= {f"{point}_east_m": to_nmi[0] * NMI, f"{point}_north_m": to_nmi[1] * NMI}
    for name, value in (values | fields).items():
        state[name] = value
    return state


def fleet(*states):
    return np.concatenate([np.zeros(0, STATE), *states], dtype=STATE)


def decide(planner, own, *others):
    return planner.decide(own.view(np.recarray)[0], reports_of(fleet(*others)).view(np.recarray))


def air_sat(*arguments, **options):
    return subprocess.run([AIR_SAT, *map(str, arguments)], capture_output=True, text=True, check=False, **options)


def has_ended(process):
    """An orphan stays a zombie where the first process, as in a container, reaps none."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def summary_of(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def audit(folder):
    """The independent recount, which exits with 1 if it disagrees with the summary."""
    done = subprocess.run(
        [sys.executable, shared("tools/audit.py"), folder], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


def click_aircraft(page, name):
    x, y = page.evaluate("name => scope.toScreen(scope.fleet.get(name).at)", name)
    page.click("#scope", position={"x": x, "y": y})
