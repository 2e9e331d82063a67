"""The aircraft, places, areas and wind that exist while a script plays."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from air_sat_core.common.limits import MAX_TIME_S
from air_sat_core.common.units import FOOT
from air_sat_core.files.notes import Notes
from air_sat_core.scenario.importers.bluesky.aircraft import Aircraft, Surroundings
from air_sat_core.scenario.importers.bluesky.areas import Area
from air_sat_core.scenario.importers.bluesky.arguments import Arguments
from air_sat_core.scenario.importers.bluesky.conflict import LEVEL_SHARE, ZONE_HEIGHT_M
from air_sat_core.scenario.importers.bluesky.navdata import Navdata
from air_sat_core.scenario.importers.bluesky.script import Script
from air_sat_core.scenario.importers.bluesky.sphere import Position, distance_m, way_between
from air_sat_core.scenario.importers.bluesky.winds import Profile

NO_AIRCRAFT = "not flown, as no aircraft of this name is flying then"
_FIRST_VIEW = Position(52.309, 4.764)
"""BlueSky starts over Schiphol, and takes the namesake that is nearest to where it last looked."""
_IN_STEP_S = 1.0


class Spot(NamedTuple):
    name: str
    """Empty for bare coordinates."""
    position: Position
    runway_deg: float | None = None


class Sky:
    def __init__(self, script: Script, notes: Notes, navdata: Navdata | None, limited: bool, onward_s: float) -> None:
        """`limited`: whether types have envelopes. `onward_s`: the longest that an aircraft flies on by itself."""
        self.notes, self.limited = notes, limited
        self.around = Surroundings(notes)
        self.time_s = 0.0
        self.created: list[Aircraft] = []
        self.flying: dict[str, Aircraft] = {}
        self.groups: dict[str, list[Aircraft]] = {}
        self.places: dict[str, list[Position]] = {}
        self.areas: list[Area] = []
        self.shapes: dict[str, Area | None] = {}
        """Those that exist now. None for a line."""
        self.last_winds: list[Profile] = []
        self.wind_changes = self.commands_cross = False
        self.minima = {"vertical_ft": round(LEVEL_SHARE * ZONE_HEIGHT_M / FOOT, 3)}
        self.view = _FIRST_VIEW
        self._script, self._navdata, self._onward_s = script, navdata, onward_s
        self._waiting: list[tuple[float, int, Aircraft]] = []
        self._watched: set[Aircraft] = set()
        self._order = itertools.count()

    def aircraft(self, name: str) -> Aircraft | None:
        """Flown up to now."""
        if (aircraft := self.flying.get(name)) and aircraft.time_s < self.time_s:
            aircraft.advance(self.time_s)
            aircraft.autopilot.measure_range()
        if aircraft and aircraft.is_gone:
            del self.flying[name]
            return None
        return aircraft

    def everyone(self, given: Arguments) -> list[Aircraft]:
        self.around.spend(len(self.flying), given.place)
        return [aircraft for name in list(self.flying) if (aircraft := self.aircraft(name))]

    def addressed(self, name: str, given: Arguments) -> list[Aircraft]:
        """One aircraft, a group, or all. With a note, if that is nobody."""
        if name in self.groups:
            found = [one for one in self.groups[name] if self.aircraft(one.name) is one]
            self.around.spend(len(self.groups[name]), given.place)
        elif name in ("*", "ALL") and name not in self.flying:
            found = self.everyone(given)
        else:
            found = list(filter(None, [self.aircraft(name)]))
        if not found:
            self.notes.add(given.place, NO_AIRCRAFT, name)
        return found

    def watch(self, aircraft: Aircraft) -> None:
        """Keep it abreast of the script for as long as its flight may bring a command about."""
        aircraft.repeats_until_s = self._script.last_written_s + self._onward_s
        if aircraft.is_waiting and aircraft not in self._watched:
            self._watched.add(aircraft)
            heapq.heappush(self._waiting, (aircraft.time_s, next(self._order), aircraft))

    def catch_up(self) -> None:
        """Fly the watched aircraft, the hindmost first, up to the next command, which may be one of theirs."""
        while self._waiting and self._waiting[0][0] < min(next_s := self._script.next_s, MAX_TIME_S):
            self._watched.remove(aircraft := heapq.heappop(self._waiting)[2])
            if next_s == math.inf:
                next_s = self._horizon_s(aircraft)
                if aircraft.time_s >= next_s:
                    continue
            if aircraft.time_s < next_s and not aircraft.is_gone:
                aircraft.step(min(next_s, aircraft.time_s + _IN_STEP_S) if self.commands_cross else next_s)
            for place, words in aircraft.due:
                self._script.add(aircraft.time_s, place, words)
            aircraft.due.clear()
            self.watch(aircraft)

    def fly_out(self) -> Iterator[Aircraft]:
        """Each aircraft, flown for as long as it may be needed."""
        for aircraft in self.created:
            while not aircraft.is_gone and aircraft.time_s < (until_s := self._horizon_s(aircraft)):
                aircraft.step(until_s)
            yield aircraft

    def spot(self, given: Arguments, near: Position | None = None, outcome: str = "not flown") -> Spot | None:
        """The next argument as a place. None, with a note of this `outcome`, if its name is unknown."""
        position = given.position(self.flying, self.places)
        return Spot("", position) if isinstance(position, Position) else self._named(position, given, near, outcome)

    def look_at(self, given: Arguments) -> None:
        position = given.position()
        found = position if isinstance(position, Position) else self._navdata and self._navdata.airport(position)
        self.view = found or self.view

    def heading_deg(self, given: Arguments, at: Position) -> float | None:
        """The next argument as a true heading at this point."""
        heading = given.heading()
        if isinstance(heading, str):
            target = self._named(heading, given, at, "not flown")
            return way_between(at, target.position)[0] if target else None
        if heading and heading.is_magnetic:
            self.notes.add(given.place, "a magnetic heading is flown as a true one")
        return heading.degrees if heading else None

    def unknown_place(self, outcome: str) -> str:
        if self._navdata:
            return f"{outcome}, as the place is neither in the navigation database nor defined by DEFWPT"
        return f"{outcome}, as there is no navigation database (set bluesky.navdata) and no DEFWPT defines the place"

    def _horizon_s(self, aircraft: Aircraft) -> float:
        onward_s = 0.0 if aircraft.has_landed and not aircraft.conditions else self._onward_s
        return min(aircraft.free_s + onward_s, MAX_TIME_S)

    def _named(self, name: str, given: Arguments, near: Position | None, outcome: str) -> Spot | None:
        centre = near or self.view
        if aircraft := self.aircraft(name):
            return Spot("", aircraft.motion.position)
        if name in self.places:  # Names are not unique on real charts either: the nearest is meant.
            return Spot(name, min(self.places[name], key=lambda position: distance_m(centre, position)))
        if self._navdata and (spot := _look_up(self._navdata, name, centre)):
            self.notes.add(given.place, f"named places are taken from {self._navdata.folder}")
            return spot
        self.notes.add(given.place, self.unknown_place(outcome), name)
        return None


def _look_up(navdata: Navdata, name: str, near: Position) -> Spot | None:
    airport, is_runway, number = name.partition("/RW")
    if is_runway:
        runway = navdata.runway(airport, number.removeprefix("Y"))
        return Spot(name, *runway) if runway else None
    position = navdata.airport(name) or navdata.fix(name, near)
    return Spot(name, position) if position else None


Play = Callable[[Sky, Arguments], None]
Steer = Callable[[Sky, Aircraft, Arguments], None]
