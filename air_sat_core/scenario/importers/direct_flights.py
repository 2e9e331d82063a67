"""A recorded flight as a straight one: it enters where and when it did, and flies direct to where it left."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.records import Floats
from air_sat_core.common.units import NMI
from air_sat_core.geometry.geodesy import EXTENT_NMI, Projection
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.pieces import UnflyableError
from air_sat_core.scenario.importers.recording import Recording
from air_sat_core.scenario.importers.state_vectors import TrackPoint

_NEAR_NMI, _NEAR_FT = 0.5, 500.0

TIMED_S = 30.0
"""Over less, the jitter of times and positions swamps the speed and track that they give."""


class Trace(NamedTuple):
    """One flight's positions in the local plane."""

    time_s: Floats
    east_nmi: Floats
    north_nmi: Floats

    @property
    def speed_kt(self) -> float:
        if len(self.time_s) == 1:
            return 0.0
        flown_nmi = np.hypot(np.diff(self.east_nmi), np.diff(self.north_nmi)).sum()
        return round(float(flown_nmi / (self.time_s[-1] - self.time_s[0])) * 3600.0, 2)


def trace_of(piece: list[TrackPoint], projection: Projection) -> Trace:
    """The positions that can be reached, one from the next, starting from the most central one."""
    time_s, latitude_deg, longitude_deg = np.array([sample[:3] for sample in piece]).T
    east_nmi, north_nmi = (metres / NMI for metres in projection.to_local(latitude_deg, longitude_deg))
    points = list(zip(east_nmi.tolist(), north_nmi.tolist(), strict=True))
    centre = int(np.argmin(np.hypot(east_nmi - np.median(east_nmi), north_nmi - np.median(north_nmi))))
    kept = [centre]
    for outwards in (range(centre - 1, -1, -1), range(centre + 1, len(piece))):
        last = centre
        for index in outwards:
            slack_s = 5.0  # Receivers stamp positions a little early or late.
            reach_nmi = limits.MAX_SPEED_KT * (abs(piece[index].time_s - piece[last].time_s) + slack_s) / 3600
            if math.dist(points[index], points[last]) <= reach_nmi:
                kept.append(last := index)
    kept.sort()
    return Trace(time_s[kept], east_nmi[kept], north_nmi[kept])


def direct_flight(
    piece: list[TrackPoint], trace: Trace, recording: Recording, projection: Projection
) -> dict[str, Any]:
    origin, destination = ((float(trace.east_nmi[end]), float(trace.north_nmi[end])) for end in (0, -1))
    if recording.onward_s:
        destination = paths.moved(destination, _last_velocity_kt(piece, trace, projection), recording.onward_s / 3600)
    origin, destination = ((round(east, 6), round(north, 6)) for east, north in (origin, destination))
    if max(math.hypot(*origin), math.hypot(*destination)) > EXTENT_NMI:
        raise UnflyableError(f"over {EXTENT_NMI:,.0f} nmi from the middle of the traffic")
    if len(piece) == 1 and not recording.onward_s:
        raise UnflyableError(f"no second position within {recording.max_gap_s:g} s (recording.max_gap_s)")
    if math.dist(origin, destination) < recording.min_length_nmi:
        raise UnflyableError(f"first and last positions under {recording.min_length_nmi:g} nmi apart")
    altitude_ft = _median([sample.altitude_ft for sample in piece])
    if altitude_ft is None or not limits.MIN_ALTITUDE_FT <= altitude_ft <= limits.MAX_ALTITUDE_FT:
        raise UnflyableError("no possible altitude")
    speed_kt = _median([sample.speed_kt for sample in piece]) or trace.speed_kt
    if not limits.MIN_IMPORTED_SPEED_KT <= speed_kt <= limits.MAX_SPEED_KT:
        raise UnflyableError(f"speed outside {limits.MIN_IMPORTED_SPEED_KT:g} to {limits.MAX_SPEED_KT:,g} kt")
    return {
        "origin_nmi": origin,
        "destination_nmi": destination,
        "speed_kt": speed_kt,
        "altitude_ft": math.floor(altitude_ft / recording.level_step_ft + 0.5) * recording.level_step_ft,
        "start_s": float(trace.time_s[0]),
    }


def _last_velocity_kt(piece: list[TrackPoint], trace: Trace, projection: Projection) -> paths.Vector:
    """As last reported, or else over the last positions."""
    last = next(sample for sample in reversed(piece) if sample.time_s == trace.time_s[-1])
    if last.speed_kt > 0 and not math.isnan(last.track_deg):
        heading_rad = projection.heading_rad(last.latitude_deg, last.longitude_deg, last.track_deg)
        return paths.moved((0.0, 0.0), paths.direction_of(heading_rad), last.speed_kt)
    if not len(earlier := np.flatnonzero(trace.time_s <= last.time_s - TIMED_S)):
        raise UnflyableError(f"no velocity, and under {TIMED_S:g} s of positions")
    hours = (last.time_s - trace.time_s[earlier[-1]]) / 3600
    east_kt, north_kt = (float((axis[-1] - axis[earlier[-1]]) / hours) for axis in (trace.east_nmi, trace.north_nmi))
    return east_kt, north_kt


def _median(values: list[float]) -> float | None:
    """Rounded, so that the same flight in metres and in feet comes out the same."""
    known = [value for value in values if not math.isnan(value)]
    return round(float(np.median(known)), 2) if known else None


def departures(flight: dict[str, Any], piece: list[TrackPoint], trace: Trace) -> tuple[Floats, Floats]:
    """How far the flight is from each recorded position at that time, in nautical miles and in feet."""
    origin, destination = complex(*flight["origin_nmi"]), complex(*flight["destination_nmi"])
    flown_nmi = (trace.time_s - trace.time_s[0]) * flight["speed_kt"] / 3600.0
    places = origin + (destination - origin) * np.minimum(flown_nmi / abs(destination - origin), 1.0)
    altitudes_ft = np.array([sample.altitude_ft for sample in piece if not math.isnan(sample.altitude_ft)])
    return abs(places - (trace.east_nmi + 1j * trace.north_nmi)), abs(altitudes_ft - flight["altitude_ft"])


def departure_note(found: Sequence[tuple[Floats, Floats]]) -> tuple[str, ...]:
    """Nothing, if they were all recorded straight and level."""
    if all(nmi.max() <= _NEAR_NMI and feet.max() <= _NEAR_FT for nmi, feet in found):
        return ()
    (usual_nmi, far_nmi), (usual_ft, far_ft) = (
        np.percentile(np.concatenate(axis), [50, 95]) for axis in zip(*found, strict=True)
    )
    return (
        f"flown straight and level, the flights are typically {usual_nmi:,.1f} nmi and {usual_ft:,.0f} ft from "
        f"where they were recorded, and up to {far_nmi:,.1f} nmi and {far_ft:,.0f} ft (95%). recording.mode=route "
        "keeps their turns, levels and speeds, and recording.mode=replay flies them as recorded",
    )
