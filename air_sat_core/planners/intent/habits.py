"""How a neighbour has been flying: its turn, its climb and their unsteadiness, and whether it keeps to its intent."""

import math
from typing import Protocol

from air_sat_core.common.compiled import inlined_kernel, kernel
from air_sat_core.common.records import SmallInt, layout
from air_sat_core.geometry.plane import length, wrap
from air_sat_core.model.navigation import extrapolate
from air_sat_core.model.state import Report
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.paths import Path, end_of, level_at, position_at

_USUAL_TURN_RAD_S, _USUAL_CLIMB = math.radians(0.4), 0.003
"""An airliner's unsteadiness. The second is in vertical minima a second."""
_SETTLING_M = 4_500.0
_QUICK_S, _SLOW_S = 5.0, 60.0
"""Over which its rates are averaged, and their unsteadiness."""
_CHECKS_A_GUARD, _STRIKES, _MOST_STRIKES = 4.0, 4, 8
_BROKEN_LEVEL = 0.1
"""Of the vertical minimum."""


class Habits(Protocol):
    seen_s: float
    heading_rad: float
    turn_rad_s: float
    turn_variance: float
    """The mean square of its rate of turn."""
    climb_m_s: float
    mean_climb_m_s: float
    climb_variance: float


HABITS = layout(Habits)


class Promise(Protocol):
    promised_s: float
    """Its intent had it at the place below by then. 0: nothing is promised yet."""
    promised_east_m: float
    promised_north_m: float
    promised_up_m: float
    strikes: SmallInt
    """Promises broken, less those kept since."""


@kernel
def usual_turn_rad_s(constants: Constants) -> float:
    return _USUAL_TURN_RAD_S / constants.scale


@kernel
def usual_climb_m_s(constants: Constants) -> float:
    return _USUAL_CLIMB * constants.vertical_m / constants.scale


@kernel
def restlessness(up_m: float) -> float:
    """From 1 near sea level down towards 0: aircraft hold a level for minutes down low, and for hours in cruise."""
    return 1.0 / (1.0 + (up_m / _SETTLING_M) ** 2)


@kernel
def observe(habits: Habits, is_new: bool, report: Report, constants: Constants) -> None:
    """Until it has been watched for a while, it is taken to be as unsteady as is usual."""
    since_s = report.time_s - habits.seen_s
    if is_new:
        habits.turn_rad_s, habits.climb_m_s, habits.mean_climb_m_s = 0.0, report.climb_m_s, report.climb_m_s
        habits.turn_variance = usual_turn_rad_s(constants) ** 2
        habits.climb_variance = (usual_climb_m_s(constants) * restlessness(report.up_m)) ** 2
    elif since_s > 0.0:
        quickly = 1.0 - math.exp(-since_s / (_QUICK_S * constants.scale))
        slowly = 1.0 - math.exp(-since_s / (_SLOW_S * constants.scale))
        habits.turn_rad_s += quickly * (wrap(report.heading_rad - habits.heading_rad) / since_s - habits.turn_rad_s)
        habits.turn_variance += slowly * (habits.turn_rad_s**2 - habits.turn_variance)
        habits.climb_m_s += min(2.0 * quickly, 1.0) * (report.climb_m_s - habits.climb_m_s)
        habits.mean_climb_m_s += slowly * (habits.climb_m_s - habits.mean_climb_m_s)
        habits.climb_variance += slowly * ((habits.climb_m_s - habits.mean_climb_m_s) ** 2 - habits.climb_variance)
    habits.seen_s, habits.heading_rad = report.time_s, report.heading_rad


@inlined_kernel
def check_promise(promise: Promise, report: Report, intent: Path, constants: Constants) -> None:
    """One that is due, and take the next. A change of plan breaks one. One that does not fly its intent breaks all."""
    span_s, late_s = constants.guard_s / _CHECKS_A_GUARD, report.time_s - promise.promised_s
    if promise.promised_s and late_s < span_s:
        east_m, north_m, up_m = extrapolate(report, promise.promised_s)
        allowed_m = constants.margin_m + constants.error_m + constants.ageing_m_s * late_s
        allowed_m += constants.noise_deviations * report.position_sd_m
        is_aside = length(east_m - promise.promised_east_m, north_m - promise.promised_north_m) > allowed_m
        is_above = abs(up_m - promise.promised_up_m) > _BROKEN_LEVEL * constants.vertical_m + constants.altimetry_m
        promise.strikes = min(max(promise.strikes + (1 if is_aside or is_above else -1), 0), _MOST_STRIKES)
    promise.promised_s = min(report.time_s + span_s, end_of(intent))
    promise.promised_east_m, promise.promised_north_m = position_at(intent, promise.promised_s)
    promise.promised_up_m = level_at(intent, promise.promised_s)


@inlined_kernel
def keeps_its_word(promise: Promise) -> bool:
    return promise.strikes < _STRIKES
