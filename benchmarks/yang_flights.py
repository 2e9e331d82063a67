"""`multi-criteria` in flight, beside `none`. Prints a table of docs/validation/yang.md."""

import argparse
import time

import numpy as np

from air_sat_core import prepare, run
from tables import heading, row

FLIGHTS: tuple[tuple[str, dict[str, object]], ...] = (
    ("three_aircraft", {}),
    ("five_aircraft", {}),
    ("seven_aircraft", {}),
    ("choke_point", {}),
    ("choke_point", {"aircraft": 32}),
    ("choke_point", {"aircraft": 32, "max_turn_rate_deg_s": 1}),
    ("random_flights", {}),
    ("random_flights", {"noncompliant_share": 0.2}),
    ("random_flights", {"max_turn_rate_deg_s": 1}),
    ("waypoint_circle", {}),
    ("layered_sector", {}),
    ("perpendicular_flows", {"duration_s": 3_600}),
)


def print_flights(seeds: int) -> None:
    heading("Scenario", "Near misses", "With `none`", "Closest, nmi", "Efficiency", "CPU a run, s")
    for name, settings in FLIGHTS:
        drawn = range(seeds if name in ("random_flights", "waypoint_circle", "layered_sector") else 1)
        began_s = time.process_time()
        ours = [run(prepare(name, "multi-criteria", settings=settings, seed=seed)) for seed in drawn]
        cpu_s = (time.process_time() - began_s) / len(drawn)
        unaided = [run(prepare(name, "none", settings=settings, seed=seed)) for seed in drawn]
        row(
            ", ".join(f"`{text}`" for text in (name, *(f"{key}={value}" for key, value in settings.items()))),
            *(", ".join(str(one["near_misses_with_compliant"]) for one in runs) for runs in (ours, unaided)),
            f"{min(one['min_separation_nmi'] for one in ours):.2f}",
            f"{np.mean([one['efficiency'] for one in ours]):.1%}",
            f"{cpu_s:.0f}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="of each scenario that is random")
    print_flights(parser.parse_args().seeds)


if __name__ == "__main__":
    main()
