"""The points that a mission is flown by, from its take-off to its end."""

import cmath
import math
from collections import Counter
from itertools import islice
from typing import NamedTuple

from air_sat_core.avionics.mission import Mission, Stage
from air_sat_core.avionics.mission_items import (
    FENCE_CIRCLES,
    FENCE_POLYGONS,
    FROM_SEA_LEVEL,
    FROM_TERRAIN,
    LANDINGS,
    LOITERS,
    PLACED,
    TAKEOFFS,
    Cmd,
    Home,
)
from air_sat_core.common import limits
from air_sat_core.common.units import FOOT, KNOT, NMI
from air_sat_core.geometry.geodesy import EXTENT_NMI, Projection
from air_sat_core.model.state import NO_STOP
from air_sat_core.model.vehicles import Vehicle
from air_sat_core.scenario.importers.missions.document import MAX_ITEMS, Document, Item

ENDLESS_S = 600.0
_LOITER_RADIUS_M = 80.0
_RADIUS_MARGIN, _SIDES = 1.3, 12
"""A circle is a polygon, which takes a little more room than the tightest turn."""
_SAME_M = 0.1
_MOST_STEPS = 2 * MAX_ITEMS
_ENDS = (*LANDINGS, Cmd.NAV_RETURN_TO_LAUNCH)
_MOVING = (
    *(Cmd.CONDITION_CHANGE_ALT, Cmd.DO_SET_HOME, Cmd.DO_CHANGE_ALTITUDE, Cmd.DO_REPOSITION),
    *(Cmd.NAV_SCRIPT_TIME, Cmd.NAV_ATTITUDE_TIME),
)
_READ_ELSEWHERE = (Cmd.DO_JUMP, Cmd.JUMP_TAG, Cmd.DO_LAND_START, *FENCE_POLYGONS, *FENCE_CIRCLES)


class RoutePoint(NamedTuple):
    at_deg: tuple[float, float]
    up_m: float
    speed_m_s: float
    """On the way there."""
    hover_s: float = NO_STOP


