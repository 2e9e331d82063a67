"""An aircraft as a decision maker: its five options, its own preference among them, and its rank."""

import math
from typing import Annotated, Protocol

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Floats, layout
from air_sat_core.geometry.plane import direction, wrap
from air_sat_core.model.navigation import distance_to_go, extrapolate, heading_to_reach
from air_sat_core.model.state import Report
from air_sat_core.planners.papers import STEP_S
from air_sat_core.planners.satisficing.settings import Constants

OPTIONS = 5
STRAIGHT = 2
"""The options run from sharp right to sharp left. Ties go to the earlier, and so to the right."""

PerOption = Annotated[Floats, OPTIONS]
_TIE_RAD = 1e-9


class Agent(Protocol):
    """What is read of every neighbour comes first, so that it shares few cache lines."""

    address: int
    reported_s: float
    on_final: bool
    delay_class: float
    entered_s: float
    preferred: int
    east_m: float
    north_m: float
    speed_m_s: float
    to_go_s: float
    east_m_s: PerOption
    north_m_s: PerOption
    up_m: float
    heading_rad: float
    climb_m_s: float
    off_course_rad: PerOption
    preference: PerOption
    """σ: the selectability that it would have if it were alone."""


AGENT = layout(Agent)


@kernel
def turn_of(option: int, constants: Constants) -> float:
    """The option's heading change, counter-clockwise."""
    size_rad = (0.0, constants.moderate_rad, constants.sharp_rad)[abs(option - STRAIGHT)]
    return size_rad if option >= STRAIGHT else -size_rad


@kernel
def directness_weight(rank: int, off_course_rad: float, constants: Constants) -> float:
    """w_S (eq. 7). Rank 1 is the option nearest to the direct heading."""
    near = off_course_rad <= constants.sharp_rad + _TIE_RAD
    if rank == 1:
        return constants.best_weight
    if rank == 2 or (rank == 3 and near):
        return constants.good_weight
    return constants.fair_weight if rank == 3 or near else constants.poor_weight


@kernel
def _set_preference(agent: Agent, constants: Constants) -> None:
    total = 0.0
    for option in range(OPTIONS):
        off_course_rad, rank = agent.off_course_rad[option], 1
        for other in range(OPTIONS):
            rank += agent.off_course_rad[other] < off_course_rad + (_TIE_RAD if other < option else -_TIE_RAD)
        if rank == 1:
            agent.preferred = option
        agent.preference[option] = directness_weight(rank, off_course_rad, constants)
        total += agent.preference[option]
    for option in range(OPTIONS):
        agent.preference[option] /= total


@kernel
def describe(agent: Agent, report: Report, time_s: float, turn_rate_rad_s: float, constants: Constants) -> None:
    """Fill in `agent` from a report, carried forward to `time_s`."""
    agent.address, agent.reported_s = report.address, report.time_s
    agent.east_m, agent.north_m, agent.up_m = extrapolate(report, time_s)
    agent.heading_rad, agent.speed_m_s, agent.climb_m_s = (report.heading_rad, report.speed_m_s, report.climb_m_s)
    to_go_m = max(0.0, distance_to_go(report) - report.speed_m_s * (time_s - report.time_s))
    agent.to_go_s = to_go_m / max(report.speed_m_s, 1e-9)
    agent.on_final = to_go_m <= constants.final_approach_m
    agent.delay_class = math.floor(report.delay_s / constants.delay_resolution_s + 0.5)
    agent.entered_s = report.time_s - report.flight_time_s

    direct_rad = heading_to_reach(
        report.waypoint_east_m - agent.east_m,
        report.waypoint_north_m - agent.north_m,
        report.heading_rad,
        report.speed_m_s / min(turn_rate_rad_s, constants.sharp_rad / STEP_S),
    )
    agent.preferred = STRAIGHT
    for option in range(OPTIONS):
        turn_rad = turn_of(option, constants)
        east, north = direction(report.heading_rad + turn_rad)
        agent.east_m_s[option], agent.north_m_s[option] = report.speed_m_s * east, report.speed_m_s * north
        agent.off_course_rad[option] = abs(wrap(direct_rad - report.heading_rad) - turn_rad)
    _set_preference(agent, constants)


@kernel
def outranks(one: Agent, other: Agent) -> bool:
    """Section III: nearly there, then more delayed, then longer in the air. The lower address settles a tie."""
    # Without branches, since the processor would guess half of them wrong.
    by_time = (one.entered_s < other.entered_s) | ((one.entered_s == other.entered_s) & (one.address < other.address))
    by_delay = (one.delay_class > other.delay_class) | ((one.delay_class == other.delay_class) & by_time)
    return (one.on_final > other.on_final) | ((one.on_final == other.on_final) & by_delay)
