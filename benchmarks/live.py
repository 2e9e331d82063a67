"""The live graph with a full sky: its speed in lockstep, and its deadlines in real time. Run it on an idle machine."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from commands import fly
from skies import full_sky
from tables import heading, row


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("aircraft", type=int, nargs="+", help="a run for each number")
    parser.add_argument("--rate", default="1", help="as for air-sat launch (default: 1)")
    parser.add_argument("--duration-s", type=float, default=600.0)
    parser.add_argument("--planner", default="satisficing-intent")
    given = parser.parse_args()
    heading(
        "Aircraft", "Start-up and end, s", "Times real time", "Median, ms", "99%, ms", "Most, ms", "Commands missed"
    )
    missed = 0
    for aircraft in given.aircraft:
        with tempfile.TemporaryDirectory() as folder:
            sky, scenario = full_sky(aircraft, given.duration_s), Path(folder, "full_sky.json")
            scenario.write_text(json.dumps({"version": 1, **sky.model_dump(mode="json", exclude_defaults=True)}))
            summary, cost = fly("launch", scenario, f"--planner={given.planner}", f"--rate={given.rate}", "--view=none")
        wall_s, latency = summary["live"]["wall_s"], summary["live"]["latency"]
        row(
            aircraft,
            f"{cost.wall_s - wall_s:.0f}",
            f"{(summary['end_s'] - 1) / wall_s:.1f}",
            *(f"{latency[key]:,.0f}" for key in ("median_ms", "p99_ms", "max_ms")),
            f"{summary['commands_missed']:,} of {latency['commands']:,}",
        )
        missed += summary["commands_missed"]
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
