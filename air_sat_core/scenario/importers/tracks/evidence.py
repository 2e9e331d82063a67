"""What a file's values show of a unit that its column names leave open."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from air_sat_core.common import limits
from air_sat_core.common.records import Floats
from air_sat_core.common.units import FOOT

_STEP_FT = 25.0
"""A transponder reports its altitude in these steps."""
_HIGHEST_M = 60_000 * FOOT
_DAYS = (25_569.0, 80_000.0)
"""A spreadsheet's numbers for 1970 and 2119."""


def altitude_unit(values: Floats, is_beside_metric: bool) -> Literal["ft", "m"] | None:
    """The one in which they are a transponder's steps."""

    def share_on(step: float, tolerance: float) -> float:
        return float(np.mean(abs(distinct - step * np.round(distinct / step)) <= tolerance))

    if not len(distinct := np.unique(values)) or share_on(_STEP_FT, 0.01) > 0.5:
        return "ft"
    # A few values may lie on the steps by chance, so more is asked of them.
    step_ft = _STEP_FT if len(distinct) >= 3 or is_beside_metric else 4 * _STEP_FT
    tolerance_m = 0.5 if len(distinct) >= 10 or is_beside_metric else 0.06
    return "m" if np.median(distinct) <= _HIGHEST_M and share_on(step_ft * FOOT, tolerance_m) > 0.9 else None


def lost_thousands(texts: Sequence[str], altitudes: Floats, speeds: Floats) -> bool:
    """Whether 35.000 was read as 35, for want of a decimal comma in the file. Nothing flies so fast so low."""
    is_suspect = np.array([bool(re.fullmatch(r"\s*[1-9]\d?[.,]\d{3}\s*", text)) for text in texts[:1_000]])
    is_suspect &= (altitudes[:1_000] < 100.0) & (speeds[:1_000] > 150.0)
    return bool(is_suspect.mean() > 0.25)


def counts_days(aircraft: NDArray[np.int32], times: Floats, latitude_deg: Floats, longitude_deg: Floats) -> bool:
    """Whether these are a spreadsheet's day numbers: as seconds of the day, they would give impossible speeds."""
    known = times[np.isfinite(times)]
    if not len(known) or not _DAYS[0] < known.min() <= known.max() < _DAYS[1]:
        return False
    order = np.lexsort((times, aircraft))
    spans, north_deg, east_deg = (np.diff(column[order]) for column in (times, latitude_deg, longitude_deg))
    moved_nmi = 60.0 * np.hypot(north_deg, east_deg * np.cos(np.radians(latitude_deg[order][1:])))
    moves = (np.diff(aircraft[order]) == 0) & (spans > 0.0) & (moved_nmi > 0.0)
    return bool(moves.any() and np.median(moved_nmi[moves] / spans[moves]) * 3600.0 > 10 * limits.MAX_SPEED_KT)


def shares_times(aircraft: NDArray[np.int32], time_s: Floats) -> bool:
    """Whether an aircraft often has several rows at one time."""
    return len(np.unique(np.column_stack((aircraft, time_s)), axis=0)) < 0.7 * len(time_s)
