"""Where `CRECONFS` puts an intruder."""

import math

from air_sat_core.scenario.importers.paths import Vector, moved

ZONE_NMI, ZONE_FT = 5.0, 1_000.0
"""BlueSky's protected zone, whose edge the command's times count down to. ZONER does not change it there."""


def turned(direction: Vector, clockwise_deg: float) -> Vector:
    cosine, sine = math.cos(math.radians(clockwise_deg)), math.sin(math.radians(clockwise_deg))
    return direction[0] * cosine + direction[1] * sine, direction[1] * cosine - direction[0] * sine


def intruder_offset_nmi(closing_kt: Vector, miss_nmi: float, until_loss_s: float) -> Vector:
    """From the target, whose velocity less the intruder's is `closing_kt`.

    The pair enters the zone after `until_loss_s`; one that misses the zone is closest then. A positive miss puts
    the intruder to the left of the closing velocity.
    """
    speed_kt = math.hypot(*closing_kt)
    along = (closing_kt[0] / speed_kt, closing_kt[1] / speed_kt)
    to_closest_nmi = until_loss_s * speed_kt / 3600.0 + math.sqrt(max(ZONE_NMI**2 - miss_nmi**2, 0.0))
    return moved(moved((0.0, 0.0), along, to_closest_nmi), turned(along, -90.0), miss_nmi)
