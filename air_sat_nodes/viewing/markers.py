"""From one snapshot after another to the markers that bring rviz up to date."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from geometry_msgs.msg import Point
from visualization_msgs.msg import Marker

from air_sat_core.common.units import FOOT, KNOT
from air_sat_core.views.conflicts import find_conflicts
from air_sat_core.views.framing import LOOK_AHEAD_S, TRAIL_S
from air_sat_nodes.ros.standard_messages import orientation
from air_sat_nodes.viewing import shapes
from air_sat_nodes.viewing.display_frame import ABOVE_ALL, SIDE, DisplayFrame
from air_sat_nodes.viewing.labels import LabelLayout
from air_sat_nodes.viewing.plans import intent_ahead
from air_sat_nodes.viewing.shapes import beside, colour
from air_sat_nodes.viewing.viewer import Snapshot

_TRAIL_STEP_S = 5.0
_DELETE_TIMES = 10
"""rviz drops arrays when it falls behind, so a deletion is repeated."""
_GRID_REACH = 0.55
_MOST_PAIRS = 1_000


class Placed(NamedTuple):
    """An aircraft in the display frame."""

    state: Any
    id: str
    cooperates: bool
    is_real: bool
    at: Any
    orientation: Any


class Scenery:
    """Remembers the trails, and what has to be deleted."""

    def __init__(self, frame: DisplayFrame) -> None:
        self.frame = frame
        self.placed: dict[int, Placed] = {}
        self.time_s = -math.inf
        self._size = 3.0
        """The length of an aircraft, which sets that of every other symbol."""
        self._trails: dict[int, deque[tuple[float, Any]]] = {}
        self._layout = LabelLayout()
        self._deletions: dict[tuple[str, int], int] = {}

    def update(self, snapshot: Snapshot) -> list[Any]:
        first = [shapes.marker("", 0, action=Marker.DELETEALL)] if self.time_s == -math.inf else []
        self._place(snapshot)
        pairs = find_conflicts(snapshot.states, snapshot.run.separation_m, snapshot.run.vertical_m, LOOK_AHEAD_S)
        drawn = [*self._aircraft(snapshot, pairs), *self._labels(), *self._paths()]
        drawn += [*self._pairs(snapshot, pairs), *self._grid(snapshot)]
        present = dict.fromkeys(((marker.ns, marker.id) for marker in drawn), _DELETE_TIMES)
        gone = {key: times - 1 for key, times in self._deletions.items() if times and key not in present}
        self._deletions = gone | present
        return [*first, *(shapes.marker(*key, action=Marker.DELETE) for key in gone), *drawn]

    def _place(self, snapshot: Snapshot) -> None:
        fleet, self.time_s, self.placed = snapshot.fleet, snapshot.time_s, {}
        self._size = min(self._size, max(1.0, 18.0 / math.sqrt(len(snapshot.states) or 1)))
        for state, flight_id, namespace, compliant, extrapolated in zip(
            snapshot.states, fleet.id, fleet.namespaces, fleet.compliant, fleet.extrapolated, strict=True
        ):
            pitch_rad = math.atan2(state["climb_m_s"], state["speed_m_s"])
            at = self.frame.point(state["east_m"], state["north_m"], state["up_m"])
            pointing = orientation(state["heading_rad"], pitch_rad)
            self.placed[int(state["address"])] = Placed(
                state, flight_id, compliant and not extrapolated, not namespace, at, pointing
            )
        self._trails = {address: self._trails.get(address) or deque() for address in self.placed}
        for address, trail in self._trails.items():
            while trail and trail[0][0] < self.time_s - TRAIL_S:
                trail.popleft()
            if not trail or self.time_s - trail[-1][0] >= _TRAIL_STEP_S:
                trail.append((self.time_s, self.placed[address].at))

    def _aircraft(self, snapshot: Snapshot, pairs: list[tuple[int, int, bool]]) -> Iterator[Any]:
        """A zone has half the minima each way, so that two touch when separation is lost."""
        size, frame, run = self._size, self.frame, snapshot.run
        zone = run.separation_m * frame.per_m, run.vertical_m * frame.up_per_m
        losing = {index for first, second, is_lost in pairs if is_lost for index in (first, second)}
        for index, (address, one) in enumerate(self.placed.items()):
            tint = colour("aircraft" if one.cooperates else "noncooperating")
            above_lines = beside(one.at, 0.0, 0.0, 0.05 * size)
            yield shapes.airliner("aircraft", address, above_lines, one.orientation, size, tint)
            tint = colour("near_misses", 0.45) if index in losing else colour("zones", 0.2)
            yield shapes.disc("zones", address, one.at, *zone, tint)

    def _labels(self) -> Iterator[Any]:
        size, letter = self._size, min(1.7, 0.75 * self._size)
        texts = {
            address: f"{one.id}\n{one.state['up_m'] / FOOT / 100:03.0f} {one.state['speed_m_s'] / KNOT:.0f}"
            for address, one in self.placed.items()
        }
        labels = self._layout.place(texts, [(one.at.x, one.at.y) for one in self.placed.values()], letter, size)
        leaders: list[Any] = []
        for (address, one), label in zip(self.placed.items(), labels, strict=True):
            at = beside(one.at, *label.centre, 0.3 * size)
            yield shapes.text("labels", address, at, texts[address], letter, colour("labels"))
            leaders += [one.at, beside(one.at, *label.edge, 0.3 * size)]
        yield from shapes.segments("labels", -1, leaders, 0.09 * letter, colour("labels", 0.7))

    def _paths(self) -> Iterator[Any]:
        frame, width = self.frame, max(0.15, 0.06 * self._size)
        ends: list[Any] = []
        for address, one in self.placed.items():
            behind = [at for time_s, at in self._trails[address] if time_s < self.time_s]
            yield from shapes.strip("trails", address, [*behind, one.at], 1.4 * width, colour("trails"))
            ahead = [frame.point(*point) for point in intent_ahead(one.state)]
            yield from shapes.strip("intents", address, [one.at, *ahead], width, colour("intents", 0.6))
            if not one.is_real:  # Nobody knows where those are going.
                end = (one.state[name] for name in ("destination_east_m", "destination_north_m", "cruise_up_m"))
                ends += shapes.diamond(frame.point(*end), 0.3 * self._size)
        yield from shapes.segments("destinations", 0, ends, 1.6 * width, colour("destinations"))

    def _pairs(self, snapshot: Snapshot, pairs: list[tuple[int, int, bool]]) -> Iterator[Any]:
        size, placed, points = self._size, self.placed, [one.at for one in self.placed.values()]
        predicted = [points[i] for *pair, is_lost in pairs[:_MOST_PAIRS] if not is_lost for i in pair]
        yield from shapes.segments("conflicts", 0, predicted, max(0.15, 0.05 * size), colour("conflicts", 0.7))
        lost = [points[i] for *pair, is_lost in pairs if is_lost for i in pair][: 2 * _MOST_PAIRS]
        yield from shapes.segments("near_misses", 0, lost, 0.14 * size, colour("near_misses"))
        places = (self.frame.point(event.east_m, event.north_m, event.up_m) for event in snapshot.events)
        crosses = [end for at in places for end in shapes.cross(at, 0.22 * size)]
        yield from shapes.segments("near_misses", 1, crosses, 0.09 * size, colour("near_misses"))
        arrows = [
            end
            for one, other in zip(snapshot.fleet.giving_way[:_MOST_PAIRS], snapshot.fleet.given_way, strict=False)
            for end in shapes.pointer(placed[one].at, placed[other].at, size)
        ]
        yield from shapes.segments("gives_way", 0, arrows, 0.07 * size, colour("gives_way"))

    def _grid(self, snapshot: Snapshot) -> Iterator[Any]:
        """The grid, with the score above it. A stalk ties each aircraft to it, for the 3-D view."""
        frame, box = self.frame, self.frame.box
        (east_m, north_m), reach_m = box.centre_m, _GRID_REACH * box.span_m
        ends = [
            frame.point(m, north_m + side) for m in box.grid_lines_m(east_m, reach_m) for side in (-reach_m, reach_m)
        ]
        ends += [
            frame.point(east_m + side, m) for m in box.grid_lines_m(north_m, reach_m) for side in (-reach_m, reach_m)
        ]
        ends += [end for one in self.placed.values() for end in (one.at, Point(x=one.at.x, y=one.at.y))]
        yield from shapes.segments("grid", 0, ends, 0.14, colour("grid"))
        edge = _GRID_REACH * SIDE
        caption = f"Grid: {box.grid_nmi:g} nmi, north up"
        yield shapes.text("grid", 1, Point(y=-edge - 2.0), caption, 1.8, colour("trails"))
        minutes, seconds = divmod(int(snapshot.time_s), 60)
        clock = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}{' (paused)' * snapshot.score.paused}"
        yield shapes.text(
            "score", 0, Point(y=edge + 5.5, z=ABOVE_ALL + 3.0), f"{snapshot.title}   {clock}", 2.2, colour("aircraft")
        )
        yield shapes.text("score", 1, Point(y=edge + 2.5, z=ABOVE_ALL), snapshot.score_text, 2.0, colour("labels"))
