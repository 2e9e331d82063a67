"""The commands that create, group and delete aircraft and places."""

import math

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.units import FOOT, KNOT, NMI
from air_sat_core.scenario.importers.bluesky import surroundings
from air_sat_core.scenario.importers.bluesky.aircraft import Aircraft
from air_sat_core.scenario.importers.bluesky.arguments import Airspeed, Arguments, Heading
from air_sat_core.scenario.importers.bluesky.autopilot import Motion
from air_sat_core.scenario.importers.bluesky.conflict import ZONE_HEIGHT_M, intruder_position
from air_sat_core.scenario.importers.bluesky.performance import ROTORCRAFT, STAND_IN, Performance, find_performance
from air_sat_core.scenario.importers.bluesky.sky import Play, Sky
from air_sat_core.scenario.importers.bluesky.sphere import Position, along, bearing_of
from air_sat_core.scenario.importers.converting import WRONG_SPEED

MAX_AIRCRAFT = 20_000
MAX_NAMESAKES = 100

NO_START = "left out"
_SLOWEST_CLOSING_M_S = 0.01 * KNOT


def _create(sky: Sky, given: Arguments) -> None:
    name, kind = given.name("the callsign"), given.word()
    if (start := sky.spot(given, outcome=NO_START)) is None:
        return
    heading_deg = sky.heading_deg(given, start.position)
    heading_deg = (start.runway_deg or 0.0) if heading_deg is None else heading_deg
    up_m = (given.altitude_ft() or 0.0) * FOOT
    airspeed_m_s = (given.airspeed() or Airspeed(0.0)).true_m_s(up_m)
    given.finish()
    _add(sky, given, name, kind, _motion(start.position, up_m, heading_deg, airspeed_m_s))


def _create_conflict(sky: Sky, given: Arguments) -> None:
    name, kind, target_name = given.name("the callsign"), given.word(), given.name("the target")
    angle, miss_nmi, until_loss_s = given.heading(), given.number("a miss distance in nmi"), given.time_s()
    if not isinstance(angle, Heading) or miss_nmi is None or until_loss_s is None:
        raise given.fault("an angle in degrees, a miss distance and a time must follow the target")
    above_m, until_level_s, airspeed = (given.altitude_ft() or 0.0) * FOOT, given.time_s(), given.airspeed()
    given.finish()
    if (target := sky.aircraft(target_name)) is None:
        sky.notes.add(given.place, "left out, as its target is not flying", name)
        return
    own, up_m = target.motion, target.motion.up_m + above_m
    velocity = along(own.track_deg + angle.degrees, own.ground_speed_m_s)
    if airspeed and airspeed.value:
        velocity = along(own.track_deg + angle.degrees, airspeed.true_m_s(up_m)) + sky.around.wind(own.position, up_m)
    closing_m_s = along(own.track_deg, own.ground_speed_m_s) - velocity
    if abs(closing_m_s) < _SLOWEST_CLOSING_M_S:
        raise given.fault("on its target's track and at its speed, the intruder would never close; give it a speed")
    start = intruder_position(own.position, closing_m_s, miss_nmi * NMI, until_loss_s)
    through_air = velocity - sky.around.wind(start, up_m)
    if intruder := _add(sky, given, name, kind, _motion(start, up_m, bearing_of(through_air), abs(through_air))):
        if above_m:  # It reaches the zone's floor or ceiling at the stated time, and goes on to the target's level.
            until_level_s = until_loss_s if until_level_s is None else until_level_s
            closing_up_m_s = math.copysign(1.0, above_m) * (abs(above_m) - ZONE_HEIGHT_M) / max(until_level_s, 1.0)
            intruder.motion.climb_m_s = own.climb_m_s - closing_up_m_s
        intruder.autopilot.select_level(own.up_m, intruder.motion.climb_m_s)
        intruder.commanded_s = sky.time_s + until_loss_s
        target.commanded_s = max(target.commanded_s, intruder.commanded_s)


def _motion(position: Position, up_m: float, heading_deg: float, airspeed_m_s: float) -> Motion:
    return Motion(position, up_m, heading_deg, airspeed_m_s, heading_deg, airspeed_m_s)


def _add(sky: Sky, given: Arguments, name: str, kind: str, motion: Motion) -> Aircraft | None:
    if sky.aircraft(name):
        sky.notes.add(given.place, "left out, as an aircraft of this name exists already", name)
        return None
    if len(sky.created) == MAX_AIRCRAFT:
        raise given.place.fault(f"more than the limit of {MAX_AIRCRAFT:,} aircraft")
    if not 0.0 <= motion.airspeed_m_s <= limits.MAX_SPEED_KT * KNOT:
        sky.notes.add(given.place, WRONG_SPEED, name)
        return None
    aircraft = Aircraft(name, given.place, sky.time_s, motion, _performance(sky, given, kind), sky.around)
    sky.created.append(aircraft)
    sky.flying[name], sky.view = aircraft, motion.position
    return aircraft


def _performance(sky: Sky, given: Arguments, kind: str) -> Performance:
    if not sky.limited:
        return Performance(can_hover=kind in ROTORCRAFT)
    try:
        performance = find_performance(kind)
    except InputError as error:
        sky.notes.add(given.place, f"no envelope limits it, as {error}")
        return Performance()
    if performance.name != kind:
        sky.notes.add(given.place, f"flown as a {STAND_IN}, as in BlueSky, since OpenAP lacks the type", kind)
    return performance


def _delete(sky: Sky, given: Arguments) -> None:
    names = ["*"] if given.peek() == "*" else [given.name("the aircraft"), *filter(None, given.rest())]
    for name in names:
        if name in sky.flying or name in sky.groups or not surroundings.delete(sky, given, name):
            for aircraft in sky.addressed(name, given):
                aircraft.is_gone = aircraft.is_deleted = True
                del sky.flying[aircraft.name]
            sky.groups.pop(name, None)


def _group(sky: Sky, given: Arguments) -> None:
    name, members = given.word(), list(filter(None, given.rest()))
    if members and (area := sky.shapes.get(members[0])):
        found = [one for one in sky.everyone(given) if area.holds(one.motion.position, one.motion.up_m)]
    else:
        found = [one for member in members for one in sky.addressed(member, given)]
    if members and given.command == "GROUP":
        sky.groups[name] = list(dict.fromkeys(sky.groups.get(name, []) + found))
    elif name in sky.groups:
        leaving = set(found)
        sky.groups[name] = [one for one in sky.groups[name] if one not in leaving]


def _define_waypoint(sky: Sky, given: Arguments) -> None:
    name = given.name("the name")
    if not given:  # It asks where the place is.
        return
    spot = None if given.peek() in ("DEL", "DELETE") else sky.spot(given)
    if given.word() in ("DEL", "DELETE"):
        sky.places.pop(name, None)
    elif spot and spot.position not in (namesakes := sky.places.setdefault(name, [])):
        namesakes.append(spot.position)
        sky.view = spot.position
        if len(namesakes) > MAX_NAMESAKES:
            raise given.fault(f"more than the limit of {MAX_NAMESAKES} places of one name")


CREATION: dict[str, Play] = {
    "CRE": _create,
    "CRECONFS": _create_conflict,
    "DEL": _delete,
    "DEFWPT": _define_waypoint,
    "GROUP": _group,
    "UNGROUP": _group,
}
