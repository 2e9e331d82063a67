"""A recorded flight as a straight one: it enters where and when it did, and flies direct to where it left."""

import math
from typing import Any, NamedTuple

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.records import Flags, Floats
from air_sat_core.common.units import NMI
from air_sat_core.geometry.geodesy import EXTENT_NMI, Projection
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.pieces import Piece, UnflyableError
from air_sat_core.scenario.importers.recording import Recording
from air_sat_core.scenario.importers.tracks.state_vectors import Points

_MANY_ROWS, _SAMPLED_S = 500, 10.0
"""Of more rows, only some are placed in the plane. That is slow, and their jitter would add to the length."""
_LOOP = 1.5
"""A loop is this many times as long as its ends are apart."""
_NEAR_NMI, _NEAR_FT = 0.5, 500.0

TIMED_S = 30.0
"""Over less, the jitter of times and positions swamps the speed and track that they give."""


class Trace(NamedTuple):
    """One flight's positions in the local plane."""

    points: Points
    east_nmi: Floats
    north_nmi: Floats
    is_clipped: bool = False

    @property
    def time_s(self) -> Floats:
        return self.points.time_s

    @property
    def speed_kt(self) -> float:
        if len(self.time_s) == 1:
            return 0.0
        flown_nmi = np.hypot(np.diff(self.east_nmi), np.diff(self.north_nmi)).sum()
        return round(float(flown_nmi / (self.time_s[-1] - self.time_s[0])) * 3600.0, 2)


def trace_of(piece: Piece, projection: Projection) -> Trace:
    """Without its jumps, and as far as the plane reaches."""
    points = piece.points if piece.is_reachable.all() else piece.points[piece.is_reachable]
    if len(points) > _MANY_ROWS:
        points = points[_every(_SAMPLED_S, points.time_s)]
    east_nmi, north_nmi = (metres / NMI for metres in projection.to_local(points.latitude_deg, points.longitude_deg))
    if not (is_inside := np.hypot(east_nmi, north_nmi) < EXTENT_NMI).any():
        raise UnflyableError(f"over {EXTENT_NMI:,.0f} nmi from the middle of the traffic")
    if is_inside.all():
        return Trace(points, east_nmi, north_nmi)
    starts, ends = np.flatnonzero(np.diff(np.r_[False, is_inside, False])).reshape(-1, 2).T
    inside = slice(starts[longest := np.argmax(ends - starts)], ends[longest])
    return Trace(points[inside], east_nmi[inside], north_nmi[inside], is_clipped=True)


def _every(interval_s: float, time_s: Floats) -> Flags:
    """The first row of each interval, and the last row."""
    intervals = (time_s - time_s[0]) // interval_s
    is_taken = np.ones(len(time_s), np.bool_)
    is_taken[1:-1] = intervals[1:-1] > intervals[:-2]
    return is_taken


def is_loop(trace: Trace, min_length_nmi: float) -> bool:
    """It flies far enough, but comes back. Rows are taken `TIMED_S` apart, so that their jitter adds no length."""
    rows = _every(TIMED_S, trace.time_s)
    places = trace.east_nmi[rows] + 1j * trace.north_nmi[rows]
    apart_nmi = abs(places[-1] - places[0])
    return bool(apart_nmi < min_length_nmi and abs(np.diff(places)).sum() >= max(min_length_nmi, _LOOP * apart_nmi))


