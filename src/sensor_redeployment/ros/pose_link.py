"""The topics from which a robot learns where it is, and what is around it."""

from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import LaserScan
from std_srvs.srv import Empty

from ..mission.drift import deviation
from ..mission.robot import RobotMission
from ..model import Floats
from . import conversions as convert
from .loop import Every
from .robot_parameters import RobotParameters
from .topics import LATCHED, Inbox

_ODOMETRY = "odom", "map_odom"  # the sources that have nothing else


class PoseLink:
    """Feeds readings, fixes and scans to a `RobotMission`, and refuses poses in other frames."""

    def __init__(self, node: Node, mission: RobotMission, options: RobotParameters) -> None:
        source = mission.localiser.source
        self._mission = mission
        self._options = options
        stream = (PoseStamped, "map_pose") if source == "mocap" else (Odometry, "odom")
        self._stream = Inbox(node, *stream)
        self._scans = Inbox(node, LaserScan, "scan") if options.lidar != "none" else None
        self._fixes: Inbox | None = None
        self._tf = None
        # Without tf, Nav2's own pose is AMCL's, from whenever that begins to speak.
        if source in ("amcl", "tf") or (options.pose_source, options.driver) == ("auto", "nav2"):
            self._fixes = Inbox(node, PoseWithCovarianceStamped, "amcl_pose", LATCHED)
            self._amcl = node.create_client(Empty, "request_nomotion_update")
        if source == "tf":
            from .transforms import Transforms  # tf2_ros is needed for this source alone

            self._tf = Transforms(node, options.map_frame)
        self.inboxes = [self._stream, *([self._fixes] if self._fixes and source == "amcl" else [])]
        self._base_frame = options.base_frame
        self._covariance: Floats | None = None  # of AMCL's last fix
        self._stray_fix = ""
        self._request: Future | None = None
        self._asking = Every(1.0)
        self._looking_up = Every(0.2)

    def read(self, now: float) -> None:
        """Hand on what has come."""
        if (message := self._stream.take()) is not None:
            self._take_reading(now, message)
        if self._fixes and (message := self._fixes.take()) is not None:
            self._take_fix(message)
        if self._scans and (message := self._scans.take()) is not None:
            self._mission.lidar.see(now, *convert.scan_from_ros(message))
        localiser = self._mission.localiser
        if self._tf and self._looking_up.due(now) and (fix := self._tf.take(self._base_frame)):
            localiser.fix(*fix, self._covariance)
        if localiser.wants_fix and self._asking.due(now):
            self._ask_for_fix()

    def problems(self) -> list[str]:
        """Say why fixes cannot be used."""
        return [text for text in (self._stray_fix, self._tf and self._tf.problem) if text]

    def _take_reading(self, now: float, message: Any) -> None:
        localiser = self._mission.localiser
        stated = 0.0
        if isinstance(message, Odometry):
            self._base_frame = self._options.base_frame or message.child_frame_id
            if message.pose.covariance[0] == convert.EXACT and localiser.source in _ODOMETRY:
                self._mission.assume_perfection()
            if localiser.in_map:
                stated = deviation(convert.covariance_from_ros(message))
        if localiser.in_map and not localiser.exact and (problem := self._frame_problem(message)):
            localiser.refuse(problem)
        else:
            localiser.read(now, *convert.stamped_pose_from_ros(message), stated)

    def _take_fix(self, message: PoseWithCovarianceStamped) -> None:
        self._stray_fix = self._frame_problem(message)
        if self._stray_fix:
            return
        self._covariance = convert.covariance_from_ros(message)
        if not self._tf:
            self._mission.localiser.source = "amcl"
            self._mission.localiser.fix(*convert.stamped_pose_from_ros(message), self._covariance)

    def _frame_problem(self, message: Any) -> str:
        """Say what is wrong with the frame of a pose in the map. A prefix such as `ada/` is not."""
        frame = message.header.frame_id
        wanted = self._options.map_frame
        if not frame or f"/{frame}".endswith(f"/{wanted.lstrip('/')}"):
            return ""
        return (
            f"poses come in the frame '{frame}', not '{wanted}'; "
            f"if the scenario is drawn in that frame, set map_frame:={frame}"
        )

    def _ask_for_fix(self) -> None:
        """AMCL speaks only after the robot has moved, or when it is asked."""
        if self._request is not None:
            self._amcl.remove_pending_request(self._request)
        ready = self._amcl.service_is_ready()
        self._request = self._amcl.call_async(Empty.Request()) if ready else None
