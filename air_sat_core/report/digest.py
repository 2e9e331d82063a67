"""All that a report shows of one result folder, small enough to hold at once."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Floats, Records
from air_sat_core.common.settings import dotted, validate
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.files.table import Table
from air_sat_core.model.rules import Rules
from air_sat_core.report.thinning import Thinner, with_room
from air_sat_core.results.events import Event
from air_sat_core.results.figures import figures
from air_sat_core.results.folder import EVENTS, FLIGHTS, SUMMARY, TRACKS, UNFINISHED, read_summary
from air_sat_core.results.saved_tracks import SAMPLE, Numbering, ResavedError, read_as_written, read_resaved
from air_sat_core.scoring.closest import note_closest
from air_sat_core.views.framing import Box

SCORED_KINDS = ("collision", "near_miss", "near_miss_at_entry")
MAX_EVENTS = 5_000
CLOSEST_REACH = 4.0
"""The chart of closest separation ends at this many times the minimum."""

_MOST_BINS = 2_000
_FLIGHT_COLUMNS = ("id", "destination_east_nmi", "destination_north_nmi", "start_s", "compliant", "outcome", "delay_s")


class FlightRow(NamedTuple):
    id: str
    destination_east_nmi: float | None
    destination_north_nmi: float | None
    start_s: float
    compliant: bool
    outcome: str
    added_delay_s: float
    is_real: bool


class EventRow(NamedTuple):
    time_s: float
    kind: str
    id: str
    other_id: str
    closest_nmi: float | None


@dataclass(frozen=True)
class Replay:
    tracks: dict[str, Records]
    """The thinned samples of each flight."""
    error_m: float
    closest_m: Floats
    """Infinite in a bin in which nothing flew."""
    bin_s: float
    box: Box

    @property
    def end_s(self) -> float:
        return max(float(track["time_s"][-1]) for track in self.tracks.values())

    def midpoint_m(self, event: EventRow) -> tuple[float, float] | None:
        """Between the two aircraft of an event."""
        tracks = [self.tracks[name] for name in (event.id, event.other_id) if name in self.tracks]
        if not tracks:
            return None
        east_m, north_m = (
            float(np.mean([np.interp(event.time_s, track["time_s"], track[axis]) for track in tracks]))
            for axis in ("east_m", "north_m")
        )
        return east_m, north_m


@dataclass(frozen=True)
class Digest:
    folder: Path
    summary: dict[str, Any]
    rules: Rules
    flights: list[FlightRow]
    events: list[EventRow]
    """At most `MAX_EVENTS`: the scorer's before the planners', and then the earliest."""
    event_counts: Counter[str]
    replay: Replay | None


def digest(folder: Path, sample_budget: int) -> Digest:
    if not (folder / SUMMARY).is_file():
        raise InputError(f"{folder}: {f'has no {SUMMARY}' if folder.is_dir() else 'is not a folder of results'}")
    summary = read_summary(folder)
    rules = _rules_in(summary, folder / SUMMARY)
    is_unfinished = summary.get("status") == UNFINISHED

    def is_there(name: str) -> bool:
        """A run can be killed before it has written a table's first byte."""
        return not is_unfinished or ((folder / name).exists() and (folder / name).stat().st_size > 0)

    counts: Counter[str] = Counter()
    listed = _read_events(folder / EVENTS, counts) if is_there(EVENTS) else ()
    events = heapq.nsmallest(MAX_EVENTS, listed, key=lambda e: (e.kind not in SCORED_KINDS, e.time_s))
    flights = list(_read_flights(folder / FLIGHTS, is_unfinished)) if is_there(FLIGHTS) else []
    replay, real = None, {flight.id for flight in flights if flight.is_real}
    if (folder / TRACKS).exists() and is_there(TRACKS):
        replay = _read_replay(folder / TRACKS, is_unfinished, summary["end_s"], rules, sample_budget, real)
    if replay and is_unfinished:
        flights += _unlisted_flights(flights, replay)
        if replay.end_s > summary["end_s"]:
            note = f"Figures and events are as of {summary['end_s']:,.0f} s; tracks go on to {replay.end_s:,.0f} s"
            summary["notes"] = [*(summary.get("notes") or ()), note]
            replay = _read_replay(folder / TRACKS, True, replay.end_s, rules, sample_budget, real)
    _check_ids(flights, replay, folder)
    flights.sort(key=lambda flight: (flight.start_s, flight.id))
    return Digest(folder, summary, rules, flights, sorted(events, key=lambda event: event[:4]), counts, replay)


