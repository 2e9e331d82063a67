"""The live graph with a full sky: its speed in lockstep, and its deadlines in real time. Run it on an idle machine."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from commands import fly
from steps import at_one_density
from tables import heading, row

_SETTLING_S = 1_500.0
"""About the longest flight, by when the traffic no longer shows how the airspace was filled."""


def full_sky(aircraft: int, duration_s: float) -> dict[str, object]:
    """A scenario that begins in the middle of random flights, so that no time goes on filling the airspace."""
    setup = at_one_density(aircraft, "none", 2 * _SETTLING_S + duration_s)
    schedule, flights = setup.scenario.schedule(setup.seed), []
    begin_s = schedule.measured_from_s + _SETTLING_S
    for flight in schedule.flights:
        flown = max(0.0, (begin_s - flight.start_s) / flight.planned_time_s)
        if flown < 0.99 and flight.start_s < begin_s + duration_s:
            route = zip(flight.origin_nmi, flight.destination_nmi, strict=True)
            flights.append(
                {
                    "id": flight.id,
                    "origin_nmi": [origin + (destination - origin) * flown for origin, destination in route],
                    "destination_nmi": flight.destination_nmi,
                    "start_s": max(0.0, flight.start_s - begin_s),
                }
            )
    return {"version": 1, "duration_s": duration_s, "flights": flights}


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
            scenario = Path(folder, "full_sky.json")
            scenario.write_text(json.dumps(full_sky(aircraft, given.duration_s)))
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
