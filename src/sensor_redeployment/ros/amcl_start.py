"""Tell a fresh AMCL where its robot has been put down, and how roughly.

AMCL's own `set_initial_pose` takes no covariance. It puts every particle on one point, and then
reports a pose without error, however far from its mark the robot stands.
"""

import math
import threading

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from std_srvs.srv import Empty

from .conversions import pose_to_ros
from .loop import Every
from .processes import Process
from .topics import LATCHED, Inbox, outbox

_PLACE_SIGMA = 0.05  # m by which a robot that is put down by eye misses its mark
_YAW_SIGMA = math.radians(5)
_REPEAT = 2.0  # s between offers of the pose, until AMCL has taken one
_UPDATES = 15  # scans that AMCL is asked to weigh at rest, which it would not do by itself
_UPDATE_PERIOD = 0.25  # s; longer than a turn of the lidar


def give_start_pose(node: Node, amcl: Process, ended: threading.Event) -> None:
    """Offer the start pose until a fix comes, then let the scans narrow it down."""
    values = amcl.parameters
    start = PoseWithCovarianceStamped()
    start.header.frame_id = values["global_frame_id"]
    x, y, yaw = (values[f"initial_pose.{axis}"] for axis in ("x", "y", "yaw"))
    start.pose.pose = pose_to_ros((x, y, yaw))
    start.pose.covariance[[0, 7, 35]] = _PLACE_SIGMA**2, _PLACE_SIGMA**2, _YAW_SIGMA**2

    offers = outbox(node, PoseWithCovarianceStamped, amcl.topic("initialpose"))
    fixes = Inbox(node, PoseWithCovarianceStamped, amcl.topic("amcl_pose"), LATCHED)
    update = node.create_client(Empty, amcl.topic("request_nomotion_update"))
    offering = Every(_REPEAT)
    while fixes.take() is None:
        if offers.get_subscription_count() and offering.due():
            offers.publish(start)
        if ended.wait(0.05):
            return
    for _ in range(_UPDATES):
        update.call_async(Empty.Request())
        if ended.wait(_UPDATE_PERIOD):
            return
