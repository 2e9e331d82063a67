"""How two aircraft that are alone pass each other under Krozel's planners. For docs/validation/krozel.md."""

import cmath
import json
import math
import statistics
import tempfile
from pathlib import Path

import numpy as np

from air_sat_cli.papers.krozel import PLANNERS
from air_sat_core import prepare, run
from air_sat_core.simulation.world import World
from tables import Summary, heading, row


def fly_pair(planner: str, angle_deg: float, lead_nmi: float, run_in_s: float = 700.0) -> Summary:
    """Two flights whose tracks cross at this angle, where the first is `lead_nmi` early.

    The summary gains `keeps_side`: whether they pass each other on the side on which they would have anyway.
    """
    ours_nmi = 500.0 * run_in_s / 3600.0
    theirs = cmath.rect(ours_nmi, math.radians(angle_deg))
    flights = [
        {"id": "A", "origin_nmi": [lead_nmi - ours_nmi, 0], "destination_nmi": [ours_nmi, 0]},
        {"id": "B", "origin_nmi": [-theirs.real, -theirs.imag], "destination_nmi": [theirs.real, theirs.imag]},
    ]
    gaps: list[complex] = []

    def note_gap(world: World) -> None:
        if len(world.states) == 2:
            gaps.append(complex(*np.diff(world.states["east_m"]), *np.diff(world.states["north_m"])))

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pair.yaml")
        path.write_text(json.dumps({"version": 1, "flights": flights}))
        summary = run(prepare(path, planner), on_step=note_gap)
    # Undisturbed, the bearing swings one way. To swing the other needs the larger turn, across the collision course.
    swing_rad = np.angle(np.divide(gaps[1:], gaps[:-1]))
    undisturbed = ((theirs - ours_nmi) / (ours_nmi - lead_nmi - theirs)).imag
    return summary | {"keeps_side": undisturbed * swing_rad.sum() > 0}


def main() -> None:
    heading("Planner", "Encounters", "Closest pass, nmi", "On the side of the smaller turn", "Least efficiency")
    for planner in PLANNERS:
        flown = [fly_pair(planner, angle, lead) for angle in range(5, 180, 5) for lead in (-2.0, 1.0)]
        passes_nmi = [summary["min_separation_nmi"] for summary in flown]
        row(
            planner,
            len(flown),
            f"{min(passes_nmi):.3f} to {max(passes_nmi):.3f}, median {statistics.median(passes_nmi):.3f}",
            sum(summary["keeps_side"] for summary in flown),
            f"{min(summary['efficiency'] for summary in flown):.1%}",
        )


if __name__ == "__main__":
    main()
