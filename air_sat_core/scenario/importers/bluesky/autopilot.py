"""BlueSky's autopilot: the selected track, level and speed, and how LNAV and VNAV take them from the route."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, GRAVITY_M_S2, KNOT, NMI
from air_sat_core.scenario.importers.bluesky.arguments import Airspeed
from air_sat_core.scenario.importers.bluesky.performance import Performance
from air_sat_core.scenario.importers.bluesky.route import Route, Waypoint
from air_sat_core.scenario.importers.bluesky.sphere import Position, distance_m, turn_deg, way_between
from air_sat_core.scenario.importers.bluesky.turns import Turn

_DEFAULT_CLIMB_M_S = 1_500.0 * FOOT_PER_MINUTE
_DEFAULT_BANK_DEG = 25.0
_GRADIENT = 3_000.0 * FOOT / (10.0 * NMI)
"""Of VNAV's climbs and descents."""
_ABOVE_M, _BELOW_M = 2.0 * FOOT, 9.9 * FOOT
"""Any nearer to a waypoint's level, and VNAV plans nothing."""
_REACHED_S, _TOO_CLOSE_S = 0.05, 4.0
_ON_LEG_DEG, _NEAR_M = 2.0, 0.1 * NMI
_UNMEASURED_M = -999.0
"""BlueSky's mark for that, which enters the plan of a climb that is set at creation."""


@dataclass(slots=True)
class Motion:
    """Angles are clockwise from true north."""

    position: Position
    up_m: float
    heading_deg: float
    airspeed_m_s: float
    track_deg: float
    ground_speed_m_s: float
    climb_m_s: float = 0.0


class _TurnSpeed(NamedTuple):
    speed: Airspeed
    is_misread: bool
    """No speed was set for the turn, and BlueSky takes the true airspeed for a calibrated one."""


