"""BlueSky's side of the comparisons with it. It runs in BlueSky's own environment, and answers each line that it reads.

Positions are metres east and north of 0°N 0°E, on BlueSky's sphere. Those of a scenario file are in degrees.
"""

import functools
import importlib.metadata
import json
import math
import re
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bluesky as bs
import numpy as np

EARTH_RADIUS_M = 6_371_000.0
AIRLINER = "B744"  # It can hold 500 kt at 35,000 ft.
LOOK_AHEAD_S = 120
"""At its default of 300 s, half of the aircraft in dense traffic are never free of conflicts, and do not arrive."""
IGNORED = "ASAS CDMETHOD RESO NOISE DT HOLD FF IC QUIT RESET BATCH SAVEIC PLUGINS DATAFEED"
"""In a scenario file: commands that resolve conflicts, draw at random, stop the clock or reach outside the process."""
_BARE_POINT = re.compile(r"(?<=[ ,]0)\.(?=[\s,])")
"""BlueSky 1.1 cannot read the heading `0.`, which its own scenarios have, and then leaves that aircraft out."""


@functools.cache
def configure() -> None:
    """Compiled state-based detection, and MVP by heading alone. Everything else is at its default."""
    asas = bs.traffic.asas
    # MVP caps the ground speed at a calibrated airspeed, which at this level slows 500 kt to 350.
    # So the speed stays with the autopilot, by the switch that BlueSky gives resolution methods for that.
    asas.MVP.tasactive = property(lambda method: np.zeros_like(method.active))
    for command in ("DT 1", "CDMETHOD CSTATEBASED", "RESO MVP", "RMETHH HDG", f"DTLOOK {LOOK_AHEAD_S}", "OP"):
        bs.stack.stack(command)
    bs.sim.step()
    chosen = [kind.selected().__name__ for kind in (asas.ConflictDetection, asas.ConflictResolution)]
    if chosen != ["CStateBased", "MVP"] or not bs.traf.cr.swresohdg or bs.sim.simdt != 1.0:
        raise RuntimeError("BlueSky did not take its settings")


def create(flight: dict[str, Any]) -> None:
    latitude_deg, longitude_deg = (math.degrees(flight[key] / EARTH_RADIUS_M) for key in ("north_m", "east_m"))
    calibrated_m_s = bs.tools.aero.vtas2cas(flight["speed_m_s"], flight["up_m"])
    compass_deg = (90.0 - math.degrees(flight["heading_rad"])) % 360.0
    bs.traf.cre(
        str(flight["address"]), AIRLINER, latitude_deg, longitude_deg, compass_deg, flight["up_m"], calibrated_m_s
    )


def step(request: dict[str, Any]) -> dict[str, Any]:
    """Only BlueSky's own step is timed, without the entries and exits."""
    configure()
    traffic, bearings_rad = bs.traf, request["bearings_rad"]
    if left := [index for index, name in enumerate(traffic.id) if name not in bearings_rad]:
        traffic.delete(left)
    for flight in request["entering"]:
        create(flight)
    # The autopilot is pointed at the waypoint at every step, since LNAV gives up on one that it has passed wide of.
    traffic.ap.trk[:] = (90.0 - np.degrees([bearings_rad[name] for name in traffic.id])) % 360.0
    started_s = time.process_time()
    bs.sim.step()
    cpu_s = time.process_time() - started_s
    east_m, north_m = (np.radians(angle_deg) * EARTH_RADIUS_M for angle_deg in (traffic.lon, traffic.lat))
    motions = np.column_stack((east_m, north_m, traffic.alt, np.radians(90.0 - traffic.trk), traffic.gs, traffic.vs))
    return {"cpu_s": cpu_s, "motions": dict(zip(traffic.id, motions.tolist(), strict=True))}


def resolve(request: dict[str, Any]) -> list[list[float]]:
    """MVP's answer to one scene, with no limit on speeds: whether each is in conflict, and its new velocity."""
    configure()
    traffic, flights = bs.traf, request["scene"]
    if traffic.ntraf:
        traffic.delete(list(range(traffic.ntraf)))
    for flight in flights:
        create(flight)
    traffic.vs[:] = [flight["climb_m_s"] for flight in flights]
    limits = traffic.perf
    limits.vmin[:], limits.vmax[:], limits.vsmin[:], limits.vsmax[:] = 0.0, np.inf, -np.inf, np.inf
    traffic.cd.dtlookahead[:] = request["look_ahead_s"]
    traffic.cr.setresometh(request["RMETHH"])
    traffic.cr.setresometv(request["RMETHV"])
    traffic.cd.update(traffic, traffic)
    compass_deg, speed_m_s, climb_m_s, _ = traffic.cr.resolve(traffic.cd, traffic, traffic)
    return np.column_stack((traffic.cd.inconf, np.radians(90.0 - compass_deg), speed_m_s, climb_m_s)).tolist()


def play(request: dict[str, Any]) -> dict[str, Any]:
    """A scenario file at BlueSky's own step: when each pair first loses separation, and where all are now and then.

    It must be the only request, since a reset leaves conditional commands behind.
    """
    path, traffic, commands = Path(request["file"]), bs.traf, bs.stack.cmdparser.Command.cmddict
    bs.settings.scenario_path = str(path.parent)
    bs.traffic.asas.ConflictDetection.setmethod("STATEBASED")
    for name in [name for name, command in commands.items() if command.name in IGNORED.split()]:
        del commands[name]
    with tempfile.NamedTemporaryFile(suffix=".scn") as copy:  # It opens no file whose suffix is in capitals.
        Path(copy.name).write_text(_BARE_POINT.sub("", path.read_text(errors="replace")))
        lines = bs.stack.simstack.readscn(copy.name)
    bs.stack.set_scendata([time_s for time_s, _ in lines], [line for _, line in lines])
    bs.sim.op()
    losses: dict[tuple[str, ...], float] = {}
    tracks: dict[str, list[list[float]]] = {}
    while bs.sim.simt < request["until_s"]:
        bs.sim.step()
        for pair in traffic.cd.lospairs:
            losses.setdefault(tuple(sorted(pair)), bs.sim.simt)
        if bs.sim.simt % request["every_s"] == 0:
            for name, *place in zip(traffic.id, traffic.lat, traffic.lon, traffic.alt, strict=True):
                tracks.setdefault(name, []).append([bs.sim.simt, *place])
    return {"losses": [[*pair, time_s] for pair, time_s in losses.items()], "tracks": tracks}


def navdata(_request: dict[str, Any]) -> str:
    return str((bs.resource(bs.settings.navdata_path) / "fix.dat").parent)


TASKS: dict[str, Callable[[dict[str, Any]], object]] = {"file": play, "navdata": navdata, "scene": resolve}


def main() -> None:
    answers, sys.stdout = sys.stdout, sys.stderr  # BlueSky prints as it goes.
    with tempfile.TemporaryDirectory() as folder:
        bs.init(mode="sim", detached=True, workdir=folder)
        print(json.dumps(importlib.metadata.version("bluesky-simulator")), file=answers, flush=True)
        for line in sys.stdin:
            request = json.loads(line)
            answer = next((task for key, task in TASKS.items() if key in request), step)
            print(json.dumps(answer(request)), file=answers, flush=True)


if __name__ == "__main__":
    main()
