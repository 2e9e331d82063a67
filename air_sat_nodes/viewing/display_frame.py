"""The scaled frame that markers are drawn in. In metres, aircraft at cruise would be out of rviz's sight."""

from typing import Any

from geometry_msgs.msg import Point

from air_sat_core.common.units import FOOT
from air_sat_core.views.framing import Box
from air_sat_core.views.scale import Scale

FRAME = "scope"
FOLLOWED_FRAME = "scope_followed"
SIDE = 100.0
"""Every scenario fills a square of this side about the origin, so one rviz config frames them all."""

_LOWEST = 6.0
_TALLEST = 26.0
_HEADROOM = 12.0
ABOVE_ALL = _LOWEST + _TALLEST + 4.0
_MOST_PER_M = 2.0 / (1_000.0 * FOOT)
"""For airliners."""
_FARTHEST = 400.0
"""rviz's top-down camera sees nothing much higher, such as a recorded airliner above drones."""


class DisplayFrame:
    def __init__(self, box: Box, scale: Scale) -> None:
        self.box = box
        self.per_m = SIDE / box.span_m
        self.up_per_m = min(_MOST_PER_M / scale.depth, _TALLEST / max(box.ceiling_m - box.floor_m, 1.0))
        """Heights are exaggerated, or levels could not be told apart."""
        self._east_m, self._north_m = box.centre_m

    def point(self, east_m: float, north_m: float, up_m: float | None = None) -> Any:
        """Without `up_m`, on the grid."""
        return Point(
            x=float((east_m - self._east_m) * self.per_m),
            y=float((north_m - self._north_m) * self.per_m),
            z=0.0 if up_m is None else max(-_FARTHEST, min(self._z(up_m), _FARTHEST)),
        )

    def level(self, up_m: float) -> float:
        """The z of a floor or a ceiling, which may be endless: from the grid to a little above the traffic."""
        return max(0.0, min(self._z(up_m), self._z(self.box.ceiling_m) + _HEADROOM, ABOVE_ALL))

    def _z(self, up_m: float) -> float:
        return float(_LOWEST + (up_m - self.box.floor_m) * self.up_per_m)
