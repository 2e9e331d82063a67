"""One route's way through one crossing: synchronize, diverge, intersect and converge (section III-D).

Inside, a point is its distance past the crossing along the route, plus i times its distance to the left.
"""

import cmath
import math

from air_sat_core.planners.devasia.design import Design
from air_sat_core.planners.devasia.network import Crossing
from air_sat_core.planners.devasia.paths import flown_m

_SIDES = ((1, -1, 0), (0, -1, 1))
"""The path of each slot in a cycle, for either route: left, right or middle (Definition 8).

In this order, aircraft pass all nine intersections a slot and a half apart (Lemma 7).
"""
_TIE_SLOTS = 1e-7
"""Regular flows can arrive exactly between two slots, where rounding must not send one early and the next late."""
_SQUARE_RAD = 1e-6


class Passage:
    """All that it needs to know of an aircraft is when that would arrive."""

    def __init__(self, crossing: Crossing, order: int, design: Design) -> None:
        self.crossing, self.leg, self._order, self._design = crossing, crossing.legs[order], order, design
        # Each route makes half of the turn that squares the crossing (section IV-A.1).
        skew_rad = (crossing.angle_rad - math.pi / 2.0) / 2.0 * (-1) ** order
        self._axis = cmath.rect(1.0, skew_rad)
        self._outward = 1j if skew_rad < 0.0 else -1j  # Away from the narrower angle between the routes.
        self._split_m = design.diverge_m + design.intersect_m / 2.0
        self._reorientation = self._reorient(skew_rad) if abs(skew_rad) > _SQUARE_RAD else []
        self.exit_m = -self._reorientation[0].real if self._reorientation else self._split_m
        """Slots are timed this far before the crossing, and the route is rejoined this far after it."""
        self.reach_m = self.exit_m + design.synchronize_m
        """r_CRP (eq. 31): it begins this far before the crossing."""
        self.disc_m = math.sqrt(2.0) * self.reach_m
        """r_B (eq. 32)."""

    @property
    def max_delay_s(self) -> float:
        """(P_CRP − D_CRP) / v, by eq. 25 and 29, with the reorientation if there is one."""
        corners = self._synchronize(self._design.spacing_m / 2.0) + self._cross(side=1)
        return (flown_m(corners, 0.0) - self.reach_m - self.exit_m) / self._design.speed_m_s

    @property
    def max_transit_s(self) -> float:
        """T_max (eq. 35): across the whole disc."""
        return 2.0 * self.disc_m / self._design.speed_m_s + self.max_delay_s

    def nominal_approach(self) -> list[complex]:
        """The corners up to the point at which slots are timed, for an aircraft that needs no adjustment."""
        return self._placed([*self._synchronize(0.0), -self.exit_m])

    def corners(self, eta_s: float) -> list[complex]:
        """The whole passage of the aircraft whose nominal approach would end at this time (eq. 14 to 16)."""
        slots = eta_s / self._design.slot_s - self._order / 2.0
        slot = math.floor(slots + 0.5 + _TIE_SLOTS)
        stretch_m = (slot - slots) * self._design.spacing_m
        return self._placed(self._synchronize(stretch_m) + self._cross(_SIDES[self._order][slot % 3]))

    def _synchronize(self, stretch_m: float) -> list[complex]:
        """The offset manoeuvre (Fig. 15)."""
        design = self._design
        slant = design.slant_m(stretch_m) * (math.cos(design.turn_rad) + self._outward * math.sin(design.turn_rad))
        leave, rejoin = complex(-self.reach_m), complex(-self.exit_m - design.separation_m)
        return [leave, leave + slant, rejoin - slant.conjugate(), rejoin]

    def _cross(self, side: int) -> list[complex]:
        """Diverge, intersect and converge on one of three paths of equal length (Fig. 13 and 18)."""
        design = self._design
        diverge = [complex(-self._split_m), complex(-design.intersect_m / 2.0, side * design.spacing_m)]
        if side == 0:
            diverge.insert(1, complex(design.diverge_m / 2.0 - self._split_m, design.middle_peak_m))
        converge = [-corner.conjugate() for corner in reversed(diverge)]
        square = [corner * self._axis for corner in diverge + converge]
        return self._reorientation + square + [-corner for corner in reversed(self._reorientation)]

    def _reorient(self, skew_rad: float) -> list[complex]:
        """Out to one side, along, and in admissible turns onto the squared axis (Fig. 21, eq. 36). Built backwards."""
        design = self._design
        turns = math.ceil(abs(skew_rad) / design.turn_rad)
        corners = [-(self._split_m + design.separation_m) * self._axis]
        for turn in range(turns - 1, 0, -1):
            corners.append(corners[-1] - cmath.rect(design.separation_m, skew_rad * turn / turns))
        run_m = max(abs(corners[-1].imag) / math.tan(design.turn_rad), design.separation_m)
        # At a very narrow angle, stay out to the side until the routes themselves are clear of each other.
        along_m = max(design.separation_m, self.crossing.region_m(design.separation_m) + corners[-1].real - run_m)
        corners += [corners[-1] - along_m, complex(corners[-1].real - along_m - run_m)]
        return corners[::-1]

    def _placed(self, corners: list[complex]) -> list[complex]:
        direction = self.leg.direction
        return [self.crossing.centre + corner * direction for corner in corners]
