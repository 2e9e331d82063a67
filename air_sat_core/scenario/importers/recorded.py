"""Recorded traffic as flights: each enters where and when it did, and flies direct to where it left."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Floats
from air_sat_core.common.settings import Settings
from air_sat_core.common.units import KNOT, NMI
from air_sat_core.files.notes import some_of
from air_sat_core.geometry.geodesy import EXTENT_NMI, Projection
from air_sat_core.scenario.flight import is_valid_id
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.converting import middle_of, unused_id
from air_sat_core.scenario.importers.state_vectors import StateVectors, TrackPoint

_NO_CALLSIGN = {"", "nan", "null", "none"}
_TIMED_S = 30.0
"""Over less, the jitter of times and positions swamps the speed and track that they give."""

SNAPSHOT_S = 300.0
"""Few aircraft get anywhere in a log shorter than this."""


class Recording(Settings):
    """How recorded positions become flights."""

    min_length_nmi: float = Field(10.0, gt=0, le=1_000, description="A flight whose ends are nearer is left out")
    max_gap_s: float = Field(600.0, ge=1, description="After a longer silence, an address is a new flight")
    level_step_ft: float = Field(
        1_000.0, ge=1, le=10_000, description="A flight's median altitude is rounded to a multiple of this"
    )
    onward_s: float = Field(0.0, ge=0, le=7_200, description="A flight goes on along its last track for this long")


class _UnflyableError(Exception):
    """Why a flight is left out."""


class _Trace(NamedTuple):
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


def recorded_traffic(vectors: StateVectors, recording: Recording) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The values of a scenario, and notes on all that was left out or renamed."""
    pieces = [(key, piece) for key, track in vectors.points.items() for piece in _split(track, recording)]
    if not pieces:
        raise InputError(f"{vectors.path}: no positions. {' '.join(vectors.notes)}".strip())
    pieces.sort(key=lambda keyed: (keyed[1][0].time_s, keyed[0]))
    latitude_deg, longitude_deg = middle_of([sample[1:3] for _, piece in pieces for sample in (piece[0], piece[-1])])
    projection = Projection(latitude_deg, longitude_deg)

    flights: list[dict[str, Any]] = []
    noted: dict[str, list[str]] = {}
    ids: Counter[str] = Counter()
    speed_ratios = []
    addresses = {"000000"}
    for key, piece in pieces:
        callsign = _callsign(piece)
        # A transponder sends ASCII, so anything else is damage or a code page that we cannot know.
        name = next((text for text in (callsign, key) if text.isascii() and is_valid_id(text)), "unnamed")
        try:
            trace = _trace(piece, projection)
            flight = _plan(piece, trace, recording, projection)
        except _UnflyableError as reason:
            noted.setdefault(f"left out, {reason}", []).append(name)
            continue
        flight["id"] = unused_id(name, ids)
        if re.fullmatch(r"[0-9a-f]{6}", key) and key not in addresses:
            addresses.add(key)
            flight["address"] = key
        if callsign and callsign != name:
            noted.setdefault("named by address, as the callsign cannot be an id", []).append(flight["id"])
        if len(trace.time_s) < len(piece):
            noted.setdefault("had impossible jumps, which were ignored", []).append(flight["id"])
        flights.append(flight)
        if not recording.onward_s or trace.time_s[-1] - trace.time_s[0] >= _TIMED_S:
            speed_ratios.append(trace.speed_kt / flight["speed_kt"])
        if len(flights) > limits.MAX_FLIGHTS:
            raise InputError(f"{vectors.path}: more than the limit of {limits.MAX_FLIGHTS:,} flights")

    notes = (*vectors.notes, *(_note(what, names) for what, names in noted.items()))
    if not flights:
        hint = ". For a short recording, set recording.onward_s or recording.min_length_nmi"
        raise InputError(f"{vectors.path}: no flight can be flown. {'. '.join(notes)}{hint}")
    if speed_ratios:
        notes += _check_units(float(np.median(speed_ratios)), vectors)
    if recording.onward_s:
        notes += (f"each flight goes on along its last track for {recording.onward_s:g} s (recording.onward_s)",)
    _count_time_from_first_entry(flights, vectors)
    return {"origin": {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}, "flights": flights}, notes


def _split(track: list[TrackPoint], recording: Recording) -> Iterator[list[TrackPoint]]:
    start = 0
    for index in range(1, len(track) + 1):
        if index == len(track) or track[index].time_s - track[index - 1].time_s > recording.max_gap_s:
            yield track[start:index]
            start = index


def _callsign(piece: list[TrackPoint]) -> str:
    callsigns = Counter(sample.callsign.upper() for sample in piece if sample.callsign.lower() not in _NO_CALLSIGN)
    return callsigns.most_common(1)[0][0] if callsigns else ""


