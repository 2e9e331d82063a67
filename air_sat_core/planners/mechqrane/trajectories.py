"""Where an aircraft can be under a plan, given that its speeds are uncertain (Mechqrane 2012, Figure 1)."""

import math
from typing import Protocol

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Floats, Integers, Records, layout
from air_sat_core.geometry.plane import clamp, length, wrap
from air_sat_core.model.navigation import heading_to_reach
from air_sat_core.model.state import State
from air_sat_core.planners.mechqrane.manoeuvres import Plan
from air_sat_core.planners.mechqrane.settings import Constants
from air_sat_core.planners.papers import STEP_S

_ALIGNED_M = 1e-3


class Sample(Protocol):
    """The parallelogram centre ± first ± second at one time, and bounds on the step that then begins.

    `first` grows along the way flown before the turn, and `second` along the way flown since.
    """

    west_edge_m: float
    """With the next five, a box around the whole step. Empty once the aircraft has arrived."""
    east_edge_m: float
    south_edge_m: float
    north_edge_m: float
    low_m: float
    high_m: float
    slack_m: float
    """How far the aircraft can stray from the parallelogram, as that moves straight to the next sample's."""
    east_m: float
    north_m: float
    up_m: float
    first_east_m: float
    first_north_m: float
    second_east_m: float
    second_north_m: float


SAMPLE = layout(Sample)


def trace(states: Records, owners: Integers, plans: Records, constants: Constants) -> Records:
    """Samples by step and plan. Plan `i` is flown by `states[owners[i]]`, and is given its `new_heading_rad`."""
    samples = np.empty((constants.steps + 1, len(plans)), SAMPLE)
    _trace_all(states, owners, plans, constants, samples, np.empty((constants.step_s, 2)))
    return samples


@kernel
def _trace_all(
    states: Records, owners: Integers, plans: Records, constants: Constants, samples: Records, seconds: Floats
) -> None:
    for index in range(len(plans)):
        own, plan = states[owners[index]], plans[index]
        gone_s = _trace_ground(own, plan, constants, samples, index, seconds)
        _trace_cylinder(own, plan, constants, samples, index)
        for step in range(constants.steps):
            _enclose(samples[step, index], samples[step + 1, index], step * constants.step_s >= gone_s)


@kernel
def _trace_ground(own: State, plan: Plan, constants: Constants, samples: Records, index: int, seconds: Floats) -> float:
    """Fly the plan second by second, as the airspace would. Return how soon it has arrived at the least speed."""
    share, max_turn_rad = constants.speed_uncertainty, own.max_turn_rate_rad_s * STEP_S
    cruise_m_s = clamp(own.cruise_speed_m_s, own.min_speed_m_s, own.max_speed_m_s)
    gain_m_s, speed_m_s = own.max_acceleration_m_s2 * STEP_S, own.speed_m_s
    heading_rad, cosine, sine = own.heading_rad, math.cos(own.heading_rad), math.sin(own.heading_rad)
    holding, wanted_rad, turned = plan.holding, plan.heading_rad, False
    # Places are measured from where it is now.
    goal_east_m, goal_north_m = own.waypoint_east_m - own.east_m, own.waypoint_north_m - own.north_m
    end_east_m, end_north_m = own.destination_east_m - own.east_m, own.destination_north_m - own.north_m
    east_m = north_m = turn_east_m = turn_north_m = drift_m = late_m = 0.0
    gone_s = math.inf
    for step in range(constants.steps + 1):
        sample = samples[step, index]
        sample.east_m, sample.north_m = own.east_m + east_m, own.north_m + north_m
        sample.first_east_m, sample.first_north_m = share * turn_east_m, share * turn_north_m
        sample.second_east_m, sample.second_north_m = share * (east_m - turn_east_m), share * (north_m - turn_north_m)
        from_east_m, from_north_m, bent = east_m, north_m, False
        for second in range(constants.step_s):
            flown_s = step * constants.step_s + second * STEP_S
            if plan.turn_rad != 0.0 and not turned and own.time_s + flown_s >= plan.start_s and gone_s == math.inf:
                if math.isnan(plan.new_heading_rad):
                    plan.new_heading_rad = wrap(heading_rad + plan.turn_rad)
                holding, wanted_rad, turned, bent = True, plan.new_heading_rad, True, True
            on_route = not holding and gone_s == math.inf
            if not holding:
                to_east_m, to_north_m = goal_east_m - east_m, goal_north_m - north_m
                ahead = cosine * to_east_m + sine * to_north_m > 0.0
                wanted_rad = heading_rad
                if on_route and not (ahead and abs(cosine * to_north_m - sine * to_east_m) < _ALIGNED_M):
                    wanted_rad = heading_to_reach(to_east_m, to_north_m, heading_rad, speed_m_s * STEP_S / max_turn_rad)
            if wanted_rad != heading_rad:
                left_rad = wrap(wanted_rad - heading_rad)
                turn_rad = clamp(left_rad, -max_turn_rad, max_turn_rad)
                heading_rad = wanted_rad if turn_rad == left_rad else heading_rad + turn_rad
                cosine, sine, bent = math.cos(heading_rad), math.sin(heading_rad), True
            if speed_m_s != cruise_m_s:
                speed_m_s, bent = clamp(cruise_m_s, speed_m_s - gain_m_s, speed_m_s + gain_m_s), True
            east_m, north_m = east_m + speed_m_s * STEP_S * cosine, north_m + speed_m_s * STEP_S * sine
            seconds[second, 0], seconds[second, 1] = east_m - from_east_m, north_m - from_north_m
            if not turned:
                turn_east_m, turn_north_m = east_m, north_m
            if on_route and bent:
                # A route turns at a place, not at a time, so the uncertainty swings round with it.
                along_m = speed_m_s * (flown_s + STEP_S)
                drift_m = max(drift_m, share * length(along_m * cosine - east_m, along_m * sine - north_m))
            if on_route and (goal_east_m - east_m) ** 2 + (goal_north_m - north_m) ** 2 <= constants.arrival_m**2:
                if goal_east_m == end_east_m and goal_north_m == end_north_m:
                    gone_s = (flown_s + STEP_S) / (1.0 - share) + STEP_S
                else:  # At another speed the turn can come up to a second's flight sooner or later.
                    goal_east_m, goal_north_m, late_m = end_east_m, end_north_m, 2.0 * speed_m_s * STEP_S
        sample.slack_m = drift_m + late_m + ((1.0 + 2.0 * share) * _bulge(seconds) if bent else 0.0)
    if plan.turn_rad != 0.0 and not turned:  # It arrives first.
        plan.start_s, plan.turn_rad = math.inf, 0.0
    return gone_s


