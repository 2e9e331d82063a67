"""From a `Motion`, a `Sighting` or an `Odometry` to a fix in the run's plane."""

import math
from typing import Any

from transforms3d.quaternions import quat2mat

from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.fix import Fix

_STANDING_M_S = 0.05
"""Below this, the direction of a velocity is noise."""


def fix_of(message: Any, time_s: float, projection: Projection) -> Fix:
    """A latitude or longitude that is not on the Earth gives a position that is not finite."""
    values = {name: getattr(message, name) for name in Fix._fields if hasattr(message, name)}
    if getattr(message, "geodetic", True):
        place = message.latitude_deg, message.longitude_deg
        is_on_earth = abs(place[0]) <= 90.0 and abs(place[1]) <= 360.0
        values["east_m"], values["north_m"] = projection.to_local(*place) if is_on_earth else (math.nan, math.nan)
        values["heading_rad"] = projection.heading_rad(*place, message.track_deg) if is_on_earth else math.nan
    return Fix(time_s, **values)


def fix_of_odometry(odometry: Any, time_s: float) -> Fix:
    """The pose is in the run's frame, and the twist in the body's. A negative variance means none."""
    at, q, twist = odometry.pose.pose.position, odometry.pose.pose.orientation, odometry.twist.twist.linear
    rotation = quat2mat((q.w, q.x, q.y, q.z))
    east_m_s, north_m_s, climb_m_s = (rotation @ (twist.x, twist.y, twist.z)).tolist()
    speed_m_s = math.hypot(east_m_s, north_m_s)
    ahead = (north_m_s, east_m_s) if speed_m_s > _STANDING_M_S else (rotation[1, 0], rotation[0, 0])
    variance_m2 = max(0.0, *odometry.pose.covariance[[0, 7]].tolist())
    return Fix(time_s, at.x, at.y, at.z, math.atan2(*ahead), speed_m_s, climb_m_s, math.sqrt(variance_m2))
