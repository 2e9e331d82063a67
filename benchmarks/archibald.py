"""Our two models beside Tables I to III of Archibald 2008. Prints the tables of docs/satisficing.md."""

import argparse
import statistics
import time
from concurrent.futures import ProcessPoolExecutor

from air_sat_core import prepare, run
from tables import Summary, heading, mean, row

FULL, SIMPLIFIED = "satisficing-full", "satisficing-simplified"
# Aircraft: near misses of the full and the simplified model, without and with 10% noncompliant.
TABLE_I = {25: (0.7, 0.7, 1.0, 1.0), 50: (3.7, 4.9, 3.7, 5.1), 80: (15.8, 23.4, 18.3, 27.8)}
# Aircraft: near misses, efficiency in percent.
TABLE_II = {
    12: (0, 97.9),
    14: (1, 97.3),
    16: (1, 95.5),
    18: (3, 94.4),
    20: (7, 93.6),
    22: (8, 91.4),
    24: (8, 86.9),
    26: (14, 85.6),
    28: (14, 84.5),
    30: (18, 84.4),
    32: (19, 85.7),
}
# String length: flights, near misses, efficiency in percent.
TABLE_III = {
    4: (2732, 61, 99.4),
    8: (3366, 378, 98.1),
    12: (3629, 626, 97.1),
    16: (3767, 796, 96.4),
    20: (3860, 1011, 95.4),
    24: (3915, 1042, 95.5),
    28: (3948, 1132, 95.1),
    32: (3989, 1169, 95.0),
    0: (4217, 1847, 92.3),
}


def fly(scenario: str, planner: str, settings: dict[str, float], seed: int) -> Summary:
    return run(prepare(scenario, planner, settings=settings, seed=seed))


def repeat(pool: ProcessPoolExecutor, seeds: int, scenario: str, planner: str, **settings: float) -> list[Summary]:
    jobs = [pool.submit(fly, scenario, planner, settings, seed) for seed in range(seeds)]
    return [job.result() for job in jobs]


def random_flights(pool: ProcessPoolExecutor, seeds: int) -> None:
    heading("Aircraft", "Full", "Simplified", "Full, 10% noncompliant", "Simplified, 10% noncompliant")
    for aircraft, published in TABLE_I.items():
        cases = [(planner, share) for share in (0.0, 0.1) for planner in (FULL, SIMPLIFIED)]
        cells = []
        for (planner, share), theirs in zip(cases, published, strict=True):
            ours = repeat(pool, seeds, "random_flights", planner, aircraft=aircraft, noncompliant_share=share)
            cells.append(f"{mean(ours, 'near_misses'):.1f} ({theirs}), {mean(ours, 'efficiency'):.1%}")
        row(aircraft, *cells)


def choke_point() -> None:
    heading("Aircraft", "Paper", "Simplified", "Full")
    for aircraft, (near_misses, efficiency) in TABLE_II.items():
        ours = [fly("choke_point", planner, {"aircraft": aircraft}, 0) for planner in (SIMPLIFIED, FULL)]
        row(aircraft, f"{near_misses}, {efficiency}%", *(f"{s['near_misses']}, {s['efficiency']:.1%}" for s in ours))
    began_s = time.perf_counter()
    flown_s = fly("choke_point", FULL, {"aircraft": 32}, 0)["end_s"]
    print(f"\nThe full model flew 32 aircraft at {flown_s / (time.perf_counter() - began_s):,.0f}× real time.")


def flows(pool: ProcessPoolExecutor, seeds: int, hours: float) -> None:
    heading("String length", "Paper", "Simplified, mean", "Worst seed")
    for length, (flights, near_misses, efficiency) in TABLE_III.items():
        settings = {"string_length": length, "duration_s": hours * 3600}
        ours = repeat(pool, seeds if length else 1, "perpendicular_flows", SIMPLIFIED, **settings)
        rates = [summary["near_misses"] / summary["arrived"] for summary in ours]
        row(
            length or "no gaps",
            f"{near_misses / flights:.3f}, {efficiency}%",
            f"{statistics.fmean(rates):.3f}, {mean(ours, 'efficiency'):.1%}",
            f"{max(rates):.3f}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20, help="of random flights; the flows take half as many")
    parser.add_argument("--hours", type=float, default=3.0, help="of each run of the flows")
    given = parser.parse_args()
    choke_point()
    with ProcessPoolExecutor() as pool:
        random_flights(pool, given.seeds)
        flows(pool, max(1, given.seeds // 2), given.hours)


if __name__ == "__main__":
    main()
