"""The manoeuvres that are tried, and the satisficing choice among those that escape the veto."""

import math
from typing import Annotated, Protocol

import numpy as np

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.records import Floats, layout
from air_sat_core.geometry.plane import length, wrap
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants, later, steps_of
from air_sat_core.planners.intent.contacts import bearing_of, pace_of
from air_sat_core.planners.intent.paths import Manoeuvre, closest_pass, passes_within
from air_sat_core.planners.intent.veto import TRIAL, Scene, is_allowed

MAX_OPTIONS = 6
PerOption = Annotated[Floats, MAX_OPTIONS]

# Turns off the direct course from 1° to 117°, and an airliner's holds from 8 s to 15 minutes, each in even ratios.
_TURNS, _LEAST_TURN_RAD, _TURN_RATIO = 24, math.radians(1.0), 1.23
_HOLDS, _LEAST_HOLD_S, _HOLD_RATIO = 17, 8.0, 1.34
_TRIM_ROUNDS = 12
_TIE_S = 1e-3
_RISK_RANGE = 10.0
"""Risk falls by e for each such part of the minimum."""


class Options(Protocol):
    """A short list of manoeuvres, with their worth."""

    count: int
    chosen: int
    heading_rad: PerOption
    until_s: PerOption
    arrival_s: PerOption
    cost_s: PerOption
    risk: PerOption
    selectability: PerOption
    rejectability: PerOption


OPTIONS = layout(Options)


@kernel
def candidates(own: State, latest_s: float, phase: float, has_fences: bool, constants: Constants) -> list[Manoeuvre]:
    """The grid of manoeuvres that may reach the waypoint before `latest_s`, shortest first, right before left.

    `phase`, from 0 to 1, shifts the grid by that share of a cell, so that each review tries new ones.
    """
    direct_m = length(own.waypoint_east_m - own.east_m, own.waypoint_north_m - own.north_m)
    turns_rad, untils_s, lengths_m = np.empty(_TURNS * _HOLDS), np.empty(_TURNS * _HOLDS), np.empty(_TURNS * _HOLDS)
    count, speed_m_s, least_s, ratio = 0, pace_of(own), _LEAST_HOLD_S * constants.scale, _HOLD_RATIO
    if has_fences:  # The way round one may be as long as the leg.
        ratio = max(ratio, (direct_m / speed_m_s / least_s) ** (1.0 / (_HOLDS - 1)))
    for turn in range(_TURNS):
        turn_rad = _LEAST_TURN_RAD * _TURN_RATIO ** (turn - phase)
        cosine, sine, hold_s = math.cos(turn_rad), math.sin(turn_rad), least_s * ratio ** -(phase * 7 % 1)
        for _ in range(_HOLDS):
            out_m = speed_m_s * hold_s
            lengths_m[count] = out_m + length(direct_m - out_m * cosine, out_m * sine)
            if own.time_s + lengths_m[count] / speed_m_s < latest_s:
                turns_rad[count], untils_s[count] = turn_rad, later(own.time_s, steps_of(hold_s, constants), constants)
                count += 1
            hold_s *= ratio
    bearing_rad = bearing_of(own)
    return [
        Manoeuvre(wrap(bearing_rad + side * turns_rad[index]), untils_s[index])
        for index in np.argsort(lengths_m[:count])
        for side in (-1.0, 1.0)
    ]


@inner_kernel
def _weigh(scene: Scene, own: State, constants: Constants) -> tuple[float, float]:
    """The cost of the `TRIAL` path, as its arrival time plus what it takes from others, and its risk from 0 to 1."""
    trial = scene.sketches[TRIAL]
    cost_s, risk = trial.arrival_s, 0.0
    last_s = own.time_s + constants.clear_s
    for obstacle in scene.obstacles:
        if obstacle.shares:
            continue
        slack_m = closest_pass(trial, scene.paths[obstacle.pool_index], own.time_s, last_s)[0] - obstacle.keep_m
        risk = max(risk, math.exp(min(0.0, -slack_m) / (constants.separation_m / _RISK_RANGE)))
        if slack_m < 0.0:
            cost_s += constants.displace_s - slack_m / pace_of(own)
        elif passes_within(trial, scene.preferred[obstacle.pool_index], own.time_s, last_s, obstacle.keep_m):
            cost_s += constants.courtesy_s
    return cost_s, risk


