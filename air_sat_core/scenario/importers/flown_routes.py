"""A recorded flight as a route: its turns, its levels and its speeds."""

import math
from typing import Any

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.records import Floats
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI
from air_sat_core.model.rules import Minima
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.cleaning import Track
from air_sat_core.scenario.importers.pacing import timed_speeds
from air_sat_core.scenario.importers.pieces import UnflyableError

_ACROSS, _UP = 1.0 / 40.0, 1.0 / 6.0
"""A route keeps within these shares of the minima of its recording."""
_JITTER_S = 1.0
"""It does not follow what an error of this much in a row's time would explain."""
_SPARE = 1.25
"""It can climb this much faster than it did, and so make up for a late start."""
_ACCELERATION_KT_S, _HELICOPTER_KT_S = 4.0, 12.0
"""A helicopter's must do for its turns too: this is 32° of bank."""
_NEIGHBOURS = 2
_HOVERING_KT, _HELICOPTER_KT = 35.0, 160.0
"""One that spends a while below the first and never cruises above the second is no fixed wing."""
_HOVERING_SHARE = 0.02


def route_of(track: Track, minima: Minima, min_length_nmi: float) -> dict[str, Any]:
    """The values of a flight. Its times are still the recording's."""
    return route_along(np.column_stack((track.time_s, track.east_m, track.north_m, track.up_m)), minima, min_length_nmi)


def route_along(
    rows: Floats,
    minima: Minima,
    min_length_nmi: float = 0.0,
    acceleration_kt_s: float = 0.0,
    least_climb_ft_min: float = Flight.model_fields["max_climb_ft_min"].default,
) -> dict[str, Any]:
    """The same from time, east, north and up. Without an acceleration, its speeds tell what kind of aircraft it is."""
    smoothed = _smoothed(rows)
    time_s, places_m, up_m = smoothed[:, 0], smoothed[:, 1:3], smoothed[:, 3]
    usual_m_s = float(np.median(np.hypot(*np.diff(places_m, axis=0).T) / np.diff(time_s)))
    across_m = max(_ACROSS * minima.separation_nmi * NMI, _JITTER_S * usual_m_s)
    scaled = np.column_stack((places_m / across_m, up_m / (_UP * minima.vertical_ft * FOOT)))
    corners = paths.corners(scaled, time_s, 1.0, limits.MAX_WAYPOINTS - 1)
    time_s, places_m, up_m = time_s[corners], places_m[corners], up_m[corners]

    spans_s, lengths_m = np.diff(time_s), np.hypot(*np.diff(places_m, axis=0).T)
    if lengths_m.sum() < min_length_nmi * NMI:
        raise UnflyableError(f"it flies under {min_length_nmi:g} nmi")
    mean_kt = lengths_m / spans_s / KNOT
    slow, fast = (spans_s[legs].sum() / spans_s.sum() for legs in (mean_kt < _HOVERING_KT, mean_kt > _HELICOPTER_KT))
    is_helicopter = not acceleration_kt_s and slow > _HOVERING_SHARE > fast
    acceleration_kt_s = acceleration_kt_s or (_HELICOPTER_KT_S if is_helicopter else _ACCELERATION_KT_S)
    speeds_kt = np.array(list(timed_speeds(lengths_m, spans_s, acceleration_kt_s * KNOT))) / KNOT
    points_nmi, levels_ft = (places_m / NMI).round(6).tolist(), (up_m / FOOT).round().tolist()
    # The last point is a waypoint too, since a destination sets no level or speed.
    waypoints = zip(points_nmi[1:], levels_ft[1:], speeds_kt.round(2).tolist(), strict=True)
    climb_ft_min = _SPARE * float(np.max(abs(np.diff(up_m)) / np.maximum(spans_s, _JITTER_S))) / FOOT_PER_MINUTE
    flight: dict[str, Any] = {
        "origin_nmi": points_nmi[0],
        "destination_nmi": points_nmi[-1],
        "waypoints": [{"at_nmi": at, "altitude_ft": level, "speed_kt": speed} for at, level, speed in waypoints],
        "speed_kt": round(float(speeds_kt[0]), 2),
        "altitude_ft": levels_ft[0],
        "start_s": float(time_s[0]),
        "max_climb_ft_min": min(max(math.ceil(climb_ft_min), least_climb_ft_min), 60_000),
        "max_acceleration_kt_s": acceleration_kt_s,
    }
    return flight | ({"vehicle": "helicopter"} if is_helicopter else {})


def _smoothed(rows: Floats) -> Floats:
    """Each row that lies close among its neighbours becomes their mean, which evens out the jitter of its time."""
    if len(rows) <= 2 * _NEIGHBOURS:
        return rows
    windows = np.lib.stride_tricks.sliding_window_view(rows - rows[0], 2 * _NEIGHBOURS + 1, axis=0)
    is_close = np.ptp(windows[:, 0], axis=1) <= 4.0 * _NEIGHBOURS * _JITTER_S
    smoothed = rows.copy()
    smoothed[_NEIGHBOURS:-_NEIGHBOURS][is_close] = rows[0] + windows[is_close].mean(axis=2)
    return smoothed[np.r_[True, smoothed[1:, 0] > np.maximum.accumulate(smoothed[:-1, 0])]]
