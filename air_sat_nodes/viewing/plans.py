"""What a state tells of where its aircraft is going."""

import math
from typing import Any

import numpy as np

from air_sat_nodes.ros.messages import INTENT_COLUMNS


def intent_ahead(state: Any, within_s: float) -> list[tuple[float, ...]]:
    """East, north and up of the intent's points that are yet to come, cut off after `within_s`."""
    times_s, *axes = (state[name][: state["intent_length"]] for name in INTENT_COLUMNS)
    until_s = min(state["time_s"] + within_s, times_s[-1]) if len(times_s) else -math.inf
    if until_s <= state["time_s"]:
        return []
    shown_s = [*times_s[(state["time_s"] < times_s) & (times_s < until_s)], until_s]
    return list(zip(*(np.interp(shown_s, times_s, axis).tolist() for axis in axes), strict=True))
