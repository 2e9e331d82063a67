"""One flight's good rows: without the spikes in position and altitude that receivers let through."""

import bisect
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.records import Flags, Floats
from air_sat_core.common.units import FOOT, KNOT, NMI
from air_sat_core.geometry.geodesy import EXTENT_NMI, Projection
from air_sat_core.scenario.importers.pieces import FlightNotes, Piece, UnflyableError
from air_sat_core.scenario.importers.tracks.state_vectors import Points

CLIPPED = f"cut off {EXTENT_NMI:,.0f} nmi from the origin"

_LATE_S = 2.0
"""Receivers stamp a row up to this early or late."""
_NOISE_M = 30.0
_LEAST_CLIMB_M_S = 25.0
"""Any aircraft may climb or descend this fast."""
_GAP = 5.0
"""Times the usual interval. Across one, a spike cannot be told from a good row."""
_TRUSTED_ROWS, _TRUSTED_S = 10, 30.0
"""A stretch this long is no spike, even if the aircraft cannot have reached it."""


class Track(NamedTuple):
    points: Points
    time_s: Floats
    east_m: Floats
    north_m: Floats
    up_m: Floats
    """Bridged, where a row has no good altitude."""
    has_altitude: Flags
    """True of the first row."""

    def speed_ratio(self) -> list[float]:
        """Of the speed that its positions give to the one that it reports, if it moves and reports one."""
        reported_m_s = self.points.speed_kt[1:] * KNOT
        flown_m_s = np.hypot(np.diff(self.east_m), np.diff(self.north_m)) / np.diff(self.time_s)
        moves = reported_m_s > 0.0
        return [float(np.median(flown_m_s[moves] / reported_m_s[moves]))] if moves.any() else []


def clean(piece: Piece, projection: Projection, noted: FlightNotes) -> Track:
    """Or an `UnflyableError`."""
    points, time_s, altitude_ft = piece.points, piece.points.time_s, piece.points.altitude_ft
    places_m = np.column_stack(projection.to_local(points.latitude_deg, points.longitude_deg))
    reported_m_s = np.percentile(np.nan_to_num(points.speed_kt), 95) * KNOT
    is_inside = np.hypot(*places_m.T) <= EXTENT_NMI * NMI
    if not len(kept := np.flatnonzero(is_inside)):
        raise UnflyableError(f"over {EXTENT_NMI:,.0f} nmi from the origin")
    if beyond := np.count_nonzero(~is_inside & piece.is_reachable):
        noted.add(CLIPPED, piece.name)
    kept = kept[_consistent(time_s[kept], places_m[kept], 1.5 * reported_m_s)]
    if len(kept) + beyond < len(time_s):
        noted.add("had impossible positions, which were dropped", piece.name)

    possible = kept[(altitude_ft[kept] >= limits.MIN_ALTITUDE_FT) & (altitude_ft[kept] <= limits.MAX_ALTITUDE_FT)]
    levelled = possible[_consistent(time_s[possible], altitude_ft[possible, None] * FOOT, _LEAST_CLIMB_M_S)]
    if not len(levelled):
        raise UnflyableError("no possible altitude")
    if len(levelled) < np.count_nonzero(np.isfinite(altitude_ft[kept])):
        noted.add("had impossible altitudes, which were dropped", piece.name)
    if len(kept := kept[kept >= levelled[0]]) < 2:
        raise UnflyableError("no second position")
    up_m = np.interp(time_s[kept], time_s[levelled], altitude_ft[levelled] * FOOT)
    return Track(points[kept], time_s[kept], places_m[kept, 0], places_m[kept, 1], up_m, np.isin(kept, levelled))


def _consistent(time_s: Floats, values_m: Floats, least_m_s: float) -> Flags:
    """Cut the rows wherever they jump, and keep each stretch that can be reached from the longer ones beside it."""
    good = np.ones(len(time_s), np.bool_)
    if len(time_s) < 3:
        return good
    spans_s, moved_m = np.diff(time_s), np.linalg.norm(np.diff(values_m, axis=0), axis=1)
    rates_m_s = moved_m / spans_s
    usual_m_s = np.percentile(rates_m_s, 75 if len(rates_m_s) >= 12 else 25, method="lower")
    most_m_s = min(max(least_m_s, 2.0 * usual_m_s), limits.MAX_SPEED_KT * KNOT)

    def is_reachable(one: int, other: int) -> bool:
        """Only a silence excuses a long way: time that is filled with spikes does not."""
        spikes = one + np.flatnonzero(~good[one:other])
        span_s = np.diff(time_s[[one, *spikes, other]]).max()
        reach_m = _NOISE_M + most_m_s * (span_s + _LATE_S + min(time_s[other] - time_s[one] - span_s, _TRUSTED_S))
        return bool(np.linalg.norm(values_m[other] - values_m[one]) <= reach_m)

    is_cut = (moved_m > _NOISE_M + most_m_s * (spans_s + _LATE_S)) | (spans_s > _GAP * np.median(spans_s))
    stretches = pairwise([0, *(np.flatnonzero(is_cut) + 1).tolist(), len(time_s)])
    kept: list[tuple[int, int]] = []
    for first, end in sorted(stretches, key=lambda stretch: stretch[0] - stretch[1]):
        place = bisect.bisect(kept, (first, end))
        joins = [(kept[place - 1][1] - 1, first)] if place else []
        joins += [(end - 1, kept[place][0])] if place < len(kept) else []
        is_trusted = end - first >= _TRUSTED_ROWS and time_s[end - 1] - time_s[first] >= _TRUSTED_S
        if is_trusted or all(is_reachable(*join) for join in joins):
            kept.insert(place, (first, end))
        else:
            good[first:end] = False
    return good
