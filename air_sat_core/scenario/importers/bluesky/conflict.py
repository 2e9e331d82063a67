"""BlueSky's protected zone, and where `CRECONFS` puts an intruder."""

import math

from air_sat_core.common.units import FOOT, NMI
from air_sat_core.scenario.importers.bluesky.sphere import Position

ZONE_M, ZONE_HEIGHT_M = 5.0 * NMI, 1_000.0 * FOOT
"""BlueSky's protected zone, whose edge the command's times count down to. ZONER does not change it there."""
LEVEL_SHARE = 0.999
"""Of the zone's height that is the vertical minimum, so that rounding never puts neighbouring levels too close."""


def intruder_position(target: Position, closing_m_s: complex, miss_m: float, until_loss_s: float) -> Position:
    """`closing_m_s` is the target's velocity less the intruder's, as north + east·i.

    The pair enters the zone after `until_loss_s`; one that misses the zone is closest then. A positive miss puts
    the intruder to the left of the closing velocity. Like BlueSky, this takes the Earth to be flat about the target.
    """
    to_closest_m = until_loss_s * abs(closing_m_s) + math.sqrt(max(ZONE_M**2 - miss_m**2, 0.0))
    offset_deg = closing_m_s / abs(closing_m_s) * complex(to_closest_m, -miss_m) / (60.0 * NMI)
    ring = max(math.cos(math.radians(target.latitude_deg)), 1e-4)
    return Position(min(max(target[0] + offset_deg.real, -90.0), 90.0), target[1] + offset_deg.imag / ring)
