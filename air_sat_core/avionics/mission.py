"""A mission's items as the route that lies ahead."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from air_sat_core.avionics.mission_items import (
    FROM_HOME,
    FROM_SEA_LEVEL,
    LANDINGS,
    LOITERS,
    PLACED,
    TAKEOFFS,
    WAYPOINTS,
    Cmd,
    Home,
)
from air_sat_core.common.limits import MAX_WAYPOINTS
from air_sat_core.model.state import NO_STOP

_DEFAULT_SPEED = -2.0
_ENDLESS_S = 3_600.0
_MOST_ITEMS_AHEAD, _MOST_ITEMS_AT_ONCE = 4 * MAX_WAYPOINTS, 30


class Stage(NamedTuple):
    """The flight to one point of a mission."""

    item: int
    latitude_deg: float
    longitude_deg: float
    up_m: float
    speed_m_s: float | None
    """None: the vehicle's own cruise."""
    hover_s: float
    begins_at: int
    """The item after the last stage's, from which to resume so that the commands between them are carried out."""
    circles: bool = False
    follows_terrain: bool = False
    """Its height is taken to be above home."""


class Mission:
    def __init__(self, items: Sequence[Any], first: int, can_hover: bool) -> None:
        """The items before `first` are not flown."""
        self.items, self._first, self._can_hover = items, first, can_hover
        self.current = first
        self._jumps: Counter[int] = Counter()
        """How often each has been taken. An autopilot does not say."""

    def advance_to(self, current: int) -> None:
        jumps = self._jumps.copy()
        is_ahead = any(item.seq == current for item in islice(self._walk(jumps), _MOST_ITEMS_AT_ONCE))
        self.current, self._jumps = max(current, self._first), jumps if is_ahead else Counter()

    @property
    def is_taking_off_or_landing(self) -> bool:
        """One that can hover says so itself once it is over its landing place. A fixed wing's approach counts too."""
        commands = [item.command for item in self.items[self._first : self.current + 1]]
        if self.current >= len(self.items) or self._can_hover:
            return self.current < len(self.items) and commands[-1] in TAKEOFFS
        flown = [command for command in commands if command in (*TAKEOFFS, *LANDINGS, Cmd.DO_LAND_START)]
        return commands[-1] in (*TAKEOFFS, *LANDINGS) or flown[-1:] == [Cmd.DO_LAND_START]

    def is_approach(self, item: int) -> bool:
        """Whether a fixed wing lands on the way to this item, which it must begin from the waypoint before."""
        return not self._can_hover and item < len(self.items) and self.items[item].command in LANDINGS

    def steps(self, home: Home) -> Iterator[tuple[Any, Stage]]:
        """Each item as it is carried out from the current one, perhaps for ever, with the last stage until then."""
        last = Stage(-1, *home, None, NO_STOP, self._first)
        for item in self.items[self._first : self.current]:
            last = self._after(last, item, home)
        for item in self._walk(self._jumps.copy()):
            yield item, (last := self._after(last, item, home))

    def ahead(self, home: Home) -> list[Stage]:
        """From the current item to the landing, or as many as a flight may have."""
        stages: list[Stage] = []
        before = -1
        for item, last in islice(self.steps(home), _MOST_ITEMS_AHEAD):
            begins_at, before = before + 1 if stages else item.seq, last.item
            if last.item == item.seq and item.command not in TAKEOFFS:
                stages.append(last._replace(begins_at=begins_at))
            is_end = item.command in (*LANDINGS, Cmd.NAV_RETURN_TO_LAUNCH, Cmd.NAV_LOITER_UNLIM)
            if is_end or len(stages) == MAX_WAYPOINTS:
                break
        return stages

    def _walk(self, jumps: Counter[int]) -> Iterator[Any]:
        at = self.current
        while self._first <= at < len(self.items):
            yield (item := self.items[at])
            is_jump = item.command == Cmd.DO_JUMP and math.isfinite(item.param1)
            if is_jump and (item.param2 < 0 or jumps[at] < item.param2):
                jumps[at] += 1
                at = int(item.param1)
            else:
                at += 1

    def _after(self, last: Stage, item: Any, home: Home) -> Stage:
        """`last` itself, with any new speed, if the item leads nowhere."""
        command = item.command
        if command == Cmd.DO_CHANGE_SPEED and item.param1 in ((0, 1) if self._can_hover else (0,)):
            unchanged = None if item.param2 == _DEFAULT_SPEED else last.speed_m_s
            return last._replace(speed_m_s=item.param2 if 0.0 < item.param2 < math.inf else unchanged)
        stop_s = 0.0 if self._can_hover else NO_STOP
        if command == Cmd.NAV_RETURN_TO_LAUNCH:
            return Stage(item.seq, home[0], home[1], last.up_m, last.speed_m_s, stop_s, 0, not self._can_hover)
        if command not in PLACED:
            return last
        has_place = (item.x or item.y) and abs(item.x) <= 90e7 and abs(item.y) <= 180e7
        place = (item.x / 1e7, item.y / 1e7) if has_place else (last.latitude_deg, last.longitude_deg)
        up_m = item.z + (0.0 if item.frame in FROM_SEA_LEVEL else home.up_m)
        if command in LANDINGS:  # One that can hover flies there level.
            up_m = last.up_m if self._can_hover else home.up_m
        elif not math.isfinite(up_m) or not item.z:
            up_m = last.up_m
        is_over_terrain = item.frame not in (*FROM_SEA_LEVEL, *FROM_HOME)
        circles = command in LOITERS and (not self._can_hover or command == Cmd.NAV_LOITER_TURNS)
        hover_s = _hover_s(item) if self._can_hover else NO_STOP
        return Stage(item.seq, place[0], place[1], up_m, last.speed_m_s, hover_s, 0, circles, is_over_terrain)


def _hover_s(item: Any) -> float:
    if item.command == Cmd.NAV_LOITER_UNLIM:
        return _ENDLESS_S
    if item.command in (*WAYPOINTS, Cmd.NAV_LOITER_TIME) and item.param1 > 0.0:
        return float(min(item.param1, _ENDLESS_S))
    return NO_STOP if item.command in WAYPOINTS else 0.0
