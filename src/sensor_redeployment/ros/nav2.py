"""Keep Nav2 to the robot's leave to drive."""

import math
from importlib.util import find_spec

from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.task import Future

from .topics import outbox

_REPEAT = 0.2  # s between cancels, and from the last one until a goal is handed over again
_RETRY = 2.0  # s from a setback to the next attempt
_ATTEMPTS = 4  # at one goal; Nav2 also aborts ours when the planner's `goal_pose` overtakes it


class Nav2Leash:
    """Hands Nav2 the goal while it may drive, and cancels over and over while it may not.

    Nav2 hears the planner's `goal_pose` itself, late or not at all, and outlives this node.
    So nothing is assumed about what it is doing. Goals go through the action if `by_action` and
    `nav2_msgs` allow it, and else over `topic`, which tells of no rejection or abort.
    """

    def __init__(self, node: Node, topic: str = "goal_pose", by_action: bool = False) -> None:
        self.handed: PoseStamped | None = None  # the goal that Nav2 has leave to drive to
        self.setback = ""  # why the last attempt at the goal came to nothing
        self._client = node.create_client(CancelGoal, "navigate_to_pose/_action/cancel_goal")
        self._navigator = None
        if by_action and find_spec("nav2_msgs"):
            from .navigator import Navigator

            self._navigator = Navigator(node)
        else:
            self._goal_pose = outbox(node, PoseStamped, topic)
        self._pending: Future | None = None
        self._cancelled = self._set_back = -math.inf
        self._setbacks = 0

    @property
    def nav2_runs(self) -> bool:
        """Tell whether Nav2's navigator is there."""
        return bool(self._client.service_is_ready())

    @property
    def failed(self) -> bool:
        """Tell whether every attempt at the goal has come to nothing."""
        return self._setbacks >= _ATTEMPTS

    def start_afresh(self, now: float) -> None:
        """Note a new goal. Nav2 gets a moment to take the planner's own message first."""
        self.setback = ""
        self._setbacks = 0
        self._set_back = -math.inf
        if self._navigator:
            self._cancelled = now

    def pull(self, now: float, goal: PoseStamped | None) -> bool:
        """Have Nav2 drive to the goal, or stand without one. Tell if it was just stopped."""
        due = abs(now - self._cancelled) >= _REPEAT
        stopping = goal is None and bool(self.handed)
        if stopping or (goal is None and due):
            self.cancel(now)
        elif goal is not None and goal == self.handed:
            self._follow(now)
        elif goal is not None and due and abs(now - self._set_back) >= _RETRY and not self.failed:
            self.handed = goal
            if self._navigator:
                self._navigator.send(now, goal)
            else:
                self._goal_pose.publish(goal)
        return stopping

    def cancel(self, now: float) -> None:
        """Cancel every goal, which is what a request without id and stamp means."""
        self.handed = None
        self._cancelled = now
        if self._pending is not None:
            self._client.remove_pending_request(self._pending)
        self._pending = self._client.call_async(CancelGoal.Request()) if self.nav2_runs else None

    def _follow(self, now: float) -> None:
        if self._navigator and (setback := self._navigator.setback(now)):
            self.setback = setback
            self.handed = None
            self._set_back = now
            self._setbacks += 1
        elif now - self._set_back > 4 * _RETRY:
            self.setback = ""  # this attempt goes well
