"""Each route with its chain of procedures, worked out from the published routes alone."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Records
from air_sat_core.common.units import NMI
from air_sat_core.model.rules import Route, Rules
from air_sat_core.planners.devasia.design import Design, design_for
from air_sat_core.planners.devasia.network import Leg, Network, name_of
from air_sat_core.planners.devasia.paths import flown_m, pieces_of, turns_rad
from air_sat_core.planners.devasia.procedure import Passage
from air_sat_core.planners.devasia.settings import CrossingSettings


@dataclass(frozen=True)
class Airway:
    route: Route
    design: Design
    legs: Sequence[Leg]
    passages: Sequence[Passage]
    """In the order flown."""

    @property
    def corners(self) -> list[complex]:
        """Of the route itself."""
        return [self.legs[0].start, *(leg.end for leg in self.legs)]

    @property
    def max_delay_s(self) -> float:
        return sum(passage.max_delay_s for passage in self.passages)

    @property
    def longest_path_m(self) -> float:
        return flown_m(self.corners, 0.0) + self.max_delay_s * self.design.speed_m_s

    def path(self, entry_s: float) -> Records:
        """The `Piece`s that are flown by the aircraft that enters at this time."""
        corners = [self.legs[0].start]
        for leg in self.legs:
            for passage in self.passages:
                if passage.leg is leg:
                    approach_m = flown_m(corners + passage.nominal_approach(), self.design.radius_m)
                    corners += passage.corners(entry_s + approach_m / self.design.speed_m_s)
            corners.append(leg.end)
        return pieces_of(corners, self.design.radius_m)


@functools.lru_cache(maxsize=8)  # The planners of one process all ask for the same.
def lay_out(settings: CrossingSettings, rules: Rules) -> tuple[Airway, ...]:
    """Raise `InputError` unless the paper's conditions hold, and separation with them."""
    if not rules.routes:
        raise InputError(
            "it has no routes, and the procedure is for crossings of fixed routes; "
            "use perpendicular_flows, route_grid or a file that has routes"
        )
    network = Network(rules.routes, rules.minima)
    airways = [airway for linked in network.linked_routes() for airway in _airways(linked, network, settings, rules)]
    separations_m = {airway.route.id: airway.design.separation_m for airway in airways}
    network.check_simple(separations_m)
    network.check_sparse({p.crossing: p.disc_m for airway in airways for p in airway.passages}, separations_m)
    for airway in airways:
        _check_bends(airway)
        _check_length(airway)
    return tuple(airways)


def _airways(linked: Sequence[Route], network: Network, settings: CrossingSettings, rules: Rules) -> list[Airway]:
    """The margin for a speed error grows with the longest path, and that with the margin: repeat until it holds."""
    covered_m = 0.0
    while True:
        design = design_for(linked, covered_m, settings, rules.minima)
        airways = [_airway(route, design, network) for route in linked]
        longest_m = max(airway.longest_path_m for airway in airways)
        if longest_m <= covered_m or not settings.speed_error_kt:
            return airways
        covered_m = longest_m + NMI


def _airway(route: Route, design: Design, network: Network) -> Airway:
    passages = [
        Passage(crossing, order, design)
        for crossing in network.crossings
        for order, leg in enumerate(crossing.legs)
        if leg.route is route
    ]
    passages.sort(key=lambda passage: (passage.leg.index, passage.leg.local(passage.crossing.centre).real))
    return Airway(route, design, [leg for leg in network.legs if leg.route is route], passages)


def _check_bends(airway: Airway) -> None:
    """A route's own bends must be admissible and well apart too (Lemma 4)."""
    design, name = airway.design, airway.route.id
    for (before, after), turn_rad in zip(pairwise(airway.legs), turns_rad(airway.corners), strict=True):
        if abs(turn_rad) > design.turn_rad:
            raise InputError(
                f"route {name} bends by {abs(math.degrees(turn_rad)):.1f}° at {name_of(before.end)}, but aircraft "
                f"in trail stay apart only up to {math.degrees(design.turn_rad):.1f}°; split the bend"
            )
        if min(before.length_m, after.length_m) < design.separation_m:
            raise InputError(f"route {name} needs legs of {design.separation_m / NMI:.2f} nmi at {name_of(before.end)}")


def _check_length(airway: Airway) -> None:
    turn_m = airway.design.separation_m / 2.0  # No turn begins further from its corner.
    for passage in airway.passages:
        leg, centre = passage.leg, passage.crossing.centre
        for where, end, needed_m in (("before", leg.start, passage.reach_m), ("after", leg.end, passage.exit_m)):
            if abs(end - centre) < needed_m + turn_m:
                raise InputError(
                    f"route {airway.route.id} is too short: it has {abs(end - centre) / NMI:.1f} nmi {where} "
                    f"{passage.crossing}, and the procedure needs {(needed_m + turn_m) / NMI:.1f} nmi"
                )
