"""One aircraft while the script plays: it moves as BlueSky would move it, and keeps a log of where it has been."""

import math
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI
from air_sat_core.files.notes import Notes, Place
from air_sat_core.geometry.geodesy import EXTENT_NMI
from air_sat_core.scenario.importers.bluesky import sphere
from air_sat_core.scenario.importers.bluesky.areas import Area
from air_sat_core.scenario.importers.bluesky.arguments import Airspeed
from air_sat_core.scenario.importers.bluesky.autopilot import Autopilot, Motion
from air_sat_core.scenario.importers.bluesky.performance import LEAST_ACCELERATION_M_S2, Performance
from air_sat_core.scenario.importers.bluesky.route import Deferred
from air_sat_core.scenario.importers.bluesky.sphere import Position, along, bearing_of, turn_deg
from air_sat_core.scenario.importers.bluesky.winds import CALM_BELOW_M, Profile, wind_at

MAX_STEPS, AIRCRAFT_STEPS, WAYPOINT_STEPS = 500_000, 1_500, 100
"""For a file, and more for each of its aircraft and waypoints. A flight from gate to gate takes about 1,000."""

# A step ends at the next event, and is otherwise as long as the motion allows.
_SHORTEST_S, _TURNING_S, _SPEEDING_S, _CLIMBING_S, _WATCHFUL_S = 0.02, 1.0, 2.0, 5.0, 10.0
_LONGEST_M = 8.0 * NMI
_ALIGNED_DEG, _AT_SPEED_M_S = 0.25, 0.03
_PITCH_M_S2 = 300.0 * FOOT_PER_MINUTE
"""The rate of climb changes by this in a second, and by the last of it at once."""
_HALVINGS = 5
_NOTED_M_S = 1.0 * KNOT


@dataclass
class Surroundings:
    """What all aircraft share."""

    notes: Notes
    winds: list[Profile] = field(default_factory=list)
    bounds: Area | None = None
    """An aircraft that leaves this is deleted…"""
    floor_m: float = -math.inf
    """…as is one that descends through this."""
    steps_left: int = field(default_factory=lambda: MAX_STEPS)

    def spend(self, steps: int, place: Place) -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            limit = (
                f"{MAX_STEPS:,} steps, with {AIRCRAFT_STEPS:,} more for each aircraft and {WAYPOINT_STEPS} a waypoint"
            )
            raise place.fault(f"working out the flights takes more than the limit of {limit}; split the scenario")

    def wind(self, position: Position, up_m: float) -> complex:
        return wind_at(self.winds, position, up_m) if self.winds and up_m > CALM_BELOW_M else 0j


class Condition(NamedTuple):
    gap: Callable[[Motion], float]
    """It is met when this changes sign, which takes at least about this many seconds."""
    first_gap: float
    command: Deferred


