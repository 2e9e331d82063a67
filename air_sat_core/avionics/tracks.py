"""Merges partial observations into tracks, and believes only what an aircraft could have flown."""

import math
from collections import OrderedDict
from collections.abc import Callable
from typing import Generic, TypeAlias, TypeVar

import pyproj

from air_sat_core.avionics.observation import Observation
from air_sat_core.common.limits import MAX_ALTITUDE_FT, MAX_SPEED_KT, MIN_ALTITUDE_FT
from air_sat_core.common.units import FOOT, KNOT

Place: TypeAlias = tuple[float, float]
"""Latitude and longitude, in degrees."""
Value = TypeVar("Value")

MAX_TRACKS = 2_000
"""Past this, the aircraft that has been silent longest is forgotten."""
STALE_S = 15.0
"""A position, altitude, velocity or ground flag that is older is not used."""
FORGET_S = 60.0

_MAX_SPEED_M_S = MAX_SPEED_KT * KNOT
_MAX_CLIMB_M_S = 170.0  # The most that ADS-B can report.
_JITTER_S = 2.0  # Messages arrive in bursts, so the time between two may be this much too short.
_TO_OVERRULE = 3  # One bad Mode S frame spoils two pairs, whose positions may agree.
_BASELINE_S = 5.0  # For a velocity from positions.
_HOVER_M_S = 2.0
_EARTH = pyproj.Geod(ellps="WGS84")


class _Gate(Generic[Value]):
    """A value that cannot jump. It is trusted once a second one agrees, and overruled by a run of others that do."""

    def __init__(self, seconds_between: Callable[[Value, Value], float]) -> None:
        self._seconds_between = seconds_between
        self.value: Value | None = None
        self.time_s = -math.inf
        self._rival: tuple[Value, float, int] | None = None
        """The last value that is not trusted, its time, and how many in a row led up to it."""

    def fresh(self, now_s: float) -> Value | None:
        return self.value if now_s - self.time_s <= STALE_S else None

    def offer(self, value: Value, time_s: float) -> bool:
        """False if it is an impossible jump."""
        trusted = self.fresh(time_s)
        if trusted is None or not self._reaches(trusted, self.time_s, value, time_s):
            run = self._rival[2] + 1 if self._rival and self._reaches(*self._rival[:2], value, time_s) else 1
            if run < (2 if trusted is None else _TO_OVERRULE):
                self._rival = (value, time_s, run)
                return trusted is None
        self._rival = None
        if time_s >= self.time_s:
            self.value, self.time_s = value, time_s
        return True

    def repeats(self, value: Value) -> bool:
        return value == self.value or (self._rival is not None and value == self._rival[0])

    def _reaches(self, start: Value, start_s: float, end: Value, end_s: float) -> bool:
        return self._seconds_between(start, end) <= abs(end_s - start_s) + _JITTER_S


class _Track:
    def __init__(self) -> None:
        self.place: _Gate[Place] = _Gate(lambda start, end: _leg(start, end)[1] / _MAX_SPEED_M_S)
        self.up: _Gate[float] = _Gate(lambda start, end: abs(end - start) / _MAX_CLIMB_M_S)
        self.callsign: str | None = None
        self.heard_s = self.on_ground_s = self.velocity_s = self.reported_velocity_s = self.climb_s = -math.inf
        self.speed_m_s = self.track_deg = self.climb_m_s = 0.0
        self._anchor: tuple[Place, float] | None = None

    def merge(self, seen: Observation, time_s: float) -> bool:
        """False if it holds an impossible jump."""
        if seen.on_ground is not None:
            self.on_ground_s = time_s if seen.on_ground else -math.inf
        if time_s - self.on_ground_s <= STALE_S:
            self.place.value = None
            return True
        if seen.latitude_deg is not None and seen.longitude_deg is not None:
            place = (seen.latitude_deg, seen.longitude_deg)
            speed_m_s = self.speed_m_s if seen.speed_m_s is None else seen.speed_m_s
            # Some devices repeat the last position of an aircraft that they no longer hear.
            if not (speed_m_s > _HOVER_M_S and self.place.repeats(place)):
                if not self.place.offer(place, time_s):
                    return False
                self._derive_velocity()
        if seen.up_m is not None and not (
            MIN_ALTITUDE_FT * FOOT <= seen.up_m <= MAX_ALTITUDE_FT * FOOT and self.up.offer(seen.up_m, time_s)
        ):
            return False
        if seen.speed_m_s is not None and seen.track_deg is not None and seen.speed_m_s <= _MAX_SPEED_M_S:
            self.speed_m_s, self.track_deg = seen.speed_m_s, seen.track_deg
            self.velocity_s = self.reported_velocity_s = time_s
        if seen.climb_m_s is not None and abs(seen.climb_m_s) <= _MAX_CLIMB_M_S:
            self.climb_m_s, self.climb_s = seen.climb_m_s, time_s
        self.callsign = seen.callsign or self.callsign
        return True

    def _derive_velocity(self) -> None:
        """For an aircraft that reports none over the ground."""
        place, time_s = self.place.value, self.place.time_s
        if place is None or (self._anchor and time_s - self._anchor[1] < _BASELINE_S):
            return
        if self._anchor and time_s - self.reported_velocity_s > _BASELINE_S:
            track_deg, distance_m = _leg(self._anchor[0], place)
            if (speed_m_s := distance_m / (time_s - self._anchor[1])) <= _MAX_SPEED_M_S:
                self.speed_m_s, self.track_deg, self.velocity_s = speed_m_s, track_deg, time_s
        self._anchor = (place, time_s)


class TrackTable:
    """Times are on any one clock that does not go back."""

    def __init__(self) -> None:
        self._tracks: OrderedDict[int, _Track] = OrderedDict()
        self.jumps = 0
        """How many observations were refused as impossible."""

    def __len__(self) -> int:
        return len(self._tracks)

    def update(self, seen: Observation, now_s: float) -> None:
        if seen.address not in self._tracks:
            self._tracks[seen.address] = _Track()
            if len(self._tracks) > MAX_TRACKS:
                self._tracks.popitem(last=False)
        self._tracks.move_to_end(seen.address)
        track = self._tracks[seen.address]
        track.heard_s = now_s
        self.jumps += not track.merge(seen, now_s - seen.age_s)

    def place_of(self, address: int, now_s: float) -> Place | None:
        """Where it was in the last minute, which is well within the 180 nmi that decoding near a place needs."""
        track = self._tracks.get(address)
        return track.place.value if track and now_s - track.place.time_s <= FORGET_S else None

    def airborne(self, now_s: float) -> list[Observation]:
        """The aircraft whose position, altitude and velocity are all fresh. This also forgets the silent."""
        sighted = []
        for address, track in list(self._tracks.items()):
            place, up_m = track.place.fresh(now_s), track.up.fresh(now_s)
            if now_s - track.heard_s > FORGET_S:
                del self._tracks[address]
            elif place and up_m is not None and now_s - track.velocity_s <= STALE_S:
                climb_m_s = track.climb_m_s if now_s - track.climb_s <= STALE_S else 0.0
                motion = (*place, up_m, track.speed_m_s, track.track_deg, climb_m_s)
                age_s = now_s - track.place.time_s
                sighted.append(Observation(address, track.callsign, *motion, on_ground=False, age_s=age_s))
        return sighted


def _leg(start: Place, end: Place) -> tuple[float, float]:
    """The track on arrival, in degrees, and the distance in metres."""
    _, back_deg, distance_m = _EARTH.inv(start[1], start[0], end[1], end[0])
    return (back_deg + 180.0) % 360.0, distance_m
