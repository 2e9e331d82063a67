"""Recorded flights as replays: where each was, and what a listener could have known of it at the time."""

from collections.abc import Sequence

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Records
from air_sat_core.common.units import FOOT_PER_MINUTE, KNOT
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.scenario.importers.cleaning import Track, clean
from air_sat_core.scenario.importers.pieces import FlightNotes, Piece, UnflyableError
from air_sat_core.scenario.importers.tracks.state_vectors import StateVectors, check_units
from air_sat_core.scenario.replays import BASE_S, ROW, Replay, past_rate

_MOST_CLIMB_M_S = 300.0


class Cleaner:
    """Of one recording's flights. It keeps what is to be said of them."""

    def __init__(self, vectors: StateVectors) -> None:
        self._vectors, self.noted, self._speed_ratios = vectors, FlightNotes(), list[float]()

    def rows_of(self, piece: Piece, projection: Projection) -> Records | None:
        """In the recording's own time. None if it is left out."""
        try:
            track = clean(piece, projection, self.noted)
        except UnflyableError as reason:
            self.noted.add(f"left out, {reason}", piece.name)
            return None
        self._speed_ratios += track.speed_ratio()
        return _rows_of(track, projection)

    def notes(self) -> tuple[str, ...]:
        """Or an `InputError`, if the speeds are in another unit."""
        return (*self._vectors.notes, *self.noted.texts(), *check_units(self._speed_ratios, self._vectors))


def replays_of(
    vectors: StateVectors, pieces: Sequence[Piece], start_s: float, step_s: float, projection: Projection
) -> tuple[list[Replay], tuple[str, ...]]:
    """And notes. `start_s` is the run's time at the file's first row."""
    replays, cleaner = [], Cleaner(vectors)
    noted = cleaner.noted
    for piece in pieces:
        if (rows := cleaner.rows_of(piece, projection)) is None:
            continue
        rows["time_s"] = np.round(rows["time_s"] - vectors.first_s + start_s, 6)
        if rows["time_s"][-1] > limits.MAX_TIME_S:
            noted.add(
                f"left out, ending after the limit of {limits.MAX_TIME_S / 86_400:g} days (see start_s)", piece.name
            )
        elif (replay := Replay(piece.name, piece.address, rows)).lasts_a_step(step_s):
            noted.add_naming(piece, piece.name)
            replays.append(replay)
        elif rows["time_s"][-1] > 0.0:
            noted.add("left out, as it does not last a whole step", piece.name)
    notes = cleaner.notes()
    if not replays:
        raise InputError(f"{vectors.path}: no flight can be replayed. {'. '.join(notes) or 'All end before time 0'}")
    return replays, notes


def _rows_of(track: Track, projection: Projection) -> Records:
    rows = np.zeros(len(track.time_s), ROW)
    rows["time_s"] = track.time_s
    rows["east_m"], rows["north_m"], rows["up_m"] = track.east_m, track.north_m, track.up_m
    latitude_deg, longitude_deg = track.points.latitude_deg, track.points.longitude_deg
    speed_kt, track_deg, climb_ft_min = track.points.speed_kt, track.points.track_deg, track.points.climb_ft_min

    east_m_s, north_m_s = (past_rate(track.time_s, axis_m) for axis_m in (track.east_m, track.north_m))
    is_reported = (speed_kt >= 0.0) & (speed_kt <= limits.MAX_SPEED_KT) & (abs(track_deg) <= 360.0)
    reported_rad = projection.heading_rad(latitude_deg, longitude_deg, np.where(is_reported, track_deg, 0.0))
    rows["heading_rad"] = np.where(is_reported, reported_rad, np.arctan2(north_m_s, east_m_s))
    rows["speed_m_s"] = np.where(is_reported, speed_kt * KNOT, np.hypot(east_m_s, north_m_s))

    latest = np.cumsum(track.has_altitude) - 1
    time_s, up_m = track.time_s[track.has_altitude], track.up_m[track.has_altitude]
    climb_m_s = climb_ft_min * FOOT_PER_MINUTE
    rows["climb_m_s"] = np.where(abs(climb_m_s) <= _MOST_CLIMB_M_S, climb_m_s, past_rate(time_s, up_m)[latest])
    rows["known_up_m"] = up_m[latest] + rows["climb_m_s"] * np.minimum(track.time_s - time_s[latest], BASE_S)
    return rows
