"""A BlueSky scenario as flights."""

import math
from collections.abc import Sequence
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.files.notes import Notes
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.bluesky import creation
from air_sat_core.scenario.importers.bluesky.arguments import Position
from air_sat_core.scenario.importers.bluesky.script import NO_STAMP, NOT_FOUND, Command, Script
from air_sat_core.scenario.importers.bluesky.sky import NO_AIRCRAFT, Sky
from air_sat_core.scenario.importers.bluesky.steering import STEERING
from air_sat_core.scenario.importers.bluesky.vocabulary import GENERATED, NO_EFFECT, NOT_FLOWN, SHAPES, UNKNOWN
from air_sat_core.scenario.importers.converting import LEFT_OUT, Converted, flights_of, middle_of
from air_sat_core.scenario.importers.onward import Onward
from air_sat_core.scenario.importers.request import Imported, Request

_REPORTED_NMI = 1.0
_STRAIGHT = f"it flies straight, and ends over {_REPORTED_NMI:g} nmi from where a steady compass heading would take it"
_CREATION = {
    "CRE": creation.create,
    "CRECONFS": creation.create_conflict,
    "DEL": creation.delete,
    "DEFWPT": creation.define_waypoint,
}


def bluesky_traffic(request: Request) -> Imported:
    path, onward, arrival_nmi = request.path, request.take(Onward, "onward"), request.minima().arrival_nmi
    notes = Notes(path)
    script = Script(path, notes)
    commands = list(script.commands())
    origin = _origin(commands)
    sky = Sky(origin, notes)
    idle: dict[str, None] = {}
    for command in commands:
        sky.time_s = command.time_s
        if not _play(sky, command):
            idle[command.name] = None
    flights = flights_of([aircraft.course() for aircraft in sky.created], onward, arrival_nmi, notes)
    if not flights:
        raise InputError(f"{path}: {_why_empty(commands, notes)}")
    for course, route, _ in flights:
        if course.onward and sky.rhumb_gap_nmi(*route[-2:]) > _REPORTED_NMI:
            notes.add(course.place, _STRAIGHT, course.name)
    values: dict[str, Any] = {"origin": origin._asdict(), "flights": [converted.flight for converted in flights]}
    if script.end_s and any(_planned_end_s(converted) > script.end_s for converted in flights):
        values["duration_s"] = math.ceil(script.end_s)
    return Imported(values, (*notes.texts(), *([f"{NO_EFFECT}: {', '.join(idle)}"] if idle else [])))


def _planned_end_s(converted: Converted) -> float:
    return converted.course.start_s + paths.distances_nmi(converted.route)[-1] / converted.course.speed_nmi_s


def _origin(commands: Sequence[Command]) -> Position:
    """The middle of the points at which aircraft are created."""
    places: dict[str, Position] = {}
    starts = []
    for command in commands:
        if command.name in ("CRE", "DEFWPT") and len(command.words) > 2:
            given = command.arguments()
            name = given.word()
            if command.name == "CRE":
                given.word()
            found = given.position(places)
            if position := found if isinstance(found, Position) else places.get(found):
                if command.name == "CRE":
                    starts.append(position)
                else:
                    places[name] = position
    return Position(*middle_of(starts or [(0.0, 0.0)]))


def _play(sky: Sky, command: Command) -> bool:
    """False if the command has no bearing on any flight."""
    given = command.arguments()
    if command.name in SHAPES:
        sky.shapes.add(given.peek())
    deletes_shape = command.name == "DEL" and given.peek() in sky.shapes and given.peek() not in sky.flying
    if deletes_shape or command.name in ("IC", "RESET") or NOT_FLOWN.get(command.name) == NO_EFFECT:
        return False
    if command.name in _CREATION:
        _CREATION[command.name](sky, given)
    elif command.name not in STEERING:
        sky.notes.add(command.place, NOT_FLOWN.get(command.name, UNKNOWN), command.name)
    elif aircraft := sky.aircraft(given.word() or "*", given):
        STEERING[command.name](sky, aircraft, given)
    return True


def _why_empty(commands: Sequence[Command], notes: Notes) -> str:
    if any(command.name in ("CRE", "CRECONFS") for command in commands):
        causes = notes.texts((*LEFT_OUT, creation.NO_START, GENERATED, NOT_FOUND)) or notes.texts([NO_AIRCRAFT])
        return f"no aircraft can be flown; {'; '.join(causes)}"
    if causes := notes.texts((GENERATED, NOT_FOUND)) or notes.texts([NO_STAMP]):
        return f"it creates no aircraft itself; {'; '.join(causes)}"
    if any(word.startswith("%0") for command in commands for word in command.words[:1]):
        return "it creates no aircraft: it is a procedure, which another scenario calls with an aircraft for %0"
    return "it creates no aircraft, as it has no CRE command"
