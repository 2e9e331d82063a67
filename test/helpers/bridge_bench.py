"""Plays the airspace's part for a bridge, from a test's own node."""

import json
import math
import sys

import pyproj
from air_sat.msg import AircraftState, Fleet, Run, Sighting, Traffic
from diagnostic_msgs.msg import DiagnosticArray

from air_sat_nodes.ros import qos
from support import FOOT, KNOT

ORIGIN = (60.0, 8.0)
# 200 km east of the origin, where the plane's north is 3° from true north. All fly along the plane's north.
FLIGHTS = {"A": (1, 200_000.0, 0.0), "FAR": (2, 200_000.0, 50_000.0), "NEAR": (3, 205_000.0, 0.0)}
UP_M, SPEED_M_S, CLIMB_M_S = 20_000 * FOOT, 300 * KNOT, 640 * FOOT / 60


def on_globe(east_m, north_m):
    """Latitude, longitude and the true track of the plane's north, along the geodesic from the origin."""
    bearing_deg, earth = math.degrees(math.atan2(east_m, north_m)), pyproj.Geod(ellps="WGS84")
    longitude_deg, latitude_deg, back_deg = earth.fwd(ORIGIN[1], ORIGIN[0], bearing_deg, math.hypot(east_m, north_m))
    return latitude_deg, longitude_deg, (back_deg + 180 - bearing_deg) % 360


class Bench:
    def __init__(self, graph):
        self.graph = graph
        self.sightings = graph.listen(Sighting, "/sightings")
        self._diagnostics = graph.listen(DiagnosticArray, "/diagnostics")
        self._publishers = {}
        self.publish("/run", Run(origin_latitude_deg=ORIGIN[0], origin_longitude_deg=ORIGIN[1]))

    def start(self, kind, name=None, **parameters):
        rules = [word for key, value in parameters.items() for word in ("-p", f"{key}:={json.dumps(value)}")]
        renamed = ["-r", f"__node:={name or kind}"]
        return self.graph.start(sys.executable, "-m", "air_sat_nodes.process", kind, "--ros-args", *renamed, *rules)

    def stop(self):
        """All at once, and each must end cleanly."""
        for process in self.graph.started:
            self.graph.interrupt(process)
        for process in self.graph.started:
            self.graph.finish(process)

    def publish(self, topic, message, profile=qos.LATEST):
        if topic not in self._publishers:
            self._publishers[topic] = self.graph.node.create_publisher(type(message), topic, profile)
        self._publishers[topic].publish(message)

    def fly(self, flights=FLIGHTS, compliant=tuple(FLIGHTS)):
        """One step, which then stands still, as in a paused run. A hears all the others."""
        motion = {"up_m": UP_M, "heading_rad": math.pi / 2, "speed_m_s": SPEED_M_S, "climb_m_s": CLIMB_M_S}
        rows = {name: dict(zip(("address", "east_m", "north_m"), row, strict=True)) for name, row in flights.items()}
        fleet, traffic = Fleet(id=list(rows), namespaces=[f"/aircraft/{name}" for name in rows]), Traffic()
        fleet.compliant = [name in compliant for name in rows]
        for name, row in rows.items():
            for field, value in (row | motion | {"time_s": 0.0}).items():
                for message in (fleet,) if name == "A" else (fleet, traffic):
                    getattr(message, field).append(value)
        self.publish("/fleet", fleet)
        if "A" in rows:
            self.publish("/aircraft/A/state", AircraftState(**rows["A"], **motion))
            self.publish("/aircraft/A/traffic", traffic)

    def status(self, name):
        """The bridge's last values, with its `text` and whether it is `well`. Empty until it has spoken."""
        for status in (status for array in reversed(self._diagnostics) for status in array.status):
            if status.name == f"air_sat: {name} link":
                values = {pair.key: int(pair.value) if pair.value.isdigit() else pair.value for pair in status.values}
                return values | {"text": status.message, "well": status.level == b"\0"}
        return {}

    def port_of(self, name, key="address"):
        host, port = self.graph.wait_until(lambda: self.status(name))[key].split(":")
        assert host == "127.0.0.1"
        return int(port)

    def sighted(self, address):
        return [sighting for sighting in self.sightings if sighting.address == address]
