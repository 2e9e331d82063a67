"""The commands that create and delete aircraft and places."""

import math

from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.bluesky.aircraft import DEFAULT_CLIMB_FT_MIN, Aircraft
from air_sat_core.scenario.importers.bluesky.arguments import Airspeed, Arguments, Heading
from air_sat_core.scenario.importers.bluesky.conflict import ZONE_FT, intruder_offset_nmi, turned
from air_sat_core.scenario.importers.bluesky.sky import NO_AIRCRAFT, Sky

MAX_AIRCRAFT = 20_000
MAX_NAMESAKES = 100

NO_START = "left out, as it is created at a named place, and there is no navigation database or DEFWPT for that"
_SLOWEST_CLOSING_KT = 0.01


def create(sky: Sky, given: Arguments) -> None:
    name, _ = given.name("the callsign"), given.word()
    if (start := sky.waypoint(given, cause=NO_START)) is None:
        return
    direction = sky.direction(given, start.point) or sky.true_direction(0.0, start.point)
    altitude_ft = given.altitude_ft() or 0.0
    speed_kt = (given.airspeed() or Airspeed(0.0)).true_kt(altitude_ft)
    given.finish()
    _add(sky, Aircraft(name, given.place, sky.time_s, start.point, direction, altitude_ft, speed_kt))


def create_conflict(sky: Sky, given: Arguments) -> None:
    """Worked out in the plane that is flown, so that the miss distance and the time come out as stated."""
    name, _, target_name = given.name("the callsign"), given.word(), given.name("the target")
    angle, miss_nmi, until_loss_s = given.heading(), given.number("a miss distance in nmi"), given.time_s()
    if not isinstance(angle, Heading) or miss_nmi is None or until_loss_s is None:
        raise given.fault("an angle in degrees, a miss distance and a time must follow the target")
    above_ft, until_level_s, airspeed = given.altitude_ft() or 0.0, given.time_s(), given.airspeed()
    given.finish()
    if (target := sky.aircraft(target_name, given)) is None:
        sky.notes.add(given.place, "left out, as its target is not flying", name)
        return
    level_ft = target.present_altitude_ft
    speed_kt = airspeed.true_kt(level_ft + above_ft) if airspeed and airspeed.value else target.speed_kt
    direction = turned(target.track, angle.degrees)
    closing_kt = paths.moved(paths.moved((0.0, 0.0), target.track, target.speed_kt), direction, -speed_kt)
    if math.hypot(*closing_kt) < _SLOWEST_CLOSING_KT:
        raise given.fault("on its target's track and at its speed, the intruder would never close; give it a speed")
    start = paths.moved(target.position, intruder_offset_nmi(closing_kt, miss_nmi, until_loss_s), 1.0)
    intruder = Aircraft(name, given.place, sky.time_s, start, direction, level_ft + above_ft, speed_kt)
    intruder.altitude_ft = level_ft
    # It reaches the zone's floor or ceiling at the stated time, and goes on to the target's level.
    until_level_s = until_loss_s if until_level_s is None else until_level_s
    intruder.climb_ft_min = abs(abs(above_ft) - ZONE_FT) * 60.0 / max(until_level_s, 1.0) or DEFAULT_CLIMB_FT_MIN
    if level_ft != target.altitude_ft:
        sky.notes.add(given.place, "its target is changing level, which the intruder does not allow for", name)
    intruder.conflict_s = intruder.time_s + until_loss_s
    target.conflict_s = max(target.conflict_s, intruder.conflict_s)
    _add(sky, intruder)


def delete(sky: Sky, given: Arguments) -> None:
    if given.peek() in ("*", "ALL") and given.peek() not in sky.flying:
        names = list(sky.flying)
    else:
        names = [given.name("the aircraft"), *filter(None, (given.word() for _ in range(len(given))))]
    for name in names:
        if aircraft := sky.flying.pop(name, None):
            aircraft.leaves_s = math.ceil(sky.time_s)
        else:
            sky.notes.add(given.place, NO_AIRCRAFT, name)


def define_waypoint(sky: Sky, given: Arguments) -> None:
    name = given.name("the name")
    if not given:  # It asks where the place is.
        return
    waypoint = None if given.peek() in ("DEL", "DELETE") else sky.waypoint(given)
    if given.word() in ("DEL", "DELETE"):
        sky.places.pop(name, None)
    elif waypoint and waypoint.point not in (namesakes := sky.places.setdefault(name, [])):
        namesakes.append(waypoint.point)
        if len(namesakes) > MAX_NAMESAKES:
            raise given.fault(f"more than the limit of {MAX_NAMESAKES} places of one name")


def _add(sky: Sky, aircraft: Aircraft) -> None:
    if aircraft.name in sky.flying:
        sky.notes.add(aircraft.place, "left out, as an aircraft of this name exists already", aircraft.name)
        return
    if len(sky.created) == MAX_AIRCRAFT:
        raise aircraft.place.fault(f"more than the limit of {MAX_AIRCRAFT:,} aircraft")
    sky.created.append(aircraft)
    sky.flying[aircraft.name] = aircraft
