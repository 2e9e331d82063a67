"""Writes a run's tables and summary as it goes, so that memory does not grow with them."""

import csv
import io
import json
import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from air_sat_core.airspace.airspace import Airspace, Ending, Movement, Outcome, address_of
from air_sat_core.common.clock import time_text
from air_sat_core.common.records import Records
from air_sat_core.common.units import FOOT, KNOT, NMI
from air_sat_core.files.text import replace_file
from air_sat_core.results.events import Event
from air_sat_core.results.folder import EVENTS, FLIGHTS, SUMMARY, TRACK_COLUMNS, TRACKS
from air_sat_core.scenario.flight import Flight
from air_sat_core.scoring.efficiency import efficiency_of
from air_sat_core.scoring.observer import Observer
from air_sat_core.scoring.scorer import Scorer

_SAVE_PERIOD_S, _SAVE_SHARE = 1.0, 0.01
"""Results are saved this often on the steady clock, or less often if that would take more than this share of it."""
_TRACK_ROW = "%s,%s,%.6f,%.6f,%.1f,%.3f,%.3f\n"
_FLIGHT_COLUMNS = (
    *("id", "destination_east_nmi", "destination_north_nmi", "start_s", "end_s", "arrived", "compliant"),
    *("efficiency", "outcome", "address", "origin_east_nmi", "origin_north_nmi", "delay_s", "added_delay_s", "source"),
    *("distance_efficiency", "vehicle", "geofence_breaches", "fuel_kg"),
)


class ResultWriter(Observer):
    """Each `save` leaves a whole folder, which is what remains if the process is killed."""

    def __init__(
        self,
        folder: Path,
        airspace: Airspace,
        ids: Mapping[int, str],
        source_of: Callable[[Flight], str],
        scorer: Scorer,
        *,
        tracks: bool,
    ) -> None:
        self._scorer = scorer
        self._folder, self._airspace, self._ids, self._source_of = folder, airspace, ids, source_of
        self._saved_s, self._save_due_s = -math.inf, 0.0
        self._flights = (folder / FLIGHTS).open("xb")
        self._ended: list[Sequence[object]] = [_FLIGHT_COLUMNS]
        """Rows that are yet to be saved."""
        self._ended_bytes = 0
        """Where the saved ones end, and those of the flights in the air begin."""
        self._tracks = (folder / TRACKS).open("x", encoding="utf-8", newline="") if tracks else None
        if self._tracks:
            self._tracks.write(",".join(TRACK_COLUMNS) + "\n")

    def on_entries(self, flights: Sequence[Flight]) -> None:
        states = self._airspace.states
        self._write_tracks(states[states["flight_time_s"] == 0.0])

    def on_step(self, time_s: float, movement: Movement) -> None:
        self._write_tracks(movement.after)

    def on_endings(self, endings: Sequence[Ending]) -> None:
        self._ended += map(self._row_of, endings)

    def save_if_due(self, contents: Callable[[], tuple[Iterable[Event], Mapping[str, Any]]]) -> None:
        """`contents` gives the arguments of `save`."""
        if self._saved_s != self._airspace.time_s and time.monotonic() >= self._save_due_s:
            began_s = time.thread_time()
            self.save(*contents())
            rest_s = max(_SAVE_PERIOD_S, (time.thread_time() - began_s) / _SAVE_SHARE)
            self._saved_s, self._save_due_s = self._airspace.time_s, time.monotonic() + rest_s

    def save(self, events: Iterable[Event], summary: Mapping[str, Any]) -> None:
        """The tables, and only then the summary that vouches for them."""
        flights, states = self._airspace.flights, self._airspace.states
        airborne = (Ending(flights[int(state["address"])], Outcome.AIRBORNE, state, 0.0) for state in states)
        if self._tracks:
            self._tracks.flush()
        ended, self._ended = _csv_of(self._ended), []
        rows = ended + _csv_of(map(self._row_of, airborne))
        self._flights.seek(self._ended_bytes)
        self._flights.truncate()
        self._flights.write(rows)
        self._flights.flush()
        self._ended_bytes += len(ended)
        replace_file(self._folder / EVENTS, _csv_of((Event._fields, *map(Event.cells, events))))
        replace_file(self._folder / SUMMARY, (json.dumps(summary, indent=2, allow_nan=False) + "\n").encode())

    def close(self) -> None:
        self._flights.close()
        if self._tracks:
            self._tracks.close()

    def _write_tracks(self, states: Records) -> None:
        if self._tracks is None or not len(states):
            return
        compass_deg = np.round(90.0 - np.degrees(states["heading_rad"]), 3) % 360.0
        columns = (
            [time_text(states["time_s"][0])] * len(states),
            [self._ids[address] for address in states["address"].tolist()],
            (states["east_m"] / NMI).tolist(),
            (states["north_m"] / NMI).tolist(),
            (states["up_m"] / FOOT).tolist(),
            compass_deg.tolist(),
            (states["speed_m_s"] / KNOT).tolist(),
        )
        self._tracks.write("".join(map(_TRACK_ROW.__mod__, zip(*columns, strict=True))))

    def _row_of(self, ending: Ending) -> Sequence[object]:
        flight, address = ending.flight, address_of(ending.flight)
        fuel_kg, breaches = self._scorer.fuel.burnt_kg.get(address), self._scorer.fences.counts[address]
        more = flight.vehicle or "", breaches, "" if fuel_kg is None else f"{fuel_kg:.2f}"
        return (*_flight_row(ending, self._source_of(flight)), *more)


def _flight_row(ending: Ending, source: str) -> Sequence[object]:
    flight, state, efficiency = ending.flight, ending.state, efficiency_of(ending)
    of_time, of_distance = (f"{value:.6f}" for value in efficiency) if efficiency else ("", "")
    return (
        flight.id,
        *_positions(flight.destination_nmi),
        time_text(state["time_s"] - state["flight_time_s"]),
        time_text(state["time_s"]),
        str(ending.outcome is Outcome.ARRIVED).lower(),
        str(flight.compliant).lower(),
        of_time,
        ending.outcome.value,
        f"0x{flight.address:06x}",  # The prefix keeps a spreadsheet from reading 3991e5 as a number.
        *_positions(flight.origin_nmi),
        *(f"{round(state['delay_s'] - before_s, 1) + 0.0:.1f}" for before_s in (0.0, flight.delay_s)),
        source,
        of_distance,
    )


def _csv_of(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _positions(point_nmi: Sequence[float]) -> list[str]:
    return [f"{value:.6f}" for value in point_nmi]
