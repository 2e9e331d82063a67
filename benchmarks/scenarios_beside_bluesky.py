"""Scenario files flown here and in BlueSky, with no resolution: the pairs that lose separation, and the tracks.

For docs/validation/bluesky.md. It fails if any pair is found on one side only.
"""

import argparse
import csv
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from air_sat_core import InputError, Setup, prepare, run
from air_sat_core.common.records import Floats
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.scenario.importers.bluesky.sphere import RADIUS_M
from beside_bluesky import bluesky
from tables import heading, row

EVERY_S = 10
Pair = tuple[str, ...]


def fly(setup: Setup) -> tuple[set[Pair], dict[str, Floats]]:
    """The pairs, and each flight's time, east and north in nautical miles, and altitude in feet."""
    tracks = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        run(setup, result := Path(folder, "result"))
        with (result / "tracks.csv").open(encoding="utf-8") as file:
            for state in csv.DictReader(file):
                tracks[state["id"]].append([state[key] for key in ("time_s", "east_nmi", "north_nmi", "altitude_ft")])
        with (result / "events.csv").open(encoding="utf-8") as file:
            losses = [event for event in csv.DictReader(file) if event["kind"].startswith("near_miss")]
    pairs = {tuple(sorted((event["id"], event["other_id"]))) for event in losses}
    return pairs, {name: np.array(rows, dtype=float) for name, rows in tracks.items()}


def gaps(setup: Setup, ours: dict[str, Floats], theirs: dict[str, Any]) -> Floats:
    """For each aircraft that both fly, the most that they are apart: in nautical miles, and in feet."""
    origin, found = setup.scenario.origin, []
    projection = Projection(origin.latitude_deg, origin.longitude_deg, RADIUS_M)
    for name in ours.keys() & theirs.keys():
        own, other = ours[name], np.array(theirs[name])
        time_s, latitude_deg, longitude_deg, up_m = other[(own[0, 0] <= other[:, 0]) & (other[:, 0] <= own[-1, 0])].T
        east_m, north_m = projection.to_local(latitude_deg, longitude_deg)
        east_nmi, north_nmi, altitude_ft = (np.interp(time_s, own[:, 0], column) for column in own.T[1:])
        across_nmi = np.hypot(east_nmi - east_m / NMI, north_nmi - north_m / NMI)
        found.append((across_nmi.max(initial=0.0), abs(altitude_ft - up_m / FOOT).max(initial=0.0)))
    return np.array(found or [(0.0, 0.0)])


def listed(pairs: Iterable[Pair], most: int = 4) -> str:
    names = ["/".join(pair) for pair in sorted(pairs)]
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def compare(python: str, navdata: str, path: Path, most_s: float) -> bool:
    try:
        setup = prepare(path, "none", settings={"bluesky.navdata": navdata})
        if setup.scenario.schedule(0).expected_end_s > most_s:
            setup = prepare(path, "none", settings={"bluesky.navdata": navdata, "duration_s": most_s})
    except InputError as error:
        row(path.name, "", "", "", "", "", f"Refused: {str(error).removeprefix(str(path)).lstrip(':, ')}")
        return True
    pairs, tracks = fly(setup)
    with bluesky(python) as ask:
        answer = ask({"file": str(path.resolve()), "until_s": most_s, "every_s": EVERY_S})
    their_pairs = {(first, second) for first, second, _ in answer["losses"]}
    apart_nmi, apart_ft = gaps(setup, tracks, answer["tracks"]).max(axis=0)
    sides = ("here", pairs - their_pairs), ("in BlueSky", their_pairs - pairs)
    difference = "; ".join(f"only {side}: {listed(alone)}" for side, alone in sides if alone)
    counts = len(tracks), len(their_pairs), len(pairs)
    row(path.name, *counts, f"{apart_nmi:.2f}", f"{apart_ft:,.0f}", difference)
    return not difference


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter of an environment that has bluesky-simulator")
    parser.add_argument("folder", type=Path, help="of .scn files")
    parser.add_argument("--seconds", type=float, default=1_800.0, help="of each scenario that are compared")
    given = parser.parse_args()
    if not (paths := sorted(path for path in given.folder.glob("*") if path.suffix.lower() == ".scn")):
        parser.error(f"{given.folder} has no .scn file")
    with bluesky(given.python) as ask:
        print(f"BlueSky {ask.version}")
        navdata = ask({"navdata": True})
    heading("Scenario", "Flights", "Pairs in BlueSky", "Pairs here", "Apart, nmi", "Apart, ft", "Difference")
    agreed = [compare(given.python, navdata, path, given.seconds) for path in paths]
    return int(not all(agreed))


if __name__ == "__main__":
    sys.exit(main())
