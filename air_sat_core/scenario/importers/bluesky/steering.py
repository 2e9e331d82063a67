"""The commands that one aircraft obeys: its route, heading, level and speed."""

import math
from collections.abc import Callable

from air_sat_core.common.limits import MIN_IMPORTED_SPEED_KT
from air_sat_core.scenario.importers.bluesky.aircraft import Aircraft
from air_sat_core.scenario.importers.bluesky.arguments import Arguments
from air_sat_core.scenario.importers.bluesky.sky import Sky
from air_sat_core.scenario.importers.bluesky.vocabulary import TURN_MODES, TURNS, VERTICAL

MAX_ROUTE_POINTS = 1_000

_SAME_KT, _SAME_FT = 1.0, 1.0
_LATE_CLIMB = "not flown, as a flight changes level only from its entry"


def _add_waypoint(sky: Sky, aircraft: Aircraft, given: Arguments, after: str = "", before: str = "") -> None:
    if given.peek() in TURN_MODES:
        sky.notes.add(given.place, TURNS, given.command)
        return
    near = aircraft.waypoints[-1].point if aircraft.waypoints else aircraft.position
    if (waypoint := sky.waypoint(given, near)) is None:
        return
    altitude_ft, airspeed = given.altitude_ft(), given.airspeed()
    # Zero, or a negative number, stands for no constraint.
    other_level = altitude_ft and altitude_ft > 0 and abs(altitude_ft - aircraft.altitude_ft) > _SAME_FT
    speed_kt = airspeed.true_kt(aircraft.altitude_ft) if airspeed else 0.0
    if other_level or (speed_kt > 0 and abs(speed_kt - aircraft.speed_kt) > _SAME_KT):
        sky.notes.add(given.place, VERTICAL, aircraft.name)
    if given.command == "ADDWPT":
        after, before = given.word(), given.word()
    index = _index_of(sky, aircraft, given, after or before) if after or before else None
    aircraft.waypoints_added += 1
    if aircraft.waypoints_added > MAX_ROUTE_POINTS:
        raise given.fault(f"more than the limit of {MAX_ROUTE_POINTS:,} waypoints for one aircraft")
    # BlueSky names a point by its aircraft and a count, and later commands may use that name.
    waypoint = waypoint._replace(name=waypoint.name or f"{aircraft.name}{aircraft.waypoints_added:03d}")
    aircraft.follows_route |= not aircraft.waypoints
    aircraft.waypoints.insert(len(aircraft.waypoints) if index is None else index + bool(after), waypoint)


def _add_beside(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    name = given.name("the waypoint")
    if given.word() != "ADDWPT":
        raise given.fault("ADDWPT must follow the waypoint")
    _add_waypoint(sky, aircraft, given, **{given.command.lower(): name})


def _add_waypoints(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    """Five arguments each: latitude, longitude, altitude, speed and kind of turn."""
    while given:
        _add_waypoint(sky, aircraft, given)
        if given.word() not in ("", "FLYBY"):
            sky.notes.add(given.place, TURNS, given.command)


def _set_destination(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if given and (destination := sky.waypoint(given, aircraft.position)):
        aircraft.destination = destination
        aircraft.follows_route |= not aircraft.waypoints
        if given.airspeed() or aircraft.altitude_ft > 0:
            sky.notes.add(given.place, VERTICAL, aircraft.name)


def _go_direct(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if (index := _index_of(sky, aircraft, given, given.name("the waypoint"))) is not None:
        for _ in range(index):
            aircraft.waypoints.popleft()
        aircraft.follows_route = True


def _delete_waypoint(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if given.peek() == "*":
        _delete_route(sky, aircraft, given)
    elif (index := _index_of(sky, aircraft, given, given.name("the waypoint"))) == len(aircraft.waypoints):
        aircraft.destination = None
    elif index is not None:
        del aircraft.waypoints[index]


def _delete_route(_sky: Sky, aircraft: Aircraft, _given: Arguments) -> None:
    aircraft.waypoints.clear()
    aircraft.destination, aircraft.follows_route = None, False


def _index_of(sky: Sky, aircraft: Aircraft, given: Arguments, name: str) -> int | None:
    if (index := aircraft.index_of(name)) is None:
        sky.notes.add(given.place, "it names a waypoint that is not on the route ahead, which is ignored", name)
    return index


def _switch_route(_sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if (is_on := given.flag()) is not None:
        aircraft.follows_route = is_on


def _switch_profile(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if given.flag():
        sky.notes.add(given.place, VERTICAL, aircraft.name)


def _set_heading(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if direction := sky.direction(given, aircraft.position):
        aircraft.direction, aircraft.follows_route = direction, False


def _set_altitude(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if (altitude_ft := given.altitude_ft()) is None:
        raise given.fault("the altitude is missing")
    changes = abs(altitude_ft - aircraft.altitude_ft) > _SAME_FT
    if changes and aircraft.is_entering:
        aircraft.altitude_ft = altitude_ft
        sky.notes.add(given.place, "it changes level at a steady true airspeed, not a calibrated one", aircraft.name)
    elif changes:
        sky.notes.add(given.place, _LATE_CLIMB, f"ALT {aircraft.name}")
    if given:
        _set_climb(sky, aircraft, given)


def _set_climb(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    rate_ft_min = abs(given.number("a rate of climb in ft/min") or 0.0)
    if rate_ft_min and aircraft.is_entering:
        aircraft.climb_ft_min = rate_ft_min
        if aircraft.altitude_ft == aircraft.entry_altitude_ft:
            sky.notes.add(given.place, "a rate of climb starts no climb until ALT selects a level", aircraft.name)
    elif rate_ft_min:
        sky.notes.add(given.place, _LATE_CLIMB, f"{given.command} {aircraft.name}")


def _set_speed(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if (airspeed := given.airspeed()) is None:
        raise given.fault("the speed is missing")
    speed_kt = airspeed.true_kt(aircraft.present_altitude_ft)
    if math.isclose(speed_kt, aircraft.speed_kt, abs_tol=_SAME_KT):
        return
    if speed_kt >= MIN_IMPORTED_SPEED_KT and (aircraft.is_entering or aircraft.speed_kt == 0):
        aircraft.speed_kt, aircraft.start_s = speed_kt, sky.time_s
        sky.notes.add(given.place, "it enters now at this speed, without accelerating to it", aircraft.name)
    else:
        sky.notes.add(given.place, "not flown, as a flight holds one speed", f"SPD {aircraft.name}")


STEERING: dict[str, Callable[[Sky, Aircraft, Arguments], None]] = {
    "ADDWPT": _add_waypoint,
    "ADDWAYPOINTS": _add_waypoints,
    "AFTER": _add_beside,
    "BEFORE": _add_beside,
    "DEST": _set_destination,
    "DIRECT": _go_direct,
    "DELWPT": _delete_waypoint,
    "DELRTE": _delete_route,
    "LNAV": _switch_route,
    "VNAV": _switch_profile,
    "HDG": _set_heading,
    "ALT": _set_altitude,
    "VS": _set_climb,
    "SPD": _set_speed,
}
