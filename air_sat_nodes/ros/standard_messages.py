"""An aircraft's state and targets in ROS's own types, for a robot that knows none of ours."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from geometry_msgs.msg import Point, PoseStamped, Quaternion, TwistStamped, Vector3
from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import NavSatFix, NavSatStatus
from transforms3d.euler import euler2quat

from air_sat_core.model.command import IntentPoint
from air_sat_nodes.ros import messages, names


def orientation(heading_rad: float, pitch_up_rad: float) -> Any:
    """Of a body with x forward and z up (REP 103), whose positive pitch is nose down."""
    w, x, y, z = euler2quat(0.0, -pitch_up_rad, heading_rad, "sxyz").tolist()
    return Quaternion(x=x, y=y, z=z, w=w)


def odometry_of(state: Mapping[str, Any], turn_rate_rad_s: float) -> Any:
    """The body points along its velocity, and the twist is in the body's frame, as the type requires."""
    pitch_rad = math.atan2(state["climb_m_s"], state["speed_m_s"])
    odometry = Odometry(child_frame_id=names.body_frame_of(state["id"]))
    messages.stamp(odometry, state["stamp_s"])
    odometry.pose.pose.position = Point(x=state["east_m"], y=state["north_m"], z=state["up_m"])
    odometry.pose.pose.orientation = orientation(state["heading_rad"], pitch_rad)
    odometry.pose.covariance[[0, 7]] = state["position_sd_m"] ** 2
    odometry.twist.twist.linear.x = math.hypot(state["speed_m_s"], state["climb_m_s"])
    odometry.twist.twist.angular.x = turn_rate_rad_s * math.sin(pitch_rad)
    odometry.twist.twist.angular.z = turn_rate_rad_s * math.cos(pitch_rad)
    return odometry


def nav_sat_fix_of(report: Mapping[str, Any]) -> Any:
    fix = NavSatFix(latitude=report["latitude_deg"], longitude=report["longitude_deg"], altitude=report["up_m"])
    messages.stamp(fix, report["stamp_s"])
    fix.header.frame_id = names.body_frame_of(report["id"])  # That of the antenna.
    fix.status = NavSatStatus(status=NavSatStatus.STATUS_FIX, service=NavSatStatus.SERVICE_GPS)
    fix.position_covariance[[0, 4]] = report["position_sd_m"] ** 2
    fix.position_covariance_type = NavSatFix.COVARIANCE_TYPE_DIAGONAL_KNOWN
    return fix


def twist_of(time_s: float, heading_rad: float, speed_m_s: float, climb_m_s: float, turn_rate_rad_s: float) -> Any:
    """In the run's frame."""
    twist = TwistStamped()
    messages.stamp(twist, time_s)
    twist.twist.linear = Vector3(x=speed_m_s * math.cos(heading_rad), y=speed_m_s * math.sin(heading_rad), z=climb_m_s)
    twist.twist.angular.z = turn_rate_rad_s
    return twist


def path_of(time_s: float, points: Iterable[IntentPoint]) -> Any:
    """Each pose is stamped with when it is due, and points along the leg that leaves it, or the last leg."""
    path, listed = Path(), list(points)
    messages.stamp(path, time_s)
    for index, point in enumerate(listed):
        start, end = listed[index : index + 2] if index + 1 < len(listed) else (listed[index - 1], point)
        east_m, north_m, up_m = end.east_m - start.east_m, end.north_m - start.north_m, end.up_m - start.up_m
        pose = PoseStamped()
        messages.stamp(pose, point.time_s)
        pose.pose.position = Point(x=point.east_m, y=point.north_m, z=point.up_m)
        pose.pose.orientation = orientation(math.atan2(north_m, east_m), math.atan2(up_m, math.hypot(east_m, north_m)))
        path.poses.append(pose)
    return path
