"""A recorded flight as a route: its turns, its levels and its speeds."""

import math
from typing import Any

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI
from air_sat_core.model.rules import Minima
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.cleaning import Track
from air_sat_core.scenario.importers.pieces import UnflyableError

_ACROSS, _UP = 1.0 / 40.0, 1.0 / 6.0
"""A route keeps within these shares of the minima of its recording."""
_JITTER_S = 1.0
"""It does not follow what an error of this much in a row's time would explain."""
_SPARE = 1.25
"""It can climb this much faster than it did, and so make up for a late start."""
_ACCELERATION_KT_S = 3.0
_HOVERING_KT, _HELICOPTER_KT = 35.0, 160.0
"""One that spends a while below the first and never cruises above the second is no fixed wing."""
_HOVERING_SHARE = 0.02


def route_of(track: Track, minima: Minima, min_length_nmi: float) -> dict[str, Any]:
    """The values of a flight. Its times are still the recording's."""
    time_s, places_m = track.time_s, np.column_stack((track.east_m, track.north_m))
    usual_m_s = float(np.median(np.hypot(*np.diff(places_m, axis=0).T) / np.diff(time_s)))
    across_m = max(_ACROSS * minima.separation_nmi * NMI, _JITTER_S * usual_m_s)
    scaled = np.column_stack((places_m / across_m, track.up_m / (_UP * minima.vertical_ft * FOOT)))
    corners = paths.corners(scaled, time_s, 1.0, limits.MAX_WAYPOINTS - 1)
    time_s, places_m, up_m = time_s[corners], places_m[corners], track.up_m[corners]

    spans_s, lengths_m = np.diff(time_s), np.hypot(*np.diff(places_m, axis=0).T)
    if lengths_m.sum() < min_length_nmi * NMI:
        raise UnflyableError(f"it flies under {min_length_nmi:g} nmi")
    speeds_kt = np.clip(lengths_m / spans_s / KNOT, 2.0 * limits.MIN_SPEED_KT, limits.MAX_SPEED_KT).round(2)
    points_nmi, levels_ft = (places_m / NMI).round(6).tolist(), (up_m / FOOT).round().tolist()
    # The last point is a waypoint too, since a destination sets no level or speed.
    waypoints = zip(points_nmi[1:], levels_ft[1:], speeds_kt.tolist(), strict=True)
    climb_ft_min = _SPARE * float(np.max(abs(np.diff(up_m)) / np.maximum(spans_s, _JITTER_S))) / FOOT_PER_MINUTE
    flight: dict[str, Any] = {
        "origin_nmi": points_nmi[0],
        "destination_nmi": points_nmi[-1],
        "waypoints": [{"at_nmi": at, "altitude_ft": level, "speed_kt": speed} for at, level, speed in waypoints],
        "speed_kt": float(speeds_kt[0]),
        "altitude_ft": levels_ft[0],
        "start_s": float(time_s[0]),
        "max_climb_ft_min": min(max(math.ceil(climb_ft_min), Flight.model_fields["max_climb_ft_min"].default), 60_000),
        "max_acceleration_kt_s": _ACCELERATION_KT_S,
    }
    slow_share, fast_share = (
        spans_s[flags].sum() / spans_s.sum() for flags in (speeds_kt < _HOVERING_KT, speeds_kt > _HELICOPTER_KT)
    )
    if slow_share > _HOVERING_SHARE > fast_share:
        flight["vehicle"] = "helicopter"
        del flight["max_acceleration_kt_s"]
    return flight
