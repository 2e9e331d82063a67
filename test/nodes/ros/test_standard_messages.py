"""Each aircraft in ROS's own types."""

import math

import numpy as np
import pyproj
import pytest
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry, Path
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import NavSatFix

from air_sat_nodes.airspace.fixes import fix_of_odometry
from support import FOOT, KNOT, NMI, flight, scenario_file

pytestmark = pytest.mark.jazzy


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def test_odometry_and_fix_follow_the_aircraft_and_a_late_listener_gets_the_present_step(graph):
    scenario_file(flight("D-ABCD", (0, 10), (60, 90), entry_altitude_ft=35_000, altitude_ft=39_000))
    graph.launch("scenario.yaml", "--rate=max", "--paused", "--planner=none")
    graph.step(10)
    heard = [graph.listen(t, f"/aircraft/id_D_2dABCD/{name}") for t, name in ((Odometry, "odom"), (NavSatFix, "fix"))]
    graph.wait_until(lambda: all(messages and messages[-1].header.stamp.sec == 10 for messages in heard))
    odometry, fix = (messages[-1] for messages in heard)

    velocity = np.array([0.6 * 500 * KNOT, 0.8 * 500 * KNOT, 2_000 * FOOT / 60])
    position, q = xyz(odometry.pose.pose.position), odometry.pose.pose.orientation
    assert position == pytest.approx([0, 10 * NMI, 35_000 * FOOT] + 10 * velocity)
    assert Rotation.from_quat([q.x, q.y, q.z, q.w]).apply(xyz(odometry.twist.twist.linear)) == pytest.approx(velocity)
    assert (odometry.header.frame_id, odometry.child_frame_id) == ("airspace", "airspace/id_D_2dABCD")
    place = pyproj.Geod(ellps="WGS84").fwd(8, 47, math.degrees(math.atan2(*position[:2])), math.hypot(*position[:2]))
    assert (fix.longitude, fix.latitude, fix.altitude) == pytest.approx((*place[:2], position[2]))
    assert (fix.header.frame_id, fix.status.status) == (odometry.child_frame_id, fix.status.STATUS_FIX)


def test_a_rig_is_given_a_twist_within_its_limits_and_a_path_to_its_destination(graph):
    scenario_file(flight("A", (0, 0), (0, 40), heading_deg=90))
    twists, paths = graph.listen(TwistStamped, "/aircraft/A/rig/cmd_vel"), graph.listen(Path, "/aircraft/A/rig/path")
    graph.launch("scenario.yaml", "--rate=max", "--external=A")
    graph.wait_until(lambda: twists and paths)
    twist, poses, turn_rad = twists[0].twist, paths[0].poses, math.radians(5)
    assert xyz(twist.linear) == pytest.approx(500 * KNOT * np.array([math.cos(turn_rad), math.sin(turn_rad), 0]))
    assert twist.angular.z == pytest.approx(turn_rad)
    assert xyz(poses[0].pose.position) == pytest.approx([0, 0, 35_000 * FOOT])
    assert math.dist(xyz(poses[-1].pose.position)[:2], (0, 40 * NMI)) < 2 * NMI
    assert np.all(np.diff([pose.header.stamp.sec + pose.header.stamp.nanosec / 1e9 for pose in poses]) > 0)
    assert {message.header.frame_id for message in (twists[0], paths[0], *poses)} == {"airspace"}


@pytest.mark.parametrize(
    ("forward_and_left_m_s", "track_deg"), [((10.0, 0.0), 90), ((0.0, 10.0), 180), ((0.0, 0.0), 90)]
)
def test_the_twist_of_an_odometry_is_in_the_bodys_frame(forward_and_left_m_s, track_deg):
    odometry = Odometry()
    odometry.pose.pose.orientation.z = odometry.pose.pose.orientation.w = math.sqrt(0.5)  # Facing north.
    odometry.twist.twist.linear.x, odometry.twist.twist.linear.y = forward_and_left_m_s
    fix = fix_of_odometry(odometry, 0.0)
    assert (math.degrees(fix.heading_rad) % 360, fix.speed_m_s) == pytest.approx((track_deg, sum(forward_and_left_m_s)))
