"""The ground planner."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from air_sat_core.command import Alert, Command, Row
from air_sat_core.navigation import route_heading
from air_sat_core.planners.yang.candidates import Candidate, resolve
from air_sat_core.planners.yang.clusters import clusters_of
from air_sat_core.planners.yang.encounter import Encounter
from air_sat_core.planners.yang.forecast import DESTINATION, WAYPOINT, Conflicts, conflicts_among, forecast, near_pairs
from air_sat_core.planners.yang.guidance import Plan, fleet_of
from air_sat_core.planners.yang.paths import Paths
from air_sat_core.planners.yang.plots import plot_tables
from air_sat_core.planners.yang.posing import LEAST_LEG_S, Poser
from air_sat_core.planners.yang.resolving import URGENT_S, choose, solve_cluster
from air_sat_core.planners.yang.settings import Distances, MultiCriteriaSettings
from air_sat_core.planners.yang.table import rows_of
from air_sat_core.records import Flags, Integers, Records
from air_sat_core.rules import Rules

_RETRY_S = 30.0
"""A conflict that was left unresolved is tried again after this."""


class MultiCriteria:
    """On the ground: two-leg manoeuvres from a cone program, chosen by cost, stability and flexibility (Yang 2017)."""

    Settings = MultiCriteriaSettings
    plot_tables = staticmethod(plot_tables)

    def __init__(self, settings: MultiCriteriaSettings, rules: Rules) -> None:
        self._settings, self._distances = settings, Distances.of(settings, rules)
        self._plans: dict[int, Plan] = {}
        self._defiant_until_s: dict[int, float] = {}
        self._retry_s: dict[tuple[int, ...], float] = {}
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
                self._defiant_until_s[address], self._next_cycle_s = now_s + self._settings.look_ahead_s, now_s
                self._alerts[address].append(Alert("noncompliant_detected"))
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
        self._defiant_until_s = {a: until_s for a, until_s in self._defiant_until_s.items() if until_s > now_s}
        self._retry_s = {pair: retry_s for pair, retry_s in self._retry_s.items() if retry_s > now_s}
        addresses, paths = states["address"], forecast(states, self._plans, self._distances.arrival_m)
        until_s = now_s + self._settings.look_ahead_s
        pairs = near_pairs(paths, until_s, self._distances.standard_m, states["max_speed_m_s"].max())
        conflicts = self._detect(addresses, paths, pairs, until_s)
        is_free = ~np.isin(addresses, list(self._defiant_until_s)) & (paths.end_s > now_s + 2 * LEAST_LEG_S)

        # The route beyond a waypoint is a guess, so a conflict there is left until it is urgent.
        turn_s = np.where(
            paths.times_s[:, WAYPOINT] < paths.times_s[:, DESTINATION], paths.times_s[:, WAYPOINT], np.inf
        )
        is_due = conflicts.loss_s < np.maximum(turn_s[conflicts.pairs].min(axis=1), now_s + URGENT_S)
        is_due &= is_free[conflicts.pairs].any(axis=1)
        poser = None
        for found in clusters_of(conflicts.take(is_due), self._settings.max_cluster):
            cluster = self._detect(addresses, paths, found.pairs, until_s) if poser else found
            if any(tuple(pair) not in self._retry_s for pair in addresses[cluster.pairs].tolist()):
                poser = poser or Poser(states, paths, self._settings, self._distances)
                self._resolve(poser, cluster, addresses, paths, is_free, now_s)

    def _detect(self, addresses: Integers, paths: Paths, pairs: Integers, until_s: float) -> Conflicts:
        """A pass is redone once half of its margin is gone."""
        standard_m = self._distances.standard_m
        planned_m = np.array(
            [self._plans[a].separation_m if a in self._plans else standard_m for a in addresses.tolist()]
        )
        alarm_m = np.minimum(planned_m, standard_m) - self._distances.margin_m / 2
        return conflicts_among(paths, pairs, alarm_m, until_s, self._distances)

    def _resolve(
        self, poser: Poser, cluster: Conflicts, addresses: Integers, paths: Paths, is_free: Flags, now_s: float
    ) -> None:
        is_busy = np.isin(addresses, list(self._plans))
        solution = solve_cluster(poser, cluster, is_free, is_busy)
        if solution is None:
            self._retry_s |= dict.fromkeys(map(tuple, addresses[cluster.pairs].tolist()), now_s + _RETRY_S)
            return
        movers, candidate = solution.rows[: solution.encounter.count], solution.standard
        spokesman = int(addresses[movers[0]])
        if not candidate.shortfall_m:
            choice = choose(solution, self._settings)
            candidate = choice.trade_off.candidates[choice.flown]
            self._resolutions += 1
            self._rows[spokesman] += rows_of(self._resolutions, solution, choice)
            if solution.is_fallback:
                self._alerts[spokesman].append(Alert("fallback_used"))
        self._adopt(candidate, movers, addresses, paths, now_s)

        left = self._detect(
            addresses, paths, solution.rows[solution.encounter.pairs], now_s + self._settings.look_ahead_s
        )
        for pair, time_s in zip(addresses[left.pairs].tolist(), left.loss_s, strict=True):
            self._retry_s[tuple(sorted(pair))] = now_s + _RETRY_S
            if time_s <= now_s + URGENT_S:
                self._alerts[pair[0]].append(Alert("no_safe_option", pair[1]))

    def _adopt(self, candidate: Candidate, movers: Integers, addresses: Integers, paths: Paths, now_s: float) -> None:
        for index, row in enumerate(movers):
            address, new = int(addresses[row]), candidate.paths
            old = self._plans.get(address)
            heeded_s = old.heeded_s if old else now_s
            self._plans[address] = Plan(
                new.times_s[index].tolist(), new.points_m[index].tolist(), candidate.separation_m, heeded_s
            )
            for column, new_column in zip(paths, new, strict=True):
                column[row] = new_column[index]