class Aircraft:
    def __init__(
        self, name: str, place: Place, time_s: float, motion: Motion, performance: Performance, around: Surroundings
    ) -> None:
        self.name, self.place, self.time_s, self.motion = name, place, time_s, motion
        self.performance, self._around = performance, around
        self.autopilot = Autopilot(motion, Airspeed.calibrated(motion.airspeed_m_s, motion.up_m), performance)
        self.logs = [array("d", (time_s, *motion.position, motion.up_m))]
        """Time, latitude, longitude and altitude, again and again. A jump starts another."""
        self.commanded_s = self.steady_s = time_s
        self.route_end_s: float | None = None
        self.has_landed = self.is_deleted = False
        self.is_gone = False
        """Deleted, or too far away to be followed."""
        self.repeats_until_s = math.inf
        """After this, the commands at a waypoint are not given a second time, so that a holding pattern ends."""
        self.conditions: list[Condition] = []
        self.due: list[Deferred] = []
        self._entry, self._flown_m = motion.position, 0.0
        self._is_inside = False
        self._limits_noted: set[str] = set()
        self.set_heading(motion.heading_deg)
        around.steps_left += AIRCRAFT_STEPS

    @property
    def is_waiting(self) -> bool:
        """Whether its flight may yet bring a command about."""
        return not self.is_gone and bool(self.conditions or (self.autopilot.lnav and self.autopilot.route.has_commands))

    @property
    def free_s(self) -> float:
        """Since when it has had neither a command nor a route to follow. Infinite while it follows one."""
        is_parked = not self.motion.ground_speed_m_s and self.steady_s < self.time_s
        return math.inf if self.autopilot.lnav and not is_parked else max(self.commanded_s, self.route_end_s or 0.0)

    def track_on(self, heading_deg: float) -> float:
        wind = self._around.wind(self.motion.position, self.motion.up_m)
        return bearing_of(along(heading_deg, self.motion.airspeed_m_s) + wind) if wind else heading_deg

    def set_heading(self, heading_deg: float) -> None:
        """At once."""
        self.motion.heading_deg = heading_deg
        self._drift(self._around.wind(self.motion.position, self.motion.up_m))
        self.autopilot.track_deg = self.motion.track_deg

    def log_jump(self) -> None:
        row = (self.time_s, *self.motion.position, self.motion.up_m)
        self.logs[-1:] = [log for log in self.logs[-1:] if len(log) > len(row)] + [array("d", row)]
        self._entry = self.motion.position

    def advance(self, time_s: float) -> None:
        while self.time_s < time_s and not self.is_gone:
            self.step(time_s)

    def step(self, until_s: float) -> None:
        """Fly on, but not beyond this time. If a command falls due, stay, so that it is given first."""
        self._around.spend(1 + (len(self._around.winds) + len(self.conditions)) // 10, self.place)
        if self.autopilot.lnav and self._pass_waypoints() and self.due:
            return
        motion, autopilot, performance = self.motion, self.autopilot, self.performance
        wind, clear_m = self._around.wind(motion.position, motion.up_m), autopilot.guide()
        wanted_up_m = min(autopilot.up_m, performance.ceiling_m)
        speeds_m_s = performance.speeds_m_s(motion.up_m, motion.climb_m_s, wanted_up_m)
        gain_m_s = self._wanted_speed_m_s(*speeds_m_s) - motion.airspeed_m_s
        speeding_up = math.copysign(1.0, gain_m_s) if abs(gain_m_s) > _AT_SPEED_M_S else 0.0
        climb_m_s = self._wanted_climb_m_s(wanted_up_m, speeding_up)
        left_deg = turn_deg(motion.heading_deg, self._wanted_heading_deg(wind))
        rate_deg_s = math.degrees(autopilot.lateral_m_s2 / max(motion.airspeed_m_s, 0.01))
        is_turning = abs(left_deg) > _ALIGNED_DEG

        spans_s = [min(clear_m, _LONGEST_M) / max(motion.ground_speed_m_s, 1e-3), *self._watchful_spans_s()]
        if is_turning:
            spans_s += _TURNING_S, abs(left_deg) / rate_deg_s
        if speeding_up:
            spans_s += _SPEEDING_S, abs(gain_m_s) / self._acceleration_m_s2()
        if climb_m_s or motion.climb_m_s:
            spans_s += self._climbing_spans_s(wanted_up_m, climb_m_s)
        step_s = min(max(min(spans_s), _SHORTEST_S), until_s - self.time_s)

        before = motion.position, motion.up_m, motion.airspeed_m_s
        self._climb(wanted_up_m, climb_m_s, step_s)
        self._accelerate(*speeds_m_s, step_s)
        turned_deg = math.copysign(min(abs(left_deg), rate_deg_s * step_s), left_deg) if is_turning else left_deg
        mean_deg = motion.heading_deg + (turned_deg / 2.0 if is_turning else turned_deg)
        motion.heading_deg += turned_deg
        self._move(mean_deg, (before[2] + motion.airspeed_m_s) / 2.0, (before[1] + motion.up_m) / 2.0, step_s)
        self.time_s = until_s if step_s == until_s - self.time_s else self.time_s + step_s
        if is_turning or speeding_up or motion.up_m != before[1]:
            self.steady_s = self.time_s
        self._check_bounds(before[0], before[1], step_s)
        if self.time_s > self.logs[-1][-4] + 1e-6:
            self.logs[-1].extend((self.time_s, *motion.position, motion.up_m))
        if self.conditions:
            self._check_conditions()

    def _pass_waypoints(self) -> bool:
        autopilot, has_passed = self.autopilot, False
        while autopilot.lnav:
            is_landing = autopilot.route.is_at_landing
            if (passing := autopilot.pass_waypoint()) is None:
                break
            (waypoint, left_m), has_passed = passing, True
            if not waypoint.passes or self.time_s < self.repeats_until_s:
                self.due += waypoint.commands
            waypoint.passes += 1
            if not autopilot.lnav and waypoint.kind != "origin":
                self.route_end_s = self.time_s + left_m / max(self.motion.ground_speed_m_s, 0.01)
                self.has_landed = is_landing
        return has_passed

    def _wanted_heading_deg(self, wind: complex) -> float:
        track_deg = self.autopilot.track_deg
        if not wind:
            return track_deg
        from_right = -(wind * along(-track_deg, 1.0)).imag / max(self.motion.airspeed_m_s, 1e-3)
        return track_deg + math.degrees(math.asin(min(max(from_right, -1.0), 1.0)))

    def _wanted_speed_m_s(self, least_m_s: float, most_m_s: float) -> float:
        asked_m_s = self.autopilot.speed.true_m_s(self.motion.up_m)
        wanted_m_s = min(max(asked_m_s, least_m_s), most_m_s)
        if abs(wanted_m_s - asked_m_s) > _NOTED_M_S:
            self._note_limit("true airspeed", f"{wanted_m_s / KNOT:.0f} kt")
        return wanted_m_s

    def _wanted_climb_m_s(self, wanted_up_m: float, speeding_up: float) -> float:
        motion, asked_m_s = self.motion, self.autopilot.wanted_climb_m_s
        if wanted_up_m < self.autopilot.up_m:
            self._note_limit("altitude", f"{wanted_up_m / FOOT:,.0f} ft")
        if wanted_up_m == motion.up_m:
            return 0.0
        rate_m_s = self.performance.climb_m_s(asked_m_s, motion.up_m, motion.airspeed_m_s, speeding_up)
        if 0.0 < rate_m_s < asked_m_s:
            self._note_limit("vertical speed", f"{rate_m_s / FOOT_PER_MINUTE:,.0f} ft/min")
        return math.copysign(rate_m_s, wanted_up_m - motion.up_m)

    def _note_limit(self, what: str, value: str) -> None:
        if self.performance.name and what not in self._limits_noted:
            self._limits_noted.add(what)
            cause = f"its {what} is brought within its type's envelope, as in BlueSky"
            self._around.notes.add(self.place, cause, f"{self.name} to {value}")

    def _acceleration_m_s2(self) -> float:
        return self.performance.acceleration_m_s2(self.motion.up_m, self.motion.climb_m_s, self.motion.airspeed_m_s)

    def _watchful_spans_s(self) -> list[float]:
        is_watchful = (self._around.bounds or len(self._around.winds) > 1) and self.motion.ground_speed_m_s
        return [_WATCHFUL_S] * bool(is_watchful) + [abs(condition.gap(self.motion)) for condition in self.conditions]

    def _climbing_spans_s(self, wanted_up_m: float, climb_m_s: float) -> list[float]:
        motion = self.motion
        pitching_s = abs(climb_m_s - motion.climb_m_s) / _PITCH_M_S2 - 1.0
        levelling_s = abs(wanted_up_m - motion.up_m) / max(abs(climb_m_s), abs(motion.climb_m_s))
        # Near the ground the envelope changes with the phase of flight.
        longest_s = _TURNING_S if motion.up_m < 1_200.0 * FOOT else _CLIMBING_S
        return [min(pitching_s, _TURNING_S) if pitching_s > 1e-6 else longest_s, levelling_s]

    def _climb(self, wanted_up_m: float, climb_m_s: float, step_s: float) -> None:
        motion = self.motion
        mean_m_s, change_m_s = climb_m_s, climb_m_s - motion.climb_m_s
        if abs(change_m_s) > _PITCH_M_S2 + 1e-6:
            climb_m_s = motion.climb_m_s + math.copysign(_PITCH_M_S2 * step_s, change_m_s)
            mean_m_s = (motion.climb_m_s + climb_m_s) / 2.0
        if abs(wanted_up_m - motion.up_m) <= abs(mean_m_s) * step_s + 1e-6:
            motion.up_m, motion.climb_m_s = wanted_up_m, 0.0
        else:
            motion.up_m, motion.climb_m_s = motion.up_m + mean_m_s * step_s, climb_m_s

    def _accelerate(self, least_m_s: float, most_m_s: float, step_s: float) -> None:
        gain_m_s = self._wanted_speed_m_s(least_m_s, most_m_s) - self.motion.airspeed_m_s
        if abs(gain_m_s) > LEAST_ACCELERATION_M_S2 * step_s:
            gain_m_s = math.copysign(min(abs(gain_m_s), self._acceleration_m_s2() * step_s), gain_m_s)
        self.motion.airspeed_m_s += gain_m_s

    def _move(self, heading_deg: float, airspeed_m_s: float, up_m: float, step_s: float) -> None:
        motion, start = self.motion, self.motion.position
        wind = self._around.wind(start, up_m)
        shift_m = (along(heading_deg, airspeed_m_s) + wind) * step_s
        if self.autopilot.lnav:  # On a great circle, the track turns with the meridians.
            bend_deg = math.degrees(shift_m.imag / sphere.RADIUS_M * math.tan(math.radians(start.latitude_deg)))
            shift_m *= along(bend_deg / 2.0, 1.0)
            motion.heading_deg += bend_deg
            self.autopilot.track_deg += bend_deg
        motion.position = sphere.shifted(start, shift_m)
        self._flown_m += abs(shift_m)
        self._drift(wind)

    def _drift(self, wind: complex) -> None:
        motion = self.motion
        motion.track_deg, motion.ground_speed_m_s = motion.heading_deg, abs(motion.airspeed_m_s)
        if wind:
            velocity = along(motion.heading_deg, motion.airspeed_m_s) + wind
            motion.track_deg, motion.ground_speed_m_s = bearing_of(velocity), abs(velocity)

    def _check_bounds(self, start: Position, start_up_m: float, step_s: float) -> None:
        motion, bounds, floor_m = self.motion, self._around.bounds, self._around.floor_m
        was_inside = self._is_inside or bool(bounds and bounds.holds(start, start_up_m))
        self._is_inside = bool(bounds and bounds.holds(motion.position, motion.up_m))
        if not ((bounds and was_inside and not self._is_inside) or start_up_m >= floor_m > motion.up_m):
            # From that far away it cannot be in the plane, and a compass heading has no way on from a pole.
            is_far = self._flown_m > 2.0 * EXTENT_NMI * NMI < sphere.distance_m(self._entry, motion.position)
            self.is_gone = is_far or abs(motion.position.latitude_deg) == 90.0
            return
        self.is_gone = self.is_deleted = True
        for _ in range(_HALVINGS):
            middle = Position((start[0] + motion.position[0]) / 2.0, (start[1] + motion.position[1]) / 2.0)
            up_m, step_s = (start_up_m + motion.up_m) / 2.0, step_s / 2.0
            if (bounds and was_inside and not bounds.holds(middle, up_m)) or start_up_m >= floor_m > up_m:
                motion.position, motion.up_m, self.time_s = middle, up_m, self.time_s - step_s
            else:
                start, start_up_m = middle, up_m

    def _check_conditions(self) -> None:
        met = [one for one in self.conditions if one.gap(self.motion) * one.first_gap <= 0.0]
        self.due += [one.command for one in met]
        self.conditions = [one for one in self.conditions if one not in met]
