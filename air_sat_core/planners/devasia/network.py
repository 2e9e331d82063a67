"""Where routes cross, and whether they leave each crossing alone (Definitions 1 and 2)."""

import cmath
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from air_sat_core.common.errors import InputError
from air_sat_core.common.units import NMI
from air_sat_core.model.rules import Minima, Route

_STRAIGHT_M = 0.1 * NMI
"""A waypoint this near the line between its neighbours is on it, but for the rounding of its coordinates."""


@dataclass(frozen=True, eq=False)
class Leg:
    """A straight part of a route."""

    route: Route
    index: int
    start: complex
    end: complex

    @property
    def length_m(self) -> float:
        return abs(self.end - self.start)

    @property
    def direction(self) -> complex:
        return (self.end - self.start) / self.length_m

    def local(self, point: complex) -> complex:
        """How far along the leg a point is, and how far to its left."""
        return (point - self.start) / self.direction

    def distance_m(self, point: complex) -> float:
        local = self.local(point)
        return abs(local - min(max(local.real, 0.0), self.length_m))

    def straddles(self, other: "Leg") -> bool:
        """Whether its ends lie on either side of the other's line."""
        start_m, end_m = other.local(self.start).imag, other.local(self.end).imag
        return start_m * end_m < 0.0 and min(abs(start_m), abs(end_m)) > 1e-3


@dataclass(frozen=True, eq=False)
class Crossing:
    """The middle of a conflict region. The second leg heads to the left of the first."""

    legs: tuple[Leg, Leg]
    centre: complex

    @property
    def angle_rad(self) -> float:
        return cmath.phase(self.legs[1].direction / self.legs[0].direction)

    def region_m(self, separation_m: float) -> float:
        """The conflict region's radius: beyond it, each route is clear of the other."""
        return separation_m / math.sin(self.angle_rad)

    def __str__(self) -> str:
        first, second = sorted(leg.route.id for leg in self.legs)
        return f"the crossing of {first} and {second} at {name_of(self.centre)}"


def points_of(route: Route) -> list[complex]:
    return [complex(*point) * NMI for point in route.points_nmi]


def name_of(point: complex) -> str:
    """As in a file. Adding zero drops the sign of a negative one."""
    return f"[{round(point.real / NMI, 1) + 0.0:g}, {round(point.imag / NMI, 1) + 0.0:g}]"


def _legs_of(route: Route) -> Iterator[Leg]:
    """A waypoint that is passed straight through, such as one that marks a crossing, ends no leg."""
    start, *points = points_of(route)
    index = 0
    for point, following in pairwise(points):
        if following == start or Leg(route, index, start, following).distance_m(point) > _STRAIGHT_M:
            yield Leg(route, index, start, point)
            start, index = point, index + 1
    yield Leg(route, index, start, points[-1])


class Network:
    """Routes whose levels are at least the vertical minimum apart have nothing to do with each other."""

    def __init__(self, routes: Sequence[Route], minima: Minima) -> None:
        self._routes, self._minima = routes, minima
        self.legs = [leg for route in routes for leg in _legs_of(route)]
        self.crossings: list[Crossing] = []
        self._apart: list[tuple[Leg, Leg]] = []
        for one, other in combinations(self.legs, 2):
            if not self._share_a_level([one], [other]):
                continue
            if one.route is not other.route and _cross(one, other):
                self.crossings.append(_crossing(one, other))
            elif one.route is not other.route or other.index > one.index + 1:
                self._apart.append((one, other))

    def linked_routes(self) -> list[list[Route]]:
        """The routes, in groups that crossings link."""
        group_of = {route.id: number for number, route in enumerate(self._routes)}
        for crossing in self.crossings:
            kept, merged = (group_of[leg.route.id] for leg in crossing.legs)
            group_of = {name: kept if group == merged else group for name, group in group_of.items()}
        return [[r for r in self._routes if group_of[r.id] == group] for group in sorted(set(group_of.values()))]

    def check_simple(self, separations_m: Mapping[str, float]) -> None:
        """Refuse conflicts that are not crossings, such as merges (Remark 2). Separations are by route."""
        for one, other in self._apart:
            needed_m = max(separations_m[one.route.id], separations_m[other.route.id])
            ends = (one, other.start), (one, other.end), (other, one.start), (other, one.end)
            gap_m = 0.0 if _cross(one, other) else min(leg.distance_m(point) for leg, point in ends)
            if gap_m < needed_m:
                who = f"route {one.route.id} comes within {gap_m / NMI:.2f} nmi of"
                whom = (
                    "itself"
                    if one.route is other.route
                    else f"route {other.route.id}, and not where straight legs cross"
                )
                raise InputError(f"{who} {whom}; keep them {needed_m / NMI:.2f} nmi apart, or on different levels")

    def check_sparse(self, discs_m: Mapping[Crossing, float], separations_m: Mapping[str, float]) -> None:
        """Refuse a network in which a crossing's disc is near another disc or another leg (Definition 2)."""

        def refuse(crossing: Crossing, other: str, distance_m: float, needed_m: float) -> InputError:
            kappa = discs_m[crossing] / crossing.region_m(self._minima.separation_nmi * NMI)
            return InputError(
                f"the routes are not κ-sparse (κ = {kappa:.1f}): {crossing} is {distance_m / NMI:.1f} nmi "
                f"from {other}, and needs {needed_m / NMI:.1f} nmi"
            )

        def separation_m(*legs: Leg) -> float:
            return max(separations_m[leg.route.id] for leg in legs)

        for one, other in combinations(self.crossings, 2):
            needed_m = discs_m[one] + discs_m[other] + separation_m(*one.legs, *other.legs)
            if abs(one.centre - other.centre) < needed_m and self._share_a_level(one.legs, other.legs):
                raise refuse(one, str(other), abs(one.centre - other.centre), needed_m)
        for crossing in self.crossings:
            for leg in self.legs:
                if leg not in crossing.legs and self._share_a_level(crossing.legs, [leg]):
                    needed_m = discs_m[crossing] + separation_m(leg, *crossing.legs)
                    if (distance_m := leg.distance_m(crossing.centre)) < needed_m:
                        is_own = any(leg.route is own.route for own in crossing.legs)
                        raise refuse(
                            crossing, f"{'another leg of ' * is_own}route {leg.route.id}", distance_m, needed_m
                        )

    def _share_a_level(self, legs: Iterable[Leg], others: Sequence[Leg]) -> bool:
        return any(
            abs(a.route.altitude_ft - b.route.altitude_ft) < self._minima.vertical_ft for a in legs for b in others
        )


def _cross(one: Leg, other: Leg) -> bool:
    return one.straddles(other) and other.straddles(one)


def _crossing(one: Leg, other: Leg) -> Crossing:
    start_m, end_m = one.local(other.start).imag, one.local(other.end).imag
    centre = other.start + (other.end - other.start) * start_m / (start_m - end_m)
    return Crossing((one, other) if end_m > 0.0 else (other, one), centre)