def _trace(piece: list[TrackPoint], projection: Projection) -> _Trace:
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
    return _Trace(time_s[kept], east_nmi[kept], north_nmi[kept])


def _plan(piece: list[TrackPoint], trace: _Trace, recording: Recording, projection: Projection) -> dict[str, Any]:
    origin, destination = ((float(trace.east_nmi[end]), float(trace.north_nmi[end])) for end in (0, -1))
    if recording.onward_s:
        destination = paths.moved(destination, _last_velocity_kt(piece, trace, projection), recording.onward_s / 3600)
    origin, destination = ((round(east, 6), round(north, 6)) for east, north in (origin, destination))
    if max(math.hypot(*origin), math.hypot(*destination)) > EXTENT_NMI:
        raise _UnflyableError(f"over {EXTENT_NMI:,.0f} nmi from the middle of the traffic")
    if len(piece) == 1 and not recording.onward_s:
        raise _UnflyableError(f"no second position within {recording.max_gap_s:g} s (recording.max_gap_s)")
    if math.dist(origin, destination) < recording.min_length_nmi:
        raise _UnflyableError(f"first and last positions under {recording.min_length_nmi:g} nmi apart")
    altitude_ft = _median([sample.altitude_ft for sample in piece])
    if altitude_ft is None or not limits.MIN_ALTITUDE_FT <= altitude_ft <= limits.MAX_ALTITUDE_FT:
        raise _UnflyableError("no possible altitude")
    speed_kt = _median([sample.speed_kt for sample in piece]) or trace.speed_kt
    if not limits.MIN_SPEED_KT <= speed_kt <= limits.MAX_SPEED_KT:
        raise _UnflyableError(f"speed outside {limits.MIN_SPEED_KT:g} to {limits.MAX_SPEED_KT:,g} kt")
    return {
        "origin_nmi": origin,
        "destination_nmi": destination,
        "speed_kt": speed_kt,
        "altitude_ft": math.floor(altitude_ft / recording.level_step_ft + 0.5) * recording.level_step_ft,
        "start_s": float(trace.time_s[0]),
    }


def _last_velocity_kt(piece: list[TrackPoint], trace: _Trace, projection: Projection) -> paths.Vector:
    """As last reported, or else over the last positions."""
    last = next(sample for sample in reversed(piece) if sample.time_s == trace.time_s[-1])
    if last.speed_kt > 0 and not math.isnan(last.track_deg):
        heading_rad = projection.heading_rad(last.latitude_deg, last.longitude_deg, last.track_deg)
        return paths.moved((0.0, 0.0), paths.direction_of(heading_rad), last.speed_kt)
    if not len(earlier := np.flatnonzero(trace.time_s <= last.time_s - _TIMED_S)):
        raise _UnflyableError(f"no velocity, and under {_TIMED_S:g} s of positions")
    hours = (last.time_s - trace.time_s[earlier[-1]]) / 3600
    east_kt, north_kt = (float((axis[-1] - axis[earlier[-1]]) / hours) for axis in (trace.east_nmi, trace.north_nmi))
    return east_kt, north_kt


def _median(values: list[float]) -> float | None:
    """Rounded, so that the same flight in metres and in feet comes out the same."""
    known = [value for value in values if not math.isnan(value)]
    return round(float(np.median(known)), 2) if known else None


def _check_units(speed_ratio: float, vectors: StateVectors) -> tuple[str, ...]:
    """Positions and times give the speed a second time, which exposes a column in the wrong unit."""
    finding = f"the positions move {speed_ratio:,.2f} times as fast as the speed column says"
    mistakes = (1 / KNOT, KNOT, 1000 / NMI)
    if not 0.1 < speed_ratio < 10 or any(math.isclose(speed_ratio, mistake, rel_tol=0.03) for mistake in mistakes):
        raise InputError(
            f"{vectors.path}: {finding}. Times must be ISO 8601 or since 1970; groundspeed and altitude are "
            "knots and feet; velocity and baroaltitude are m/s and metres"
        )
    return () if 0.8 < speed_ratio < 1.25 else (f"{finding}; the column is flown",)


def _note(what: str, names: list[str]) -> str:
    return f"{len(names):,} flight(s) {what}: {some_of(names)}"


def _count_time_from_first_entry(flights: list[dict[str, Any]], vectors: StateVectors) -> None:
    first_s = min(flight["start_s"] for flight in flights)
    for flight in flights:
        flight["start_s"] = round(flight["start_s"] - first_s, 3)
        if flight["start_s"] > limits.MAX_TIME_S:
            raise InputError(
                f"{vectors.path}: {flight['id']} enters {flight['start_s'] / 86_400:,.1f} days after the first "
                f"flight; the limit is {limits.MAX_TIME_S / 86_400:g} days"
            )
