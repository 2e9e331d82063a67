"""A mission as one flight and its fence."""

from typing import Any

from pydantic import Field

from air_sat_core.avionics.mission_items import FIXED_WING, FROM_SEA_LEVEL, PLACED, ROTORS, VTOLS, Cmd, Home
from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import Settings
from air_sat_core.common.units import FOOT, KNOT
from air_sat_core.model.state import NO_STOP
from air_sat_core.model.vehicles import PRESETS, Vehicle, find_vehicle
from air_sat_core.scenario.importers.missions.document import Document
from air_sat_core.scenario.importers.missions.reading import is_mission, name_of, read_mission, zones_of
from air_sat_core.scenario.importers.missions.route import Route, RoutePoint
from air_sat_core.scenario.importers.request import Imported, Request
from air_sat_core.scenario.importers.zones.fences import in_degrees
from air_sat_core.scenario.itinerary import VehicleName

__all__ = ["MissionSettings", "home_of", "is_mission", "mission_traffic"]

_ROTOR, _WING = PRESETS["multirotor"], PRESETS["fixed_wing_drone"]
_STEP_S = 0.2
_MINIMA = {
    True: {"separation_m": 20.0, "vertical_m": 10.0, "arrival_m": 4.0},
    False: {"separation_m": 50.0, "vertical_m": 15.0, "arrival_m": 15.0},
}
"""By whether it can hover."""
_SURFACE_TYPES = {10: "rover", 11: "boat", 12: "submarine"}
_OF_VTOLS = (Cmd.NAV_VTOL_TAKEOFF, Cmd.NAV_VTOL_LAND, Cmd.DO_VTOL_TRANSITION)
_LEVELS_M = limits.MIN_ALTITUDE_FT * FOOT, limits.MAX_ALTITUDE_FT * FOOT
_SPEEDS_M_S = limits.MIN_SPEED_KT * KNOT, limits.MAX_SPEED_KT * KNOT


class MissionSettings(Settings):
    """What a mission's file may not say."""

    vehicle: VehicleName | None = Field(None, description="Default: `multirotor` or `fixed_wing_drone`, by the file")
    speed_m_s: float | None = Field(
        None, ge=_SPEEDS_M_S[0], le=_SPEEDS_M_S[1], description="Until an item sets one. Default: the file's"
    )
    home_altitude_m: float | None = Field(
        None, ge=_LEVELS_M[0], le=_LEVELS_M[1], description="Above sea level. Default: the file's"
    )
    fence: bool = Field(True, description="Whether its fence becomes geofences")


def mission_traffic(request: Request) -> Imported:
    settings, document = request.take(MissionSettings, "mission"), read_mission(request.path)
    values: dict[str, Any] = {}
    if home := _home(document, settings):
        vehicle, speed_note = _vehicle(document, settings)
        route = Route(document, home, vehicle)
        if speed_note and route.uses_default_speed:
            document.note(speed_note)
        flight = _flight(document, home, vehicle, route)
        values = {"step_s": _STEP_S, "minima": dict(_MINIMA[vehicle.can_hover]), "flights": [flight]}
    elif not (document.fence and settings.fence):
        raise InputError(f"{request.path}: has no waypoint with a position, so there is nothing to fly")
    if document.fence and settings.fence:
        values["geofences"] = in_degrees(zones_of(document))
    return Imported(values, document.notes())


def home_of(request: Request) -> Home | None:
    """Of the mission that is requested. None if it has only a fence."""
    return _home(read_mission(request.path), request.take(MissionSettings, "mission"))


def _home(document: Document, settings: MissionSettings) -> Home | None:
    placed = [item for item in document.items if item.command in PLACED]
    first = next(((item.x / 1e7, item.y / 1e7) for item in placed if item.has_position), None)
    if not placed or not (at_deg := document.home_deg or first):
        return None
    if not document.home_deg:
        document.note("it has no home, so its first position is taken for that")
    up_m = document.home_up_m if settings.home_altitude_m is None else settings.home_altitude_m
    if up_m is None and any(item.frame not in FROM_SEA_LEVEL for item in placed):
        document.note("home has no altitude, and is taken to be at sea level; set mission.home_altitude_m")
    if up_m and not _LEVELS_M[0] <= up_m <= _LEVELS_M[1]:
        raise InputError(f"{document.path}: home cannot be {up_m:g} m above sea level; set mission.home_altitude_m")
    return Home(*at_deg, up_m or 0.0)


