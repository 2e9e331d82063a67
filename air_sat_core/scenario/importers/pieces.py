"""A recording cut into flights, each with a name."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from air_sat_core.common.errors import InputError
from air_sat_core.files.notes import some_of
from air_sat_core.model.ids import is_valid_id
from air_sat_core.scenario.importers.converting import middle_of
from air_sat_core.scenario.importers.state_vectors import StateVectors, TrackPoint

_NO_CALLSIGN = {"", "nan", "null", "none"}


class UnflyableError(Exception):
    """Why a flight is left out."""


class Piece(NamedTuple):
    """The positions of one aircraft, between two long silences."""

    key: str
    points: list[TrackPoint]

    @property
    def callsign(self) -> str:
        callsigns = Counter(p.callsign.upper() for p in self.points if p.callsign.lower() not in _NO_CALLSIGN)
        return callsigns.most_common(1)[0][0] if callsigns else ""

    @property
    def name(self) -> str:
        """A transponder sends ASCII, so anything else is damage or a code page that we cannot know."""
        return next((text for text in (self.callsign, self.key) if text.isascii() and is_valid_id(text)), "unnamed")

    @property
    def address(self) -> int | None:
        return int(self.key, 16) or None if re.fullmatch(r"[0-9a-f]{6}", self.key) else None


class FlightNotes(dict[str, list[str]]):
    """The flights of which each thing is to be said."""

    def add(self, what: str, name: str) -> None:
        self.setdefault(what, []).append(name)

    def add_naming(self, piece: Piece, flight_id: str) -> None:
        if piece.callsign not in ("", piece.name):
            self.add("named by address, as the callsign cannot be an id", flight_id)

    def texts(self) -> tuple[str, ...]:
        return tuple(f"{len(names):,} flight(s) {what}: {some_of(names)}" for what, names in self.items())


def pieces_of(vectors: StateVectors, max_gap_s: float) -> list[Piece]:
    """In order of entry."""
    pieces = []
    for key, track in vectors.points.items():
        starts = [n for n in range(1, len(track)) if track[n].time_s - track[n - 1].time_s > max_gap_s]
        pieces += [Piece(key, track[first:end]) for first, end in pairwise([0, *starts, len(track)])]
    if not pieces:
        raise InputError(f"{vectors.path}: no positions. {' '.join(vectors.notes)}".strip())
    return sorted(pieces, key=lambda piece: (piece.points[0].time_s, piece.key))


def middle_of_pieces(pieces: Sequence[Piece]) -> tuple[float, float]:
    return middle_of([point[1:3] for piece in pieces for point in (piece.points[0], piece.points[-1])])
