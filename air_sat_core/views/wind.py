"""The wind as a view shows it: an arrow and a few words for each layer."""

import math
from typing import NamedTuple

import numpy as np

from air_sat_core.common.records import Floats
from air_sat_core.common.units import Units

_MOST_LAYERS = 4


class WindArrow(NamedTuple):
    text: str
    direction: tuple[float, float] | None = None
    """East and north, downwind, of length 1. None: there is no arrow."""


def wind_arrows(profile: Floats, gust_m_s: float, units: Units) -> tuple[WindArrow, ...]:
    """From the top down, and none in still air. `profile` is as `Wind.profile` gives it."""
    if not (gust_m_s or profile[1:].any()):
        return ()
    count = profile.shape[1]
    arrows = []
    for layer in np.linspace(count - 1, 0, min(count, _MOST_LAYERS)).round().astype(int):
        up_m, east_m_s, north_m_s = profile[:, layer].tolist()
        level = f" at {units.height.text(up_m)}" * (count > 1)
        if speed_m_s := math.hypot(east_m_s, north_m_s):
            from_deg = round(math.degrees(math.atan2(-east_m_s, -north_m_s))) % 360 or 360
            text = f"Wind {from_deg:03}/{units.speed.text(speed_m_s)}{level}"
            arrows.append(WindArrow(text, (east_m_s / speed_m_s, north_m_s / speed_m_s)))
        else:
            arrows.append(WindArrow(f"Calm{level}"))
    if gust_m_s:
        arrows.append(WindArrow(f"Gusts add up to {units.speed.text(gust_m_s)}"))
    return tuple(arrows)
