"""The package's executables. `python -m sensor_redeployment.ros.main NAME` starts one too."""

import sys
from functools import partial
from importlib import import_module
from typing import Any

from .distribution import distribution_warnings, refusal
from .signals import noted_signals

NODES = {
    "coverage_planner": (".planner_node", "PlannerNode"),
    "sink_node": (".sink_node", "SinkNode"),
    "robot_node": (".robot_node", "RobotNode"),
    "robot_host": (".robot_node", "RobotHost"),
    "simulator_node": (".simulator_node", "SimulatorNode"),
}


def node_class(executable: str) -> Any:
    """Return an executable's node. ROS is imported only now, so the planning worker stays light."""
    module, name = NODES[executable]
    return getattr(import_module(module, __package__), name)


def start(executable: str) -> int:
    """Run a node until it ends."""
    # Before the slow imports: an interrupt in one ends in a traceback, or is swallowed there.
    noted_signals()
    if reason := refusal():
        print(reason, file=sys.stderr)
        return 1
    for warning in distribution_warnings():
        print(warning, file=sys.stderr)
    from .loop import serve

    return serve(node_class(executable))


coverage_planner = partial(start, "coverage_planner")
sink_node = partial(start, "sink_node")
robot_node = partial(start, "robot_node")
robot_host = partial(start, "robot_host")
simulator_node = partial(start, "simulator_node")

if __name__ == "__main__":
    sys.exit(start(sys.argv[1]))
