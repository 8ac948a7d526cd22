"""Notice another node of the same name, which ROS allows and keeps quiet about."""

import math
import time
from collections import Counter
from collections.abc import Iterable

from rclpy.node import Node

from ..model import RunError
from ..model.errors import named
from .processes import full_name

ADVICE = "End it, or use another ROS_DOMAIN_ID or namespace."

_NEWCOMER = 10.0  # s of age up to which a node gives way to one that it finds
_GIVING_WAY = 3.0  # s that an older node waits for the other to go, before it stands still


def nodes_in_graph(node: Node) -> Counter[str]:
    """Count the nodes of each full name."""
    found = node.get_node_names_and_namespaces()
    return Counter(full_name(namespace, name) for name, namespace in found)


class Namesakes:
    """Watches for doubles of a process's nodes.

    A node looks for its own name only. One that was killed stays in the others' view of the graph
    for a while, so they would take its successor for a double; the successor never saw it.
    """

    def __init__(self, node: Node, guests: Iterable[Node]) -> None:
        self.problems: list[str] = []
        self._node = node
        self._names = [own.get_fully_qualified_name() for own in (node, *guests)]
        self._born = time.monotonic()
        self._doubled_since = math.inf

    @property
    def lasting(self) -> bool:
        """Tell whether a double has stayed, as when two networks are joined."""
        return time.monotonic() - self._doubled_since > _GIVING_WAY

    def look(self) -> None:
        """Bring `problems` up to date. Raise `RunError` if this process is the one to go."""
        now = time.monotonic()
        counts = nodes_in_graph(self._node)
        doubled = named([name for name in self._names if counts[name] > 1])
        if doubled and now - self._born < _NEWCOMER:
            raise RunError(f"another {doubled} is running. {ADVICE}")
        self.problems = [f"a second {doubled} is running"] if doubled else []
        self._doubled_since = min(self._doubled_since, now) if doubled else math.inf
