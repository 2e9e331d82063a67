"""The settings, the rules and the vehicle, as one record for the kernels: scaled to the aircraft that is deciding."""

import math
from typing import Protocol

import numpy as np

from air_sat_core.common.clock import NANOSECONDS
from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.limits import MAX_ALTITUDE_FT
from air_sat_core.common.records import Records, layout, record_of
from air_sat_core.common.units import FOOT, GRAVITY_M_S2, KNOT, NMI
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import State
from air_sat_core.model.wind_triangle import through_air, wind_of
from air_sat_core.planners.intent.legs import bearing_of
from air_sat_core.planners.intent.settings import MARGINS, TIMES, IntentSettings
from air_sat_core.planners.time_scale import AIRLINER_SEPARATION_NMI, round_trip_of, time_scale

_UNHEARD = 0.01
_LEVEL_STEP = 10.0 / 9.0
"""Times the vertical minimum, as flight levels are 1,000 ft apart for a minimum of 900."""
_LEAST_SIGHT, _CLEAR_SIGHT = 2.0 / 3.0, 1.2
"""On a route: the least share of the look-ahead, and how much longer than that a new plan must be clear."""

GIVEN, PER_SCALE, FITTED = range(3)


class Constants(Protocol):
    separation_m: float
    vertical_m: float
    arrival_m: float
    step_s: float
    round_trip_s: float
    """From a change of plan until the neighbours' answers to it can be heard."""
    listen_steps: int
    """How long it takes to hear nearly every neighbour at least once."""
    margin_m: float
    reserve_m: float
    no_intent_margin_m: float
    noise_deviations: float
    risk_weight: float
    share: bool
    climb_cost: float
    paces_always: bool
    climbs_always: bool
    is_auto: bool
    """A flight with a vehicle changes speed and level too."""
    ground_m: float
    """NaN: unknown."""
    ceiling_m: float
    may_skip: bool
    """Whether a detour may leave out a waypoint that it is not past."""
    altimetry_m: float
    """How far a neighbour's level may be from what it reports."""
    velocity_noise_m_s: float
    level_step_m: float
    lag_s: float
    """By how much a climb or descent may be early or late."""
    has_fences: bool
    is_exact: bool
    """With no wind and no error in velocity, aircraft in like places make the very same plans."""
    collision_m: float

    scale: float
    """This aircraft's seconds for each of the airliner's. The rest are its own too."""
    ageing_m_s: float
    look_ahead_s: float
    clear_s: float
    commit_s: float
    displace_s: float
    guard_s: float
    patience_s: float
    review_s: float
    min_gain_s: float
    courtesy_s: float
    delay_scale_s: float
    change_s: float
    right_of_way_s: float
    loss_s: float

    may_turn: bool
    may_pace: bool
    may_climb: bool
    can_hover: bool
    bearing_rad: float
    """Of its waypoint."""
    turn_rate_rad_s: float
    lateral_m_s2: float
    """Where its bank is what limits its turns, and otherwise 0."""
    acceleration_m_s2: float
    max_speed_m_s: float
    wind_east_m_s: float
    """The mean of what it has measured."""
    wind_north_m_s: float
    error_m: float
    """How far it may be from the path that it draws."""


CONSTANTS = layout(Constants)


def constants_of(settings: IntentSettings, rules: Rules) -> Records:
    """What is `GIVEN` outright, what is added `PER_SCALE`, and room for the two `FITTED` together."""
    link, step_s, size = rules.link, rules.step_s, rules.minima.separation_nmi / AIRLINER_SEPARATION_NMI
    round_trip_s = round_trip_of(rules)
    blank, values = dict.fromkeys(CONSTANTS.names or (), 0.0), settings.model_dump()
    per_scale = {name: values.pop(name) for name in (*TIMES, "ageing_m_s") if name in settings.scaled}
    given = blank | values
    given |= {f"{name[:-4]}_m": values[name] * NMI * (size if name in settings.scaled else 1.0) for name in MARGINS}
    altimetry_m = 2.0 * math.hypot(link.altitude_bias_ft, link.altitude_noise_ft) * FOOT + rules.level_error_m
    grounds_m = [m for m in (rules.ground_m, settings.ground_ft and settings.ground_ft * FOOT) if m is not None]
    given |= {
        "paces_always": settings.manoeuvres in ("heading+speed", "all"),
        "climbs_always": settings.manoeuvres == "all",
        "is_auto": settings.manoeuvres == "auto",
        "ground_m": max(grounds_m, default=math.nan),
        "ceiling_m": MAX_ALTITUDE_FT * FOOT if rules.ceiling_m is None else rules.ceiling_m - rules.level_error_m,
        "may_skip": not rules.keeps_waypoints,
        "altimetry_m": altimetry_m,
        "velocity_noise_m_s": link.velocity_noise_kt * KNOT,
        "level_step_m": _LEVEL_STEP * rules.minima.vertical_ft * FOOT + altimetry_m,
        "lag_s": step_s + rules.response_delay_s,
        "has_fences": bool(rules.geofences),
        "is_exact": not (link.velocity_noise_kt or {"wind", "autopilots"}.intersection(rules.features)),
        "collision_m": rules.minima.collision_ft * FOOT,
        "separation_m": rules.minima.separation_nmi * NMI,
        "vertical_m": rules.minima.vertical_ft * FOOT,
        "arrival_m": rules.minima.arrival_nmi * NMI,
        "step_s": step_s,
        "round_trip_s": round_trip_s,
        "listen_steps": min(math.ceil(math.log(_UNHEARD) / math.log(min(link.loss, 0.9))), 10) if link.loss else 1,
        "reserve_m": given["reserve_m"] + link.noise_m,  # Noise makes the plans of those that share a turn differ.
        "guard_s": given["guard_s"] + round_trip_s,
    }
    per_scale["ageing_m_s"] = per_scale.get("ageing_m_s", 0.0) * size
    return np.concatenate([record_of(row, CONSTANTS) for row in (given, blank | per_scale, given)], dtype=CONSTANTS)


