"""Give Nav2 its goals through the NavigateToPose action. Only this file needs `nav2_msgs`."""

from typing import Any

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future

_NO_ANSWER = 3.0  # s after which a goal counts as lost; a server drops answers during discovery


class Navigator:
    """Follows one goal at a time."""

    def __init__(self, node: Node) -> None:
        self._client = ActionClient(node, NavigateToPose, "navigate_to_pose")
        self._answer: Future | None = None
        self._result: Future | None = None
        self._sent = 0.0

    def send(self, now: float, goal: PoseStamped) -> None:
        """Ask Nav2 to drive to a goal."""
        # The stamp is left at zero, for "the latest transform": the planner's is on another clock.
        request = NavigateToPose.Goal()
        request.pose.header.frame_id = goal.header.frame_id
        request.pose.pose = goal.pose
        self._answer = self._client.send_goal_async(request)
        self._result = None
        self._sent = now

    def setback(self, now: float) -> str:
        """Say how the last goal has come to nothing, if it has."""
        if self._answer is None:
            return ""
        if not self._answer.done():
            return "Nav2 does not answer" if abs(now - self._sent) > _NO_ANSWER else ""
        handle: Any = self._answer.result()
        if not handle.accepted:
            return "Nav2 rejected the goal: is its navigator active, and does it have a pose?"
        if self._result is None:
            self._result = handle.get_result_async()
        if not self._result.done():
            return ""
        outcome: Any = self._result.result()
        if outcome.status == GoalStatus.STATUS_SUCCEEDED:
            return ""
        if outcome.status == GoalStatus.STATUS_CANCELED:
            return "Nav2's goal was cancelled by someone else"
        code = getattr(outcome.result, "error_code", 0)  # Humble's result has none
        return "Nav2 aborted the goal" + (f" with error code {code}" if code else "")
