"""The commands that edit an aircraft's route, and switch LNAV and VNAV."""

import math

from air_sat_core.common.units import FOOT, KNOT, NMI
from air_sat_core.scenario.importers.bluesky.aircraft import WAYPOINT_STEPS, Aircraft
from air_sat_core.scenario.importers.bluesky.arguments import Airspeed, Arguments
from air_sat_core.scenario.importers.bluesky.deferring import deferred
from air_sat_core.scenario.importers.bluesky.route import Waypoint
from air_sat_core.scenario.importers.bluesky.sky import Sky, Spot, Steer
from air_sat_core.scenario.importers.bluesky.sphere import along, shifted
from air_sat_core.scenario.importers.bluesky.turns import Measure, Mode

MAX_ROUTE_POINTS = 1_000

_TAKE_OFF_M = 2.0 * NMI
_MODES: dict[str, Mode] = {"FLYBY": "FLYBY", "FLYOVER": "FLYOVER", "FLYTURN": "FLYTURN"}
_MEASURES: dict[str, tuple[Measure, float, float]] = {  # With the unit and the greatest value.
    **dict.fromkeys(("TURNRAD", "TURNRADIUS"), ("radius_m", NMI, 100.0)),
    **dict.fromkeys(("TURNSPD", "TURNSPEED"), ("speed_m_s", KNOT, 2_000.0)),
    **dict.fromkeys(("TURNBANK", "TURNPHI"), ("bank_rad", math.radians(1.0), 89.0)),
    **dict.fromkeys(("TURNHDG", "TURNHDGR", "TURNHDGRATE"), ("rate_rad_s", math.radians(1.0), 360.0)),
}


def _add_waypoint(sky: Sky, aircraft: Aircraft, given: Arguments, after: str = "", before: str = "") -> None:
    if _take_turn_rule(aircraft, given):
        return
    route = aircraft.autopilot.route
    end = len(route.waypoints) - route.has("destination")
    near = route.waypoints[max(end - 1, 0)].position if route.waypoints else aircraft.motion.position
    spot = _take_off(sky, aircraft, given) if given.peek() in ("TAKEOFF", "TAKE-OFF") else sky.spot(given, near)
    if spot is None:
        return
    waypoint = Waypoint(spot.name or route.next_name(aircraft.name), spot.position, rule=route.rule)
    waypoint.kind = "fix" if spot.runway_deg is None else "runway"
    waypoint.up_m, waypoint.speed = _level_m(given), _speed(given)
    if given.command == "ADDWPT":
        after, before = given.word(), given.word()
    index = _index_of(sky, aircraft, given, after or before) if after or before else None
    if index is not None and after and route.active > index:
        route.active += 1
    _insert(sky, aircraft, given, end if index is None else index + bool(after), waypoint)
    if len(route.waypoints) - route.has("origin") - route.has("destination") == 1:
        aircraft.autopilot.go_direct(int(route.has("origin")))


def _insert(sky: Sky, aircraft: Aircraft, given: Arguments, index: int, waypoint: Waypoint) -> None:
    waypoints = aircraft.autopilot.route.waypoints
    if len(waypoints) == MAX_ROUTE_POINTS:
        raise given.fault(f"more than the limit of {MAX_ROUTE_POINTS:,} waypoints for one aircraft")
    waypoints.insert(index, waypoint)
    sky.around.steps_left += WAYPOINT_STEPS
    aircraft.autopilot.route.has_set_turns |= waypoint.rule.mode == "FLYTURN"
    aircraft.autopilot.take_new_waypoint()


def _level_m(given: Arguments) -> float | None:
    """Zero, or a negative number, stands for no constraint."""
    altitude_ft = given.altitude_ft()
    return altitude_ft * FOOT if altitude_ft and altitude_ft > 0.0 else None


def _speed(given: Arguments) -> Airspeed | None:
    speed = given.airspeed()
    return speed if speed and speed.value > 0.0 else None


