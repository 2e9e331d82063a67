"""Aviation units in SI. Multiply to come in from a file; divide to go out to one."""

import math

NMI = 1852.0
FOOT = 0.3048
KNOT = NMI / 3600.0
FOOT_PER_MINUTE = FOOT / 60.0
GRAVITY_M_S2 = 9.80665

STEP_S = 1.0
"""Aircraft move, broadcast and decide once per step."""


def heading_from_compass(compass_deg: float) -> float:
    """Degrees clockwise from north, as radians counter-clockwise from east (REP 103)."""
    return math.remainder(math.radians(90.0 - compass_deg), math.tau)
