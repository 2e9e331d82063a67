"""Admits the real aircraft that receivers see, as traffic that does not cooperate."""

import math
import time
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from air_sat.msg import Sighting
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.units import NMI
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.fix import Fix
from air_sat_core.simulation.world import World
from air_sat_core.views.framing import box_of
from air_sat_nodes.airspace.fixes import fix_of
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import status

MAX_REAL_AIRCRAFT = 1_000
_REACH_NMI = 250.0
"""Beyond the box of the scenario's routes."""
_OLDEST_S = 60.0
_STALE_S = 5.0
"""An older position is flagged as extrapolated, and an aircraft with no sighting for this long leaves."""
_LEAST_PATIENCE_S = 2.0
"""On the steady clock, however fast the run, since a receiver speaks once a second."""


class _Seen(NamedTuple):
    fix: Fix
    callsign: str
    received_s: float
    """On the steady clock, by which receivers live."""


class RealTraffic:
    def __init__(self, node: Node, world: World, now_s: Callable[[], float]) -> None:
        self.admitted = 0
        self.ignored: Counter[str] = Counter()
        self._node, self._world, self._now_s = node, world, now_s
        self._box = box_of(world.schedule)
        self._projection: Projection | None = None
        self._seen: dict[int, _Seen] = {}
        node.create_subscription(Sighting, names.SIGHTINGS, self._receive, qos.SIGHTINGS)

    def is_extrapolated(self, address: int) -> bool:
        return address in self._seen and self._world.time_s - self._seen[address].fix.time_s > _STALE_S

    def expire(self, rate: float) -> None:
        """Between steps, take out those that are no longer seen."""
        patience_s = max(_STALE_S / max(rate, 1.0), _LEAST_PATIENCE_S)
        for address in [a for a, seen in self._seen.items() if time.monotonic() - seen.received_s > patience_s]:
            del self._seen[address]
            if address in self._world.airspace.sighted and address in self._world.flights:
                self._world.remove(address)

    def place(self) -> None:
        """Tell the world who has come, and where each will be at the end of this step."""
        for address, seen in list(self._seen.items()):
            is_flying = address in self._world.airspace.sighted
            try:
                self._world.sight(address, seen.callsign, seen.fix)
                self.admitted += not is_flying
            except InputError as error:
                del self._seen[address]
                self._ignore("refused", address, str(error))

    def health(self) -> list[Any]:
        if not (self.admitted or self.ignored):
            return []
        level = DiagnosticStatus.WARN if self.ignored else DiagnosticStatus.OK
        return [status("real traffic", level, f"{len(self._seen)} in the air", admitted=self.admitted, **self.ignored)]

    def _receive(self, sighting: Any) -> None:
        if self._projection is None:  # Slow to make, and most runs have no receiver.
            origin = self._world.setup.scenario.origin
            self._projection = Projection(origin.latitude_deg, origin.longitude_deg)
        address, box = sighting.address, self._box
        fix = fix_of(sighting, self._now_s() - sighting.age_s, self._projection)
        beyond_m = math.hypot(
            max(box.west_m - fix.east_m, fix.east_m - box.east_m, 0.0),
            max(box.south_m - fix.north_m, fix.north_m - box.north_m, 0.0),
        )
        if math.isfinite(fix.east_m) and beyond_m > _REACH_NMI * NMI:
            where = f"{sighting.latitude_deg:.1f}, {sighting.longitude_deg:.1f}"
            self._ignore("too_far", address, f"at {where} it is {beyond_m / NMI:,.0f} nmi away; set origin.* near it")
        elif fix.fault() or not (0 < address <= limits.MAX_ADDRESS and 0.0 <= sighting.age_s <= _OLDEST_S):
            self._ignore("impossible", address, fix.fault() or "its address or age_s is out of range")
        elif address not in self._seen and len(self._seen) >= MAX_REAL_AIRCRAFT:
            self._ignore("too_many", address, f"the limit is {MAX_REAL_AIRCRAFT:,} real aircraft at once")
        else:
            held = self._seen.get(address)  # Two receivers may see one aircraft.
            fix = held.fix if held and held.fix.time_s > fix.time_s else fix
            self._seen[address] = _Seen(fix, sighting.callsign.strip(), time.monotonic())

    def _ignore(self, kind: str, address: int, why: str) -> None:
        self.ignored[kind] += 1
        if self.ignored[kind] == 1:
            self._node.get_logger().warning(f"sighting of {address:06x} ignored, as are any like it: {why}")