@kernel
def _bulge(seconds: Floats) -> float:
    """How far the places after each second of a step are from even motion along its chord."""
    count, most_m = len(seconds), 0.0
    for second in range(count):
        part = (second + 1) / count
        east_m, north_m = seconds[second, 0] - part * seconds[-1, 0], seconds[second, 1] - part * seconds[-1, 1]
        most_m = max(most_m, length(east_m, north_m))
    return most_m


@kernel
def _trace_cylinder(own: State, plan: Plan, constants: Constants, samples: Records, index: int) -> None:
    """The mean altitude at each sample, and the least and greatest in each step."""
    rate_m = own.max_climb_m_s * STEP_S
    slow_m, fast_m = rate_m * (1.0 - constants.climb_uncertainty), rate_m * (1.0 + constants.climb_uncertainty)
    low_m = mean_m = high_m = own.up_m
    for step in range(constants.steps + 1):
        sample = samples[step, index]
        sample.low_m, sample.up_m, sample.high_m = low_m, mean_m, high_m
        if plan.level_change == 0 and low_m == high_m == own.cruise_up_m + plan.level * constants.level_m:
            continue
        for second in range(constants.step_s):
            begun = own.time_s + step * constants.step_s + second * STEP_S >= plan.start_s
            target_m = own.cruise_up_m + (plan.level + plan.level_change * begun) * constants.level_m
            low_m = clamp(target_m, low_m - fast_m, low_m + slow_m)
            mean_m = clamp(target_m, mean_m - rate_m, mean_m + rate_m)
            high_m = clamp(target_m, high_m - slow_m, high_m + fast_m)
            sample.low_m, sample.high_m = min(sample.low_m, low_m), max(sample.high_m, high_m)


@kernel
def _enclose(sample: Sample, following: Sample, gone: bool) -> None:
    sample.west_edge_m = sample.south_edge_m = math.inf
    sample.east_edge_m = sample.north_edge_m = -math.inf
    if not gone:
        for end in (sample, following):
            wide_m = abs(end.first_east_m) + abs(end.second_east_m) + sample.slack_m
            long_m = abs(end.first_north_m) + abs(end.second_north_m) + sample.slack_m
            sample.west_edge_m = min(sample.west_edge_m, end.east_m - wide_m)
            sample.east_edge_m = max(sample.east_edge_m, end.east_m + wide_m)
            sample.south_edge_m = min(sample.south_edge_m, end.north_m - long_m)
            sample.north_edge_m = max(sample.north_edge_m, end.north_m + long_m)