def direct_flight(piece: Piece, trace: Trace, recording: Recording, projection: Projection) -> dict[str, Any]:
    origin, destination = ((float(trace.east_nmi[end]), float(trace.north_nmi[end])) for end in (0, -1))
    if recording.onward_s:
        destination = paths.moved(destination, _last_velocity_kt(trace, projection), recording.onward_s / 3600)
    origin, destination = ((round(east, 6), round(north, 6)) for east, north in (origin, destination))
    if math.hypot(*destination) > EXTENT_NMI:
        raise UnflyableError(f"over {EXTENT_NMI:,.0f} nmi from the middle of the traffic")
    if len(piece.points) == 1 and not recording.onward_s:
        raise UnflyableError(f"no second position within {recording.max_gap_s:g} s (recording.max_gap_s)")
    if math.dist(origin, destination) < recording.min_length_nmi:
        raise UnflyableError(f"first and last positions under {recording.min_length_nmi:g} nmi apart")
    points = trace.points if trace.is_clipped else piece.points
    altitude_ft = _median(points.altitude_ft)
    if altitude_ft is None or not limits.MIN_ALTITUDE_FT <= altitude_ft <= limits.MAX_ALTITUDE_FT:
        raise UnflyableError("no possible altitude")
    speed_kt = _median(points.speed_kt) or trace.speed_kt
    if not limits.MIN_IMPORTED_SPEED_KT <= speed_kt <= limits.MAX_SPEED_KT:
        raise UnflyableError(f"speed outside {limits.MIN_IMPORTED_SPEED_KT:g} to {limits.MAX_SPEED_KT:,g} kt")
    keeps_no_level = piece.aircraft.is_own_log and "level_step_ft" not in recording.model_fields_set
    step_ft = 1.0 if keeps_no_level else recording.level_step_ft
    return {
        "origin_nmi": origin,
        "destination_nmi": destination,
        "speed_kt": speed_kt,
        "altitude_ft": math.floor(altitude_ft / step_ft + 0.5) * step_ft,
        "start_s": float(trace.time_s[0]),
    }


class Departures:
    """How far the flights are from each recorded position at that time."""

    def __init__(self) -> None:
        self._nmi, self._feet = list[Floats](), list[Floats]()

    def add(self, flight: dict[str, Any], trace: Trace) -> None:
        origin, destination = complex(*flight["origin_nmi"]), complex(*flight["destination_nmi"])
        flown_nmi = (trace.time_s - trace.time_s[0]) * flight["speed_kt"] / 3600.0
        places = origin + (destination - origin) * np.minimum(flown_nmi / abs(destination - origin), 1.0)
        altitudes_ft = trace.points.altitude_ft[~np.isnan(trace.points.altitude_ft)]
        self._nmi.append(abs(places - (trace.east_nmi + 1j * trace.north_nmi)))
        self._feet.append(abs(altitudes_ft - flight["altitude_ft"]) if len(altitudes_ft) else np.zeros(1))

    def notes(self) -> tuple[str, ...]:
        """Nothing, if they were all recorded straight and level."""
        if all((nmi <= _NEAR_NMI).all() for nmi in self._nmi) and all((feet <= _NEAR_FT).all() for feet in self._feet):
            return ()
        (usual_nmi, far_nmi), (usual_ft, far_ft) = (
            np.percentile(np.concatenate(axis), [50, 95]) for axis in (self._nmi, self._feet)
        )
        return (
            f"flown straight and level, the flights are typically {usual_nmi:,.1f} nmi and {usual_ft:,.0f} ft from "
            f"where they were recorded, and up to {far_nmi:,.1f} nmi and {far_ft:,.0f} ft (95%). recording.mode=route "
            "keeps their turns, levels and speeds, and recording.mode=replay flies them as recorded",
        )


def _last_velocity_kt(trace: Trace, projection: Projection) -> paths.Vector:
    """As last reported, or else over the last positions."""
    last = trace.points[-1]
    if last.speed_kt > 0 and not math.isnan(last.track_deg):
        heading_rad = projection.heading_rad(float(last.latitude_deg), float(last.longitude_deg), float(last.track_deg))
        return paths.moved((0.0, 0.0), paths.direction_of(heading_rad), float(last.speed_kt))
    if not len(earlier := np.flatnonzero(trace.time_s <= last.time_s - TIMED_S)):
        raise UnflyableError(f"no velocity, and under {TIMED_S:g} s of positions")
    hours = (last.time_s - trace.time_s[earlier[-1]]) / 3600
    east_kt, north_kt = (float((axis[-1] - axis[earlier[-1]]) / hours) for axis in (trace.east_nmi, trace.north_nmi))
    return east_kt, north_kt


def _median(values: Floats) -> float | None:
    """Rounded, so that the same flight in metres and in feet comes out the same."""
    known = values[~np.isnan(values)]
    return round(float(np.median(known)), 2) if len(known) else None
