"""Recorded traffic as flights that a planner steers."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import override, validate
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.ids import unused_id
from air_sat_core.model.rules import Minima
from air_sat_core.scenario.empty import DEFAULTS
from air_sat_core.scenario.importers.cleaning import CLIPPED, clean
from air_sat_core.scenario.importers.direct_flights import TIMED_S, Departures, direct_flight, is_loop, trace_of
from air_sat_core.scenario.importers.flown_routes import route_of
from air_sat_core.scenario.importers.formats import Files
from air_sat_core.scenario.importers.onward import Onward
from air_sat_core.scenario.importers.pieces import FlightNotes, Piece, UnflyableError, middle_of_pieces, pieces_of
from air_sat_core.scenario.importers.recording import Recording
from air_sat_core.scenario.importers.request import Imported, Request
from air_sat_core.scenario.importers.track_files import tracks_in
from air_sat_core.scenario.importers.tracks.reading import Wanted
from air_sat_core.scenario.importers.tracks.state_vectors import StateVectors, check_units

_SHORT_LOG_S, _SNAPSHOT_S = 300.0, 60.0
"""Few aircraft get anywhere in a receiver's log shorter than the first, or in any file as short as the second."""
_SMALL_SKY_NMI = 3.0
"""Logs that all stay this near their starts are taken for those of drones."""
_OF_SMALL_SKY = override(DEFAULTS, {"minima.arrival_m": 15.0})
_OF_ROUTES = {"minima": {"arrival_nmi": 0.1}}
"""A recorded route ends on a runway, so it is flown nearly to its end."""


class _Converter:
    """Makes a flight of each piece, and gathers what is to be said of them."""

    def __init__(self, recording: Recording, minima: Minima, projection: Projection) -> None:
        self.flights: list[dict[str, Any]] = []
        self.noted, self.departures, self.speed_ratios = FlightNotes(), Departures(), list[float]()
        self.recording, self._minima, self._projection = recording, minima, projection
        self._ids: Counter[str] = Counter()
        self._addresses: set[int | None] = {None}

    def add(self, piece: Piece) -> None:
        try:
            flight = self._route(piece) if self.recording.mode == "route" else self._direct(piece)
        except UnflyableError as reason:
            self.noted.add(f"left out, {reason}", piece.name)
            return
        if piece.address not in self._addresses:
            self._addresses.add(piece.address)
            flight["address"] = piece.aircraft.name
        self.flights.append(flight)

    def _direct(self, piece: Piece) -> dict[str, Any]:
        trace = trace_of(piece, self._projection)
        try:
            flight = self._named(direct_flight(piece, trace, self.recording, self._projection), piece)
        except UnflyableError:
            is_short = piece.aircraft.is_own_log and "min_length_nmi" not in self.recording.model_fields_set
            if len(trace.time_s) < 2 or not (is_short or is_loop(trace, self.recording.min_length_nmi)):
                raise
            flight = self._route(piece)
            self.noted.add("kept as routes, since they do not get far from where they start", flight["id"])
            return flight
        if not piece.is_reachable.all():
            self.noted.add("had impossible jumps, which were ignored", flight["id"])
        if trace.is_clipped:
            self.noted.add(CLIPPED, flight["id"])
        if not self.recording.onward_s or trace.time_s[-1] - trace.time_s[0] >= TIMED_S:
            self.speed_ratios.append(trace.speed_kt / flight["speed_kt"])
        self.departures.add(flight, trace)
        return flight

    def _route(self, piece: Piece) -> dict[str, Any]:
        track = clean(piece, self._projection, self.noted)
        is_given = "min_length_nmi" in self.recording.model_fields_set
        least_nmi = self.recording.min_length_nmi if is_given else 2.0 * self._minima.arrival_nmi
        self.speed_ratios += track.speed_ratio()
        return self._named(route_of(track, self._minima, least_nmi), piece)

    def _named(self, flight: dict[str, Any], piece: Piece) -> dict[str, Any]:
        flight["id"] = unused_id(piece.name, self._ids)
        self.noted.add_naming(piece, flight["id"])
        return flight


