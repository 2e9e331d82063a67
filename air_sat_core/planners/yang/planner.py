"""The ground planner."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from air_sat_core.common.records import Flags, Integers, Records
from air_sat_core.model.command import NONCOMPLIANT, Alert, Command, Row
from air_sat_core.model.navigation import route_heading
from air_sat_core.model.rules import Rules
from air_sat_core.planners.papers import PaperPlanner
from air_sat_core.planners.yang.candidates import resolve
from air_sat_core.planners.yang.clusters import clusters_of
from air_sat_core.planners.yang.encounter import Encounter
from air_sat_core.planners.yang.forecast import DESTINATION, WAYPOINT, Conflicts, conflicts_among, forecast, near_pairs
from air_sat_core.planners.yang.formulation import LEAST_LEG_S, Poser
from air_sat_core.planners.yang.guidance import Plan, fleet_of
from air_sat_core.planners.yang.paths import Paths
from air_sat_core.planners.yang.plots import plot_tables
from air_sat_core.planners.yang.resolving import URGENT_S, Solution, choose, solve_cluster
from air_sat_core.planners.yang.sequencing import in_sequence
from air_sat_core.planners.yang.settings import Distances, MultiCriteriaSettings
from air_sat_core.planners.yang.table import manoeuvre_row, trade_off_rows

_RETRY_S = 30.0
"""A conflict that was left unresolved is tried again after this."""


class MultiCriteria(PaperPlanner):
    """On the ground: two-leg manoeuvres from a cone program, chosen by cost, stability and flexibility (Yang 2017)."""

    Settings = MultiCriteriaSettings
    plot_tables = staticmethod(plot_tables)

    def __init__(self, settings: MultiCriteriaSettings, rules: Rules) -> None:
        super().__init__(settings, rules)
        self._settings, self._distances = settings, Distances.of(settings, rules)
        self._plans: dict[int, Plan] = {}
        self._noncompliant_until_s: dict[int, float] = {}
        self._retry_s: dict[tuple[int, ...], float] = {}
        self._quiet_s: dict[tuple[int, ...], float] = {}
        self._known: set[int] = set()
        self._next_cycle_s = 0.0
        self._resolutions = 0
        self._alerts: defaultdict[int, list[Alert]] = defaultdict(list)
        self._rows: defaultdict[int, list[Row]] = defaultdict(list)

    def warm_up(self) -> None:
        encounter = Encounter.between([-1e5, 1e5], [1e5, -1e5], 1_000.0, 250.0)
        near_pairs(resolve(encounter, 1e4).paths, 600.0, 1e4, 250.0)

    def direct(self, states: Records) -> dict[int, Command]:
        states = states.view(np.ndarray)
        now_s, fleet = float(states["time_s"][0]), fleet_of(states)
        self._plans = {a: plan for a, plan in self._plans.items() if a in fleet and not plan.is_over(now_s)}
        for address, plan in list(self._plans.items()):
            if plan.ignored_for_s(fleet[address]) >= self._settings.defiance_s:
                del self._plans[address]
                self._noncompliant_until_s[address], self._next_cycle_s = now_s + self._settings.look_ahead_s, now_s
                self._alerts[address].append(Alert(NONCOMPLIANT))
                self._retry_s.clear()
        if now_s >= self._next_cycle_s or not self._known.issuperset(fleet):
            self._known, self._next_cycle_s = set(fleet), now_s + self._settings.cycle_s
            self._cycle(states, now_s)

        commands = {address: plan.steer(fleet[address]) for address, plan in self._plans.items()}
        for address in self._alerts.keys() | self._rows.keys():
            command = commands.get(address) or Command(route_heading(states[states["address"] == address][0]))
            alerts, table = self._alerts.pop(address, ()), self._rows.pop(address, ())
            commands[address] = replace(command, alerts=tuple(alerts), rows=tuple(table))
        return commands

    def _cycle(self, states: Records, now_s: float) -> None:
        for timers in (self._noncompliant_until_s, self._retry_s, self._quiet_s):
            _expire(timers, now_s)
        addresses, paths = states["address"], forecast(states, self._plans, self._distances.arrival_m)
        until_s = now_s + self._settings.look_ahead_s
        pairs = near_pairs(paths, until_s, self._distances.standard_m, states["max_speed_m_s"].max())
        conflicts = self._detect(addresses, paths, pairs, until_s)
        is_free = ~np.isin(addresses, list(self._noncompliant_until_s)) & (paths.end_s > now_s + 2 * LEAST_LEG_S)

        # The route beyond a waypoint is a guess, so a conflict there is left until it is urgent.
        waypoint_s = paths.times_s[:, WAYPOINT]
        turn_s = np.where(waypoint_s < paths.times_s[:, DESTINATION], waypoint_s, np.inf)
        is_due = conflicts.loss_s < np.maximum(turn_s[conflicts.pairs].min(axis=1), now_s + URGENT_S)
        can_move = is_free[conflicts.pairs[:, 0]] | is_free[conflicts.pairs[:, 1]]
        self._warn(conflicts.take(~can_move), addresses, now_s)
        poser = None
        for found in clusters_of(conflicts.take(is_due & can_move), self._settings.max_cluster):
            cluster = self._detect(addresses, paths, found.pairs, until_s) if poser else found
            if any(tuple(pair) not in self._retry_s for pair in addresses[cluster.pairs].tolist()):
                poser = poser or Poser(states, paths, self._settings, self._distances)
                self._resolve(poser, cluster, states, paths, is_free)

    def _detect(self, addresses: Integers, paths: Paths, pairs: Integers, until_s: float) -> Conflicts:
        """A pass is redone once half of its margin is gone."""
        standard_m = self._distances.standard_m
        planned_m = np.array(
            [self._plans[a].separation_m if a in self._plans else standard_m for a in addresses.tolist()]
        )
        alarm_m = np.minimum(planned_m, standard_m) - self._distances.margin_m / 2
        return conflicts_among(paths, pairs, alarm_m, until_s, self._distances)

    def _resolve(self, poser: Poser, cluster: Conflicts, states: Records, paths: Paths, is_free: Flags) -> None:
        now_s, addresses = poser.now_s, states["address"]
        solution = solve_cluster(poser, cluster, is_free, np.isin(addresses, list(self._plans)))
        if not (solution and solution.is_lasting) and (
            line := in_sequence(states, paths, cluster, is_free, self._distances)
        ):
            movers, delayed = line
            self._resolutions += 1
            self._alerts[int(addresses[movers[0]])].append(Alert("fallback_used"))
            self._give(addresses[movers].tolist(), delayed, self._distances.standard_m, now_s, is_clear=True)
            paths.put(movers, delayed)
            return  # The next cycle finds what is left of the cluster.
        if solution:
            movers = solution.rows[: solution.encounter.count]
            paths.put(movers, self._adopt(solution, addresses[movers].tolist(), now_s))
            pairs = solution.rows[solution.encounter.pairs]
            cluster = self._detect(addresses, paths, pairs, now_s + self._settings.look_ahead_s)
        self._retry_s |= dict.fromkeys(map(tuple, np.sort(addresses[cluster.pairs]).tolist()), now_s + _RETRY_S)
        self._warn(cluster, addresses, now_s)

    def _warn(self, unresolved: Conflicts, addresses: Integers, now_s: float) -> None:
        """Of each urgent one, and again after a while if it is still there."""
        for one, other in np.sort(addresses[unresolved.pairs[unresolved.loss_s <= now_s + URGENT_S]]).tolist():
            if (one, other) not in self._quiet_s:
                self._quiet_s[one, other] = now_s + _RETRY_S
                self._alerts[one].append(Alert("no_safe_option", other))

    def _adopt(self, solution: Solution, movers: list[int], now_s: float) -> Paths:
        """Give the aircraft with these addresses their plans, and return their new paths."""
        self._resolutions += 1
        candidate = solution.standard
        if is_clear := not candidate.shortfall_m:
            choice = choose(solution, self._settings)
            candidate = choice.trade_off.candidates[choice.flown]
            self._rows[movers[0]] += trade_off_rows(self._resolutions, solution, choice)
            if solution.is_fallback:
                self._alerts[movers[0]].append(Alert("fallback_used"))
        paths = candidate.paths.take(np.arange(len(movers)))
        self._give(movers, paths, candidate.separation_m, now_s, is_clear)
        return paths

    def _give(self, movers: list[int], paths: Paths, separation_m: float, now_s: float, is_clear: bool) -> None:
        for address, times_s, points_m in zip(movers, paths.times_s.tolist(), paths.points_m.tolist(), strict=True):
            heeded_s = self._plans[address].heeded_s if address in self._plans else now_s
            self._plans[address] = plan = Plan(times_s, points_m, separation_m, heeded_s)
            self._rows[address].append(manoeuvre_row(self._resolutions, plan, is_clear))


def _expire(timers_s: dict[Any, float], now_s: float) -> None:
    for key in [key for key, until_s in timers_s.items() if until_s <= now_s]:
        del timers_s[key]