class Route:
    def __init__(self, document: Document, home: Home, vehicle: Vehicle) -> None:
        """The vehicle's speed is the one that holds until an item changes it."""
        self._document, self._home, self._vehicle = document, home, vehicle
        self._projection = Projection(home.latitude_deg, home.longitude_deg)
        self._speed_m_s = vehicle.speed_m_s
        self.points: list[RoutePoint] = []
        self.entry_up_m: float | None = None
        """If it enters on the ground, below its first point."""
        self.start_s = 0.0
        self.uses_default_speed = False
        self._has_own_speed = False
        self._fly()

    def _fly(self) -> None:
        document, visits = self._document, Counter[int]()
        last_takeoff = max((item.seq for item in document.items if item.command in TAKEOFFS), default=-1)
        is_down = False
        steps = Mission(document.items, 0, self._vehicle.can_hover).steps(self._home)
        for count, (item, stage) in enumerate(islice(steps, _MOST_STEPS), 1):
            if is_down and item.command in PLACED and item.command not in TAKEOFFS:
                break
            visits[item.seq] += 1
            if item.command == Cmd.DO_JUMP and item.param2 < 0 and visits[item.seq] > 1:
                document.note(
                    "an endless jump is taken once, and the flight ends when it comes to it again", item.place
                )
                break
            self._speed_m_s, self._has_own_speed = stage.speed_m_s or self._vehicle.speed_m_s, bool(stage.speed_m_s)
            self._carry_out(item, stage)
            if len(self.points) > limits.MAX_WAYPOINTS or count == _MOST_STEPS:
                del self.points[limits.MAX_WAYPOINTS :]
                document.note(f"the flight is cut short at the limit of {limits.MAX_WAYPOINTS:,} points", item.place)
                return
            is_down = item.command in _ENDS or (is_down and item.command not in TAKEOFFS)
            goes_on = item.command != Cmd.NAV_RETURN_TO_LAUNCH and item.seq < last_takeoff
            if item.command == Cmd.NAV_LOITER_UNLIM or (is_down and not goes_on):
                break
        for item in document.items:
            if item.command in PLACED and item.seq not in visits:
                document.note("left out, as the flight ends before them or jumps over them", item.place)

    def _carry_out(self, item: Item, stage: Stage) -> None:
        note, command = self._document.note, item.command
        if command in PLACED:
            self._check(item, stage)
        at_deg = (stage.latitude_deg, stage.longitude_deg) if item.has_position else self._here_deg
        if command in TAKEOFFS:
            self._take_off(item, stage.up_m)
        elif command in _ENDS:
            self._land(item, self._home[:2] if command == Cmd.NAV_RETURN_TO_LAUNCH else at_deg)
        elif command in LOITERS:
            self._loiter(item, at_deg, stage)
        elif command in PLACED:
            self._go(at_deg, stage.up_m, item.param1 if item.param1 > 0 and self._vehicle.can_hover else NO_STOP)
            if command == Cmd.NAV_SPLINE_WAYPOINT:
                note("splines are flown as straight legs", item.place)
        elif command == Cmd.NAV_DELAY and item.param1 >= 0 and not self.points:
            self.start_s += item.param1
        elif command == Cmd.NAV_DELAY and item.param1 >= 0 and self._vehicle.can_hover:
            self._go(*self.points[-1][:2], item.param1)
        elif command == Cmd.DO_CHANGE_SPEED:
            if item.param1 not in ((0, 1) if self._vehicle.can_hover else (0,)):
                note("a rate of climb or descent, or a fixed wing's ground speed, is not set", item.place)
            elif item.param2 > 0 and not limits.MIN_SPEED_KT <= item.param2 / KNOT <= limits.MAX_SPEED_KT:
                raise self._document.fault(item.place, f"a speed of {item.param2:g} m/s cannot be flown")
        elif command < Cmd.NAV_LAST or command in _MOVING:
            note("not flown, though they may move the aircraft", f"command {command} at {item.place}")
        elif command not in _READ_ELSEWHERE:
            note("commands that do not change the route are left out", str(command))

    def _check(self, item: Item, stage: Stage) -> None:
        document = self._document
        away_nmi = abs(self._local_m((stage.latitude_deg, stage.longitude_deg))) / NMI
        if not away_nmi <= EXTENT_NMI:
            raise document.fault(item.place, f"it is {away_nmi:,.0f} nmi from home; the limit is {EXTENT_NMI:,.0f}")
        if not limits.MIN_ALTITUDE_FT <= stage.up_m / FOOT <= limits.MAX_ALTITUDE_FT:
            raise document.fault(item.place, f"an altitude of {stage.up_m:g} m above sea level cannot be flown")
        if item.command in LANDINGS:
            return
        if item.frame in FROM_TERRAIN:
            document.note("heights above terrain are taken from the level of home", item.place)
        if not item.z and item.has_position:
            document.note("an altitude of 0 keeps the level before it", item.place)
        elif stage.up_m < self._home.up_m and item.frame in FROM_SEA_LEVEL:
            cause = f"altitudes from sea level are flown as written, though home is higher, at {self._home.up_m:g} m"
            document.note(cause, item.place)

    @property
    def _here_deg(self) -> tuple[float, float]:
        return self.points[-1].at_deg if self.points else self._home[:2]

    def _local_m(self, at_deg: tuple[float, float]) -> complex:
        return complex(*self._projection.to_local(*at_deg))

    def _go(self, at_deg: tuple[float, float], up_m: float, hover_s: float = NO_STOP) -> None:
        """A fixed wing cannot change its level on the spot, so the last level that it is given there holds."""
        if self.points and abs(self._local_m(at_deg) - self._local_m((last := self.points[-1]).at_deg)) < _SAME_M:
            if up_m == last.up_m or not self._vehicle.can_hover:
                stays_s = max(last.hover_s, 0.0) + hover_s if hover_s >= 0.0 else last.hover_s
                self.points[-1] = last._replace(up_m=up_m, hover_s=stays_s)
            else:
                self.points.append(last._replace(up_m=up_m, hover_s=max(hover_s, 0.0)))
            return
        self.uses_default_speed |= bool(self.points) and not self._has_own_speed
        self.points.append(RoutePoint(at_deg, up_m, self._speed_m_s, hover_s))

    def _take_off(self, item: Item, up_m: float) -> None:
        can_hover = self._vehicle.can_hover
        if not self.points and up_m > self._home.up_m and (can_hover or item.command == Cmd.NAV_TAKEOFF):
            self.entry_up_m = self._home.up_m
        if can_hover or not self.points:
            self._go(self._here_deg, up_m, 0.0 if can_hover else NO_STOP)
        if item.has_position and not self._document.is_for_ardupilot:  # Which takes off from where it stands.
            self._go((item.x / 1e7, item.y / 1e7), up_m)

    def _land(self, item: Item, at_deg: tuple[float, float]) -> None:
        if not self.points:
            return
        up_m, is_return = self.points[-1].up_m, item.command == Cmd.NAV_RETURN_TO_LAUNCH
        ground_m = self._home.up_m
        if not is_return and item.z and math.isfinite(item.z):
            given_m = item.z + ground_m * (item.frame not in FROM_SEA_LEVEL)
            # Only a fixed wing is sure to be given the ground's level: others often keep the editor's default.
            ground_m = given_m if given_m < (ground_m if self._vehicle.can_hover else up_m) else ground_m
        ground_m = max(min(ground_m, up_m), limits.MIN_ALTITUDE_FT * FOOT)
        if is_return:
            self._document.note("the return is flown at the last level, as the file does not give the autopilot's")
        if self._vehicle.can_hover:
            self._go(at_deg, up_m, 0.0)
            self._go(at_deg, ground_m, 0.0)
        else:
            self._go(at_deg, ground_m if item.command == Cmd.NAV_LAND and at_deg != self._here_deg else up_m)

    def _loiter(self, item: Item, at_deg: tuple[float, float], stage: Stage) -> None:
        vehicle, command = self._vehicle, item.command
        given_m = item.param2 if command == Cmd.NAV_LOITER_TO_ALT else item.param3
        given_m = given_m if 1.0 < abs(given_m) < EXTENT_NMI * NMI else 0.0  # 1 and -1 give only the direction.
        amount = item.param1 if item.param1 > 0 else 0.0
        time_s = {Cmd.NAV_LOITER_TIME: amount, Cmd.NAV_LOITER_UNLIM: ENDLESS_S}.get(Cmd(command), 0.0)
        if command == Cmd.NAV_LOITER_UNLIM:
            self._document.note(f"an endless loiter ends the flight after {ENDLESS_S:g} s", item.place)
        if not stage.circles or (vehicle.can_hover and not given_m):
            self._go(at_deg, stage.up_m, time_s)
            return
        least_m = 0.0 if vehicle.can_hover else _RADIUS_MARGIN * self._speed_m_s**2 / vehicle.lateral_m_s2
        radius_m = max(abs(given_m) or _LOITER_RADIUS_M, least_m)
        if radius_m != abs(given_m):
            self._document.note(
                f"a loiter whose radius is missing or too tight has one of {radius_m:.0f} m", item.place
            )
        centre_m = self._local_m(at_deg)
        from_m = self._local_m(self._here_deg) - centre_m
        up_m = stage.up_m
        if command == Cmd.NAV_LOITER_TO_ALT and self.points:  # It arrives level, and changes level as it circles.
            up_m = self.points[-1].up_m
            time_s = abs(stage.up_m - up_m) / (0.8 * vehicle.max_climb_m_s)
        turns = amount if command == Cmd.NAV_LOITER_TURNS else time_s * self._speed_m_s / (math.tau * radius_m)
        sides = math.ceil(min(turns * _SIDES, limits.MAX_WAYPOINTS + 1))
        way = 1.0 if (item.param2 if command == Cmd.NAV_LOITER_TO_ALT else item.param3) < 0 else -1.0
        tangent_rad = cmath.phase(from_m) + way * math.acos(radius_m / max(abs(from_m), radius_m))
        for side in range(sides + 1):
            point_m = centre_m + cmath.rect(radius_m, tangent_rad + way * math.tau * side / _SIDES)
            level_m = up_m + (stage.up_m - up_m) * side / sides if sides else stage.up_m
            self._go(self._projection.to_geodetic(point_m.real, point_m.imag), level_m)
