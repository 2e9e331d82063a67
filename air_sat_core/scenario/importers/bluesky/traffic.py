"""A BlueSky scenario as flights: its script is played as BlueSky would play it, and each track becomes a route."""

import contextlib
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import override, validate
from air_sat_core.common.units import NMI
from air_sat_core.files.notes import Notes, some_of
from air_sat_core.files.text import user_path
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.geofence import Geofence
from air_sat_core.model.ids import as_id, unused_id
from air_sat_core.model.rules import Minima
from air_sat_core.scenario.importers.bluesky import creation, sphere
from air_sat_core.scenario.importers.bluesky.aircraft import Aircraft
from air_sat_core.scenario.importers.bluesky.areas import clear_of
from air_sat_core.scenario.importers.bluesky.arguments import ArgumentError
from air_sat_core.scenario.importers.bluesky.deferring import CONDITIONS
from air_sat_core.scenario.importers.bluesky.navdata import Navdata, installed_folder
from air_sat_core.scenario.importers.bluesky.options import BlueSky
from air_sat_core.scenario.importers.bluesky.routing import ROUTING
from air_sat_core.scenario.importers.bluesky.script import NO_STAMP, NOT_FOUND, Command, Script
from air_sat_core.scenario.importers.bluesky.sky import NO_AIRCRAFT, Sky
from air_sat_core.scenario.importers.bluesky.steering import STEERING
from air_sat_core.scenario.importers.bluesky.surroundings import SURROUNDINGS
from air_sat_core.scenario.importers.bluesky.vocabulary import GENERATED, NO_EFFECT, NOT_FLOWN, UNKNOWN
from air_sat_core.scenario.importers.bluesky.winds import scenario_wind
from air_sat_core.scenario.importers.converting import LEFT_OUT, Setting, middle_of, traffic_of
from air_sat_core.scenario.importers.course import Course, OpenEnd, between
from air_sat_core.scenario.importers.onward import Onward
from air_sat_core.scenario.importers.request import Imported, Request

_FOR_THE_SKY, _FOR_AN_AIRCRAFT = creation.CREATION | SURROUNDINGS, STEERING | ROUTING | CONDITIONS
_DISPENSABLE = {*SURROUNDINGS, *CONDITIONS, "ADDWPTMODE", "AT", "BANK", "CRUISESPD", "MOVE", "ORIG", "SWTOC", "SWTOD"}
"""Real files have these in other programs' forms, so a wrong argument does not refuse the file."""
_WAYPOINTS_A_STEP = 25
"""Going through this many is about as much work as a step of flight."""
_ARRIVAL_SHARE = 0.3
"""Of a small protected zone."""
_LANDS = "it leaves at its destination, where BlueSky's flies on or rolls out"
_MISREAD = "as in BlueSky, VNAV selects its true airspeed as a calibrated one in its first turn"
_ONE_WIND = "the wind varies with place or time: the last over the origin blows, and aircraft keep to BlueSky's tracks"
_NO_FENCE = "not a geofence, unless bluesky.keep_out or bluesky.keep_in names it"


def bluesky_traffic(request: Request) -> Imported:
    path, onward, options = request.path, request.take(Onward, "onward"), request.take(BlueSky, "bluesky")
    notes = Notes(path)
    script = Script(path, notes)
    sky = Sky(script, notes, _navdata(request, options), options.envelope, onward.max_s)
    idle: dict[str, None] = {}
    played: set[str] = set()
    unread: dict[str, str] = {}
    for command in script.commands(sky.catch_up):
        sky.time_s = command.time_s
        played.update((command.name, *(word[:2] for word in command.words[:1] if word.startswith("%0"))))
        try:
            if not _play(sky, command):
                idle[command.name] = None
        except ArgumentError as error:
            if command.name not in _DISPENSABLE:
                raise
            cause = unread.setdefault(command.name, error.cause)
            notes.add(command.place, f"skipped, as the arguments cannot be read; in the first such {cause}")
    origin = sphere.Position(*middle_of([tuple(one.logs[0][1:3]) for one in sky.created] or [(0.0, 0.0)]))  # type: ignore[misc]
    projection = Projection(*origin, sphere.RADIUS_M)
    courses = [course for aircraft in sky.fly_out() for course in _courses(aircraft, projection, onward, notes)]

    values: dict[str, Any] = {"origin": origin._asdict()} | _minima(sky)
    request.minima()  # The user's own are checked first, for the clearer message.
    chosen = override(values["minima"], request.given.get("minima") or {})
    minima = validate(Minima, chosen, lambda key: request.locate(("minima", *key)))
    setting = Setting(onward, minima)
    if sky.last_winds:
        setting = setting._replace(wind=scenario_wind(sky.last_winds, origin), wind_place=sky.last_winds[-1].place)
        if sky.wind_changes or len(sky.last_winds) > 1:
            notes.add(sky.last_winds[-1].place, _ONE_WIND)
    if fences := list(_geofences(sky, request, options, projection)):
        values["geofences"] = [fence.model_dump(mode="json", exclude_defaults=True) for fence in fences]
        setting = setting._replace(may_end=clear_of(fences, 2.0 * minima.arrival_nmi * NMI))
    values |= traffic_of(courses, setting, notes)
    if not values["flights"]:
        raise InputError(f"{path}: {_why_empty(played, sky)}")
    if script.end_s and any(course.end_s > script.end_s for course in courses):
        values["duration_s"] = math.ceil(script.end_s)
    return Imported(values, (*notes.texts(), *([f"{NO_EFFECT}: {', '.join(idle)}"] if idle else [])))