def _take_off(sky: Sky, aircraft: Aircraft, given: Arguments) -> Spot | None:
    """A point straight ahead of the runway, or else of the aircraft."""
    given.word()
    start = sky.spot(given) if given else Spot("", aircraft.motion.position)
    if start is None:
        return None
    track_deg = aircraft.motion.track_deg if start.runway_deg is None else start.runway_deg
    return Spot(f"T/O-{aircraft.name}", shifted(start.position, along(track_deg, _TAKE_OFF_M)))


def _take_turn_rule(aircraft: Aircraft, given: Arguments) -> bool:
    """False if the next argument sets none."""
    route, word = aircraft.autopilot.route, given.peek().replace("-", "")
    if word in _MODES:
        route.rule = route.rule._replace(mode=_MODES[word])
    elif word not in _MEASURES:
        return False
    given.word()
    if word in _MEASURES:
        (measure, unit, most), value = _MEASURES[word], 0.0 if given.peek() == "OFF" else given.number("a number")
        if value is None or not (value == 0.0 or 1e-6 <= value <= most):
            raise given.fault(f"{word} needs a number from 0 to {most:,g}, or OFF")
        route.rule = route.rule.with_measure(measure, value * unit)
    return True


def _set_turn_rule(_sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if given and not _take_turn_rule(aircraft, given):
        raise given.fault(f"{given.peek()[:40]!r} is not a kind of turn, such as FLYBY or FLYOVER")


def _add_beside(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    name = given.name("the waypoint")
    if given.word() != "ADDWPT":
        raise given.fault("ADDWPT must follow the waypoint")
    _add_waypoint(sky, aircraft, given, **{given.command.lower(): name})


def _add_waypoints(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    """For each: latitude, longitude, altitude, speed, and the kind of turn with any value that it takes."""
    route = aircraft.autopilot.route
    while given and (spot := sky.spot(given)):
        waypoint = Waypoint(route.next_name(aircraft.name), spot.position, "fix", _level_m(given), _speed(given))
        if not _take_turn_rule(aircraft, given):
            given.word()
            route.rule = route.rule._replace(mode="FLYBY")
        waypoint.rule = route.rule
        _insert(sky, aircraft, given, len(route.waypoints) - route.has("destination"), waypoint)
        aircraft.autopilot.go_direct(0)


def _set_end(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    """The origin is a waypoint too, though one that the first other waypoint replaces as the active one."""
    autopilot, route, is_origin = aircraft.autopilot, aircraft.autopilot.route, given.command == "ORIG"
    near = route.waypoints[-1].position if route.waypoints else aircraft.motion.position
    if not given or (spot := sky.spot(given, near)) is None:
        return
    own_speed = Airspeed.calibrated(aircraft.motion.airspeed_m_s, aircraft.motion.up_m)
    speed = (own_speed if own_speed.value > 0.0 else None) if is_origin else _speed(given)
    waypoint = Waypoint(spot.name, spot.position, "origin" if is_origin else "destination", 0.0, speed, route.rule)
    if route.has(waypoint.kind):
        del route.waypoints[0 if is_origin else -1]
    elif route.active >= 0:
        route.active += is_origin
    elif not is_origin:
        route.active = 0
    _insert(sky, aircraft, given, 0 if is_origin else len(route.waypoints), waypoint)
    if not is_origin and len(route.waypoints) == 1 + route.has("origin"):
        autopilot.vnav = True
        autopilot.go_direct(len(route.waypoints) - 1)


def _go_direct(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if (index := _index_of(sky, aircraft, given, given.name("the waypoint"))) is not None:
        aircraft.autopilot.go_direct(index)


def _delete_waypoint(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    autopilot, route = aircraft.autopilot, aircraft.autopilot.route
    if given.peek() == "*":
        autopilot.drop_route()
    elif (index := _index_of(sky, aircraft, given, given.name("the waypoint"))) is not None:
        if route.active == index and not route.is_at_last:
            autopilot.go_direct(index + 1)
        del route.waypoints[index]
        route.active = min(route.active - (route.active > index), len(route.waypoints) - 1)
        if not route.waypoints:
            autopilot.drop_route()


def _delete_route(_sky: Sky, aircraft: Aircraft, _given: Arguments) -> None:
    aircraft.autopilot.drop_route()


def _edit_waypoint(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    autopilot = aircraft.autopilot
    if (index := _index_of(sky, aircraft, given, given.name("the waypoint"))) is None:
        return
    waypoint, what = autopilot.route.waypoints[index], given.word()
    if what.count("/") == 1:
        level, speed = ("" if "--" in part else part for part in what.split("/"))
        both = Arguments(given.place, given.command, [level, speed])
        waypoint.up_m, waypoint.speed = _exact_level_m(both), both.airspeed()
    elif not given:  # It asks about the waypoint.
        return
    elif what == "ALT":
        waypoint.up_m = _exact_level_m(given)
    elif what in ("SPD", "SPEED"):
        waypoint.speed = given.airspeed()
    elif what in ("DO", "STACK"):
        waypoint.commands.append(deferred(sky, aircraft, given))
        autopilot.route.has_commands = True
    elif what in ("DEL", "DELETE", "CLR", "CLEAR"):
        _clear(waypoint, given.word())
    else:
        raise given.fault(f"{what[:40]!r} is none of ALT, SPD, DO, DEL, or a level and a speed such as FL100/250")
    autopilot.go_direct(autopilot.route.active)


def _exact_level_m(given: Arguments) -> float | None:
    altitude_ft = given.altitude_ft()
    return None if altitude_ft is None or altitude_ft < 0.0 else altitude_ft * FOOT


def _clear(waypoint: Waypoint, what: str) -> None:
    if what in ("ALT", "BOTH", "ALL"):
        waypoint.up_m = None
    if what in ("SPD", "SPEED", "BOTH", "ALL"):
        waypoint.speed = None
    if what == "ALL":
        waypoint.commands.clear()


def _index_of(sky: Sky, aircraft: Aircraft, given: Arguments, name: str) -> int | None:
    if (index := aircraft.autopilot.route.index_of(name)) is None:
        sky.notes.add(given.place, "it names a waypoint that is not on the route, which is ignored", name)
    return index


def _switch_route(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    autopilot, is_on = aircraft.autopilot, given.flag()
    if is_on is False:
        autopilot.lnav = False
    elif is_on and not autopilot.route.waypoints:
        sky.notes.add(given.place, "LNAV stays off, as there is no route", aircraft.name)
    elif is_on and not autopilot.lnav:
        autopilot.resume_route()


def _switch_profile(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    autopilot, is_on = aircraft.autopilot, given.flag()
    if is_on and not autopilot.lnav:
        sky.notes.add(given.place, "VNAV stays off, as LNAV is off", aircraft.name)
    elif is_on is not None:
        autopilot.vnav = autopilot.vnav_speed = is_on
        if is_on:
            autopilot.plan_profile()


def _switch_timing(_sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if (is_on := given.flag()) is not None and given.command == "SWTOC":
        aircraft.autopilot.climbs_early = is_on
    elif is_on is not None:
        aircraft.autopilot.descends_late = is_on


ROUTING: dict[str, Steer] = {
    "ADDWPT": _add_waypoint,
    "ADDWPTMODE": _set_turn_rule,
    "ADDWAYPOINTS": _add_waypoints,
    "AFTER": _add_beside,
    "AT": _edit_waypoint,
    "BEFORE": _add_beside,
    "DEST": _set_end,
    "ORIG": _set_end,
    "DIRECT": _go_direct,
    "DELWPT": _delete_waypoint,
    "DELRTE": _delete_route,
    "LNAV": _switch_route,
    "VNAV": _switch_profile,
    "SWTOC": _switch_timing,
    "SWTOD": _switch_timing,
}
