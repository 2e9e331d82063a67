"""Recorded traffic as flights that a planner steers."""

from collections import Counter
from typing import Any

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Floats
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.ids import unused_id
from air_sat_core.model.rules import Minima
from air_sat_core.scenario.importers.cleaning import clean
from air_sat_core.scenario.importers.direct_flights import TIMED_S, departure_note, departures, direct_flight, trace_of
from air_sat_core.scenario.importers.flown_routes import route_of
from air_sat_core.scenario.importers.pieces import FlightNotes, Piece, UnflyableError, middle_of_pieces, pieces_of
from air_sat_core.scenario.importers.recording import Recording
from air_sat_core.scenario.importers.state_vectors import StateVectors, check_units

SNAPSHOT_S = 300.0
"""Few aircraft get anywhere in a log shorter than this."""


class _Converter:
    """Makes a flight of each piece, and gathers what is to be said of them."""

    def __init__(self, recording: Recording, minima: Minima, projection: Projection) -> None:
        self.noted = FlightNotes()
        self.speed_ratios: list[float] = []
        self.departures: list[tuple[Floats, Floats]] = []
        self._recording, self._minima, self._projection = recording, minima, projection
        self._ids: Counter[str] = Counter()

    def direct(self, piece: Piece) -> dict[str, Any]:
        trace = trace_of(piece.points, self._projection)
        flight = self._named(direct_flight(piece.points, trace, self._recording, self._projection), piece)
        if len(trace.time_s) < len(piece.points):
            self.noted.add("had impossible jumps, which were ignored", flight["id"])
        if not self._recording.onward_s or trace.time_s[-1] - trace.time_s[0] >= TIMED_S:
            self.speed_ratios.append(trace.speed_kt / flight["speed_kt"])
        self.departures.append(departures(flight, piece.points, trace))
        return flight

    def route(self, piece: Piece) -> dict[str, Any]:
        track, is_given = (
            clean(piece, self._projection, self.noted),
            "min_length_nmi" in self._recording.model_fields_set,
        )
        least_nmi = self._recording.min_length_nmi if is_given else 2.0 * self._minima.arrival_nmi
        self.speed_ratios += track.speed_ratio()
        return self._named(route_of(track, self._minima, least_nmi), piece)

    def _named(self, flight: dict[str, Any], piece: Piece) -> dict[str, Any]:
        flight["id"] = unused_id(piece.name, self._ids)
        self.noted.add_naming(piece, flight["id"])
        return flight


def recorded_traffic(
    vectors: StateVectors, recording: Recording, minima: Minima
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The values of a scenario, and notes on all that was left out or renamed."""
    pieces = pieces_of(vectors, recording.max_gap_s)
    latitude_deg, longitude_deg = middle_of_pieces(pieces)
    converter = _Converter(recording, minima, Projection(latitude_deg, longitude_deg))
    flights: list[dict[str, Any]] = []
    addresses: set[int | None] = {None}
    for piece in pieces:
        try:
            flights.append(converter.route(piece) if recording.mode == "route" else converter.direct(piece))
        except UnflyableError as reason:
            converter.noted.add(f"left out, {reason}", piece.name)
            continue
        if piece.address not in addresses:
            addresses.add(piece.address)
            flights[-1]["address"] = piece.key
        if len(flights) > limits.MAX_FLIGHTS:
            raise InputError(f"{vectors.path}: more than the limit of {limits.MAX_FLIGHTS:,} flights")

    notes = (*vectors.notes, *converter.noted.texts())
    if not flights:
        hint = ". For a short recording, set recording.onward_s or recording.min_length_nmi" * (
            recording.mode == "direct"
        )
        raise InputError(f"{vectors.path}: no flight can be flown. {'. '.join(notes)}{hint}")
    notes += check_units(converter.speed_ratios, vectors)
    if recording.onward_s:
        notes += (f"each flight goes on along its last track for {recording.onward_s:g} s (recording.onward_s)",)
    notes += departure_note(converter.departures)
    first_s = min(flight["start_s"] for flight in flights)
    _count_time_from(min(first_s, vectors.first_s) if recording.mode == "route" else first_s, flights, vectors)
    return {"origin": {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}, "flights": flights}, notes


def _count_time_from(first_s: float, flights: list[dict[str, Any]], vectors: StateVectors) -> None:
    for flight in flights:
        flight["start_s"] = round(flight["start_s"] - first_s, 3)
        if flight["start_s"] > limits.MAX_TIME_S:
            raise InputError(
                f"{vectors.path}: {flight['id']} enters {flight['start_s'] / 86_400:,.1f} days after the first "
                f"flight; the limit is {limits.MAX_TIME_S / 86_400:g} days"
            )
