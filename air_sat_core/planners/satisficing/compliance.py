"""Noticing an aircraft that fails to give way (section IV)."""

from air_sat_core.compiled import kernel
from air_sat_core.planners.satisficing.agents import STRAIGHT, Agent, outranks
from air_sat_core.planners.satisficing.conflicts import conflicts, is_clear
from air_sat_core.planners.satisficing.settings import Constants


@kernel
def defiance(so_far_s: float, heard_s: float, own: Agent, other: Agent, constants: Constants) -> float:
    """For how long `other` has held its direct course into us while it was the one to give way.

    `heard_s` is how much newer its report is than the last, so silence is never evidence. Once the time
    reaches `defiance_s` it stands, until the aircraft is seen off its course.
    """
    if other.preferred != STRAIGHT:
        return 0.0
    if so_far_s >= constants.defiance_s:
        return so_far_s
    if outranks(other, own):
        return 0.0
    pairs = conflicts(other, own, constants)
    return 0.0 if is_clear(pairs, STRAIGHT, STRAIGHT) else so_far_s + heard_s
