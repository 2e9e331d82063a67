"""The planner's memory from one step to the next, and its answers."""

import numpy as np

from air_sat_core.common.records import Integers, Records, carry_over, opaque
from air_sat_core.model.command import Alert, Command, Decisions, Explanation, Reasons, unpack
from air_sat_core.model.fences import compile_fences
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import STATE, Receptions, State
from air_sat_core.planners.base import Planner
from air_sat_core.planners.calling import rehearse
from air_sat_core.planners.intent.constants import constants_of
from air_sat_core.planners.intent.decision import decide
from air_sat_core.planners.intent.fencing import fences_for_heading
from air_sat_core.planners.intent.habits import HABITS
from air_sat_core.planners.intent.notes import NOTE
from air_sat_core.planners.intent.options import DIRECT, OPTIONS
from air_sat_core.planners.intent.reasons import reasons_of
from air_sat_core.planners.intent.replanning import PLAN
from air_sat_core.planners.intent.settings import IntentSettings
from air_sat_core.planners.tracking import Tracker, as_fleet

_EXPLAINED_PLAN = np.dtype([("is_known", np.bool_), ("manoeuvres", PLAN["manoeuvres"])], align=True)


class IntentPlanner(Planner):
    """Broadcasts its path, and satisfices among the manoeuvres that are clear of everyone else's."""

    Settings = IntentSettings

    def __init__(self, settings: IntentSettings, rules: Rules) -> None:
        super().__init__(settings, rules)
        self._negotiation_index = settings.negotiation_index
        self._constants = constants_of(settings, rules)
        self._fences = fences_for_heading(rules.geofences)
        self._limits = compile_fences(rules.geofences).fences
        self._rerouter = None
        if rules.geofences:
            from air_sat_core.planners.intent.rerouting.rerouter import Rerouter  # Shapely is slow to load.

            self._rerouter = Rerouter(rules, self._constants, self._fences)
        self._tracker = Tracker(rules, settings.max_silence_s)
        self._addresses: Integers = np.zeros(0, np.int64)
        self._plans: Records = np.zeros(0, PLAN)
        self._options: Records = np.zeros(0, OPTIONS)
        self._notes: Records = np.zeros(1, NOTE)
        self._habits: Records = np.zeros(0, HABITS)
        self._routed: Records = np.zeros(0, STATE)
        """The states as they were planned on, with their ways round fences."""
        self._explained: Records = np.zeros(0, OPTIONS)
        """The options of the choice that each is flying, and not of later reviews that changed nothing."""
        self._explained_plans: Records = np.zeros(0, _EXPLAINED_PLAN)
        self._explained_addresses = self._addresses

    def warm_up(self) -> None:
        rehearse(self)

    def decide(self, own: State, traffic: Records) -> Command:
        decisions = self._step(*as_fleet(own, traffic))
        self._keep_choices()
        return unpack(decisions, self._reasons(0))

    def decide_fleet(self, states: Records, receptions: Receptions) -> Decisions:
        return self._step(states, receptions)

    def explain_fleet(self) -> Explanation:
        self._keep_choices()
        tracks, yielding = self._tracker.tracks, np.flatnonzero(self._notes["gives_way"])
        giving_way = tracks.observers[tracks.starts.searchsorted(yielding, "right") - 1]
        return Explanation(giving_way, tracks.reports["address"][tracks.report_index[yielding]], self._reasons)

    def _step(self, states: Records, receptions: Receptions) -> Decisions:
        tracks, alerts = self._tracker.update(states, receptions)
        if tracks.observers.tobytes() != self._addresses.tobytes():
            self._follow(tracks.observers)
        if self._rerouter:
            states = self._rerouter.amend(states, self._plans["is_turning"].copy())
        memory = self._plans, self._options, self._notes, self._habits
        orders, self._notes, self._habits, unsafe = decide(
            states, tracks, *memory, self._constants, *self._fences, self._limits
        )
        if self._rerouter:
            self._rerouter.hold_speeds(orders, states)
        alerts += [(own, Alert("no_safe_option", other)) for own, other in sorted(unsafe)]
        self._routed = states
        return Decisions(orders, alerts)

    def _follow(self, addresses: Integers) -> None:
        """Keep the memory of the aircraft that remain, and start that of the new ones blank."""
        known, self._addresses = self._addresses, addresses
        self._plans = carry_over(self._plans, known, None, addresses)
        self._options = carry_over(self._options, known, None, addresses)

    def _keep_choices(self) -> None:
        known, addresses = self._explained_addresses, self._addresses
        if known is not addresses:
            self._explained = carry_over(self._explained, known, None, addresses)
            self._explained_plans = carry_over(self._explained_plans, known, None, addresses)
            self._explained_addresses = addresses
        kept, manoeuvres = self._explained_plans, self._plans["manoeuvres"]
        is_new = (kept["manoeuvres"] != manoeuvres).any(axis=1) | ~kept["is_known"]
        is_new |= self._options["chosen"] == DIRECT
        opaque(self._explained)[is_new] = opaque(self._options)[is_new]
        kept["manoeuvres"], kept["is_known"] = manoeuvres, True

    def _reasons(self, index: int) -> Reasons:
        tracks = self._tracker.tracks
        own = slice(*tracks.starts[index : index + 2].tolist())
        neighbours = tracks.reports["address"].take(tracks.report_index[own]).tolist()
        options, rank = self._explained[index], int(self._plans[index]["rank"])
        return reasons_of(
            options, self._routed[index], rank, neighbours, self._notes[own], self._negotiation_index, self.rules.step_s
        )
