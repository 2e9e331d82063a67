"""The paper's two models as planners."""

from typing import ClassVar

import numpy as np

from air_sat_core.common.records import Records
from air_sat_core.model.command import NONCOMPLIANT, ORDER, Alert, Command, Decisions, Reasons, unpack
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import Receptions, State
from air_sat_core.planners.calling import rehearse
from air_sat_core.planners.papers import PaperPlanner
from air_sat_core.planners.satisficing.decision import blank_notes, decide, rank_of
from air_sat_core.planners.satisficing.sets import TOLERANCE
from air_sat_core.planners.satisficing.settings import SatisficingSettings, constants_of
from air_sat_core.planners.tracking import Tracker, Tracks, as_fleet


class _Model(PaperPlanner):
    Settings = SatisficingSettings
    _FULL: ClassVar[bool]

    def __init__(self, settings: SatisficingSettings, rules: Rules) -> None:
        super().__init__(settings, rules)
        self._defiance_s = settings.defiance_s
        self._constants = constants_of(settings, rules)
        self._tracker = Tracker(rules, settings.max_silence_s)
        self._notes = blank_notes(self._tracker.tracks)

    def warm_up(self) -> None:
        rehearse(self)

    def decide(self, own: State, traffic: Records) -> Command:
        (choice,), tracks, decisions = self._step(*as_fleet(own, traffic))
        neighbours = tracks.reports["address"][tracks.report_index]
        selectability, rejectability = choice["selectability"], choice["rejectability"]
        noncompliant = self._notes.defiance_s[:-1] >= self._defiance_s
        reasons = Reasons(
            option_heading_rad=tuple(choice["option_heading_rad"].tolist()),
            selectability=tuple(selectability.tolist()),
            rejectability=tuple(rejectability.tolist()),
            satisficing=tuple((selectability >= choice["negotiation_index"] * rejectability - TOLERANCE).tolist()),
            chosen=int(choice["chosen"]),
            rank=rank_of(self._notes, noncompliant),
            neighbours=tuple(neighbours.tolist()),
            gives_way_to=tuple(neighbours[self._notes.is_parent].tolist()),
            noncompliant=tuple(neighbours[noncompliant].tolist()),
        )
        return unpack(decisions, reasons)

    def decide_fleet(self, states: Records, receptions: Receptions) -> Decisions:
        return self._step(states, receptions)[2]

    def _step(self, states: Records, receptions: Receptions) -> tuple[Records, Tracks, Decisions]:
        (tracks, alerts), orders = self._tracker.update(states, receptions), np.zeros(len(states), ORDER)
        old, self._notes = self._notes, blank_notes(tracks)
        choices, found = decide(states, tracks, orders, old, self._notes, self._constants, self._FULL)
        alerts += [(own, Alert(NONCOMPLIANT, other)) for own, other in found]
        return choices, tracks, Decisions(orders, alerts)


class FullModel(_Model):
    """Archibald 2008: weighs what each higher-ranked neighbour prefers, given those above it in turn."""

    _FULL = True


class SimplifiedModel(_Model):
    """Archibald 2008: groups the higher-ranked neighbours by the turn that leads them home."""

    _FULL = False