def _rules_in(summary: dict[str, Any], path: Path) -> Rules:
    """Also makes sure of every other key that a report uses."""
    try:
        figures(summary)
        if not (0 <= summary["end_s"] < math.inf and all(isinstance(summary[k], str) for k in ("scenario", "planner"))):
            raise ValueError("end_s, scenario or planner")
        values = {key: summary["settings"][key] for key in ("minima", "link")} | {"seed": summary["seed"]}
    except KeyError as error:
        raise InputError(f"{path}: the key {error} is missing") from None
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path}: a value is not as a run writes it ({error})") from None
    return validate(Rules, values, lambda key: f"{path}: settings.{dotted(key)}")


def _read_flights(path: Path, may_be_cut: bool) -> Iterator[FlightRow]:
    table = Table(path, _FLIGHT_COLUMNS, may_be_cut=may_be_cut)
    table.require(_FLIGHT_COLUMNS)
    delay = "added_delay_s" if "added_delay_s" in table.columns else "delay_s"
    for row in table.rows():
        east_nmi, north_nmi, start_s, delay_s = (table.given_number(row, c) for c in (*_FLIGHT_COLUMNS[1:4], delay))
        compliant, outcome = table.flag(row, "compliant"), row.get("outcome", "").lower()
        is_real = row.get("source", "").lower() == "receiver"
        yield FlightRow(table.text(row, "id"), east_nmi, north_nmi, start_s, compliant, outcome, delay_s, is_real)


def _unlisted_flights(flights: list[FlightRow], replay: Replay) -> list[FlightRow]:
    """Those that entered after a killed run last saved its flights. Only their tracks are known."""
    return [
        FlightRow(name, None, None, float(replay.tracks[name]["time_s"][0]), True, "airborne", 0.0, False)
        for name in replay.tracks.keys() - {flight.id for flight in flights}
    ]


def _read_events(path: Path, counts: Counter[str]) -> Iterator[EventRow]:
    table = Table(path, Event._fields)
    table.require(Event._fields)
    for row in table.rows():
        kind, closest_nmi = row.get("kind", "").lower(), table.number(row, "closest_nmi")
        counts[kind] += 1
        ids = table.text(row, "id"), table.text(row, "other_id")
        yield EventRow(table.given_number(row, "time_s"), kind, *ids, None if math.isnan(closest_nmi) else closest_nmi)


def _read_replay(
    path: Path, may_be_cut: bool, end_s: float, rules: Rules, budget: int, real: set[str]
) -> Replay | None:
    try:
        return _replay(lambda numbers: read_as_written(path, numbers, may_be_cut), end_s, rules, budget, real)
    except ResavedError:
        return _replay(lambda numbers: read_resaved(path, numbers, may_be_cut), end_s, rules, budget, real)


def _replay(
    read: Callable[[Numbering], Iterator[Records]], end_s: float, rules: Rules, budget: int, real: set[str]
) -> Replay | None:
    """The `real` aircraft may be hundreds of miles off, and do not set the frame."""
    numbers, thinner = Numbering(), Thinner(budget)
    latest: Records = np.zeros(0, SAMPLE)
    bin_s = float(max(1, math.ceil(end_s / _MOST_BINS)))
    closest_m = np.full(max(1, math.ceil(end_s / bin_s)), math.inf)
    separation_m = rules.minima.separation_nmi * NMI
    limits = rules.minima.vertical_ft * FOOT, CLOSEST_REACH * separation_m, separation_m, rules.step_s
    for samples in read(numbers):
        latest = with_room(latest, len(numbers), "time_s")
        note_closest(closest_m, bin_s, samples, latest, *limits)
        thinner.add(samples, len(numbers))
    if not len(kept := thinner.finish()):
        return None
    tracks = dict(zip(numbers, np.split(kept, np.flatnonzero(np.diff(kept["flight"])) + 1), strict=True))
    ours = np.concatenate([track for name, track in tracks.items() if name not in real] or [kept])
    box = Box(*(float(end(ours[axis])) for axis in ("east_m", "north_m") for end in (np.min, np.max)))
    return Replay(tracks, thinner.error_m, closest_m, bin_s, box)


def _check_ids(flights: list[FlightRow], replay: Replay | None, folder: Path) -> None:
    """A spreadsheet can turn an id into a number or a date in one file and not in the other."""
    if replay and (strays := replay.tracks.keys() - {flight.id for flight in flights}):
        raise InputError(f"{folder / TRACKS}: the flight {min(strays)[:40]!r} is not in {FLIGHTS}")
