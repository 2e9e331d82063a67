"""The airspace with its score and its result files: what a batch run and the `airspace` node both step."""

import itertools
import math
import re
import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from air_sat_core import __version__
from air_sat_core.airspace.airspace import Airspace, Ending, Movement, Outcome, address_of
from air_sat_core.airspace.outside import Fix, flight_of
from air_sat_core.airspace.vetting import Verdict, vet
from air_sat_core.command import ORDER, Alert
from air_sat_core.errors import InputError
from air_sat_core.formats.planner_tables import PlannerTables
from air_sat_core.formats.results import FORMAT_VERSION, UNFINISHED, Event, ResultWriter, flight_row
from air_sat_core.limits import MAX_AIRBORNE, MAX_FLIGHTS
from air_sat_core.preparation import Setup
from air_sat_core.records import Flags, Records
from air_sat_core.report.writing import write_report
from air_sat_core.scenario.flight import Flight, is_valid_id
from air_sat_core.scoring.efficiency import efficiency_of
from air_sat_core.scoring.scorer import Score, Scorer
from air_sat_core.scoring.separation import NearMiss
from air_sat_core.units import NMI, STEP_S

_ACCEPTED = Verdict.ACCEPTED.value
_MAX_ALERT_EVENTS = 100_000
"""Later alerts are counted but not listed, so that a talkative planner cannot fill the memory."""
_SAVE_PERIOD_S, _SAVE_SHARE = 1.0, 0.01
"""Results are saved this often on the steady clock, or less often if that would take more than this share of it."""


