"""Whether a scenario's flights can be flown in its wind, among its geofences and by their aircraft types."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from air_sat_core.common.settings import KeyPath, NestedValueError
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, NMI, UNITS, Units
from air_sat_core.files.notes import some_of
from air_sat_core.model.aircraft_types import find_type
from air_sat_core.model.geofence import Geofence
from air_sat_core.model.wind import Wind
from air_sat_core.scenario.envelope import envelope_of
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.model import Scenario

_ROUNDING = 1e-9
_AGAINST = "cannot fly against the wind"
_FEWEST_RADII, _LEVEL_SHARE = 4.0, 0.25


class _Areas:
    def __init__(self, geofences: Sequence[Geofence]) -> None:
        self._areas = [(fence, fence.area()) for fence in geofences]
        endless = (-math.inf, math.inf) * 2
        self._bounds_m = np.array([fence.bounds_m if fence.keep == "out" else endless for fence in geofences])

    def near(self, flight: Flight) -> list[tuple[Geofence, Any]]:
        """The fences that a point of its route may be on the wrong side of, each with its area."""
        if not self._areas:
            return []
        east_m, north_m = (np.array(flight.route_nmi) * NMI).T[:, :, None]
        west, east, south, north = self._bounds_m.T
        holds = ((west <= east_m) & (east_m <= east) & (south <= north_m) & (north_m <= north)).any(axis=0)
        return [self._areas[index] for index in np.flatnonzero(holds)]


def check_conditions(scenario: Scenario) -> tuple[str, ...]:
    """Raise a `NestedValueError` for a flight that cannot be flown. Return notes on those that only seem amiss."""
    written = list(scenario.written_flights())
    if not written and (scenario.wind.blows or scenario.geofences):
        written = [((), flight) for flight in scenario.draw_flights(np.random.default_rng(0)).flights]
    areas = _Areas(scenario.geofences)
    noted: dict[str, list[str]] = {}
    for place, flight in written:
        try:
            for remark in check_flight(flight, scenario, areas):
                noted.setdefault(remark, []).append(flight.id)
        except NestedValueError as error:
            if place:
                raise NestedValueError((*place, *error.path), str(error)) from None
            blamed: KeyPath = ("geofences",) if error.path == ("destination_nmi",) else error.path
            blamed = ("wind",) if _AGAINST in str(error) else blamed
            raise NestedValueError(blamed, str(error) if flight.id in str(error) else f"{flight.id}: {error}") from None
    return tuple(f"{len(ids):,} flight(s) {remark}: {some_of(ids)}" for remark, ids in noted.items())


def check_flight(flight: Flight, scenario: Scenario, areas: _Areas | None = None) -> list[str]:
    """The same for one flight."""
    units, remarks = UNITS[scenario.units], list[str]()
    if (vehicle := flight.performance) and vehicle.is_type:
        _check_type(flight, units)
    if scenario.wind.blows:
        _check_wind(flight, scenario.wind, units)
    if flight.anticipates_turns and not flight.stays:
        remarks += _check_legs(flight, scenario, units)
    for fence, area in (areas or _Areas(scenario.geofences)).near(flight):
        remarks += _check_fence(flight, fence, area, _times_s(flight, scenario.wind))
    return remarks


def _check_legs(flight: Flight, scenario: Scenario, units: Units) -> Iterator[str]:
    legs, reach_m = flight.legs, scenario.minima.arrival_nmi * NMI
    if 0.0 < sum(leg.length_m for leg in legs) < _FEWEST_RADII * reach_m:
        yield f"arrive well short of their destinations, as minima.arrival_nmi is {units.distance.text(reach_m)}"
    climb_m_s = flight.max_climb_ft_min * FOOT_PER_MINUTE
    shortfalls_m = (
        abs(leg.end_up_m - leg.start_up_m) - climb_m_s * leg.length_m / leg.speed_m_s
        for leg in legs
        if leg.hover_s < 0.0
    )
    if max(shortfalls_m, default=0.0) > _LEVEL_SHARE * scenario.minima.vertical_ft * FOOT:
        yield "cannot climb or descend fast enough to reach the level of a waypoint"


def _keys_of(flight: Flight, key: str) -> list[KeyPath]:
    """For each leg, where the level or the speed at its end is written."""
    keys: list[KeyPath] = []
    for index in range(len(flight.route_nmi) - 1):
        is_set = index < len(flight.waypoints) and getattr(flight.waypoints[index], key)
        keys.append(("waypoints", index, key) if is_set else keys[-1] if keys else (key,))
    return keys


def _check_type(flight: Flight, units: Units) -> None:
    name = str(flight.vehicle)
    found, legs = find_type(name), flight.legs
    levels = [
        (("altitude_ft",), legs[0].start_up_m),
        (("entry_altitude_ft",), (flight.entry_altitude_ft or 0.0) * FOOT),
    ]
    for key, up_m in [*levels, *zip(_keys_of(flight, "altitude_ft"), (leg.end_up_m for leg in legs), strict=True)]:
        if up_m > found.ceiling_m:
            raise NestedValueError(key, f"is above the {name}'s ceiling of {units.height.text(found.ceiling_m)}")
    for key, leg in zip(_keys_of(flight, "speed_kt"), legs, strict=True):
        ranges_m_s = [found.speeds_m_s(up_m) for up_m in (leg.start_up_m, leg.end_up_m)]
        low_m_s, high_m_s = min(low for low, _ in ranges_m_s), max(high for _, high in ranges_m_s)
        if not low_m_s - _ROUNDING <= leg.speed_m_s <= high_m_s + _ROUNDING:
            low, high, asked = map(units.speed.text, (low_m_s, high_m_s, leg.speed_m_s))
            level = units.height.text(leg.end_up_m)
            raise NestedValueError(key, f"at {level} the {name} flies from {low} to {high} true airspeed, not {asked}")
    if flight.mass_kg and not found.empty_kg <= flight.mass_kg <= found.max_mass_kg:
        raise NestedValueError(("mass_kg",), f"the {name} weighs {found.empty_kg:,.0f} to {found.max_mass_kg:,.0f} kg")


def _check_wind(flight: Flight, wind: Wind, units: Units) -> None:
    most_m_s = envelope_of(flight, None).max_speed_m_s if flight.can_hover else None
    for index, (key, leg) in enumerate(zip(_keys_of(flight, "speed_kt"), flight.legs, strict=True)):
        levels_m = [leg.start_up_m, leg.end_up_m, *[flight.entry_up_m] * (index == 0)]
        wind_m_s, airspeed_m_s = wind.strongest_m_s(min(levels_m), max(levels_m)), most_m_s or leg.speed_m_s
        if wind_m_s >= airspeed_m_s - _ROUNDING:
            gusts = ", gusts included," * bool(wind.gust_m_s)
            cause = (
                f"{flight.id} {_AGAINST}: at its level that is {units.speed.text(wind_m_s)}{gusts} "
                f"and its {'greatest ' * flight.can_hover}airspeed is {units.speed.text(airspeed_m_s)}"
            )
            raise NestedValueError(("max_speed_kt",) if flight.can_hover else key, cause)


def _is_barred(fence: Geofence, area: Any, point_m: tuple[float, float], up_m: float, time_s: float) -> bool:
    import shapely

    (floor_m, ceiling_m), (from_s, until_s) = fence.levels_m, fence.times_s
    if not from_s <= time_s < until_s:
        return False
    point = shapely.Point(point_m)
    outside_m = -point.distance(area.boundary) if area.contains(point) else point.distance(area)
    outside_m = max(outside_m, floor_m - up_m, up_m - ceiling_m)
    return bool(outside_m > 1e-6 if fence.keep == "in" else outside_m < -1e-6)


def _times_s(flight: Flight, wind: Wind) -> list[float]:
    """When it is due at the end of each leg."""
    envelope = envelope_of(flight, None)
    spans_s = (
        leg.length_m / envelope.ground_speed_m_s(leg, leg.heading_rad, wind)
        + max(leg.hover_s, 0.0) * (not flight.stays)
        for leg in flight.legs
    )
    return [flight.start_s + time_s for time_s in accumulate(spans_s)]


def _check_fence(flight: Flight, fence: Geofence, area: Any, times_s: list[float]) -> Iterator[str]:
    legs, where = flight.legs, f"{'outside' if fence.keep == 'in' else 'inside'} the geofence {fence.id}"
    *waypoints, destination = (
        _is_barred(fence, area, leg.end_m, leg.end_up_m, at_s) for leg, at_s in zip(legs, times_s, strict=True)
    )
    if flight.compliant and destination:
        when = f" when it is due there, at {times_s[-1]:,.0f} s" * (fence.times_s != (-math.inf, math.inf))
        raise NestedValueError(("destination_nmi",), f"the destination is {where}{when}")
    if _is_barred(fence, area, legs[0].start_m, flight.entry_up_m, flight.start_s):
        yield f"enter {where}, which is a breach"
    if any(waypoints):
        yield f"have a waypoint {where}"
