"""Where a flight or a route goes, at what levels and speeds, and in what vehicle."""

import contextlib
import math
import re
from itertools import pairwise
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from air_sat_core.common import limits
from air_sat_core.common.settings import NestedValueError, Settings
from air_sat_core.common.units import FOOT, KNOT, NMI
from air_sat_core.model.aircraft_types import find_type
from air_sat_core.model.ids import Id
from air_sat_core.model.state import NO_STOP
from air_sat_core.model.vehicles import PRESETS, Vehicle, find_vehicle

CANNOT_STOP = "a fixed wing cannot stop; to hover, set vehicle to multirotor or helicopter"


def _refuse_thousands_point(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d?\.\d00", value):
        raise ValueError(f"{value} would be {float(value):g} ft; write thousands without a separator")
    return value


def _check_speed(speed_kt: float) -> float:
    if 0.0 < speed_kt < limits.MIN_SPEED_KT:
        raise ValueError(f"is under the limit of {limits.MIN_SPEED_KT * KNOT:g} m/s")
    return speed_kt


Coordinate = Annotated[float, Field(ge=-limits.MAX_COORDINATE_NMI, le=limits.MAX_COORDINATE_NMI)]
Point = tuple[Coordinate, Coordinate]
Speed = Annotated[float, Field(ge=0, le=limits.MAX_SPEED_KT), AfterValidator(_check_speed)]
Altitude = Annotated[
    float, Field(ge=limits.MIN_ALTITUDE_FT, le=limits.MAX_ALTITUDE_FT), BeforeValidator(_refuse_thousands_point)
]
VehicleName = Annotated[str, AfterValidator(lambda name: find_vehicle(name).name)]


class Waypoint(Settings):
    """Its level and speed hold until another waypoint changes them."""

    at_nmi: Point = Field(description="Where it is")
    altitude_ft: Altitude | None = Field(None, description="Reached there, by an even climb or descent along the leg")
    speed_kt: Speed | None = Field(None, description="Flown on the leg that leads there. 0: stop there, and go on")
    hover_s: float | None = Field(
        None, ge=0, le=limits.MAX_TIME_S, description="Stop there, at its level, for this long"
    )

    @property
    def is_stop(self) -> bool:
        return self.hover_s is not None or self.speed_kt == 0.0


class Leg(NamedTuple):
    """The way to one point of a route."""

    start_m: tuple[float, float]
    end_m: tuple[float, float]
    start_up_m: float
    end_up_m: float
    speed_m_s: float
    hover_s: float = NO_STOP

    @property
    def length_m(self) -> float:
        return math.dist(self.start_m, self.end_m)

    @property
    def heading_rad(self) -> float:
        return math.atan2(self.end_m[1] - self.start_m[1], self.end_m[0] - self.start_m[0])


class Itinerary(Settings):
    """What a flight and a route both have. Points are (east, north)."""

    id: Id = Field(description="Its callsign, and its name in results")
    vehicle: VehicleName | None = Field(None, description=f"{', '.join(PRESETS)} or an ICAO type. It sets defaults")
    origin_nmi: Point = Field(description="Where it enters")
    destination_nmi: Point = Field(description="Where it leaves")
    waypoints_nmi: tuple[Point, ...] = Field(
        (), max_length=limits.MAX_WAYPOINTS, description="Points to pass on the way"
    )
    waypoints: tuple[Waypoint, ...] = Field(
        (), max_length=limits.MAX_WAYPOINTS, description="In their place, points that may set a level and a speed"
    )
    speed_kt: Speed = Field(500.0, description="Cruise speed: a fixed wing's true airspeed, or else over the ground")
    altitude_ft: Altitude = Field(35_000.0, description="Cruise level")

    @property
    def performance(self) -> Vehicle | None:
        return find_vehicle(self.vehicle) if self.vehicle else None

    @property
    def can_hover(self) -> bool:
        return (vehicle := self.performance) is not None and vehicle.can_hover

    @property
    def stays(self) -> bool:
        """It hovers where it enters, for as long as the run lasts."""
        return self.speed_kt == 0.0

    @property
    def anticipates_turns(self) -> bool:
        return bool(self.vehicle or self.waypoints)

    @property
    def route_nmi(self) -> tuple[tuple[float, float], ...]:
        return (self.origin_nmi, *self.waypoints_nmi, *(one.at_nmi for one in self.waypoints), self.destination_nmi)

    @property
    def legs(self) -> list[Leg]:
        points_m = [(east * NMI, north * NMI) for east, north in self.route_nmi]
        up_m, speed_m_s = self.altitude_ft * FOOT, self.speed_kt * KNOT
        if self.stays and (vehicle := self.performance):
            return [Leg(points_m[0], points_m[0], up_m, up_m, vehicle.speed_m_s, 5.0 * limits.MAX_TIME_S)]
        legs: list[Leg] = []
        for index, (start_m, end_m) in enumerate(pairwise(points_m)):
            start_up_m, hover_s = up_m, NO_STOP
            if index < len(self.waypoints):
                waypoint = self.waypoints[index]
                up_m = up_m if waypoint.altitude_ft is None else waypoint.altitude_ft * FOOT
                speed_m_s = waypoint.speed_kt * KNOT if waypoint.speed_kt else speed_m_s
                hover_s = (waypoint.hover_s or 0.0) if waypoint.is_stop else NO_STOP
            if start_m == end_m and start_up_m != up_m and self.can_hover:  # Straight up or down, from a stop.
                hover_s, legs[-1:] = (
                    max(hover_s, 0.0),
                    [leg._replace(hover_s=max(leg.hover_s, 0.0)) for leg in legs[-1:]],
                )
            legs.append(Leg(start_m, end_m, start_up_m, up_m, speed_m_s, hover_s))
        return legs

    @property
    def planned_time_s(self) -> float:
        """How long the route takes at its speeds, in still air. 0 for a flight that stays."""
        if self.waypoints:
            return sum(leg.length_m / leg.speed_m_s + max(leg.hover_s, 0.0) for leg in self.legs)
        return self._at_cruise_s(sum(math.dist(*leg) for leg in pairwise(self.route_nmi)))

    @property
    def direct_time_s(self) -> float:
        """How long the straight line from origin to destination takes at cruise speed, in still air."""
        return self._at_cruise_s(math.dist(self.origin_nmi, self.destination_nmi))

    def _at_cruise_s(self, distance_nmi: float) -> float:
        return 0.0 if self.stays else distance_nmi / self.speed_kt * 3600.0

    @classmethod
    def _with_defaults(cls, values: dict[str, Any]) -> dict[str, Any]:
        if "vehicle" in values:
            with contextlib.suppress(ValueError, TypeError):  # The field's own check will say what is wrong.
                return cls._defaults_of(find_vehicle(str(values["vehicle"])), values) | values
        return values

    @classmethod
    def _defaults_of(cls, vehicle: Vehicle, values: dict[str, Any]) -> dict[str, Any]:
        altitude_ft = float(values.get("altitude_ft", vehicle.up_m / FOOT))
        speed_m_s = vehicle.speed_m_s
        if vehicle.is_type and limits.MIN_ALTITUDE_FT <= altitude_ft <= limits.MAX_ALTITUDE_FT:
            speed_m_s = find_type(vehicle.name).cruise_m_s(altitude_ft * FOOT)
        return {"altitude_ft": altitude_ft, "speed_kt": speed_m_s / KNOT}

    @model_validator(mode="after")
    def _check_way(self) -> "Itinerary":
        if self.waypoints and self.waypoints_nmi:
            raise NestedValueError(("waypoints",), "the bare points of waypoints_nmi say the same; give one of them")
        if not self.can_hover:
            for index, waypoint in enumerate(self.waypoints):
                if waypoint.is_stop:
                    raise NestedValueError(("waypoints", index), CANNOT_STOP)
            if self.stays:
                raise NestedValueError(("speed_kt",), CANNOT_STOP)
        goes_somewhere = any(point != self.origin_nmi for point in self.route_nmi)
        if self.stays and (goes_somewhere or self.waypoints):
            raise NestedValueError(("speed_kt",), "is 0, so it hovers where it enters: make that its destination too")
        if not (goes_somewhere or self.stays or any(leg.hover_s != NO_STOP for leg in self.legs)):
            hint = "; to hover there, give a speed of 0" * self.can_hover
            raise NestedValueError(("destination_nmi",), f"is the same as the origin{hint}")
        if self.planned_time_s > limits.MAX_TIME_S:
            raise NestedValueError(("speed_kt",), f"the route would take over {limits.MAX_TIME_S:,.0f} s")
        return self
