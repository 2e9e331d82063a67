"""How two aircraft that are alone pass each other under the constraint planners. For docs/validation/mechqrane.md."""

import cmath
import json
import math
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from air_sat_cli.papers.mechqrane import FLAT, PLANNERS
from air_sat_core import prepare, run
from air_sat_core.simulation.world import World
from tables import heading, row

_BEFORE_NMI, _BEYOND_NMI = 100.0, 60.0
_MISSES_NMI = (-3.0, 0.0, 0.5)


class Pass(NamedTuple):
    closest_nmi: float
    """While the two are on one level."""
    kept_side: bool
    """They go round each other the way that they were already going to. True of a dead-centre pair."""
    by_level: bool
    efficiency: float


def fly_pair(planner: str, angle_deg: float, miss_nmi: float, settings: Mapping[str, object] | None = None) -> Pass:
    """Two aircraft at 500 kt, with tracks `angle_deg` apart, that would miss by `miss_nmi` to one side or the other.

    At equal speeds a turn swings the relative velocity by half its angle, so the side of the miss needs less turn.
    """
    direction = cmath.rect(1.0, math.radians(angle_deg))
    shift = 1j * miss_nmi * (direction - 1.0) / abs(direction - 1.0)
    flights = []
    for name, way, through in (("A", 1 + 0j, 0j), ("B", direction, shift)):
        ends = through - _BEFORE_NMI * way, through + _BEYOND_NMI * way
        origin, destination = ([end.real, end.imag] for end in ends)
        flights.append({"id": name, "origin_nmi": origin, "destination_nmi": destination})
    sights_rad = []

    def watch(world: World) -> None:
        if len(world.states) == 2:
            (west_m, east_m), (south_m, north_m) = world.states["east_m"], world.states["north_m"]
            sights_rad.append(math.atan2(north_m - south_m, east_m - west_m))

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pair.yaml")
        path.write_text(json.dumps({"version": 1, "flights": flights}))
        summary = run(prepare(path, planner, settings=settings), on_step=watch)
    swept_rad = np.unwrap(sights_rad)[-1] - sights_rad[0]
    return Pass(
        summary["min_separation_nmi"], swept_rad * miss_nmi <= 0, summary["level_changes"] > 0, summary["efficiency"]
    )


def pair_table(angles_deg: Sequence[int], settings: Mapping[str, object]) -> None:
    title = "Angle" + "".join(f", `{key}={value}`" for key, value in settings.items())
    heading(title, "Pairs", "By a level change", "The rest: closest, nmi", "On the nearer side", "Least efficiency")
    passes = {a: [fly_pair(name, a, miss, settings) for name in PLANNERS for miss in _MISSES_NMI] for a in angles_deg}
    for low, high in ((0, 5), (6, 10), (11, 15), (16, 30), (31, 60), (61, 120), (121, 180)):
        if angles := [angle for angle in angles_deg if low <= angle <= high]:
            ones = [one for angle in angles for one in passes[angle]]
            flat = [one for one in ones if not one.by_level]
            closest = [one.closest_nmi for one in flat]
            row(
                " to ".join(f"{angle}°" for angle in sorted({angles[0], angles[-1]})),
                len(ones),
                len(ones) - len(flat),
                f"{min(closest):.2f} to {max(closest):.2f}" if flat else "",
                f"{sum(one.kept_side for one in flat)} of {len(flat)}",
                f"{min(one.efficiency for one in ones):.1%}",
            )


if __name__ == "__main__":
    pair_table(range(5, 181, 5), {})
    pair_table(range(5, 16, 5), FLAT)
