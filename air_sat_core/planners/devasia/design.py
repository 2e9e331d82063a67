"""The dimensions of the procedure, with its margin (section IV-B) and its bounds (Lemma 9)."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from air_sat_core.common.errors import InputError
from air_sat_core.common.units import KNOT, NMI
from air_sat_core.model.rules import Minima, Route
from air_sat_core.planners.devasia.paths import flown_m, lead_m, shortcut_m
from air_sat_core.planners.devasia.settings import MIN_TURN_DEG, CrossingSettings

_TURN_RATE_USED = 0.9
"""The rest of an aircraft's turn rate is left for correcting its track."""
_MAX_TURN_RATE_DEG_S = 5.0
"""A faster turn would be over in too few steps to follow its arc."""
_WIDEST_SLOT_SEPARATIONS = 2.0
"""Sparser flows get no longer slots than this, which would only enlarge the procedure (Remark 14)."""


@dataclass(frozen=True)
class Design:
    """One procedure for routes that cross at a right angle. It serves every crossing of a connected network."""

    speed_m_s: float
    slot_s: float
    minimum_m: float
    """The separation to keep, d_sep."""
    drift_m: float
    """How far errors of timing and speed can put an aircraft from its planned place (eq. 38)."""
    radius_m: float
    """Of every turn."""
    turn_rad: float
    """The greatest heading change: both φ_s and φ_cd."""

    @cached_property
    def error_m(self) -> float:
        """E_max: the drift, and what an arc passes inside the paper's sharp corner and gains on it."""
        inside_m = self.radius_m * (1.0 / math.cos(self.turn_rad / 2.0) - 1.0)
        return self.drift_m + inside_m + shortcut_m(self.turn_rad, self.radius_m)

    @cached_property
    def separation_m(self) -> float:
        """The separation that is designed for (eq. 39). It takes the place of d_sep in every other equation."""
        return self.minimum_m + 2.0 * self.error_m

    @property
    def spacing_m(self) -> float:
        """d: between slots, and between the three paths."""
        return self.slot_s * self.speed_m_s

    @property
    def least_spacing_m(self) -> float:
        """For the heading changes to be admissible (eq. 2)."""
        return self.separation_m / math.cos(self.turn_rad / 2.0)

    @property
    def has_room_to_turn(self) -> bool:
        """Whether arcs fit on the shortest legs, and leave the middle path enough to make up their shortcuts."""
        return 2.0 * lead_m(self.turn_rad, self.radius_m) <= min(self.separation_m, self.diverge_m / 4.0)

    def slant_m(self, stretch_m: float) -> float:
        """Each slanting leg of the offset manoeuvre that is this much longer than the nominal one (eq. 18)."""
        return self.separation_m + (self.spacing_m / 2.0 + stretch_m) / (2.0 * (1.0 - math.cos(self.turn_rad)))

    @property
    def synchronize_m(self) -> float:
        """D_s (eq. 23)."""
        return 2.0 * self.separation_m + 2.0 * self.slant_m(self.spacing_m / 2.0) * math.cos(self.turn_rad)

    @property
    def diverge_m(self) -> float:
        """D_cd (eq. 22)."""
        return self.spacing_m / math.tan(self.turn_rad / 2.0)

    @property
    def intersect_m(self) -> float:
        """D_i (eq. 24)."""
        return 5.0 * self.spacing_m

    @cached_property
    def middle_peak_m(self) -> float:
        """How far the middle path swings out: d / 2, and a little more to make up for its sharper turn's shortcut."""
        run_m, side_m, steps = self.diverge_m, self.spacing_m, 2**40

        def length_m(*corners: complex) -> float:
            return flown_m([-run_m, 0j, *corners], self.radius_m)

        outer_m = length_m(complex(run_m, side_m), complex(2.0 * run_m, side_m))
        step = bisect.bisect(
            range(steps), outer_m, key=lambda n: length_m(complex(run_m / 2.0, side_m * n / steps), run_m, 2.0 * run_m)
        )
        return side_m * step / steps


def design_for(routes: Sequence[Route], longest_path_m: float, settings: CrossingSettings, minima: Minima) -> Design:
    """The smallest design whose turns are admissible, for routes that are linked by crossings."""
    _check_speeds(routes, settings)
    densest = min(routes, key=lambda route: route.spacing_s)
    if settings.slot_s is not None and settings.slot_s > densest.spacing_s:
        raise InputError(
            f"flights may enter route {densest.id} {densest.spacing_s:g} s apart, so two could get one "
            f"slot of {settings.slot_s:g} s; lower planner.slot_s"
        )
    speed_m_s, speed_error_m_s = routes[0].speed_kt * KNOT, settings.speed_error_kt * KNOT
    drift_m = settings.timing_error_s * (speed_m_s + speed_error_m_s)
    drift_m += longest_path_m / (speed_m_s - speed_error_m_s) * speed_error_m_s
    minimum_m = minima.separation_nmi * NMI
    widest_s = math.ceil(_WIDEST_SLOT_SEPARATIONS * (minimum_m + 2.0 * drift_m) / speed_m_s - 1e-9)
    turn_rate_deg_s = min(_MAX_TURN_RATE_DEG_S, *(route.max_turn_rate_deg_s for route in routes))
    radius_m = speed_m_s / math.radians(_TURN_RATE_USED * turn_rate_deg_s)
    slot_s = settings.slot_s or min(densest.spacing_s, widest_s)
    gentlest = Design(speed_m_s, slot_s, minimum_m, drift_m, radius_m, math.radians(MIN_TURN_DEG))
    tenths = range(round(10 * MIN_TURN_DEG), math.floor(10 * settings.max_turn_deg) + 1)
    designs = (replace(gentlest, turn_rad=math.radians(tenth / 10)) for tenth in tenths)
    if sound := [d for d in designs if d.least_spacing_m <= d.spacing_m and d.has_room_to_turn]:
        return min(sound, key=lambda design: design.synchronize_m + design.diverge_m)
    if gentlest.least_spacing_m <= gentlest.spacing_m:
        raise InputError(f"turns of {turn_rate_deg_s:g}°/s are too wide for the procedure; raise max_turn_rate_deg_s")
    cause = (
        f"route {densest.id} is too dense: flights may enter it {slot_s:g} s apart"
        if slot_s == densest.spacing_s
        else f"planner.slot_s is too short: {slot_s:g} s"
    )
    raise InputError(
        f"{cause}, which is {gentlest.spacing_m / NMI:.2f} nmi; the separation and its margin need over "
        f"{gentlest.least_spacing_m / NMI:.2f} nmi ({gentlest.least_spacing_m / speed_m_s:.1f} s)"
    )


def _check_speeds(routes: Sequence[Route], settings: CrossingSettings) -> None:
    first = routes[0]
    for route in routes:
        if route.speed_kt != first.speed_kt:
            raise InputError(
                f"routes that are linked by crossings need one speed, but {first.id} is flown at {first.speed_kt:g} kt "
                f"and {route.id} at {route.speed_kt:g} kt"
            )
        if route.speed_spread_kt > settings.speed_error_kt + 1e-9:
            raise InputError(
                f"a flight's speed on route {route.id} is {route.speed_spread_kt:g} kt from the route's "
                f"{route.speed_kt:g} kt, but planner.speed_error_kt allows {settings.speed_error_kt:g}"
            )