def _vehicle(document: Document, settings: MissionSettings) -> tuple[Vehicle, str]:
    """And what to say if its speed, being a guess, is flown."""
    vehicle = find_vehicle(settings.vehicle) if settings.vehicle else _preset(document)
    speed_m_s = settings.speed_m_s or (document.hover_m_s if vehicle.can_hover else document.cruise_m_s)
    if not speed_m_s:
        return vehicle, f"where it gives no speed, it is flown at {vehicle.speed_m_s:g} m/s; set mission.speed_m_s"
    if not _SPEEDS_M_S[0] <= speed_m_s <= _SPEEDS_M_S[1]:
        key = "hoverSpeed" if vehicle.can_hover else "cruiseSpeed"
        raise document.fault(f"mission.{key}", f"a speed of {speed_m_s:g} m/s cannot be flown")
    return vehicle._replace(speed_m_s=speed_m_s), ""


def _preset(document: Document) -> Vehicle:
    kind, items = document.vehicle_type, document.items
    if kind in _SURFACE_TYPES:
        raise InputError(f"{document.path}: is for a {_SURFACE_TYPES[kind]}; to fly it even so, set mission.vehicle")
    if kind in ROTORS or kind == FIXED_WING:
        return _ROTOR if kind in ROTORS else _WING
    if kind in VTOLS or any(item.command in _OF_VTOLS for item in items):
        document.note("a VTOL is flown as a fixed wing, without its vertical take-off and landing; set mission.vehicle")
        return _WING
    # Only a fixed wing's take-off needs a pitch, and only a multirotor flies splines.
    has_pitch = any(item.command == Cmd.NAV_TAKEOFF and item.param1 > 0 for item in items)
    vehicle = _WING if has_pitch and all(item.command != Cmd.NAV_SPLINE_WAYPOINT for item in items) else _ROTOR
    document.note(f"it does not say what flies it, so it is taken for a {vehicle.name}; set mission.vehicle")
    return vehicle


def _flight(document: Document, home: Home, vehicle: Vehicle, route: Route) -> dict[str, Any]:
    points = route.points
    if len(points) == 1 and points[0].hover_s < 0.0 and points[0].at_deg != home[:2]:
        document.note("it has one waypoint and no take-off, so it enters over home")
        points = [points[0]._replace(at_deg=home[:2]), *points]
    elif points and not any(item.command in (Cmd.NAV_TAKEOFF, Cmd.NAV_VTOL_TAKEOFF) for item in document.items):
        document.note("it has no take-off, so it enters in flight at its first waypoint")
    if not points or (len(points) == 1 and points[0].hover_s < 0.0):
        raise InputError(f"{document.path}: its items lead nowhere, so there is nothing to fly")
    first, *ahead = points
    first = first._replace(speed_m_s=next((one for one in ahead if one.at_deg != first.at_deg), first).speed_m_s)
    if first.hover_s >= 0.0:  # It climbs or waits where it enters.
        ahead.insert(0, first)
    waypoints = [_waypoint(point, before) for before, point in zip([first, *ahead], ahead, strict=False)]
    if waypoints[-1].keys() == {"at_deg"}:  # A destination has no level, speed or stop of its own.
        waypoints.pop()
    return {
        "id": name_of(document.path),
        "vehicle": vehicle.name,
        "origin_deg": list(first.at_deg),
        "destination_deg": list(points[-1].at_deg),
        "waypoints": waypoints,
        "altitude_m": first.up_m,
        "speed_m_s": first.speed_m_s,
    } | {
        key: value
        for key, value in (("entry_altitude_m", route.entry_up_m), ("start_s", route.start_s or None))
        if value is not None
    }


def _waypoint(point: RoutePoint, before: RoutePoint) -> dict[str, Any]:
    changes = (
        ("altitude_m", point.up_m, before.up_m),
        ("speed_m_s", point.speed_m_s, before.speed_m_s),
        ("hover_s", point.hover_s, NO_STOP),
    )
    return {"at_deg": list(point.at_deg)} | {key: value for key, value, usual in changes if value != usual}
