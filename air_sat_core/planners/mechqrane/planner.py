"""When to solve, and how a solution is flown."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from typing import Generic, TypeVar

import numpy as np

from air_sat_core.common.records import Records, carry_over
from air_sat_core.model.command import NONCOMPLIANT, Alert, Command, IntentPoint
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import STATE
from air_sat_core.planners.mechqrane.breakout import breakout
from air_sat_core.planners.mechqrane.compliance import COMPLIANCE, judge, set_targets
from air_sat_core.planners.mechqrane.intents import intent_of
from air_sat_core.planners.mechqrane.mac import mac
from air_sat_core.planners.mechqrane.manoeuvres import begin_due, is_nominal, nominal_plans
from air_sat_core.planners.mechqrane.model import Model, Survey
from air_sat_core.planners.mechqrane.network import Answer, Network, Outcome
from air_sat_core.planners.mechqrane.resolution import resolve
from air_sat_core.planners.mechqrane.settings import BreakoutSettings, MacSettings, ModelSettings
from air_sat_core.planners.mechqrane.trajectories import trace
from air_sat_core.planners.papers import STEP_S, PaperPlanner

SolverSettings = TypeVar("SolverSettings", bound=ModelSettings)
Alerts = list[tuple[int, Alert]]
_LEG = ("waypoint_east_m", "waypoint_north_m", "cruise_up_m")


class ConstraintPlanner(PaperPlanner, ABC, Generic[SolverSettings]):
    """Solves once a cycle, and in between if something unforeseen brings a conflict."""

    def __init__(self, settings: SolverSettings, rules: Rules) -> None:
        super().__init__(settings, rules)
        self.settings: SolverSettings
        self.model = Model(settings, rules)
        self.outcomes: Counter[Outcome] = Counter()
        """Of every solve so far."""
        self.conflicts = 0
        """Pairs whose standing plans were in conflict, summed over the solves."""
        self._known: Records = np.zeros(0, STATE)
        self._plans = nominal_plans(0)
        self._compliance: Records = np.zeros(0, COMPLIANCE)
        self._intents: dict[int, tuple[IntentPoint, ...]] = {}
        """By address, of those that manoeuvre or recover, or that ignore commands."""
        self._surprising: set[int] = set()
        """Those whose future has changed since it was last looked at."""
        self._called_s = self._solved_s = self._cycle_due_s = -math.inf
        self._missed_steps = self._just_solved = False

    @abstractmethod
    def solve(self, network: Network) -> Answer:
        """Search within the budget."""

    def warm_up(self) -> None:
        states = np.zeros(2, STATE)
        states["address"], states["heading_rad"] = (1, 2), (0.0, math.pi)
        states["east_m"] = -100_000.0, 100_000.0
        states["waypoint_east_m"] = states["destination_east_m"] = -states["east_m"]
        states["speed_m_s"], states["max_turn_rate_rad_s"] = 250.0, 0.05
        self.direct(states)

    def direct(self, states: Records) -> dict[int, Command]:
        if not len(states):
            return {}
        states = states.view(STATE, np.ndarray).copy()
        time_s = float(states["time_s"].max())
        begin_due(self._plans, time_s - STEP_S)  # One that is due only now can still be put off.
        alerts = self._observe(states)
        self._missed_steps |= time_s - self._called_s > STEP_S and bool(self._intents)
        # The call after a solve only answers, or a slow planner could be late with every command.
        if not self._just_solved and (survey := self._survey_if_due(states, time_s)):
            alerts += self._replan(survey, time_s)
        self._called_s, self._just_solved = time_s, self._solved_s == time_s
        begin_due(self._plans, time_s)
        return self._commands(states, alerts)

    def _observe(self, states: Records) -> Alerts:
        """Follow the aircraft from the last call to this one: who is new, on a new leg, or not obeying."""
        before, self._known, addresses = self._known, states, states["address"]
        if not np.array_equal(known := before["address"], addresses):
            self._plans = carry_over(self._plans, known, nominal_plans(len(states)), addresses)
            self._compliance = carry_over(self._compliance, known, None, addresses)
            before = carry_over(before, known, states.copy(), addresses)
            self._surprising.update(np.setdiff1d(addresses, known).tolist())
            self._intents = {a: self._intents[a] for a in addresses.tolist() if a in self._intents}
        for name in _LEG:
            self._surprising.update(addresses[before[name] != states[name]].tolist())
        trusted = ~self._compliance["noncompliant"]
        judge(before, states, self._compliance, float(self.settings.defiance_s))
        noncompliant = trusted & self._compliance["noncompliant"]
        if not noncompliant.any():
            return []
        self._plans[noncompliant] = nominal_plans(1)
        self._surprising.update(addresses[noncompliant].tolist())
        return [(address, Alert(NONCOMPLIANT)) for address in addresses[noncompliant].tolist()]

    def _survey_if_due(self, states: Records, time_s: float) -> Survey | None:
        """The traffic, if a cycle has begun or if a surprise has brought a conflict."""
        regular = time_s >= self._cycle_due_s
        if regular or (self._missed_steps and time_s >= self._solved_s + self.settings.step_s):
            self._surprising.update(self._intents)  # A manoeuvre may have begun late.
            self._missed_steps = False
        if not (regular or self._surprising):
            return None
        survey, surprising, self._surprising = self.model.survey(states, self._plans), self._surprising, set()
        if regular:
            self._cycle_due_s = (time_s // self.settings.cycle_s + 1) * self.settings.cycle_s
        return survey if regular or surprising.intersection(states["address"][survey.conflicts].flat) else None

    def _replan(self, survey: Survey, time_s: float) -> Alerts:
        addresses, obedient = survey.states["address"], ~self._compliance["noncompliant"]
        outcome, plans, unresolved = resolve(self.model, survey, obedient, self.solve, self.settings)
        self.outcomes[outcome] += 1
        self.conflicts += len(survey.conflicts)
        commanded = np.flatnonzero(~(is_nominal(plans) & is_nominal(self._plans) & obedient))
        samples = trace(survey.states, commanded, plans[commanded], self.model.constants)
        intents = (intent_of(trajectory, time_s, self.settings.step_s) for trajectory in samples.T)
        self._intents = dict(zip(addresses[commanded].tolist(), intents, strict=True))
        self._plans, self._solved_s = plans, time_s
        if outcome is Outcome.SOLVED:
            return []
        own, other = addresses[(unresolved if len(unresolved) else survey.conflicts)[0]].tolist()
        return [(own, Alert(f"csp_{outcome.value}", other))]

    def _commands(self, states: Records, alerts: Alerts) -> dict[int, Command]:
        set_targets(states, self._plans, self._compliance, self.model.constants.level_m)
        raised: dict[int, tuple[Alert, ...]] = {}
        for address, alert in alerts:
            raised[address] = (*raised.get(address, ()), alert)
        columns = states["address"], self._compliance["heading_rad"], self._compliance["up_m"]
        return {
            address: Command(heading_rad, None, up_m, self._intents.get(address, ()), raised.get(address, ()))
            for address, heading_rad, up_m in zip(*(column.tolist() for column in columns), strict=True)
        }


class Breakout(ConstraintPlanner[BreakoutSettings]):
    """Picks timed turns and level changes by local search with constraint weights (Mechqrane 2012)."""

    Settings = BreakoutSettings

    def solve(self, network: Network) -> Answer:
        return breakout(network, self.settings.max_iterations, self.settings.max_breakouts)


class Mac(ConstraintPlanner[MacSettings]):
    """Picks timed turns and level changes by backtracking with arc consistency (Mechqrane 2012)."""

    Settings = MacSettings

    def solve(self, network: Network) -> Answer:
        return mac(network, self.settings.max_checks)
