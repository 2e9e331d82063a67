"""Noticing an aircraft that fails to give way (section IV)."""

from air_sat_core.common.compiled import kernel
from air_sat_core.planners.satisficing.agents import STRAIGHT, Agent
from air_sat_core.planners.satisficing.settings import Constants


@kernel
def defiance(so_far_s: float, heard_s: float, other: Agent, must_give_way: bool, constants: Constants) -> float:
    """For how long `other` has held its direct course into us while it was the one to give way.

    `heard_s` is how much newer its report is than the last, so silence is never evidence. Once the time
    reaches `defiance_s` it stands, until the aircraft is seen off its course.
    """
    if so_far_s < constants.defiance_s:
        so_far_s = so_far_s + heard_s if must_give_way else 0.0
    return so_far_s if other.preferred == STRAIGHT else 0.0
