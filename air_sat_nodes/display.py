"""Markers, poses and tf frames for rviz."""

import importlib.util
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Pose, PoseArray
from visualization_msgs.msg import MarkerArray

from air_sat_core.state import STATE
from air_sat_core.views.conflicts import find_conflicts
from air_sat_nodes import names, qos
from air_sat_nodes.viewing.markers import Placed, Scenery
from air_sat_nodes.viewing.stage import FRAME, Stage
from air_sat_nodes.viewing.viewer import Picture, Viewer


class DisplayNode(Viewer):
    def __init__(self) -> None:
        super().__init__("display")
        self._scenery: Scenery | None = None
        self._markers = self.create_publisher(MarkerArray, names.MARKERS, qos.STREAM)
        self._poses = self.create_publisher(PoseArray, names.POSES, qos.STREAM)
        self._transforms: Any = None
        if importlib.util.find_spec("tf2_msgs"):
            from air_sat_nodes.viewing.transforms import Transforms

            self._transforms = Transforms(self)
        find_conflicts(np.zeros(0, STATE), 1.0, 1.0, 1.0)  # Compiles it.
        self.yield_the_processor()

    def is_watched(self) -> bool:
        has_frames = self._transforms is not None and self._transforms.is_watched()
        return has_frames or any(topic.get_subscription_count() for topic in (self._markers, self._poses))

    def show(self, picture: Picture) -> None:
        scenery = self._scenery
        if scenery is None or scenery.stage.box != picture.box or picture.time_s < scenery.time_s:  # A new run.
            scenery = self._scenery = Scenery(Stage(picture.box))
        is_new_step = picture.time_s != scenery.time_s
        self._markers.publish(MarkerArray(markers=scenery.update(picture)))

        placed, stamp = list(scenery.placed.values()), picture.fleet.header.stamp
        poses = PoseArray(poses=[Pose(position=_true_point(one), orientation=one.orientation) for one in placed])
        poses.header.stamp, poses.header.frame_id = stamp, names.FRAME
        self._poses.publish(poses)
        if self._transforms and is_new_step:  # tf warns of a repeated stamp.
            tokens = [names.token_of(one.id) for one in placed]
            frames = [
                (parent, f"{parent}/{token}", at, one.orientation)
                for one, token in zip(placed, tokens, strict=True)
                for parent, at in ((names.FRAME, _true_point(one)), (FRAME, one.at))
            ]
            self._transforms.publish(stamp, frames)


def _true_point(one: Placed) -> Any:
    return Point(x=float(one.state["east_m"]), y=float(one.state["north_m"]), z=float(one.state["up_m"]))