class World:
    def __init__(
        self,
        setup: Setup,
        out: Path | None = None,
        *,
        tracks: bool = True,
        overwrite: bool = False,
        rigs: Mapping[str, bool] | None = None,
    ):
        """`rigs` has the ids of the flights that a rig moves, and whether it can be steered."""
        _keep_freed_memory()
        self.setup, self._rigs = setup, rigs or {}
        self.schedule = setup.scenario.schedule(setup.seed)
        if not all(self._rigs.values()):
            flights = (
                f if self._rigs.get(f.id, True) else f.model_copy(update={"compliant": False})
                for f in self.schedule.flights
            )
            self.schedule = replace(self.schedule, flights=tuple(flights))
        self.ids = {address_of(flight): flight.id for flight in self.schedule.flights}
        """Of every flight of the run, past and future, by address."""
        self._used_ids = set(self.ids.values())
        self._real: set[int] = set()
        self._near_miss_ids: list[tuple[str, str]] = []
        """A real aircraft that comes back is a new flight with the old address, so these are noted at once."""
        self.refused: Counter[Verdict] = Counter()
        self.missed = 0
        """Steps that an aircraft flew without an accepted command."""
        self.alerts: Counter[str] = Counter()
        self.airspace = Airspace(setup.scenario, self.schedule.flights)
        self._scorer = Scorer(setup.scenario, self.schedule, setup.rules)
        self._events: list[Event] = []
        self._writer = ResultWriter(out, setup.source, tracks=tracks, overwrite=overwrite) if out else None
        self._folder, self._has_report = out, tracks
        self._tables = PlannerTables()
        self._saved_s, self._save_due_s = -math.inf, 0.0
        self._admit()
        self.save_if_due()

    @property
    def time_s(self) -> float:
        return self.airspace.time_s

    @property
    def states(self) -> Records:
        """The aircraft in the air, in order of address."""
        return self.airspace.states

    @property
    def flights(self) -> Mapping[int, Flight]:
        """Those in the air, by address."""
        return self.airspace.flights

    @property
    def is_over(self) -> bool:
        return self.airspace.is_done if self.schedule.end_s is None else self.time_s >= self.schedule.end_s

    @property
    def near_misses(self) -> Sequence[NearMiss]:
        """Every episode so far, in order of beginning."""
        return self._scorer.near_misses

    def score(self) -> Score:
        return self._scorer.score()

    def accept(self, orders: Records) -> Flags:
        """Which of `orders` may be flown. The others are counted."""
        verdicts = vet(orders)
        accepted = verdicts == _ACCEPTED
        if np.count_nonzero(accepted) < len(accepted):
            self.refused.update(map(Verdict, verdicts[~accepted].tolist()))
        return accepted

    def refusals(self) -> dict[str, int]:
        return {verdict.name.lower(): self.refused[verdict] for verdict in Verdict if verdict is not Verdict.ACCEPTED}

    def note_alerts(self, alerts: Iterable[tuple[int, Alert]]) -> None:
        for address, alert in alerts:
            kind = re.sub(r"[^a-z0-9]+", "_", alert.kind[:40].lower()).strip("_") or "alert"
            if kind in ("near_miss", "near_miss_at_entry", "collision"):  # Those are the scorer's to report.
                kind = f"{kind}_alert"
            self.alerts[kind] += 1
            self.note_event(address, Alert(kind, alert.other_address))

    def note_event(self, address: int, alert: Alert) -> None:
        """A row of `events.csv`."""
        if len(self._events) < _MAX_ALERT_EVENTS:
            other_id = self.ids.get(alert.other_address, "")
            self._events.append(Event(int(self.time_s), alert.kind, self.ids[address], other_id))

    def note_rows(self, address: int, rows_json: str) -> None:
        """What an aircraft's command adds to the planner's own tables."""
        self._tables.note(address, self.ids[address], rows_json)

    def step(self, orders: Records, given: Flags) -> Movement:
        """Fly one step, on those of `orders` that are marked as `given`: one of each per state."""
        real = sum(address in self.flights for address in self.airspace.sighted)
        self.missed += len(given) - real - int(np.count_nonzero(given))
        self._tables.end_step(self.time_s)
        movement = self.airspace.advance(orders, given)
        self._scorer.note_step(self.time_s - STEP_S, movement)
        for episode in self.near_misses[len(self._near_miss_ids) :]:
            self._near_miss_ids.append((self.ids[episode.addresses[0]], self.ids[episode.addresses[1]]))
        if self._writer:
            self._writer.write_tracks(movement.after, self.ids)
        self._close_flights(movement.endings)
        if not self.is_over:
            self._admit()
        self.save_if_due()
        return movement

    def save_if_due(self) -> None:
        """Bring the result folder up to date now and then, in case the process is killed outright."""
        if self._writer and self._saved_s != self.time_s and time.monotonic() >= self._save_due_s:
            began_s = time.thread_time()
            self._save(self._writer, self._summary(UNFINISHED))
            rest_s = max(_SAVE_PERIOD_S, (time.thread_time() - began_s) / _SAVE_SHARE)
            self._saved_s, self._save_due_s = self.time_s, time.monotonic() + rest_s

    def rehearse(self) -> None:
        """Fly one step, to compile what a step needs. Only for a world that is then thrown away."""
        orders = np.zeros(len(self.states), ORDER)
        for address in list(self.flights)[:1]:
            self.airspace.preview(address, None)
            self.airspace.place(address, Fix.of(self.airspace.state_of(address)))
        self.step(orders, self.accept(orders))

    def spawn(self, flight: Flight) -> Flight:
        """Add a flight, which enters at its `start_s` or the next step. Return it with its address."""
        if flight.id in self._used_ids:
            raise InputError(f"id: this run already has a flight {flight.id}")
        if flight.address in self.ids:
            raise InputError(f"address: {self.ids[address_of(flight)]} already has {flight.address:06x}")
        address = flight.address or next(a for a in itertools.count(1) if a not in self.ids)
        start_s = max(flight.start_s, self.time_s + STEP_S)
        flight = flight.model_copy(update={"address": address, "start_s": start_s})
        self._expect(flight)
        return flight

    def sight(self, address: int, callsign: str, fix: Fix) -> None:
        """A real aircraft is here. Call this before each step, for as long as it is seen, and then `remove` it."""
        if address not in self.airspace.sighted:
            if address in self.ids and address not in self._real:
                raise InputError(f"the simulated flight {self.ids[address]} has that address")
            name = callsign if is_valid_id(callsign) and len(callsign) <= 8 else f"ICAO-{address:06X}"
            ids = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
            self._expect(
                flight_of(fix.at(self.time_s + STEP_S), address, next(i for i in ids if i not in self._used_ids))
            )
            self._real.add(address)
        for airspace in (self.airspace, self._scorer.straight):
            airspace.sighted.add(address)
            airspace.place(address, fix)

    def remove(self, address: int) -> None:
        """Take an aircraft out of the air now."""
        self._close_flights(self.airspace.withdraw([address], Outcome.REMOVED))
        self._scorer.straight.admit()
        self._scorer.straight.withdraw([address], Outcome.REMOVED)

    def close(self, status: str, extra: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Finish the files and return the summary. `status` is complete, interrupted or failed."""
        self._close_flights(self.airspace.withdraw(list(self.airspace.flights), Outcome.AIRBORNE))
        plot = getattr(self.setup.planner.planner_class, "plot_tables", None)
        output = self._tables.write(self._folder, plot if self._has_report and status == "complete" else None)
        summary = self._summary(status) | output | dict(extra or {})
        if self._writer:
            self._save(self._writer, summary)
            self._writer.close()
        if self._folder and self._has_report:
            write_report([self._folder])
        return summary

    def _expect(self, flight: Flight) -> None:
        if len(self._used_ids) >= MAX_FLIGHTS or len(self.states) >= MAX_AIRBORNE:
            raise InputError(f"the limit is {MAX_FLIGHTS:,} flights a run and {MAX_AIRBORNE:,} at once")
        self.ids[address_of(flight)] = flight.id
        self._used_ids.add(flight.id)
        self.airspace.expect(flight)
        self._scorer.straight.expect(flight)

    def _admit(self) -> None:
        if entering := self.airspace.admit():
            self._scorer.note_entries(entering)
            if self._writer:
                self._writer.write_tracks(self.states[self.states["flight_time_s"] == 0.0], self.ids)

    def _close_flights(self, endings: list[Ending]) -> None:
        for ending in endings:
            self._scorer.note_ending(ending)
            if self._writer:
                self._writer.write_flight(self._row_of(ending))

    def _row_of(self, ending: Ending) -> Sequence[object]:
        flight = ending.flight
        source = "receiver" if flight.address in self._real else "rig" if flight.id in self._rigs else "simulation"
        return flight_row(ending, efficiency_of(ending), source)

    def _save(self, writer: ResultWriter, summary: Mapping[str, Any]) -> None:
        airborne = (Ending(self.flights[int(state["address"])], Outcome.AIRBORNE, state, 0.0) for state in self.states)
        writer.save(map(self._row_of, airborne), sorted([*self._near_miss_events(), *self._events]), summary)

    def _near_miss_events(self) -> Iterable[Event]:
        for episode, (first, second) in zip(self.near_misses, self._near_miss_ids, strict=False):
            for kind in [episode.kind] + ["collision"] * episode.collision:
                yield Event(int(episode.start_s), kind, first, second, f"{episode.closest_m / NMI:.6f}")

    def _summary(self, status: str) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "air_sat_version": __version__,
            "status": status,
            "partial": status != "complete",
            **self.setup.describe(),
            "notes": list(self.setup.notes),
            "measured_from_s": self.schedule.measured_from_s,
            "end_s": self.time_s,
            **asdict(self.score()),
            "commands_missed": self.missed,
            "commands_refused": self.refusals(),
            "planner_alerts": dict(sorted(self.alerts.items())),
        }


def _keep_freed_memory() -> None:
    """Each step frees arrays that the next one makes again, and glibc would hand their pages back in between.

    It keeps up to twice the largest block that it has seen freed (mallopt(3), M_MMAP_THRESHOLD).
    """
    np.empty(30 * 2**20, np.uint8)
