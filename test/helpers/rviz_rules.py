"""What rviz2 refuses, warns of or silently draws wrong, as read from its Jazzy source."""

import math

from visualization_msgs.msg import Marker

SOLIDS = (Marker.CUBE, Marker.SPHERE, Marker.CYLINDER, Marker.TRIANGLE_LIST)


def faults_in(array):
    keys = [(marker.ns, marker.id) for marker in array.markers]
    repeated = [f"{key} twice" for key in set(keys) if keys.count(key) > 1]
    return repeated + [f"{m.ns}/{m.id}: {rule}" for m in array.markers for rule, holds in rules(m).items() if not holds]


def rules(marker):
    if marker.action != Marker.ADD:
        return {"frame": marker.header.frame_id}
    q, scale, points, kind = marker.pose.orientation, marker.scale, marker.points, marker.type
    coordinates = [value for p in (marker.pose.position, *points) for value in (p.x, p.y, p.z)]
    colours = [value for c in (marker.color, *marker.colors) for value in (c.r, c.g, c.b, c.a)]
    return {
        "frame": marker.header.frame_id,
        "finite": all(map(math.isfinite, (*coordinates, scale.x, scale.y, scale.z))),
        "below the top-down camera": all(abs(value) < 500 for value in coordinates),
        "unit quaternion": math.isclose(math.hypot(q.x, q.y, q.z, q.w), 1),
        "visible": marker.color.a > 0 and all(0 <= value <= 1 for value in colours),
        "a colour a point": len(marker.colors) in (0, len(points)),
        "pairs": kind != Marker.LINE_LIST or len(points) % 2 == 0,
        "threes": kind != Marker.TRIANGLE_LIST or (points and len(points) % 3 == 0),
        "arrow": kind != Marker.ARROW or len(points) != 1,
        "solid": kind not in SOLIDS or min(scale.x, scale.y, scale.z) > 0,
        "line": kind not in (Marker.LINE_LIST, Marker.LINE_STRIP) or (scale.x > 0 and len(points) > 1),
        "text": kind != Marker.TEXT_VIEW_FACING or (marker.text and marker.text.isascii() and 0 < scale.x < scale.z),
    }