class Autopilot:
    """It plans a leg when it takes it up, as BlueSky does, and so keeps some of that plan through later changes."""

    def __init__(self, motion: Motion, speed: Airspeed, performance: Performance) -> None:
        self._motion, self._performance = motion, performance
        self.track_deg, self.up_m, self.speed = motion.track_deg, motion.up_m, speed
        self.climb_m_s = 0.0
        """As selected. Its sign does not decide which way it goes."""
        self.bank_deg = _DEFAULT_BANK_DEG
        self.route = Route()
        self.lnav = self.vnav = self.vnav_speed = False
        self.climbs_early = self.descends_late = True
        self.cruise_speed: Airspeed | None = None
        """Resumed after a turn."""
        self.has_misread_speed = False
        self.range_m = _UNMEASURED_M
        """To the active waypoint, as last measured."""
        self._target = Position(0.0, 0.0)
        self._is_last_leg = False
        self._onward_deg: float | None = None
        self._leg_deg = self._lead_m = 0.0
        self._turn: Turn | None = None
        self._set_turn: tuple[Position, Turn] | None = None
        """The next waypoint that has a turn of its own."""
        self._turn_speed: _TurnSpeed | None = None
        self._last_turn_speed: _TurnSpeed | None = None
        self._next_up_m: float | None = None
        self._descent_range_m = -math.inf
        self._profile_m_s = 0.0
        self._is_on_profile = False
        self._leg_speed: Airspeed | None = None
        self._next_speed: Airspeed | None = None
        self._is_pacing = self._is_slowing = self._is_in_turn = False

    @property
    def lateral_m_s2(self) -> float:
        return self._turn.lateral_m_s2 if self._turn else GRAVITY_M_S2 * math.tan(math.radians(self.bank_deg))

    @property
    def wanted_climb_m_s(self) -> float:
        """Up or down."""
        if self._is_on_profile:
            return self._profile_m_s
        return abs(self.climb_m_s) if abs(self.climb_m_s) > 0.1 else _DEFAULT_CLIMB_M_S

    def select_level(self, up_m: float, climb_m_s: float | None) -> None:
        self.up_m, self.vnav = up_m, False
        if climb_m_s:
            self.climb_m_s = climb_m_s
        elif self.climb_m_s * (up_m - self._motion.up_m) < 0.0:
            self.climb_m_s = 0.0

    def take_new_waypoint(self) -> None:
        """Any waypoint that is added turns LNAV on, towards the active one."""
        self._onward_deg, self._is_last_leg = self.route.onward_deg, self.route.is_at_last
        self.go_direct(max(self.route.active, 0))

    def go_direct(self, index: int) -> None:
        self.route.active, self.lnav = index, True
        self._take_up_leg(measures=False)

    def resume_route(self) -> None:
        """At the nearest waypoint, or at the next if turning to it would take longer than flying there."""
        motion, index = self._motion, self.route.nearest(self._motion.position)
        bearing_deg, range_m = way_between(motion.position, self.route.waypoints[index].position)
        turn_m = math.radians(abs(turn_deg(motion.track_deg, bearing_deg))) * self._turn_radius_m()
        self.go_direct(min(index + (turn_m > range_m), len(self.route.waypoints) - 1))

    def drop_route(self) -> None:
        self.route = Route()
        self.lnav = self.vnav = self.vnav_speed = False

    def measure_range(self) -> None:
        self.range_m = distance_m(self._motion.position, self._target)

    def pass_waypoint(self) -> tuple[Waypoint, float] | None:
        """Steer for the active waypoint. If it is done with, return it and the way left to it, and take the next."""
        motion, route = self._motion, self.route
        bearing_deg, self.range_m = way_between(motion.position, self._target)
        is_near = self.range_m <= self._lead_m + _REACHED_S * motion.ground_speed_m_s
        is_behind = abs(turn_deg(self._leg_deg, bearing_deg)) > 90.0 or (
            self.range_m < _TOO_CLOSE_S * motion.ground_speed_m_s
            and abs(turn_deg(motion.track_deg, bearing_deg)) > 90.0
        )
        if not (is_near or is_behind):
            self.track_deg = bearing_deg
            return None
        passed, left_m = route.waypoints[route.active], self.range_m * is_near
        self._leg_speed = self._next_speed
        if self._is_last_leg or route.is_at_last or route.is_at_landing:
            if self.vnav_speed and self._leg_speed and not self._is_last_leg:
                self.speed = self._leg_speed
            self.lnav = self.vnav = self.vnav_speed = False
        else:
            route.active += 1
            self._last_turn_speed, self._is_slowing = self._turn_speed, False
            self._onward_deg, self._is_last_leg = route.onward_deg, route.is_at_last
            self._take_up_leg(measures=True)
        return passed, left_m

    def guide(self) -> float:
        """Set the level and speed that VNAV wants now. Return how far it can fly before that or the leg changes."""
        motion, clear_m = self._motion, self.range_m - self._lead_m if self.lnav else math.inf
        self._is_on_profile = False
        if self.vnav and self.lnav and self._next_up_m is not None:
            to_descent_m = self.range_m - self._lead_m - self._descent_range_m if self.descends_late else 0.0
            if motion.up_m < self._next_up_m or to_descent_m <= 0.0:
                self.up_m, self._is_on_profile = self._next_up_m, True
            elif motion.up_m > self._next_up_m:
                clear_m = min(clear_m, to_descent_m)
        elif self.vnav and self._next_up_m is not None:  # Off its route, it only takes up a level near its waypoint.
            self.measure_range()
            clear_m = abs(outside_m := self.range_m - max(self._lead_m, _NEAR_M)) + _NEAR_M
            if outside_m <= 0.0:
                self.up_m, self._is_on_profile = self._next_up_m, True
        return min(clear_m, self._guide_speed()) if self.vnav_speed or self._last_turn_speed else clear_m

    def _guide_speed(self) -> float:
        """A turn's speed comes first, then the next waypoint's once it is time to change to that, then the leg's."""
        motion, is_guided, clear_m = self._motion, self.vnav_speed and self.vnav and self.lnav, math.inf
        if self._last_turn_speed and abs(turn_deg(motion.track_deg, self.track_deg)) < _ON_LEG_DEG:
            self._last_turn_speed = None
        if is_guided and self._next_speed and not self._is_pacing:
            clear_m = self.range_m - self._changing_m(self._next_speed)
            self._is_pacing, clear_m = clear_m <= 0.0, clear_m if clear_m > 0.0 else math.inf
        if is_guided and self._set_turn and not self._is_slowing:
            position, turn = self._set_turn
            needed_m = 1.1 * self._changing_m(Airspeed(turn.speed_m_s / KNOT)) + max(self._lead_m, turn.radius_m)
            spare_m = distance_m(motion.position, position) - needed_m
            self._is_slowing, clear_m = spare_m <= 0.0, min(clear_m, spare_m) if spare_m > 0.0 else clear_m
        was_in_turn, self._is_in_turn = (
            self._is_in_turn,
            bool(self._last_turn_speed or (is_guided and self._is_slowing)),
        )
        if is_guided and self._is_slowing and self._set_turn:
            self.speed = Airspeed(self._set_turn[1].speed_m_s / KNOT)
        elif is_guided and self._last_turn_speed:
            self.speed, is_misread = self._last_turn_speed
            self.has_misread_speed |= is_misread
        elif is_guided and self._is_pacing and self._next_speed:
            self.speed = self._next_speed
        elif self.vnav_speed:
            self.speed = self._leg_speed or (self.cruise_speed if was_in_turn else None) or self.speed
        return clear_m

    def plan_profile(self) -> None:
        """Climb at once and descend as late as the gradient allows, or more steeply if the leg is too short."""
        motion, level = self._motion, self.route.next_level()
        self._next_up_m, self._descent_range_m = level and level[0], -math.inf
        if level is None:
            return
        rise_m, beyond_m, speed_m_s = level[0] - motion.up_m, level[1], max(motion.ground_speed_m_s, 0.01)
        if -_ABOVE_M <= rise_m <= _BELOW_M:
            return
        if rise_m * motion.climb_m_s < 0.0:
            self.up_m = motion.up_m
        if rise_m > 0.0 or not self.descends_late:
            even = abs(rise_m) / max(self.range_m + beyond_m, 0.1)
            self._profile_m_s = speed_m_s * max(even, _GRADIENT * (rise_m > 0.0 and self.climbs_early))
            self._descent_range_m = math.inf
            return
        self.measure_range()
        self._descent_range_m = -rise_m / _GRADIENT - beyond_m
        if self.range_m - 1.02 * self._lead_m < self._descent_range_m:
            self._profile_m_s = -rise_m / max(self.range_m / speed_m_s, 0.01)
        else:
            self._profile_m_s = _GRADIENT * speed_m_s * (self._descent_range_m > 0.0)

    def _take_up_leg(self, measures: bool) -> None:
        """Sent direct, BlueSky plans the climb with the range and the turn of the leg that it was on."""
        waypoint = self.route.waypoints[self.route.active]
        self._target, self._next_speed, self._is_pacing = waypoint.position, waypoint.speed, False
        if self.vnav and not measures:
            self.plan_profile()
        self._leg_deg, range_m = way_between(self._motion.position, waypoint.position)
        corner_deg = 0.0 if self._onward_deg is None else turn_deg(self._leg_deg, self._onward_deg)
        self._turn = turn = waypoint.rule.turn(self._motion.airspeed_m_s, self.bank_deg)
        self._lead_m = turn.radius_m * abs(math.tan(math.radians(corner_deg / 2.0))) * turn.is_anticipated
        keeps_speed = turn.speed_m_s > 0.0 and (waypoint.rule.mode == "FLYTURN" or not measures)
        is_misread = turn.speed_m_s == self._motion.airspeed_m_s
        self._turn_speed = _TurnSpeed(Airspeed(turn.speed_m_s / KNOT), is_misread) if keeps_speed else None
        ahead = self.route.next_set_turn()
        self._set_turn = (ahead.position, ahead.rule.turn(self._motion.airspeed_m_s, self.bank_deg)) if ahead else None
        if measures:
            self.range_m = range_m
            if self.vnav:
                self.plan_profile()

    def _turn_radius_m(self) -> float:
        return self._motion.airspeed_m_s**2 / (GRAVITY_M_S2 * math.tan(math.radians(self.bank_deg)))

    def _changing_m(self, speed: Airspeed) -> float:
        motion = self._motion
        acceleration_m_s2 = self._performance.acceleration_m_s2(motion.up_m, motion.climb_m_s, motion.airspeed_m_s)
        return abs(speed.true_m_s(motion.up_m) ** 2 - motion.airspeed_m_s**2) / (2.0 * acceleration_m_s2)
