"""A simulation with the observers that score and record it: what both drivers step, and `on_step` is handed."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from air_sat_core import __version__
from air_sat_core.airspace.airspace import Movement
from air_sat_core.common.interpreter import keep_freed_memory
from air_sat_core.common.records import Flags, Records
from air_sat_core.model.command import ORDER, Alert
from air_sat_core.model.detectors import find_detector
from air_sat_core.model.fix import Fix
from air_sat_core.report.writing import write_report
from air_sat_core.results.events import Event, EventLog
from air_sat_core.results.folder import FORMAT_VERSION, UNFINISHED, check_folder, clear_folder
from air_sat_core.results.planner_tables import PlannerTables
from air_sat_core.results.writer import ResultWriter
from air_sat_core.scoring.baseline import Baseline
from air_sat_core.scoring.commands import CommandTally
from air_sat_core.scoring.fences import Breach
from air_sat_core.scoring.scorer import Score, Scorer
from air_sat_core.scoring.separation import NearMiss
from air_sat_core.simulation.preparation import Setup
from air_sat_core.simulation.simulation import Simulation


class World(Simulation):
    def __init__(
        self,
        setup: Setup,
        out: Path | None = None,
        *,
        tracks: bool = True,
        overwrite: bool = False,
        rigs: Mapping[str, bool] | None = None,
        grounded: Collection[str] = (),
    ):
        super().__init__(setup, rigs, grounded)
        keep_freed_memory(self.schedule.most_airborne)
        self._folder, self._has_report = out, tracks
        self._commands = tally = CommandTally(may_stop="hovering" in self.rules.features or bool(grounded))
        self.accept, self.refused, self.refusals, self.alerts = (
            tally.accept,
            tally.refused,
            tally.refusals,
            tally.alerts,
        )
        baseline = Baseline(setup.scenario, self._timed, self.rules)
        volume = find_detector(name, self.rules.minima).volume if (name := setup.scenario.well_clear) else None
        self._scorer = Scorer(self.schedule, self.rules, baseline, setup.scenario.wind.gust_m_s, volume)
        self.near_misses: Sequence[NearMiss] = self._scorer.near_misses
        """Every episode so far, in order of beginning."""
        self.breaches: Sequence[Breach] = self._scorer.fences.breaches
        """Of geofences, likewise."""
        self.well_clear_losses: Sequence[NearMiss] = self._scorer.well_clear.losses
        """Likewise, if the scenario names a volume."""
        self._events = EventLog(self.ids, (self.near_misses, self.well_clear_losses), self.breaches)
        self._tables = PlannerTables()
        self._writer = self._open(out, overwrite) if out else None
        self.begin([self._scorer, baseline, self._events, *filter(None, [self._writer])])
        self.save_if_due()

    @property
    def missed(self) -> int:
        return self._commands.missed

    def score(self) -> Score:
        return self._scorer.score()

    def events(self) -> list[Event]:
        return self._events.rows()

    def note_alerts(self, alerts: Iterable[tuple[int, Alert]]) -> None:
        for address, alert in alerts:
            self.note_event(address, self._commands.count_alert(alert))

    def note_event(self, address: int, alert: Alert) -> None:
        self._events.note(self.time_s, address, alert)

    def note_rows(self, address: int, rows_json: str) -> None:
        """What an aircraft's command adds to the planner's own tables."""
        self._tables.note(address, self.ids[address], rows_json)

    def step(self, orders: Records, given: Flags) -> Movement:
        real = sum(address in self.flights for address in self.airspace.sighted)
        self._commands.missed += len(given) - real - int(np.count_nonzero(given))
        self._tables.end_step(self.time_s)
        movement = super().step(orders, given)
        self.save_if_due()
        return movement

    def save_if_due(self) -> None:
        """Bring the result folder up to date now and then, in case the process is killed outright."""
        if self._writer:
            self._writer.save_if_due(lambda: (self._events.rows(), self._summary(UNFINISHED)))

    def rehearse(self) -> None:
        """Fly one step, to compile what a step needs. Only for a world that is then thrown away."""
        orders = np.zeros(len(self.states), ORDER)
        for address in [address for address in self.flights if address not in self.airspace.sighted][:1]:
            self.airspace.targets(address, None)
            self.airspace.preview(address, None)
            self.airspace.place(address, Fix.of(self.airspace.state_of(address)))
        self.step(orders, self.accept(orders))

    def close(self, status: str, extra: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Finish the files and return the summary. `status` is complete, interrupted or failed."""
        self.end()
        planner = self.setup.planner
        plot = planner.plot_tables if planner.has_plots and self._has_report and status == "complete" else None
        summary = self._summary(status) | self._tables.write(self._folder, plot) | dict(extra or {})
        if self._writer:
            self._writer.save(self._events.rows(), summary)
            self._writer.close()
        if self._folder and self._has_report:
            write_report([self._folder])
        return summary

    def _open(self, folder: Path, overwrite: bool) -> ResultWriter:
        check_folder(folder, overwrite, self.setup.source)
        if overwrite:
            clear_folder(folder)
        return ResultWriter(folder, self.airspace, self.ids, self.source_of, self._scorer, tracks=self._has_report)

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