@inner_kernel
def _set_option(options: Options, index: int, scene: Scene, manoeuvre: Manoeuvre, cost_s: float, risk: float) -> None:
    options.heading_rad[index], options.until_s[index] = manoeuvre
    options.arrival_s[index], options.cost_s[index], options.risk[index] = scene.sketches[TRIAL].arrival_s, cost_s, risk


@inner_kernel
def add_option(options: Options, scene: Scene, own: State, manoeuvre: Manoeuvre, constants: Constants) -> None:
    """List the manoeuvre whose path is in the `TRIAL` sketch. In a full list it displaces a costlier one."""
    cost_s, risk = _weigh(scene, own, constants)
    index = options.count
    if index == MAX_OPTIONS:
        index = 0
        for other in range(MAX_OPTIONS):
            index = other if options.cost_s[other] >= options.cost_s[index] else index
        if cost_s >= options.cost_s[index] - _TIE_S * constants.scale:
            return
    options.count = max(options.count, index + 1)
    _set_option(options, index, scene, manoeuvre, cost_s, risk)


@kernel
def _least_cost(options: Options) -> float:
    least_s = math.inf
    for index in range(options.count):
        least_s = min(least_s, options.cost_s[index])
    return least_s


@kernel
def choose(options: Options, constants: Constants) -> None:
    """Take the option with the most selectability less rejectability.

    Both sum to 1, so that difference is never negative, and the choice is in the satisficing set.
    """
    least_s, benefit, harm = _least_cost(options), 0.0, 0.0
    for index in range(options.count):
        options.selectability[index] = math.exp((least_s - options.cost_s[index]) / constants.delay_scale_s)
        options.rejectability[index] = 1.0 + constants.risk_weight * options.risk[index]
        benefit, harm = benefit + options.selectability[index], harm + options.rejectability[index]
    best = -math.inf
    for index in range(options.count):
        options.selectability[index] /= benefit
        options.rejectability[index] /= harm
        if options.selectability[index] - options.rejectability[index] > best + 1e-6:  # Ties go to the right.
            options.chosen, best = index, options.selectability[index] - options.rejectability[index]


@kernel
def shortlist(
    options: Options,
    scene: Scene,
    own: State,
    grid: list[Manoeuvre],
    before_s: float,
    sharing: bool,
    constants: Constants,
) -> None:
    """Fill the list with the cheapest manoeuvres of the grid that escape the veto and arrive before `before_s`."""
    for manoeuvre in grid:
        is_clear = is_allowed(scene, own, manoeuvre, sharing, constants)
        arrival_s = scene.sketches[TRIAL].arrival_s
        if is_clear and arrival_s < before_s:
            add_option(options, scene, own, manoeuvre, constants)
        if options.count == MAX_OPTIONS and arrival_s > _least_cost(options):
            return  # The rest are longer still.


@inner_kernel
def trim(options: Options, scene: Scene, own: State, sharing: bool, constants: Constants) -> None:
    """The grid is coarse. Shorten the chosen manoeuvre in ever finer steps, for as long as it escapes the veto."""
    index, bearing_rad, step = options.chosen, bearing_of(own), 0.16
    for _ in range(_TRIM_ROUNDS):
        turn_rad, hold_s = wrap(options.heading_rad[index] - bearing_rad), options.until_s[index] - own.time_s
        if hold_s <= 0.0:
            return
        step /= 2.0
        for less_turn, less_hold in ((1.0, 0.0), (0.0, 1.0), (1.0, -1.0), (-0.3, 1.0)):
            until_s = later(own.time_s, steps_of(hold_s * (1.0 - 2.0 * step * less_hold), constants), constants)
            shorter = Manoeuvre(wrap(bearing_rad + turn_rad * (1.0 - 2.0 * step * less_turn)), until_s)
            allowed = is_allowed(scene, own, shorter, sharing, constants)
            if allowed and scene.sketches[TRIAL].arrival_s < options.arrival_s[index] - _TIE_S * constants.scale:
                cost_s, risk = _weigh(scene, own, constants)
                if cost_s < options.cost_s[index]:
                    _set_option(options, index, scene, shorter, cost_s, risk)
                    step *= 2.0
                    break
