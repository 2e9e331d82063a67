"""The commands that wait for an aircraft to reach a level, a speed or a distance."""

from collections.abc import Callable

from air_sat_core.common.units import FOOT, NMI
from air_sat_core.scenario.importers.bluesky.aircraft import Aircraft, Condition
from air_sat_core.scenario.importers.bluesky.arguments import Arguments
from air_sat_core.scenario.importers.bluesky.autopilot import Motion
from air_sat_core.scenario.importers.bluesky.route import Deferred
from air_sat_core.scenario.importers.bluesky.sky import Sky, Steer
from air_sat_core.scenario.importers.bluesky.sphere import distance_m
from air_sat_core.scenario.importers.bluesky.vocabulary import FOR_AN_AIRCRAFT, NO_EFFECT, NOT_FLOWN, SYNONYMS

_FASTEST_CHANGE_M_S2, _SAME_M_S = 3.5, 1e-3
_LEAST_RATE_M_S = 0.01


def deferred(sky: Sky, aircraft: Aircraft, given: Arguments) -> Deferred:
    """The rest of the arguments as a command. One that lacks its aircraft is for this one."""
    if not (words := given.rest()):
        raise given.fault("a command must follow")
    name = SYNONYMS.get(words[0], words[0])
    if (name in FOR_AN_AIRCRAFT and not sky.flying.keys() & words[1:2]) or words == ["DEL"]:
        words = [aircraft.name, *words]
    sky.commands_cross |= aircraft.name not in words[:2] and NOT_FLOWN.get(name) != NO_EFFECT
    return Deferred(given.place, words)


def _wait(sky: Sky, aircraft: Aircraft, given: Arguments, gap_s: Callable[[Motion], float]) -> None:
    aircraft.conditions.append(Condition(gap_s, gap_s(aircraft.motion), deferred(sky, aircraft, given)))


def _at_level(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if (altitude_ft := given.altitude_ft()) is None:
        raise given.fault("the altitude is missing")
    up_m = altitude_ft * FOOT
    _wait(sky, aircraft, given, lambda now: (up_m - now.up_m) / max(abs(now.climb_m_s), _LEAST_RATE_M_S))


def _at_speed(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if (speed := given.airspeed()) is None:
        raise given.fault("the speed is missing")

    def gap_s(now: Motion) -> float:
        gap_m_s = speed.true_m_s(now.up_m) - now.airspeed_m_s
        return gap_m_s / _FASTEST_CHANGE_M_S2 * (abs(gap_m_s) > _SAME_M_S)

    _wait(sky, aircraft, given, gap_s)


def _at_distance(sky: Sky, aircraft: Aircraft, given: Arguments) -> None:
    if (spot := sky.spot(given, aircraft.motion.position)) is None:
        return
    if (range_nmi := given.number("a distance in nmi")) is None:
        raise given.fault("the distance is missing")

    def gap_s(now: Motion) -> float:
        return (range_nmi * NMI - distance_m(now.position, spot.position)) / max(now.ground_speed_m_s, _LEAST_RATE_M_S)

    _wait(sky, aircraft, given, gap_s)


CONDITIONS: dict[str, Steer] = {"ATALT": _at_level, "ATDIST": _at_distance, "ATSPD": _at_speed}
