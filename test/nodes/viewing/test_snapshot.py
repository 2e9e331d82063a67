"""The markers and the scope's frame of one moment of a drone run, from its messages."""

import json

import pytest
from air_sat.msg import Event, Fleet, Run, Score, ScoreDetails, Sky
from visualization_msgs.msg import MarkerArray

from air_sat_core.model.rules import Rules
from air_sat_nodes.viewing.markers import Scenery
from air_sat_nodes.viewing.scope_data import frame_of
from air_sat_nodes.viewing.snapshot import Snapshot, read_conditions
from rviz_rules import faults_in
from support import FOOT, NMI, aircraft, fleet

FENCE = {"id": "mast", "centre_m": (0, 50), "radius_m": 20, "floor_m": 45, "ceiling_m": 60, "from_s": 2.5}
RULES = Rules(
    minima={"separation_nmi": 20 / NMI, "vertical_ft": 10 / FOOT}, step_s=0.1, units="metric", geofences=[FENCE]
)
RUN = Run(west_m=-100.0, east_m=100.0, floor_m=50.0, ceiling_m=50.0, rules_json=RULES.model_dump_json())
SKY = Sky(speed_m_s=10.0, address=[1], kind=["multirotor"], recorded=[2])


def snapshot(time_s, sky=SKY):
    """A multirotor rises on the spot, far below a recorded airliner."""
    states = fleet(
        aircraft(1, (10.01 / NMI, 0), (100 / NMI, 0), speed_kt=0, up_m=50, cruise_up_m=50, climb_m_s=3),
        aircraft(2, (0, 0), (99, 0), destination_north_m=9e4),
    )
    columns = {"namespaces": ["/a", "/b"], "compliant": [True, False], "extrapolated": [False, False]}
    message = Fleet(id=["D", "R"], address=[1, 2], **columns)
    message.header.stamp.sec, message.header.stamp.nanosec = int(time_s), round(time_s % 1 * 1e9)
    breach = Event(kind="geofence_breach", address=1, north_m=30.0, up_m=50.0)
    scores = Score(), ScoreDetails(geofence_breaches=1)
    return Snapshot(read_conditions(RUN, sky), message, states, *scores, (breach,))


def markers(one):
    return {(m.ns, m.id): m for m in Scenery(one.conditions.backdrop).update(one)}


def test_the_markers_are_at_the_drones_scale():
    shown = markers(snapshot(2.5))
    assert faults_in(MarkerArray(markers=list(shown.values()))) == []
    assert (shown["labels", 1].text, shown["grid", 1].text) == ("D\n50m 0m/s", "Grid: 20 m, north up")
    assert "0:00:02.5" in shown["score", 0].text
    zone, drone = shown["zones", 1], shown["aircraft", 1]
    assert (zone.scale.x, drone.pose.position.x, drone.pose.orientation.w) == pytest.approx((10, 5.005, 1))
    assert drone.points != shown["aircraft", 2].points
    assert (len(shown["destinations", 0].points), ("near_misses", 1) in shown) == (8, False)
    assert sum(point.y for point in shown["breaches", 1].points) / 8 == pytest.approx(15)
    # The fence reaches half a vertical minimum below the drone, and a whole one above.
    walls = sorted({(point.z - zone.pose.position.z) / zone.scale.z for point in shown["geofences", 3].points})
    assert walls == pytest.approx([-0.5, 1])


def test_a_fence_is_faint_and_has_no_walls_until_it_is_in_force():
    early = markers(snapshot(2.4))
    assert ("geofences", 3) not in early
    assert early["geofences", 0].color.a < markers(snapshot(2.5))["geofences", 0].color.a / 3


def test_the_scope_is_told_of_hovering_vehicles_recordings_and_breaches():
    frame = json.loads(json.dumps(frame_of(snapshot(2.5), []), allow_nan=False))
    drone, recorded = frame["aircraft"]
    assert (drone["kind"], drone["at"][0] * NMI) == ("multirotor", pytest.approx(10.01, abs=0.001))
    assert (recorded["source"], recorded["destination"]) == ("recording", None)
    assert (frame["marks"], frame["breaches"]) == ([], [pytest.approx([0, 30 / NMI], abs=1e-7)])
    assert "1 breach" in frame["score"]


def test_a_run_without_a_sky_is_shown_with_airliners_in_still_air():
    frame = frame_of(snapshot(0, Sky()), [])
    assert ([one["kind"] for one in frame["aircraft"]], frame["conditions"]["wind"]) == (["airliner"] * 2, ())
