"""The aircraft and named places that exist while a script plays."""

import math

from air_sat_core.common.units import NMI
from air_sat_core.files.notes import Notes
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.bluesky.aircraft import Aircraft, Waypoint
from air_sat_core.scenario.importers.bluesky.arguments import Arguments, Position
from air_sat_core.scenario.importers.paths import Vector

NO_AIRCRAFT = "not flown, as no aircraft of this name is flying then"
_NO_PLACE = "not flown, as there is no navigation database and no DEFWPT defines the place"


class Sky:
    def __init__(self, origin: Position, notes: Notes) -> None:
        self.notes = notes
        self.time_s = 0.0
        self.created: list[Aircraft] = []
        self.flying: dict[str, Aircraft] = {}
        self.places: dict[str, list[Vector]] = {}
        self.shapes: set[str] = set()
        self._projection = Projection(*origin)

    def aircraft(self, name: str, given: Arguments) -> Aircraft | None:
        """Flown up to now. None, with a note, if there is no such aircraft."""
        if aircraft := self.flying.get(name):
            aircraft.advance(self.time_s)
            if not aircraft.has_arrived:
                return aircraft
        self.notes.add(given.place, NO_AIRCRAFT, name)
        return None

    def waypoint(self, given: Arguments, near: Vector = (0.0, 0.0), cause: str = _NO_PLACE) -> Waypoint | None:
        """The next argument as a place. None, with a note of this `cause`, if its name is unknown."""
        position = given.position(self.flying, self.places)
        if isinstance(position, Position):
            east_m, north_m = self._projection.to_local(*position)
            return Waypoint("", (east_m / NMI, north_m / NMI))
        return self._named(position, given, near, cause)

    def direction(self, given: Arguments, at: Vector) -> Vector | None:
        """The next argument as a heading at this point."""
        heading = given.heading()
        if heading is None:
            return None
        if isinstance(heading, str):
            target = self._named(heading, given, at, _NO_PLACE)
            return paths.towards(at, target.point) if target else None
        if heading.is_magnetic:
            self.notes.add(given.place, "a magnetic heading is flown as a true one")
        return self.true_direction(heading.degrees, at)

    def true_direction(self, track_deg: float, at: Vector) -> Vector:
        heading_rad = self._projection.heading_rad(*self.position_of(at), track_deg)
        return paths.direction_of(heading_rad if math.isfinite(heading_rad) else 0.0)

    def rhumb_gap_nmi(self, start: Vector, end: Vector) -> float:
        """How far from the end of this straight leg an aircraft would be that held its first compass heading."""
        heading_rad = math.atan2(end[1] - start[1], end[0] - start[0])
        first_deg, last_deg = (self._projection.track_deg(e * NMI, n * NMI, heading_rad) for e, n in (start, end))
        return math.dist(start, end) * abs(math.remainder(math.radians(last_deg - first_deg), math.tau)) / 2.0

    def position_of(self, point: Vector) -> Position:
        return Position(*self._projection.to_geodetic(point[0] * NMI, point[1] * NMI))

    def _named(self, name: str, given: Arguments, near: Vector, cause: str) -> Waypoint | None:
        if aircraft := self.flying.get(name):
            aircraft.advance(self.time_s)
            return Waypoint("", aircraft.position)
        if name in self.places:  # Names are not unique on real charts either: the nearest is meant.
            return Waypoint(name, min(self.places[name], key=lambda point: math.dist(point, near)))
        self.notes.add(given.place, cause, name)
        return None
