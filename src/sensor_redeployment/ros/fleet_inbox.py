"""The base station's subscriptions to every robot."""

from collections.abc import Callable

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.qos import QoSProfile
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64MultiArray, String

from ..mission.poses import Pose
from ..mission.roster import Roster
from ..mission.status import status_from_json
from ..model import Bools
from .conversions import ledger_from_ros, stamped_pose_from_ros
from .topics import NEWEST, Inbox


class FleetInbox:
    """Every robot's `pose`, `status`, `energy` and `ledger`.

    For the robots marked in `truth`, the simulator's `true_pose` stands in for `pose`.
    """

    def __init__(
        self,
        node: Node,
        names: tuple[str, ...],
        poses: QoSProfile = NEWEST,
        truth: Bools | None = None,
    ) -> None:
        self._truth = [False] * len(names) if truth is None else truth.tolist()
        self._inboxes = [
            (
                Inbox(node, PoseStamped, f"{name}/{'true_pose' if true else 'pose'}", poses),
                Inbox(node, String, f"{name}/status"),
                Inbox(node, BatteryState, f"{name}/energy"),
                Inbox(node, Float64MultiArray, f"{name}/ledger"),
            )
            for name, true in zip(names, self._truth, strict=True)
        ]

    def read(
        self, now: float, roster: Roster, hear_pose: Callable[[int, float, float, Pose], object]
    ) -> None:
        """Hand on all that has come."""
        roster.true[:] = self._truth
        for index, (poses, status, energy, ledger) in enumerate(self._inboxes):
            if (message := status.take()) is not None and (said := status_from_json(message.data)):
                roster.hear_status(index, now, said)
            for message in poses:
                hear_pose(index, now, *stamped_pose_from_ros(message))
            if (message := energy.take()) is not None:
                roster.hear_charge(index, message.percentage)
            if (message := ledger.take()) is not None:
                roster.hear_ledger(index, ledger_from_ros(message))