def _navdata(request: Request, options: BlueSky) -> Navdata | None:
    folder = user_path(options.navdata) if options.navdata else installed_folder()
    try:
        return Navdata(folder) if folder else None
    except ValueError as error:
        raise InputError(f"{request.locate(('bluesky', 'navdata'))}: {error}") from None


def _play(sky: Sky, command: Command) -> bool:
    """False if the command has no bearing on any flight."""
    given = command.arguments()
    if command.name == "PAN":
        with contextlib.suppress(ArgumentError):  # It takes other words too, such as LEFT.
            sky.look_at(given)
    if command.name in ("IC", "RESET") or NOT_FLOWN.get(command.name) == NO_EFFECT:
        return False
    if command.name in _FOR_THE_SKY:
        _FOR_THE_SKY[command.name](sky, given)
        return command.name != "LINE"
    if command.name not in _FOR_AN_AIRCRAFT:
        sky.notes.add(command.place, NOT_FLOWN.get(command.name, UNKNOWN), command.name)
        return True
    name = given.peek() or "?"
    for aircraft in sky.addressed(name, given):
        given = command._replace(words=command.words[1:]).arguments()
        _FOR_AN_AIRCRAFT[command.name](sky, aircraft, given)
        sky.around.spend(len(aircraft.autopilot.route.waypoints) // _WAYPOINTS_A_STEP, command.place)
        aircraft.commanded_s, sky.view = max(aircraft.commanded_s, sky.time_s), aircraft.motion.position
        aircraft.route_end_s, aircraft.has_landed = None, False
        sky.watch(aircraft)
    return True


def _courses(aircraft: Aircraft, projection: Projection, onward: Onward, notes: Notes) -> Iterator[Course]:
    if aircraft.autopilot.has_misread_speed:
        notes.add(aircraft.place, _MISREAD, aircraft.name)
    for log in aircraft.logs:
        time_s, latitude_deg, longitude_deg, up_m = np.array(log).reshape(-1, 4).T
        points_m = np.nan_to_num(projection.to_local(latitude_deg, longitude_deg), posinf=math.pi * sphere.RADIUS_M)
        rows = np.column_stack((time_s, *points_m, up_m))  # The far side of the Earth has no place in the plane.
        arrives_s = open_end = None
        if log is aircraft.logs[-1]:
            route_end_s = aircraft.route_end_s
            has_flown_route = route_end_s is not None and aircraft.commanded_s + 1.0 < route_end_s <= time_s[-1]
            arrives_s = route_end_s if has_flown_route else None
            if arrives_s and aircraft.has_landed:
                rows = between(rows, time_s[0], arrives_s)
                notes.add(aircraft.place, _LANDS, aircraft.name)
            elif not aircraft.is_deleted:
                free_s = min(aircraft.free_s, time_s[-1])
                open_end = OpenEnd(free_s, arrives_s or math.ceil(max(free_s + onward.min_s, aircraft.steady_s)))
        yield Course(aircraft.name, aircraft.place, rows, open_end, arrives_s, aircraft.performance.can_hover)


def _minima(sky: Sky) -> dict[str, Any]:
    arrival_nmi = _ARRIVAL_SHARE * sky.minima.get("separation_nmi", math.inf)
    small = {"arrival_nmi": max(arrival_nmi, limits.MIN_ARRIVAL_NMI)} if arrival_nmi < _ARRIVAL_SHARE else {}
    return {"minima": sky.minima | small}


def _geofences(sky: Sky, request: Request, options: BlueSky, projection: Projection) -> Iterator[Geofence]:
    known, sides = dict.fromkeys(area.name for area in sky.areas), {}
    for side, listed in (("out", options.keep_out), ("in", options.keep_in)):
        for name in filter(None, re.split(r"[+,\s]+", listed.upper())):
            if name not in known and not (name == "ALL" and known):
                cause = f"{request.path} has no area {name[:40]}; it has {some_of(known) or 'none'}"
                raise InputError(f"{request.locate(('bluesky', f'keep_{side}'))}: {cause}")
            sides[name] = side
    ids: Counter[str] = Counter()
    for area in sky.areas:
        if (keep := sides.get(area.name, sides.get("ALL"))) is None:
            sky.notes.add(area.place, _NO_FENCE, area.name)
        elif area.until_s != area.from_s:
            yield area.geofence(unused_id(as_id(area.name), ids), keep, projection)


def _why_empty(played: set[str], sky: Sky) -> str:
    notes = sky.notes
    if played & {"CRE", "CRECONFS"}:
        causes = notes.texts((*LEFT_OUT, sky.unknown_place(creation.NO_START), GENERATED, NOT_FOUND))
        return f"no aircraft can be flown; {'; '.join(causes or notes.texts([NO_AIRCRAFT]))}"
    if causes := notes.texts((GENERATED, NOT_FOUND)) or notes.texts([NO_STAMP]):
        return f"it creates no aircraft itself; {'; '.join(causes)}"
    if "%0" in played:
        return "it creates no aircraft: it is a procedure, which another scenario calls with an aircraft for %0"
    return "it creates no aircraft, as it has no CRE command"
