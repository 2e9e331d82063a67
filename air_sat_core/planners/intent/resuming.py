"""Takes up the flight again after the planner was restarted, or could not decide for a while."""

import math

from air_sat_core.common.compiled import kernel
from air_sat_core.geometry.plane import length
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.drawing import draw
from air_sat_core.planners.intent.paths import DIRECT, Manoeuvre, Path, position_at
from air_sat_core.planners.intent.replanning import Plan


@kernel
def _departure_m(sketch: Path, own: State, manoeuvre: Manoeuvre, constants: Constants) -> float:
    """How far the path of a manoeuvre lies from the points of the intent that are yet to come, in sum."""
    draw(sketch, own, manoeuvre, constants)
    total_m = 0.0
    for point in range(own.intent_length):
        if own.intent_time_s[point] > own.time_s:
            east_m, north_m = position_at(sketch, own.intent_time_s[point])
            total_m += length(east_m - own.intent_east_m[point], north_m - own.intent_north_m[point])
    return total_m


@kernel
def _manoeuvre_of_intent(sketch: Path, own: State, constants: Constants) -> Manoeuvre:
    """A manoeuvre ends at one of its intent's points: after a straight leg, or still turning to either side."""
    best, least_m = DIRECT, _departure_m(sketch, own, DIRECT, constants)
    east_m, north_m = own.intent_east_m, own.intent_north_m
    for end in range(1, own.intent_length - 1):
        leg_rad = math.atan2(north_m[end] - north_m[end - 1], east_m[end] - east_m[end - 1])
        for side in (0.0, -1.0, 1.0):
            manoeuvre = Manoeuvre(leg_rad + side * math.pi / 4.0, own.intent_time_s[end])
            departure_m = _departure_m(sketch, own, manoeuvre, constants)
            if departure_m < least_m:
                best, least_m = manoeuvre, departure_m
    return best


@kernel
def resume(plan: Plan, sketch: Path, own: State, constants: Constants) -> None:
    """Call this first in every decision. The aircraft has flown its intent in the meantime, so that is the plan.

    What it knows of its neighbours is then old or lost, so it listens before it changes anything that can wait.
    """
    settle_s = constants.round_trip_s + constants.listen_steps * constants.step_s + constants.patience_s
    is_restarted = plan.rank == 0 and own.intent_length >= 2
    if is_restarted or (plan.rank and own.time_s - plan.decided_s > settle_s):
        plan.heading_rad, plan.until_s = _manoeuvre_of_intent(sketch, own, constants)
        plan.wait_until_s = plan.listen_until_s = own.time_s + settle_s
    plan.decided_s = own.time_s
