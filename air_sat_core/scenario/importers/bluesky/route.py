"""The waypoints of one aircraft, those that it has passed included."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from air_sat_core.files.notes import Place
from air_sat_core.scenario.importers.bluesky.arguments import Airspeed
from air_sat_core.scenario.importers.bluesky.sphere import Position, distance_m, way_between
from air_sat_core.scenario.importers.bluesky.turns import TurnRule

_FLY_BY = TurnRule()


class Deferred(NamedTuple):
    """A command that waits for something."""

    place: Place
    words: Sequence[str]


@dataclass
class Waypoint:
    name: str
    position: Position
    kind: Literal["fix", "runway", "origin", "destination"] = "fix"
    up_m: float | None = None
    speed: Airspeed | None = None
    rule: TurnRule = _FLY_BY
    commands: list[Deferred] = field(default_factory=list)
    passes: int = 0


class Route:
    def __init__(self) -> None:
        self.waypoints: list[Waypoint] = []
        self.active = -1
        self.rule = _FLY_BY
        """For the waypoints that are added from now on."""
        self.has_commands = self.has_set_turns = False
        self._numbered = 0

    def index_of(self, name: str) -> int | None:
        return next((index for index, waypoint in enumerate(self.waypoints) if waypoint.name == name), None)

    def has(self, kind: str) -> bool:
        """An origin or a destination."""
        return bool(self.waypoints) and self.waypoints[0 if kind == "origin" else -1].kind == kind

    def next_name(self, callsign: str) -> str:
        """BlueSky names a bare point by its aircraft and a count, and later commands may use that name."""
        self._numbered += 1
        return f"{callsign}{self._numbered:03d}"

    @property
    def is_at_last(self) -> bool:
        return self.active == len(self.waypoints) - 1

    @property
    def onward_deg(self) -> float | None:
        """The bearing of the leg after the active waypoint."""
        if self.active < 0 or self.is_at_last:
            return None
        return way_between(self.waypoints[self.active].position, self.waypoints[self.active + 1].position)[0]

    @property
    def is_at_landing(self) -> bool:
        """Whether the active waypoint is the destination, or a runway with nothing but the destination after it."""
        kinds = [waypoint.kind for waypoint in self.waypoints[self.active : self.active + 3]]
        return kinds in (["destination"], ["runway"], ["runway", "destination"])

    def next_level(self) -> tuple[float, float] | None:
        """The first altitude from the active waypoint on, and how far beyond that waypoint it is due."""
        ahead = self.waypoints[self.active :]
        for index, waypoint in enumerate(ahead):
            up_m = 0.0 if waypoint.kind == "destination" else waypoint.up_m
            if up_m is not None:
                beyond_m = sum(distance_m(ahead[leg].position, ahead[leg + 1].position) for leg in range(index))
                return up_m, beyond_m
        return None

    def next_set_turn(self) -> Waypoint | None:
        ahead = self.waypoints[self.active :] if self.has_set_turns else []
        return next((waypoint for waypoint in ahead if waypoint.rule.mode == "FLYTURN"), None)

    def nearest(self, position: Position) -> int:
        """Or the active one, if that comes later."""
        distances_m = [distance_m(position, waypoint.position) for waypoint in self.waypoints]
        return max(self.active, distances_m.index(min(distances_m)))
