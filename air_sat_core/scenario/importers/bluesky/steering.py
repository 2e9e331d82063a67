"""The commands that select an aircraft's heading, level and speed, or move it."""

from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE
from air_sat_core.scenario.importers.bluesky.aircraft import Aircraft
from air_sat_core.scenario.importers.bluesky.arguments import Airspeed, Arguments
from air_sat_core.scenario.importers.bluesky.sky import Sky, Steer

_JUMPS = "a flight cannot jump, so it leaves, and another enters where it is moved to"


def _set_heading(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    """In wind, it then holds the track that this heading gives now."""
    if (heading_deg := sky.heading_deg(given, aircraft.motion.position)) is not None:
        aircraft.autopilot.track_deg, aircraft.autopilot.lnav = aircraft.track_on(heading_deg), False


def _set_altitude(_sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if (altitude_ft := given.altitude_ft()) is None:
        raise given.fault("the altitude is missing")
    aircraft.autopilot.select_level(altitude_ft * FOOT, _climb_m_s(given))


def _set_climb(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    autopilot = aircraft.autopilot
    if (climb_m_s := _climb_m_s(given)) is None:
        return
    autopilot.climb_m_s, autopilot.vnav = climb_m_s, False
    if climb_m_s and autopilot.up_m == aircraft.motion.up_m:
        sky.notes.add(given.place, "a rate of climb starts no climb until ALT selects a level", aircraft.name)


def _climb_m_s(given: Arguments) -> float | None:
    climb_ft_min = given.number("a rate of climb in ft/min")
    return None if climb_ft_min is None else climb_ft_min * FOOT_PER_MINUTE


def _set_speed(_sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if (speed := given.airspeed()) is None:
        raise given.fault("the speed is missing")
    aircraft.autopilot.speed, aircraft.autopilot.vnav_speed = speed, False


def _set_cruise_speed(_sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    aircraft.autopilot.cruise_speed = given.airspeed()


def _set_bank(_sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if bank_deg := given.number("an angle of bank in degrees"):
        if not 1.0 <= bank_deg < 90.0:
            raise given.fault(f"{bank_deg:g} is not an angle of bank from 1 up to 90 degrees")
        aircraft.autopilot.bank_deg = bank_deg


def _move(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    motion, autopilot = aircraft.motion, aircraft.autopilot
    if (spot := sky.spot(given, motion.position)) is None:
        return
    altitude_ft, heading_deg = given.altitude_ft(), sky.heading_deg(given, spot.position)
    speed, climb_m_s = given.airspeed(), _climb_m_s(given)
    given.finish()
    motion.position = spot.position
    if altitude_ft is not None:
        motion.up_m = autopilot.up_m = altitude_ft * FOOT
    if heading_deg is not None:
        motion.heading_deg = autopilot.track_deg = heading_deg
    if speed is not None:
        motion.airspeed_m_s = max(speed.true_m_s(motion.up_m), 0.0)
        autopilot.speed = Airspeed.calibrated(motion.airspeed_m_s, motion.up_m)
    if climb_m_s is not None:
        motion.climb_m_s, autopilot.vnav = climb_m_s, False
    aircraft.log_jump()
    if len(aircraft.logs) > 1:
        sky.notes.add(given.place, _JUMPS, aircraft.name)


STEERING: dict[str, Steer] = {
    "ALT": _set_altitude,
    "BANK": _set_bank,
    "CRUISESPD": _set_cruise_speed,
    "HDG": _set_heading,
    "MOVE": _move,
    "SPD": _set_speed,
    "VS": _set_climb,
}
