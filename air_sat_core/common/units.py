"""Aviation units in SI. Multiply to come in from a file; divide to go out to one."""

import math
from typing import Literal, NamedTuple, TypeAlias

NMI = 1852.0
FOOT = 0.3048
KNOT = NMI / 3600.0
FOOT_PER_MINUTE = FOOT / 60.0
GRAVITY_M_S2 = 9.80665

UnitsName: TypeAlias = Literal["aviation", "metric"]


class Unit(NamedTuple):
    symbol: str
    si: float
    decimals: int

    def text(self, value_si: float) -> str:
        return f"{value_si / self.si:,.{self.decimals}f} {self.symbol}"


class Units(NamedTuple):
    """Those in which views and messages speak to the user. Result tables are always in aviation units."""

    distance: Unit
    height: Unit
    speed: Unit


UNITS: dict[str, Units] = {
    "aviation": Units(Unit("nmi", NMI, 2), Unit("ft", FOOT, 0), Unit("kt", KNOT, 0)),
    "metric": Units(Unit("m", 1.0, 1), Unit("m", 1.0, 0), Unit("m/s", 1.0, 1)),
}


def heading_from_compass(compass_deg: float) -> float:
    """Degrees clockwise from north, as radians counter-clockwise from east (REP 103)."""
    return math.remainder(math.radians(90.0 - compass_deg), math.tau)
