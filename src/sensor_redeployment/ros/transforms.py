"""A robot's pose by tf. Only this file needs `tf2_ros`."""

from geometry_msgs.msg import Point
from geometry_msgs.msg import Pose as PoseMessage
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer, TransformException

from ..mission.poses import Pose
from .conversions import pose_from_ros, time_from_ros
from .topics import BACKLOG, Inbox

_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Transforms:
    """Polls the tree in the robot's namespace, as Nav2 has it, or else the global one."""

    def __init__(self, node: Node, map_frame: str) -> None:
        self.problem = ""
        self._map_frame = map_frame
        self._trees = [
            (
                Buffer(),
                Inbox(node, TFMessage, f"{root}tf", BACKLOG),
                Inbox(node, TFMessage, f"{root}tf_static", _STATIC),
            )
            for root in ("", "/")
        ]
        self._stamp = -1.0

    def take(self, base_frame: str) -> tuple[float, Pose] | None:
        """Return the time and the pose of the newest transform, unless it is the last one again."""
        for buffer, moving, static in self._trees:
            for message in moving:
                for transform in message.transforms:
                    buffer.set_transform(transform, "tf")
            for message in static:
                for transform in message.transforms:
                    buffer.set_transform_static(transform, "tf_static")
        base_frame = base_frame or "base_link"
        for buffer, *_ in self._trees:
            try:
                found = buffer.lookup_transform(self._map_frame, base_frame, Time())
            except TransformException:
                continue
            self.problem = ""
            stamp = time_from_ros(found.header.stamp)
            if stamp == self._stamp:
                return None
            self._stamp = stamp
            shift = found.transform.translation
            place = Point(x=shift.x, y=shift.y)
            pose = PoseMessage(position=place, orientation=found.transform.rotation)
            return stamp, pose_from_ros(pose)
        self.problem = (
            f"tf does not join '{self._map_frame}' to '{base_frame}': "
            "check the localisation, map_frame and base_frame"
        )
        return None
