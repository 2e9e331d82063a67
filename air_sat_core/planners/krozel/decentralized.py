"""The two decentralized strategies as onboard planners."""

import numpy as np

from air_sat_core.common.records import Records, carry_over
from air_sat_core.model.command import ORDER, Alert, Command, Decisions, unpack
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import Receptions, State
from air_sat_core.planners.calling import rehearse
from air_sat_core.planners.krozel.manoeuvre import MANOEUVRE
from air_sat_core.planners.krozel.pipes import PIPE
from air_sat_core.planners.krozel.resolution import decide
from air_sat_core.planners.krozel.settings import LookAheadSettings, MyopicSettings, constants_of
from air_sat_core.planners.papers import PaperPlanner
from air_sat_core.planners.tracking import Tracker, as_fleet


class _Strategy(PaperPlanner):
    def __init__(self, settings: MyopicSettings, rules: Rules) -> None:
        super().__init__(settings, rules)
        self._constants = constants_of(settings, rules)
        self._tracker = Tracker(rules, settings.max_silence_s)
        self._manoeuvres: Records = np.zeros(0, MANOEUVRE)

    def warm_up(self) -> None:
        rehearse(self)

    def decide(self, own: State, traffic: Records) -> Command:
        return unpack(self.decide_fleet(*as_fleet(own, traffic)))

    def decide_fleet(self, states: Records, receptions: Receptions) -> Decisions:
        tracks, alerts = self._tracker.update(states, receptions)
        manoeuvres = self._manoeuvres_of(states)
        was_overdue = manoeuvres["overdue"].copy()
        pipes = np.empty(1 + np.diff(tracks.starts).max(initial=0), PIPE)
        decide(states, tracks.starts, tracks.reports, tracks.report_index, manoeuvres, pipes, self._constants)
        orders = np.zeros(len(states), ORDER)
        orders["heading_rad"] = manoeuvres["command_rad"]
        overdue = tracks.observers[manoeuvres["overdue"] & ~was_overdue].tolist()
        return Decisions(orders, alerts + [(address, Alert("overdue")) for address in overdue])

    def _manoeuvres_of(self, states: Records) -> Records:
        """Those of the aircraft that remain, and blank ones for the new. Both are in order of address."""
        addresses, known = states["address"], self._manoeuvres
        if not np.array_equal(addresses, known["address"]):
            fresh = np.zeros(len(addresses), MANOEUVRE)
            fresh["address"], fresh["entry_delay_s"] = addresses, states["delay_s"]
            self._manoeuvres = carry_over(known, known["address"], fresh, addresses)
        return self._manoeuvres


class Myopic(_Strategy):
    """Krozel 2001: takes the smaller turn that resolves its most urgent conflict, whatever follows from it."""

    Settings = MyopicSettings


class LookAhead(_Strategy):
    """Krozel 2001: as myopic, but looks for another heading if that turn brings on a sooner conflict."""

    Settings = LookAheadSettings
