"""Each robot's turn, latched, for the user's own power switch."""

from collections.abc import Sequence
from typing import Any

from rclpy.node import Node
from rclpy.publisher import Publisher
from std_msgs.msg import Bool, Float64MultiArray, MultiArrayDimension

from ..model import Bools, Floats
from .topics import LATCHED, outbox


class TurnOutbox:
    """Publishes `<id>/awake` and `<id>/turns` whenever they change."""

    def __init__(self, node: Node, names: Sequence[str]) -> None:
        self._awake = [outbox(node, Bool, f"{name}/awake", LATCHED) for name in names]
        self._turns = [outbox(node, Float64MultiArray, f"{name}/turns", LATCHED) for name in names]
        self._last: dict[Publisher, Any] = {}

    def offer(self, awake: Bools, timetable: list[Floats]) -> None:
        """Take who must be on now, and each robot's seconds to wake and to sleep."""
        for publisher, spans in zip(self._turns, timetable, strict=False):
            message = Float64MultiArray(data=spans.ravel().tolist())
            message.layout.dim = [
                MultiArrayDimension(label="turn", size=len(spans), stride=spans.size),
                MultiArrayDimension(label="wake, sleep", size=2, stride=2),
            ]
            self._send(publisher, message)
        for publisher, on in zip(self._awake, awake.tolist(), strict=True):
            self._send(publisher, Bool(data=on))

    def _send(self, publisher: Publisher, message: Any) -> None:
        if self._last.get(publisher) != message.data:
            self._last[publisher] = message.data
            publisher.publish(message)