def recorded_traffic(request: Request, files: Files) -> Imported:
    """Of all the files that hold tracks."""
    recording = request.take(Recording, "recording")
    if recording.mode == "replay":
        given = [str(path.resolve()) for path in files.sources if path not in files.formats or path in files.tracks()]
        entry = {"file": given[0] if len(given) == 1 else given, "max_gap_s": recording.max_gap_s}
        return Imported({"recorded": [entry]}, ())
    if "origin" in request.given:
        raise InputError(f"{request.locate(('origin',))}: the origin of recorded traffic is the middle of its flights")
    vectors = tracks_in(files, Wanted(recording.mode == "route", recording.speed_kt, recording.altitude_ft))
    pieces = pieces_of(vectors, recording.max_gap_s)
    latitude_deg, longitude_deg = middle_of_pieces(pieces)
    projection = Projection(latitude_deg, longitude_deg)

    refusal, is_small = "", all(one.aircraft.is_own_log and 0 < one.extent_nmi() < _SMALL_SKY_NMI for one in pieces)
    for attempt in _attempts(recording, vectors):
        rules = _OF_SMALL_SKY if is_small and "minima" not in request.given else {}
        rules = rules or (_OF_ROUTES if attempt.mode == "route" or is_small else {})
        converter = _Converter(attempt, _minima(request, rules), projection)
        for piece in pieces:
            converter.add(piece)
            if len(converter.flights) > limits.MAX_FLIGHTS:
                raise InputError(f"{vectors.path}: more than the limit of {limits.MAX_FLIGHTS:,} flights")
        if flights := converter.flights:
            break
        refusal = refusal or _refusal(vectors, converter)
    else:
        raise InputError(refusal)

    request.options["recording"] = attempt
    notes = [*vectors.notes, *converter.noted.texts(), *check_units(converter.speed_ratios, vectors)]
    if attempt.mode != recording.mode:
        notes.append(f"no flight gets {recording.min_length_nmi:g} nmi, so all are kept as routes (recording.mode)")
    if attempt.onward_s:
        notes.append(f"each flight goes on along its last track for {attempt.onward_s:g} s (recording.onward_s)")
    if rules is _OF_SMALL_SKY:
        notes.append(f"no flight gets {_SMALL_SKY_NMI:g} nmi from its start, so the minima default to a drone's")
    elif all("waypoints" in flight for flight in flights):
        rules = _OF_ROUTES
    first_s = min(flight["start_s"] for flight in flights)
    _count_time_from(min(first_s, vectors.first_s) if recording.mode == "route" else first_s, flights, vectors)
    values = {"origin": {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}, "flights": flights}
    return Imported(override(rules, {}) | values, (*notes, *converter.departures.notes()))


def _attempts(recording: Recording, vectors: StateVectors) -> Sequence[Recording]:
    """The user's settings, and then what would do for a recording in which they leave nothing to fly."""
    given = recording.model_fields_set
    if recording.mode == "route" or "onward_s" in given:
        return [recording]
    onward = recording.model_copy(update={"onward_s": Onward().min_s})
    if vectors.is_receiver_log and vectors.duration_s < _SHORT_LOG_S:
        return [onward]
    if "min_length_nmi" in given:
        return [recording]
    if vectors.duration_s <= _SNAPSHOT_S:
        return [recording, onward]
    return [recording] if "mode" in given else [recording, recording.model_copy(update={"mode": "route"})]


def _minima(request: Request, rules: dict[str, Any]) -> Minima:
    if not isinstance(given := request.given.get("minima", {}), dict):
        return request.minima()
    return validate(Minima, override(rules.get("minima", {}), given), lambda key: request.locate(("minima", *key)))


def _refusal(vectors: StateVectors, converter: _Converter) -> str:
    causes = ". ".join((*vectors.notes, *converter.noted.texts()))
    hint = ". For a short recording, set recording.onward_s or recording.min_length_nmi" * ("nmi apart" in causes)
    hint += ". If there are no altitudes, set recording.altitude_ft" * ("no possible altitude" in causes)
    return f"{vectors.path}: no flight can be flown. {causes}{hint}"


def _count_time_from(first_s: float, flights: list[dict[str, Any]], vectors: StateVectors) -> None:
    for flight in flights:
        flight["start_s"] = round(flight["start_s"] - first_s, 3)
        if flight["start_s"] > limits.MAX_TIME_S:
            raise InputError(
                f"{vectors.path}: {flight['id']} enters {flight['start_s'] / 86_400:,.1f} days after the first "
                f"flight; the limit is {limits.MAX_TIME_S / 86_400:g} days"
            )
