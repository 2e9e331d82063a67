"""A trajectory as the few points that an aircraft broadcasts."""

import numpy as np

from air_sat_core.common.records import Records
from air_sat_core.model.command import IntentPoint
from air_sat_core.model.state import MAX_INTENT_POINTS

_STRAIGHT_M = 1.0


def intent_of(samples: Records, time_s: float, step_s: float) -> tuple[IntentPoint, ...]:
    """The ends of one trajectory and the samples at which it bends most."""
    count = 1 + np.count_nonzero(np.isfinite(samples["west_edge_m"][:-1]))
    points = np.column_stack(
        [time_s + step_s * np.arange(count), *(samples[n][:count] for n in IntentPoint._fields[1:])]
    )
    bends_m = abs(np.diff(points[:, 1:], 2, axis=0)).sum(axis=1)
    sharpest = np.argsort(-bends_m, kind="stable")[: MAX_INTENT_POINTS - 2]
    kept = np.r_[0, np.sort(sharpest[bends_m[sharpest] > _STRAIGHT_M]) + 1, count - 1]
    return tuple(map(IntentPoint._make, points[kept].tolist()))
