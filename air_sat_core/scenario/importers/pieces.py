"""A recording cut into flights, each with a name."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Flags, Floats
from air_sat_core.files.notes import some_of
from air_sat_core.model.ids import as_id, is_valid_id
from air_sat_core.scenario.importers.converting import middle_of
from air_sat_core.scenario.importers.tracks.state_vectors import Aircraft, Points, StateVectors

_EARTH_NMI = 3_440.0
_SLACK_S = 5.0
"""Receivers stamp positions a little early or late."""
_STOP_S, _STOP_INTERVALS = 120.0, 2.5
"""A silence of this long, and of this many usual intervals, may hide a landing."""
_HIGHEST_AIRPORT_FT = 15_000.0


class UnflyableError(Exception):
    """Why a flight is left out."""


@dataclass(frozen=True)
class Piece:
    """The positions of one aircraft on one flight."""

    aircraft: Aircraft
    points: Points
    callsign: str

    @property
    def name(self) -> str:
        """A transponder sends ASCII, so anything else is damage or a code page that we cannot know."""
        for text in (self.callsign, self.aircraft.name.lstrip("~")):
            if text.isascii() and is_valid_id(text):
                return text
        return as_id(self.aircraft.name) if self.aircraft.is_own_log else "unnamed"

    @property
    def address(self) -> int | None:
        """One that starts with ~ is a ground station's number for a track, and may be a real aircraft's too."""
        is_address = not self.aircraft.is_own_log and re.fullmatch(r"[0-9a-f]{6}", self.aircraft.name)
        return int(self.aircraft.name, 16) or None if is_address else None

    @cached_property
    def is_reachable(self) -> Flags:
        """The positions that can be reached, one from the next, starting from the most central one."""
        time_s, is_kept = self.points.time_s, np.ones(len(self.points), np.bool_)
        moved_deg = abs(np.diff(self.points.latitude_deg)) + abs(np.diff(self.points.longitude_deg))
        if (moved_deg * 60.1 <= _reach_nmi(np.diff(time_s))).all():  # It is never further than this.
            return is_kept
        places_nmi = self._places_nmi()
        centre = int(np.argmin(np.linalg.norm(places_nmi - np.median(places_nmi, axis=0), axis=1)))
        places, times_s = places_nmi.tolist(), time_s.tolist()
        for outwards in (range(centre - 1, -1, -1), range(centre + 1, len(places))):
            last = centre
            for index in outwards:
                if math.dist(places[index], places[last]) <= _reach_nmi(abs(times_s[index] - times_s[last])):
                    last = index
                else:
                    is_kept[index] = False
        return is_kept

    def extent_nmi(self) -> float:
        """How far it gets from where it starts."""
        places_nmi = self._places_nmi()[self.is_reachable]
        return float(np.linalg.norm(places_nmi - places_nmi[0], axis=1).max())

    def _places_nmi(self) -> Floats:
        """From the Earth's centre, so that no origin is needed."""
        latitude, longitude = np.radians(self.points.latitude_deg), np.radians(self.points.longitude_deg)
        ring = np.cos(latitude)
        return _EARTH_NMI * np.column_stack((ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)))


class FlightNotes(dict[str, list[str]]):
    """The flights of which each thing is to be said."""

    def add(self, what: str, name: str) -> None:
        self.setdefault(what, []).append(name)

    def add_naming(self, piece: Piece, flight_id: str) -> None:
        if piece.callsign not in ("", piece.name):
            source = "file" if piece.aircraft.is_own_log else "address"
            self.add(f"named by {source}, as the callsign cannot be an id", flight_id)

    def texts(self) -> tuple[str, ...]:
        return tuple(f"{len(names):,} flight(s) {what}: {some_of(names)}" for what, names in self.items())


def pieces_of(vectors: StateVectors, max_gap_s: float) -> list[Piece]:
    """In order of entry."""
    pieces: list[Piece] = []
    for aircraft, track in vectors.points.items():
        starts = _starts(track, vectors.on_ground_s.get(aircraft, np.empty(0)), max_gap_s)
        if len(pieces) + len(starts) > limits.MAX_RECORDED_PIECES:
            raise InputError(f"{vectors.path}: more than the limit of {limits.MAX_FLIGHTS:,} flights")
        for first, end in pairwise([0, *starts, len(track)]):
            points = track[first:end]
            pieces.append(Piece(aircraft, points, vectors.callsigns[_usual_callsign(points)]))
    if not pieces:
        raise InputError(f"{vectors.path}: no positions. {'. '.join(vectors.notes)}".strip())
    return sorted(pieces, key=lambda piece: (piece.points.time_s[0], piece.aircraft))


def middle_of_pieces(pieces: Sequence[Piece]) -> tuple[float, float]:
    ends = (piece.points[np.flatnonzero(piece.is_reachable)[[0, -1]]] for piece in pieces)
    return middle_of([place for one in ends for place in zip(one.latitude_deg, one.longitude_deg, strict=True)])


def _starts(track: Points, on_ground_s: Floats, max_gap_s: float) -> list[int]:
    """A flight ends at a long silence, or at a shorter one in which it lands or takes another callsign."""
    gaps_s = np.diff(track.time_s)
    is_end = gaps_s > max_gap_s
    if len(gaps_s) and (is_stop := gaps_s > max(_STOP_S, _STOP_INTERVALS * np.median(gaps_s))).any():
        is_low = np.fmax(track.altitude_ft[1:], track.altitude_ft[:-1]) < _HIGHEST_AIRPORT_FT
        is_end |= is_stop & is_low & (np.diff(on_ground_s.searchsorted(track.time_s)) > 0)
        named = np.flatnonzero(track.callsign)
        for change in np.flatnonzero(np.diff(track.callsign[named])).tolist():
            first, last = named[change : change + 2]
            longest = first + gaps_s[first:last].argmax()
            is_end[longest] |= is_stop[longest]
    return (np.flatnonzero(is_end) + 1).tolist()


def _usual_callsign(points: Points) -> int:
    """Of those that are as common, the first."""
    codes, firsts, counts = np.unique(points.callsign[points.callsign > 0], return_index=True, return_counts=True)
    return int(codes[np.lexsort((firsts, -counts))[0]]) if len(codes) else 0


def _reach_nmi(span_s: Floats | float) -> Floats | float:
    return limits.MAX_SPEED_KT * (span_s + _SLACK_S) / 3600
