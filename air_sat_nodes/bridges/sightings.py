"""The way in: a receiver's tracks, on /sightings."""

import time

from air_sat.msg import Sighting

from air_sat_core.avionics.tracks import TrackTable
from air_sat_nodes.bridges.bridge import BridgeNode
from air_sat_nodes.ros import names, qos

MOTION_FIELDS = ("latitude_deg", "longitude_deg", "up_m", "track_deg", "speed_m_s", "climb_m_s")


class Sightings:
    def __init__(self, node: BridgeNode) -> None:
        self.table = TrackTable()
        self._node = node
        self._publisher = node.create_publisher(Sighting, node.run_topic(names.SIGHTINGS), qos.SIGHTINGS)
        node.counts.update(sightings=0, echoes=0)

    def publish(self, now_s: float) -> None:
        """Every airborne track but the run's own aircraft. `now_s` is on the table's clock."""
        for seen in self.table.airborne(now_s):
            if self._node.origins.claim(seen.address, time.monotonic(), ours=False):
                motion = {name: float(getattr(seen, name)) for name in MOTION_FIELDS}
                sighting = Sighting(address=seen.address, callsign=seen.callsign or "", age_s=seen.age_s, **motion)
                self._publisher.publish(sighting)
                self._node.counts["sightings"] += 1
            else:
                self._node.counts["echoes"] += 1

    @property
    def values(self) -> dict[str, object]:
        return {"tracks": len(self.table), "jumps": self.table.jumps}