@inner_kernel
def fit(rows: Records, own: State) -> None:
    """All but the wind and the error."""
    given, per_scale, fitted = rows[GIVEN], rows[PER_SCALE], rows[FITTED]
    fitted.scale = scale = time_scale(own, given.separation_m, given.round_trip_s)
    fitted.ageing_m_s = given.ageing_m_s + per_scale.ageing_m_s / scale
    fitted.look_ahead_s = given.look_ahead_s + per_scale.look_ahead_s * scale
    fitted.clear_s = given.clear_s + per_scale.clear_s * scale
    fitted.commit_s = given.commit_s + per_scale.commit_s * scale
    fitted.displace_s = given.displace_s + per_scale.displace_s * scale
    fitted.guard_s = given.guard_s + per_scale.guard_s * scale
    fitted.patience_s = given.patience_s + per_scale.patience_s * scale
    fitted.review_s = given.review_s + per_scale.review_s * scale
    fitted.min_gain_s = given.min_gain_s + per_scale.min_gain_s * scale
    fitted.courtesy_s = given.courtesy_s + per_scale.courtesy_s * scale
    fitted.delay_scale_s = given.delay_scale_s + per_scale.delay_scale_s * scale
    fitted.change_s = given.change_s + per_scale.change_s * scale
    fitted.right_of_way_s = given.right_of_way_s + per_scale.right_of_way_s * scale
    fitted.loss_s = given.loss_s + per_scale.loss_s * scale
    flies_all = given.is_auto and own.has_vehicle
    fitted.may_turn = not own.ignores_heading
    fitted.may_pace = (given.paces_always or flies_all) and not own.ignores_speed
    fitted.may_climb = (given.climbs_always or flies_all) and not own.ignores_level and own.max_climb_m_s > 0.0
    fitted.can_hover, fitted.turn_rate_rad_s = own.can_hover, own.max_turn_rate_rad_s
    fitted.lateral_m_s2, fitted.bearing_rad = 0.0, bearing_of(own)
    if own.max_bank_rad:
        lateral_m_s2 = own.max_turn_rate_rad_s * through_air(own.heading_rad, own.speed_m_s, wind_of(own))[1]
        fitted.lateral_m_s2 = lateral_m_s2 * (lateral_m_s2 > 0.99 * GRAVITY_M_S2 * math.tan(own.max_bank_rad))
    fitted.acceleration_m_s2, fitted.max_speed_m_s = own.max_acceleration_m_s2, own.max_speed_m_s


@kernel
def steps_of(span_s: float, constants: Constants) -> int:
    return int(np.rint(span_s / constants.step_s))


@kernel
def later(time_s: float, steps: int, constants: Constants) -> float:
    """Exactly as the clock will have it."""
    return np.rint((steps_of(time_s, constants) + steps) * constants.step_s * NANOSECONDS) / NANOSECONDS


@kernel
def pace_of(own: State) -> float:
    """The speed by which to size a manoeuvre. One that is hovering will set off."""
    return own.cruise_speed_m_s if own.can_hover else own.speed_m_s


@kernel
def shorten_horizons(own: State, constants: Constants) -> None:
    """A turn moves its path only as far as the waypoint that it rejoins, so a conflict well beyond that must wait."""
    if own.route_length > 1 and not constants.may_climb:
        leg_s = math.hypot(own.waypoint_east_m - own.east_m, own.waypoint_north_m - own.north_m) / pace_of(own)
        sight_s = max(leg_s, _LEAST_SIGHT * constants.look_ahead_s)
        constants.look_ahead_s = min(constants.look_ahead_s, sight_s)
        constants.clear_s = min(constants.clear_s, sight_s * _CLEAR_SIGHT)
