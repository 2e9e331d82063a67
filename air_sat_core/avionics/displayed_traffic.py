"""The simulation's aircraft as the formats want them: on the globe, with true tracks."""

import math
from collections.abc import Mapping

from air_sat_core.avionics.observation import Observation
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.fix import Fix

COAST_S = 5.0
"""How long, in simulated time, an aircraft whose reports are lost is still shown."""

_REACH_M = 1e7


def is_usable(fix: Fix) -> bool:
    """Finite, and near enough to have a place on the globe, now and in a minute."""
    return all(map(math.isfinite, fix)) and math.hypot(fix.east_m, fix.north_m, fix.speed_m_s * 60) < _REACH_M


def on_globe(fix: Fix, projection: Projection, address: int, callsign: str | None) -> Observation:
    place = projection.to_geodetic(fix.east_m, fix.north_m)
    track_deg = projection.track_deg(fix.east_m, fix.north_m, fix.heading_rad)
    return Observation(address, callsign, *place, fix.up_m, fix.speed_m_s, track_deg, fix.climb_m_s, False)


class Heard:
    """What one aircraft has heard lately. A display would flicker if it were given each step's reports alone."""

    def __init__(self) -> None:
        self._time_s = 0.0
        self._fixes: dict[int, tuple[Fix, float]] = {}
        """By address, each with the time at which it was heard."""

    def update(self, time_s: float, fixes: Mapping[int, Fix]) -> None:
        self._time_s = time_s
        self._fixes = {address: kept for address, kept in self._fixes.items() if 0 <= time_s - kept[1] <= COAST_S}
        self._fixes.update((address, (fix, time_s)) for address, fix in fixes.items() if is_usable(fix))

    def nearest_first(self, own: Fix) -> list[tuple[int, Fix, bool]]:
        """Each one's address, where it should be now, and whether it went unheard in the last step."""
        now_s = self._time_s
        others = [(address, fix.at(now_s), heard_s < now_s) for address, (fix, heard_s) in self._fixes.items()]
        return sorted(others, key=lambda one: math.hypot(one[1].east_m - own.east_m, one[1].north_m - own.north_m))
