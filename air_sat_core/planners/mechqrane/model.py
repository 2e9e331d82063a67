"""A picture of the traffic as a constraint problem: a variable for each aircraft (Mechqrane 2012, section 3)."""

from typing import NamedTuple

import numpy as np

from air_sat_core.common.records import Flags, Integers, Records
from air_sat_core.model.rules import Rules
from air_sat_core.planners.mechqrane.conflicts import pairs_in_reach, separation_network
from air_sat_core.planners.mechqrane.manoeuvres import STANDING, Repertoire, nominal_plans
from air_sat_core.planners.mechqrane.network import Network
from air_sat_core.planners.mechqrane.preference import costs_of
from air_sat_core.planners.mechqrane.settings import ModelSettings, constants_of
from air_sat_core.planners.mechqrane.trajectories import trace


class Survey(NamedTuple):
    """What the traffic will do if nothing new is ordered."""

    states: Records
    standing: Records
    pairs: Integers
    """Those in reach of each other."""
    conflicts: Integers
    """The pairs whose standing plans conflict, the gravest first."""
    threats: Integers
    """For each aircraft, its gravest conflict if all flew their flight plans. With none, its own index."""


class Problem(NamedTuple):
    """Value 0 of each aircraft is its standing plan, and the rest follow from the mildest on."""

    network: Network
    plans: Records
    """By aircraft and value, as are the costs."""
    costs: Integers

    def plans_of(self, values: Integers) -> Records:
        return self.plans[np.arange(len(values)), values]


class Model:
    def __init__(self, settings: ModelSettings, rules: Rules) -> None:
        self.constants = constants_of(settings, rules)
        self._latest_start_s = settings.latest_start_s
        self._repertoire = Repertoire(settings, self.constants.level_m)

    def survey(self, states: Records, standing: Records) -> Survey:
        count, pairs = len(states), pairs_in_reach(states, self.constants)
        both = np.column_stack((standing, nominal_plans(count))).astype(standing.dtype).ravel()
        samples = trace(states, np.arange(count).repeat(2), both, self.constants)
        network = separation_network(samples, np.full(count, 2), pairs, self.constants)
        threats = np.arange(count)
        for first, second in network.violated(np.ones(count, np.int64))[::-1].tolist():
            threats[first], threats[second] = second, first
        return Survey(states, standing, pairs, network.violated(np.zeros(count, np.int64)), threats)

    def formulate(self, survey: Survey, free: Flags) -> Problem:
        """The problem in which the `free` aircraft have every manoeuvre, and the others their standing plan alone."""
        plans, possible = self._repertoire.offer(survey.states, survey.standing)
        possible[~free, STANDING + 1 :] = False
        costs = costs_of(survey.states, plans, survey.threats, self._latest_start_s)
        rank = np.where(possible, costs, np.iinfo(np.int64).max)
        rank[:, STANDING] = -1
        order, sizes = np.argsort(rank, axis=1, kind="stable"), possible.sum(axis=1)
        plans, costs = np.take_along_axis(plans, order, 1), np.take_along_axis(costs, order, 1)
        in_domain = np.arange(plans.shape[1]) < sizes[:, None]
        values = plans[in_domain]
        samples = trace(survey.states, np.arange(len(sizes)).repeat(sizes), values, self.constants)
        plans[in_domain] = values
        return Problem(separation_network(samples, sizes, survey.pairs, self.constants), plans, costs)
