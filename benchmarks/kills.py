"""Kills one process of a live choke point at a seeded moment, again and again, and counts the losses of separation."""

import argparse
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psutil

from tables import heading, row

VICTIMS = ("planner_host_0", "planner_host_1", "radio", "aircraft_host")
_FLIGHT_S, _LAST_CHANCE_S = 700.0, 640.0
"""A process that is killed after the second may be missing at the end, which fails the run."""
_RECOVERY = ("Longest time away, s", "Most commands missed", "Other restarts")


def _summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    return json.loads(path.read_text()) if path.exists() else {"end_s": 0.0}


def fly_and_kill(victim: str, at_s: float, given: argparse.Namespace) -> dict[str, Any]:
    """The summary, with whether the run went as it should, what it printed, and how long the victim was away."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, log = Path(scratch, "run"), Path(scratch, "log")
        command = [str(Path(sys.executable).with_name("air-sat")), "launch", "choke_point", "--view=none"]
        command += [f"--set=aircraft={given.aircraft}", f"--rate={given.rate}", f"--out={folder}"]
        environment = {name: value for name, value in os.environ.items() if name != "ROS_DOMAIN_ID"}
        with log.open("w") as output:
            launcher = subprocess.Popen([*command, *given.more], stdout=output, stderr=output, env=environment)
        while launcher.poll() is None and (saved_s := _summary(folder)["end_s"]) < max(at_s - given.rate, 1.0):
            time.sleep(0.02)
        time.sleep(max(at_s - saved_s, 0.0) / given.rate)  # The summary is saved once a second.
        children = psutil.Process(launcher.pid).children() if launcher.poll() is None else []
        killed = [child.kill() for child in children if f"__node:={victim}" in child.cmdline()]
        status, text = launcher.wait(), log.read_text()
        back = re.search(rf"{victim} \(pid \d+\) is back at (\d+) s", text)
        away_s = float(back[1]) - at_s if back else 0.0  # The run may end before it is back.
        return _summary(folder) | {
            "is_sound": len(killed) == 1 and (status == 0 or at_s > _LAST_CHANCE_S),
            "output": text,
            "away_s": away_s,
        }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("victims", nargs="*", default=VICTIMS)
    parser.add_argument("--moments", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--aircraft", type=int, default=16)
    parser.add_argument("--rate", type=float, default=8.0)
    parser.add_argument("--jobs", type=int, default=3, help="runs at once")
    parser.add_argument("--more", action="append", default=[], metavar="FLAG", help="for air-sat launch")
    given = parser.parse_args()
    chance, failures = random.Random(given.seed), 0
    # One moment in each equal part of the flight.
    moments_s = {
        victim: [(part + chance.random()) * _FLIGHT_S / given.moments for part in range(given.moments)]
        for victim in given.victims
    }
    pool = ThreadPoolExecutor(given.jobs)
    futures = {one: [pool.submit(fly_and_kill, one, at_s, given) for at_s in moments_s[one]] for one in moments_s}
    heading("Killed", "Runs", "Losses of separation", "Closest pass, nmi", *_RECOVERY)
    for victim in given.victims:
        runs = [future.result() for future in futures[victim]]
        for at_s, run in zip(moments_s[victim], runs, strict=True):
            if not run["is_sound"] or run["near_misses"]:
                failures += 1
                print(f"{victim} at {at_s:.0f} s:\n{run['output']}", file=sys.stderr)
        runs = [run for run in runs if run["end_s"]]
        restarts = [run.get("live", {}).get("restarts", {}) for run in runs]
        row(
            victim,
            len(runs),
            sum(run["near_misses"] for run in runs),
            f"{min(run['min_separation_nmi'] for run in runs):.2f}",
            f"{max(run['away_s'] for run in runs):.0f}",
            f"{max(run['commands_missed'] / (given.aircraft * run['end_s']) for run in runs):.0%}",
            sum(sum(counts.values()) - (victim in counts) for counts in restarts),
        )
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
